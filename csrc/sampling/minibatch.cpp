#include "sampling/minibatch.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/memory.hpp"

namespace nashfast {
namespace {

void average_groups(const double* sums, Index groups, Index size, double count, double* out) {
  std::copy_n(sums, size, out);
  for (Index j = 1; j < groups; ++j) {
    for (Index i = 0; i < size; ++i) out[i] += sums[j * size + i];
  }
  for (Index i = 0; i < size; ++i) out[i] /= count;
}

}  // namespace

SamplePlan plan_minibatch(const Game& game, Estimator estimator, Index samples,
                          Index queries_each) {
  if (1.0 * samples * queries_each > 1e18) {
    throw std::invalid_argument("samples: one step would take more than 1e18 queries");
  }
  // Groups here only let threads share a large minibatch.
  const double nanoseconds = game.batching().nanoseconds * (samples * queries_each);
  SamplePlan plan{estimator, samples, 1};
  while (2 * plan.groups <= std::min({1.0 * samples, nanoseconds / 2e4, 64.0})) plan.groups *= 2;
  return plan;
}

void mean_residual(const Game& game, const std::vector<double>& tau, Point point, SamplePlan plan,
                   Stream stream, double* out) {
  const Shape& shape = game.shape();
  Scratch scratch;
  double* sums = scratch.take(plan.groups * shape.size());
  sample_residuals(game, tau, point, 1, plan, stream, sums,
                   scratch.take(plan.groups * shape.roles()));
  average_groups(sums, plan.groups, shape.size(), 2.0 * plan.samples, out);
}

void mean_pullback(const Game& game, const double* x, const double* w, SamplePlan plan,
                   Stream stream, double* out) {
  const Index size = game.shape().size();
  Scratch scratch;
  double* weights = scratch.take(plan.groups * size);
  double* sums = scratch.take(plan.groups * size);
  for (Index j = 0; j < plan.groups; ++j) std::copy_n(w, size, weights + j * size);
  sample_pullbacks(game, x, weights, plan, stream, sums);
  average_groups(sums, plan.groups, size, 1.0 * plan.samples, out);
}

}  // namespace nashfast
