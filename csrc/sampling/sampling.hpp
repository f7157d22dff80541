// Sums over sampled play, fused with the sampling and the lookup. The estimators build on these.
#pragma once

#include "loss/objective.hpp"

namespace nashfast {

// The paper's Table 2: all own actions against sampled others, or one own action chosen uniformly.
enum class Estimator { kOthers, kAll };

// `samples` per profile, split into `groups` runs whose sums are kept apart.
struct SamplePlan {
  Estimator estimator;
  Index samples, groups;

  Index samples_in(Index group) const;
};

// A sample of the residual is two independent draws. A sample of the pullback is a third.
Index residual_queries(const Game& game, Estimator estimator);
Index pullback_queries(const Game& game, Estimator estimator);

// For each of `profiles` points and each group, over the group's 2 · samples_in(group) draws:
// sums (profiles, groups, size) gets Σ r, and squares (profiles, groups, roles) gets Σ ‖r_k‖².
void sample_residuals(const Game& game, const std::vector<double>& tau, Point points,
                      Index profiles, SamplePlan plan, Stream stream, double* sums,
                      double* squares);

// For each group: pulled_l = the sum over its samples of Σ_k w_kᵀ H_kl. Both are (groups, size).
// To keep a gradient unbiased, `stream` must differ from the one that w came from.
void sample_pullbacks(const Game& game, const double* x, const double* w, SamplePlan plan,
                      Stream stream, double* pulled);

}  // namespace nashfast
