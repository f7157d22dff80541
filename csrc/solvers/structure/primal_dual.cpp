#include "solvers/structure/primal_dual.hpp"

#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/simplex.hpp"
#include "simd/kernels.hpp"
#include "simd/padding.hpp"

namespace nashfast {
namespace {

// So few power iterations fall short of the norm by up to a tenth, which the step allows for.
constexpr Index kPowerIterations = 6;
constexpr double kStepTimesNorm = 0.88, kRelaxation = 1.8;

}  // namespace

PrimalDual::PrimalDual(const DenseTable& table, double unit, double ratio)
    : table_(table),
      units_{unit, unit / ratio},
      x_(table.shape().size()),
      projected_(table.shape().uniform()) {
  for (Index i = 0; i < x_.size(); ++i) x_[i] = Stream{}.uniform(i);
}

// A player's payoffs against `other`, up to a constant. The rows are shared between two tasks.
Index PrimalDual::respond(int player, const double* other, double* g) const {
  const Index own = table_.shape().actions(player), others = table_.shape().actions(1 - player);
  const Index width = padded(own);
  Scratch scratch;
  Index* starts = scratch.take<Index>(others);
  double* weights = scratch.take(others);
  Index count = 0;
  for (Index j = 0; j < others; ++j) {
    if (other[j] == 0) continue;
    starts[count] = table_.tensor_start(player) + j * own;
    weights[count++] = other[j];
  }
  const Index parts = std::clamp<Index>(count * own >> 16, 1, 8);
  double* sums = scratch.zeros(parts * width);
  parallel_for(parts, cost::kReadPayoff * count * own, [&](Index part) {
    const Index first = part_start(count, parts, part), end = part_start(count, parts, part + 1);
    table_.loops().add_rows(table_.data(), {starts + first, weights + first, end - first}, own,
                            sums + part * width);
  });
  for (Index part = 1; part < parts; ++part) {
    for (Index i = 0; i < own; ++i) sums[i] += sums[part * width + i];
  }
  for (Index i = 0; i < own; ++i) g[i] = sums[i] / units_[player];
  return count * own;
}

Index PrimalDual::step() {
  const Index m = table_.shape().actions(0), n = table_.shape().actions(1);
  double *x = x_.data(), *y = x + m, *next_x = projected_.data(), *next_y = next_x + m;
  if (++steps_ <= kPowerIterations) {
    project_to_tangent(y, n);
    Index read = respond(0, y, x);
    project_to_tangent(x, m);
    read += respond(1, x, y);
    project_to_tangent(y, n);
    const double length = std::max(std::sqrt(dot(y, y, n)), 1e-100);
    norm_ = length / std::max(std::sqrt(dot(x, x, m)), 1e-100);
    for (Index j = 0; j < n; ++j) y[j] /= length;
    if (steps_ == kPowerIterations) x_ = projected_;
    return read;
  }

  const double rate = kStepTimesNorm / norm_;
  Scratch scratch;
  double* ahead = scratch.take(m);
  Index read = respond(0, y, next_x);
  for (Index i = 0; i < m; ++i) next_x[i] = x[i] + rate * next_x[i];
  project_to_simplex(next_x, m);
  for (Index i = 0; i < m; ++i) ahead[i] = 2 * next_x[i] - x[i];
  read += respond(1, ahead, next_y);
  for (Index j = 0; j < n; ++j) next_y[j] = y[j] + rate * next_y[j];
  project_to_simplex(next_y, n);
  for (Index i = 0; i < m + n; ++i) {
    x_[i] += kRelaxation * (projected_[i] - x_[i]);
    // Over-relaxation leaves a dying echo on an action that has left play, whose row need not be
    // read.
    if (projected_[i] == 0 && std::abs(x_[i]) * (m + n) < 1e-3) x_[i] = 0;
  }
  return read;
}

}  // namespace nashfast
