// The logit homotopy (McKelvey and Palfrey, 1995; Turocy, 2005) in long steps, from one prior after
// another, with Newton's method once the support settles.
#include <cmath>
#include <optional>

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
        units_(model.scales()),
        guess_(model.shape().size()) {
    restart();
  }

  void step(Findings& findings) override {
    const double began = model_.nanoseconds;
    const bool lost = follow(findings);
    spent_ += model_.nanoseconds - began;
    if (!findings.exact && (lost || --steps_left_ < 0 || spent_ > patience_)) restart();
  }

  void state(Archive& archive) override {
    archive(units_);
    if (archive.loads()) path_.emplace(model_, LogitPath::kHasty, units_);
    archive(*path_, attempt_, steps_left_, next_try_, lowest_, spent_, patience_);
  }

 private:
  // Returns whether the path is lost.
  bool follow(Findings& findings) {
    const LogitPath::Event event = path_->advance();
    if (event == LogitPath::kNewPoint) {
      findings.consider(model_, path_->evaluated().data());
      // The budget is for wandering. A steady fall in τ, past huge payoffs say, is free.
      if (path_->tau() < 0.25 * lowest_) {
        lowest_ = path_->tau(), steps_left_ += 8;
        // New units need a new path, whose first steps are the dearest. In an auction, where low
        // types earn next to nothing, this one is about to end. So it gets as long again.
        if (shrink_units()) patience_ = std::min(patience_, 2 * spent_);
      }
      if (path_->extrapolate(guess_.data()) < 0.3 && path_->tau() < next_try_) {
        if (findings.polish(model_, guess_.data(), 1)) return false;
        next_try_ = 0.5 * path_->tau();
      }
    }
    return event == LogitPath::kLost || path_->tau() < 1e-30;
  }

  // A ruinous action sets a player's range, and would keep them far hotter than the others.
  bool shrink_units() {
    std::vector<double> in_play(units_.size());
    model_.scales_in_play(path_->evaluated().data(), in_play.data());
    bool shrunk = false;
    for (size_t role = 0; role < units_.size(); ++role) {
      if (in_play[role] < 1e-5 * units_[role]) units_[role] = in_play[role], shrunk = true;
    }
    return shrunk;
  }

  void restart() {
    std::vector<double> log_prior(guess_.size());
    const Stream stream = stream_.child(attempt_);
    for (size_t i = 0; i < log_prior.size() && (attempt_ > 0 || !uniform_); ++i) {
      log_prior[i] = std::log(stream.uniform(i));
    }
    path_.emplace(model_, LogitPath::kHasty, units_);
    path_->begin(log_prior);
    steps_left_ = static_cast<Index>(100 + 2 * guess_.size()) * luby(attempt_++);
    next_try_ = lowest_ = path_->tau();
    spent_ = 0, patience_ = Tolerance::kNone;
  }

  Linearisation& model_;
  const Stream stream_;
  const bool uniform_;
  std::vector<double> units_;
  std::optional<LogitPath> path_;
  std::vector<double> guess_;
  Index attempt_ = 0, steps_left_ = 0;
  double next_try_ = 0, lowest_ = 0;
  double spent_ = 0, patience_ = 0;  // this path's modelled time, and the most that it gets
};

}  // namespace

std::unique_ptr<Search> make_hasty_logit(Linearisation& model, Stream stream, bool uniform) {
  return std::make_unique<HastyLogit>(model, stream, uniform);
}

}  // namespace nashfast
