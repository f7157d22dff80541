#include "sampling/estimators.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

// The groups are the units of the standard error, and the most tasks that one profile can have.
SamplePlan plan_for(Estimator estimator, Index samples) {
  return {estimator, samples, samples >= 1 << 14 ? 64 : std::min<Index>(samples, 32)};
}

// Σ η_k r_k · r'_k averaged over all pairs of `draws` draws, from their sum and sum of squares.
// For the same queries this U-statistic varies far less than a mean over disjoint pairs.
double pairwise_loss(const Shape& shape, const Objective& objective, const double* sum,
                     const double* squares, Index draws) {
  double total = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    const double* own = sum + shape.start(role);
    total += objective.weight[role] * (dot(own, own, shape.actions(role)) - squares[role]);
  }
  return total / draws / (draws - 1);
}

// The variance of the U-statistic that is left where the residual's mean is zero.
double second_order_variance(const Shape& shape, const Objective& objective, const SamplePlan& plan,
                             const double* sums, const double* total) {
  const Index size = shape.size(), groups = plan.groups;
  Scratch scratch;
  double* centred = scratch.take(groups * size);
  double* weighted = scratch.take(size);
  double sum = 0, sum_of_squares = 0;
  for (Index j = 0; j < groups; ++j) {
    const double share = 1.0 * plan.samples_in(j) / plan.samples;
    double* own = centred + j * size;
    for (Index i = 0; i < size; ++i) own[i] = sums[j * size + i] - share * total[i];
    objective.weigh(shape, own, weighted);
    for (Index earlier = 0; earlier < j; ++earlier) {
      const double product = dot(weighted, centred + earlier * size, size);
      sum += product;
      sum_of_squares += product * product;
    }
  }
  const double scatter = sum_of_squares - sum * sum / (groups * (groups - 1) / 2);
  const double draws = 2.0 * plan.samples, pairs = draws * (draws - 1) / 2;
  // Centring takes degrees of freedom, and pairs within a group are not seen: scale up for both.
  return std::max(scatter, 0.0) * groups / (groups - 3) / (pairs * pairs);
}

Estimate summarise(const Shape& shape, const Objective& objective, const SamplePlan& plan,
                   const double* sums, const double* squares) {
  const Index size = shape.size(), roles = shape.roles(), groups = plan.groups;
  Scratch scratch;
  double *total = scratch.take(size), *total_squares = scratch.take(roles);
  add_groups(sums, groups, size, total);
  add_groups(squares, groups, roles, total_squares);
  const double value = pairwise_loss(shape, objective, total, total_squares, 2 * plan.samples);
  if (groups == 1) return {value, NAN};

  double* rest = scratch.take(size);
  double* rest_squares = scratch.take(roles);
  double* without = scratch.take(groups);
  for (Index j = 0; j < groups; ++j) {
    for (Index i = 0; i < size; ++i) rest[i] = total[i] - sums[j * size + i];
    for (Index k = 0; k < roles; ++k) rest_squares[k] = total_squares[k] - squares[j * roles + k];
    without[j] = pairwise_loss(shape, objective, rest, rest_squares,
                               2 * (plan.samples - plan.samples_in(j)));
  }
  project_to_tangent(without, groups);
  double variance = dot(without, without, groups) * (groups - 1) / groups;
  if (groups >= 8) {
    // The jackknife counts the second-order part twice, and near an equilibrium that part is all.
    const double second_order = second_order_variance(shape, objective, plan, sums, total);
    variance = std::max(variance - second_order, second_order);
  }
  return {value, std::sqrt(variance)};
}

}  // namespace

void estimate_losses(const Game& game, const Objective& objective, Point points, Index profiles,
                     Estimator estimator, Index samples, Stream stream, Estimate* out) {
  const Shape& shape = game.shape();
  const SamplePlan plan = plan_for(estimator, samples);
  const Index sums_each = plan.groups * shape.size(), squares_each = plan.groups * shape.roles();
  const Index wave = std::min(profiles, ceil_div(1 << 19, sums_each));
  Scratch scratch;
  double* sums = scratch.take(wave * sums_each);
  double* squares = scratch.take(wave * squares_each);
  for (Index first = 0; first < profiles; first += wave) {
    const Index count = std::min(wave, profiles - first);
    sample_residuals(game, objective.tau.data(), points + first * shape.size(), count, plan,
                     stream.child(0).child(first), sums, squares);
    parallel_for(count, cost::kScalarMultiplyAdd * count * sums_each * plan.groups, [&](Index p) {
      out[first + p] =
          summarise(shape, objective, plan, sums + p * sums_each, squares + p * squares_each);
    });
  }
}

Estimate estimate_gradient(const Game& game, const Objective& objective, Point point,
                           Estimator estimator, Index samples, Stream stream,
                           Coordinates coordinates, Estimate* gradient) {
  const Shape& shape = game.shape();
  const SamplePlan plan = plan_for(estimator, samples);
  const Index size = shape.size();
  Scratch scratch;
  double* w = scratch.take(plan.groups * size);
  double* squares = scratch.take(plan.groups * shape.roles());
  double* pulled = scratch.take(plan.groups * size);
  sample_residuals(game, objective.tau.data(), point, 1, plan, stream.child(0).child(0), w,
                   squares);
  const Estimate loss = summarise(shape, objective, plan, w, squares);

  for (Index j = 0; j < plan.groups; ++j) {
    double* own = w + j * size;
    for (Index i = 0; i < size; ++i) own[i] /= 2 * plan.samples_in(j);
    objective.weigh(shape, own, own);
  }
  sample_pullbacks(game, point.x, w, size, plan, stream.child(1), pulled);
  for (Index j = 0; j < plan.groups; ++j) {
    double* own = pulled + j * size;
    for (Index i = 0; i < size; ++i) own[i] /= plan.samples_in(j);
    objective.gradient(shape, point.x, w + j * size, own, coordinates, own);
  }
  for (Index i = 0; i < size; ++i) {
    RunningMean all;
    for (Index j = 0; j < plan.groups; ++j)
      all.add({1.0 * plan.samples_in(j), pulled[j * size + i]});
    gradient[i] = all.estimate(plan.groups);
  }
  return loss;
}

}  // namespace nashfast
