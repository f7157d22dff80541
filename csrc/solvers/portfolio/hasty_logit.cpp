// The logit homotopy (McKelvey and Palfrey, 1995; Turocy, 2005) in long steps, from one prior after
// another, with Newton's method once the support settles.
#include <cmath>

#include "continuation/logit_path.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

class HastyLogit final : public Search {
 public:
  HastyLogit(Linearisation& model, Stream stream, bool uniform)
      : model_(model),
        stream_(stream),
        uniform_(uniform),
        path_(model, LogitPath::kHasty, model.scales()),
        guess_(model.shape().size()) {
    restart();
  }

  void step(Findings& findings) override {
    const LogitPath::Event event = path_.advance();
    if (event == LogitPath::kNewPoint) {
      findings.consider(model_, path_.evaluated().data());
      if (path_.extrapolate(guess_.data()) < 0.3 && path_.tau() < next_try_) {
        if (findings.polish(model_, guess_.data(), 1)) return;
        next_try_ = 0.5 * path_.tau();
      }
      // The budget is for wandering. A steady fall in τ, past huge payoffs say, is free.
      if (path_.tau() < 0.25 * lowest_) lowest_ = path_.tau(), steps_left_ += 8;
    }
    if (--steps_left_ < 0 || event == LogitPath::kLost || path_.tau() < 1e-30) restart();
  }

  void state(Archive& archive) override {
    archive(path_, attempt_, steps_left_, next_try_, lowest_);
  }

 private:
  void restart() {
    std::vector<double> log_prior(guess_.size());
    const Stream stream = stream_.child(attempt_);
    for (size_t i = 0; i < log_prior.size() && (attempt_ > 0 || !uniform_); ++i) {
      log_prior[i] = std::log(stream.uniform(i));
    }
    path_.begin(log_prior);
    steps_left_ = static_cast<Index>(100 + 2 * guess_.size()) * luby(attempt_++);
    next_try_ = lowest_ = path_.tau();
  }

  Linearisation& model_;
  const Stream stream_;
  const bool uniform_;
  LogitPath path_;
  std::vector<double> guess_;
  Index attempt_ = 0, steps_left_ = 0;
  double next_try_ = 0, lowest_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_hasty_logit(Linearisation& model, Stream stream, bool uniform) {
  return std::make_unique<HastyLogit>(model, stream, uniform);
}

}  // namespace nashfast
