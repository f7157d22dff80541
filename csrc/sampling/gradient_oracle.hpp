// The two parts of the loss's gradient for a descent step, exact or from a minibatch.
#pragma once

#include <optional>

#include "sampling/sampling.hpp"

namespace nashfast {

class GradientOracle {
 public:
  // Exact if `samples` is 0.
  GradientOracle(const Game& game, Estimator estimator, Index samples);

  bool exact() const { return exact_.has_value(); }
  Index evaluate_queries() const { return evaluate_queries_; }
  Index pullback_queries() const { return pullback_queries_; }
  double nanoseconds() const { return nanoseconds_; }

  // w = η r and pulled = Σ w_kᵀ H_kl. If exact, also writes g and returns the loss.
  double evaluate(const Objective& objective, Point point, Stream stream, double* g, double* w,
                  double* pulled);
  void pullback(const double* x, const double* w, Stream stream, double* pulled) const;

 private:
  const Game& game_;
  std::optional<ExactGradient> exact_;
  SamplePlan plan_;
  Index evaluate_queries_, pullback_queries_;
  double nanoseconds_;
};

}  // namespace nashfast
