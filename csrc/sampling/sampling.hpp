// Sums over sampled play, fused with the sampling and the lookup: the residuals and Jacobians of
// Gemp, Marris and Piliouras (ICLR 2024), Table 2. The estimators build on these.
#pragma once

#include <functional>

#include "loss/objective.hpp"

namespace nashfast {

// All own actions against sampled others, or one own action chosen uniformly.
enum class Estimator { kOthers, kAll };

// `samples` per profile, split into `groups` runs whose sums are kept apart.
struct SamplePlan {
  Estimator estimator;
  Index samples, groups;

  Index samples_in(Index group) const { return samples / groups + (group < samples % groups); }
};

// The joint actions for one call of the game.
struct Draws {
  // Consecutive draws of one cell, which is one group of one profile.
  struct Run {
    Index profile, cell, count;
  };
  const Action* joints;
  Index size;
  const Run* runs;
  Index run_count;
  Stream noise, uniform;
};

// Draws every cell's joint actions and hands them to use(), in batches sized for the game. A cell
// belongs to one task at a time, and the tasks depend on the sizes alone.
void for_each_batch(const Game& game, const double* x, Index profiles, SamplePlan plan,
                    Index draws_per_sample, Index queries_per_draw, Stream stream,
                    const std::function<void(const Draws&)>& use);

// out = scale times the sum of the rows of `grouped`, which is (groups, length).
void add_groups(const double* grouped, Index groups, Index length, double* out, double scale = 1);

// A sample of the residual is two independent draws. A sample of the pullback is a third.
Index residual_queries(const Game& game, Estimator estimator);
Index pullback_queries(const Game& game, Estimator estimator);

// For each of `profiles` points and each group, over the group's 2 · samples_in(group) draws:
// sums (profiles, groups, size) gets Σ r, and squares (profiles, groups, roles) gets Σ ‖r_k‖².
// `tau` has one temperature for each role, or is null for none.
void sample_residuals(const Game& game, const double* tau, Point points, Index profiles,
                      SamplePlan plan, Stream stream, double* sums, double* squares);

// For each group: pulled_l = the sum over its samples of Σ_k w_kᵀ H_kl, as (groups, size). The
// groups' w lie `w_stride` apart.
// To keep a gradient unbiased, `stream` must differ from the one that w came from.
void sample_pullbacks(const Game& game, const double* x, const double* w, Index w_stride,
                      SamplePlan plan, Stream stream, double* pulled);

// The pulls of a bandit: sample_residuals at τ = 0 without groups, for samples[i] at the i-th x.
void pull_arms(const Game& game, const double* x, const Index* samples, Index arms, Stream stream,
               double* sums, double* squares);

}  // namespace nashfast
