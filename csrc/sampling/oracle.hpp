// What a step of descent or of self-play sees: the deviation payoffs g, and products with H =
// ∂g/∂x. They are exact, or means over a minibatch of the estimators in sampling.hpp.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

class Oracle {
 public:
  // Exact if `samples` is 0. `pulls_back` says whether pullback() will follow deviations().
  Oracle(const Game& game, Estimator estimator, Index samples, bool pulls_back);

  bool exact() const { return exact_; }
  // The cost of deviations() and of the pullback() that follows it, if one does.
  Index queries() const { return queries_; }
  Index pullback_queries() const { return pullback_queries_; }

  // If sampled, they are less each role's mean.
  void deviations(const double* x, Stream stream, double* g);
  // Σ_k w_kᵀ H_kl at the same x, from draws that are independent of those for g.
  void pullback(const double* x, const double* w, Stream stream, double* pulled) const;
  // Both: writes g, w = η r and w's pullback. Returns the loss, which is biased unless exact.
  double evaluate(const Objective& objective, Point point, Stream stream, double* g, double* w,
                  double* pulled);

 private:
  const Game& game_;
  const ExactGame* const exact_;
  const bool keeps_blocks_;
  const ActiveSet everything_;
  Blocks blocks_;
  SamplePlan plan_;
  Index queries_, pullback_queries_;
};

}  // namespace nashfast
