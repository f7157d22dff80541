// Deviation payoffs and their pullback for the baselines, from the same kernels as SGD's gradient.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

struct Minibatch {
  Index samples;  // 0 for exact payoffs. As for SGD, one sample is two draws.
  Estimator estimator;
};

class PayoffOracle {
 public:
  // `pulls_back` says whether each call of deviations() is followed by one of pullback().
  PayoffOracle(const Game& game, Minibatch minibatch, bool pulls_back);

  bool exact() const { return plan_.samples == 0; }
  // The cost of one step.
  Index queries() const { return queries_; }
  double nanoseconds() const { return nanoseconds_; }

  // The deviation payoffs at x, less each role's mean.
  void deviations(const double* x, Stream stream, double* g);
  // Σ_k w_kᵀ H_kl at the same x, from draws that are independent of those for g.
  void pullback(const double* x, const double* w, Stream stream, double* pulled) const;

 private:
  const Game& game_;
  SamplePlan plan_;
  const bool keeps_blocks_;
  const ActiveSet everything_;
  const std::vector<double> no_entropy_;
  Blocks blocks_;
  Index queries_;
  double nanoseconds_;
};

}  // namespace nashfast
