// The projected Newton method (Bertsekas, 1982), with truncated conjugate gradients and
// Levenberg's damping.
#include <algorithm>
#include <cmath>

#include "correlated/methods.hpp"

namespace nashfast::correlated {
namespace {

// A residual below the first is rounding error. So is one below the second that stops falling.
constexpr double kExact = 1e-15, kNearlyExact = 1e-13;
// Steps ignore a row's scale, and would break a tie as soon as rounding had. So a row must be
// violated by more than kExact, and a multiplier beyond this is left to the other method.
constexpr double kLargestMultiplier = 1e7;
// Of the diagonal, at the first step. It falls with the residual.
constexpr double kDamping = 0.3;
// A multiplier goes to zero if this share of a diagonal Newton step would take it there.
constexpr double kNearZero = 0.1;
constexpr int kMostProducts = 200, kMostHalvings = 20, kStepsToHalveResidual = 12;

}  // namespace

Progress ProjectedNewton::step(Dual& dual) {
  const Vector &multipliers = dual.multipliers(), &excess = dual.excess();
  const Index rows = excess.size();
  const auto is_free = [&](Index i) { return multipliers[i] > 0 || excess[i] > kExact; };
  double residual = 0;
  for (Index i = 0; i < rows; ++i) {
    if (std::isnan(excess[i]) || multipliers[i] > kLargestMultiplier) return Progress::kStalled;
    if (is_free(i)) residual = std::max(residual, std::abs(excess[i]));
  }
  if (residual <= kExact || (residual <= kNearlyExact && residual > last_residual_ / 4)) {
    return Progress::kSolved;
  }
  const Progress stuck = residual <= kNearlyExact ? Progress::kSolved : Progress::kStalled;
  last_residual_ = residual;
  if (first_residual_ == 0) first_residual_ = milestone_ = residual;
  if (residual < milestone_ / 2) milestone_ = residual, since_milestone_ = 0;
  if (++since_milestone_ > kStepsToHalveResidual) return stuck;

  const double remaining = std::min(1.0, residual / first_residual_);
  Vector damping = dual.diagonal(), inverse(rows), leaving(rows);
  for (Index i = 0; i < rows; ++i) {
    if (multipliers[i] * damping[i] < -kNearZero * excess[i]) {
      leaving[i] = multipliers[i];
    } else if (is_free(i) && damping[i] > 0) {
      inverse[i] = 1 / damping[i];
    }
    damping[i] *= kDamping * remaining;
  }
  const auto by_diagonal = [&](Vector& v) {
    for (Index i = 0; i < rows; ++i) v[i] *= inverse[i];
  };
  const double reduction =
      std::max(std::min(0.2, 0.6 * std::sqrt(remaining)), std::min(0.2, 0.1 * kExact / residual));
  const Vector newton = dual.newton_step(excess, damping, by_diagonal, reduction, kMostProducts);

  Vector move(rows);
  for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
    for (Index i = 0; i < rows; ++i) {
      move[i] = std::max(std::ldexp(1.0, -halvings) * (newton[i] - leaving[i]), -multipliers[i]);
    }
    const double slope = -dot(excess, move);
    if (!(slope < 0)) continue;
    dual.aim(move);
    if (!falls_enough(dual.try_step(1), 1, slope)) continue;
    dual.accept(1);
    return Progress::kRunning;
  }
  dual.try_step(0);
  return stuck;
}

}  // namespace nashfast::correlated
