// Runs the portfolio on a smaller game, and judges what it finds on the game as given.
#include <utility>

#include "solvers/portfolio/portfolio.hpp"
#include "solvers/portfolio/reduction.hpp"

namespace nashfast {
namespace {

class ReducedSearch final : public Search {
 public:
  ReducedSearch(Linearisation& model, Reduction reduction)
      : model_(model),
        reduction_(std::move(reduction)),
        smaller_(*reduction_.game),
        portfolio_(make_portfolio(smaller_)),
        found_{smaller_.shape().uniform()} {}

  bool exhausted() const override { return found_.exact; }

  void step(Findings& findings) override {
    smaller_.nanoseconds = 0, smaller_.queries = 0;
    smaller_.max_queries = model_.max_queries - model_.queries;
    portfolio_->step(found_);
    model_.nanoseconds += smaller_.nanoseconds;
    model_.queries += smaller_.queries;
    // To judge a profile costs more than a step, so only a clear improvement is worth it.
    if (!found_.exact && !(found_.gain < 0.1 * judged_gain_)) return;
    judged_gain_ = found_.gain;
    std::vector<double> x;
    for (const Index source : reduction_.sources)
      x.push_back(source < 0 ? 0 : found_.profile[source]);
    if (!findings.verify(model_, x.data()) && found_.exact) findings.polish(model_, x.data(), 2);
  }

  void state(Archive& archive) override { archive(*portfolio_, found_, judged_gain_); }

 private:
  Linearisation& model_;
  const Reduction reduction_;
  Linearisation smaller_;
  const std::unique_ptr<Search> portfolio_;
  Findings found_;
  double judged_gain_ = 0.1;
};

}  // namespace

std::unique_ptr<Search> make_reduced_search(Linearisation& model, Reduction reduction) {
  model.count_queries(reduction.payoffs_read);
  model.nanoseconds += cost::kReducePayoff * reduction.payoffs_read;
  return reduction.game ? std::make_unique<ReducedSearch>(model, std::move(reduction)) : nullptr;
}

}  // namespace nashfast
