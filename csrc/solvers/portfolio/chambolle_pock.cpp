#include "solvers/portfolio/chambolle_pock.hpp"

#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "games/dense/dense_table.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

// So few power iterations fall short of the norm by up to a tenth, which the step allows for.
constexpr int kPowerIterations = 6, kSteps = 74;
constexpr double kStepTimesNorm = 0.88, kRelaxation = 1.8;

// A player's payoffs against `other`, in this unit and up to a constant.
void respond(Linearisation& model, int player, double unit, const double* other, double* g) {
  poll_interrupt();
  const DenseTable& table = *model.game().table();
  const Index own = table.shape().actions(player), others = table.shape().actions(1 - player);
  Scratch scratch;
  Index* starts = scratch.take<Index>(others);
  double *weights = scratch.take(others), *sums = scratch.zeros(padded(own));
  Index count = 0;
  for (Index j = 0; j < others; ++j) {
    if (other[j] == 0) continue;
    starts[count] = table.tensor_start(player) + j * own;
    weights[count++] = other[j];
  }
  const Index parts = std::clamp<Index>(count * own >> 16, 1, 8);
  const double work = cost::kReadPayoff * count * own;
  model.count_queries(count * own);
  model.nanoseconds += work;
  sum_in_parts(parts, work, padded(own), sums, [&](Index part, double* sum) {
    const Index first = part_start(count, parts, part), end = part_start(count, parts, part + 1);
    table.loops().add_rows(table.data(), {starts + first, weights + first, end - first}, own, sum);
  });
  for (Index i = 0; i < own; ++i) g[i] = sums[i] / unit;
}

}  // namespace

std::vector<double> chambolle_pock(Linearisation& model, double ratio) {
  const Index m = model.shape().actions(0), n = model.shape().actions(1);
  const double unit = model.scale(0), second_unit = unit / ratio;
  std::vector<double> point(m + n), next = model.shape().uniform(), ahead(m);
  double *x = point.data(), *y = x + m, *next_x = next.data(), *next_y = next_x + m;

  double norm = 0;
  for (Index j = 0; j < n; ++j) y[j] = Stream{}.uniform(m + j);
  for (int round = 0; round < kPowerIterations; ++round) {
    project_to_tangent(y, n);
    respond(model, 0, unit, y, x);
    project_to_tangent(x, m);
    respond(model, 1, second_unit, x, y);
    project_to_tangent(y, n);
    const double length = std::max(std::sqrt(dot(y, y, n)), 1e-100);
    norm = length / std::max(std::sqrt(dot(x, x, m)), 1e-100);
    for (Index j = 0; j < n; ++j) y[j] /= length;
  }

  const double rate = kStepTimesNorm / norm;
  std::copy(next.begin(), next.end(), x);
  for (int step = 0; step < kSteps; ++step) {
    respond(model, 0, unit, y, next_x);
    for (Index i = 0; i < m; ++i) next_x[i] = x[i] + rate * next_x[i];
    project_to_simplex(next_x, m);
    for (Index i = 0; i < m; ++i) ahead[i] = 2 * next_x[i] - x[i];
    respond(model, 1, second_unit, ahead.data(), next_y);
    for (Index j = 0; j < n; ++j) next_y[j] = y[j] + rate * next_y[j];
    project_to_simplex(next_y, n);
    for (Index i = 0; i < m + n; ++i) {
      point[i] += kRelaxation * (next[i] - point[i]);
      // Over-relaxation leaves an echo on an action that has left play, whose row need not be read.
      if (next[i] == 0 && std::abs(point[i]) * (m + n) < 1e-3) point[i] = 0;
    }
  }
  return next;
}

}  // namespace nashfast
