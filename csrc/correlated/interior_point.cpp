// A primal-dual barrier method with a line search (Nocedal and Wright, 2006, chapter 19).
//
// In a degenerate game the constraints leave no interior, and the multipliers that put a cell at
// zero are infinite. So every bound is loosened by an allowance θ, and the method minimises
//     dual(λ) + θ Σ λ - μ Σ log λ,
// which always has a minimum, while θ and μ fall together.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "correlated/methods.hpp"

namespace nashfast::correlated {
namespace {

// Where θ and then μ end, and what will do if rounding errors stop the method before.
constexpr double kLastAllowance = 3e-14, kLastBarrier = 1e-16;
constexpr double kGoodAllowance = 1e-8, kGoodExcess = 8e-10;
constexpr double kShrink = 0.15, kOffCentre = 10, kToBoundary = 0.99;
// A row stays out of the factorisation if its curvature is below this share of its barrier's.
constexpr double kNegligible = 0.1;
// Of the diagonal, so that dependent rows can be factorised. Conjugate gradients take it out again.
constexpr double kRegularisation = 1e-14;
constexpr int kMostProducts = 20, kMostHalvings = 50, kMostSteps = 100, kMostLateSteps = 30;

// μ / θ is about the multiplier of a constraint that holds with equality. Large ones distort the
// first steps, but later leave room for the long steps that small margins need.
double barrier_at(double allowance) {
  return std::min(0.03 * std::sqrt(allowance), 1e3 * allowance);
}

double largest(const Vector& v) { return *std::max_element(v.begin(), v.end()); }

double longest_step(const Vector& positive, const Vector& direction) {
  double fastest = kToBoundary;
  for (Index i = 0; i < positive.size(); ++i) {
    fastest = std::max(fastest, -direction[i] / positive[i]);
  }
  return kToBoundary / fastest;
}

}  // namespace

Progress InteriorPoint::step(Dual& dual) {
  if (slacks_.empty()) begin(dual);
  if (is_centred(dual)) {
    if (barrier_ <= kLastBarrier) return Progress::kSolved;
    if (largest(dual.excess()) <= kGoodExcess && allowance_ <= kGoodAllowance) {
      dual.response().keep();
      has_answer_ = true;
    }
    tighten(dual);
  }
  if (++steps_at_barrier_ > (has_answer_ ? kMostLateSteps : kMostSteps)) return give_up(dual);

  const Vector& multipliers = dual.multipliers();
  const Index rows = multipliers.size();
  Vector right = dual.excess(), slack_change(rows);
  for (Index i = 0; i < rows; ++i) right[i] += barrier_ / multipliers[i] - allowance_;
  const Vector d = direction(dual, right);
  const double slope = -dot(right, d);
  dual.aim(d);
  double step = longest_step(multipliers, d);
  for (int halvings = 0;; ++halvings, step /= 2) {
    Dual::Trial trial = dual.try_step(step);
    for (Index i = 0; i < rows; ++i) {
      trial.change +=
          allowance_ * step * d[i] - barrier_ * std::log1p(step * d[i] / multipliers[i]);
      trial.slope += allowance_ * d[i] - barrier_ * d[i] / (multipliers[i] + step * d[i]);
    }
    if (falls_enough(trial, step, slope)) break;
    if (halvings == kMostHalvings) return give_up(dual);
  }

  for (Index i = 0; i < rows; ++i) {
    slack_change[i] = (barrier_ - slacks_[i] * d[i]) / multipliers[i] - slacks_[i];
  }
  const double slack_step = longest_step(slacks_, slack_change);
  dual.accept(last_step_ = step);
  for (Index i = 0; i < rows; ++i) {
    const double central = barrier_ / multipliers[i];
    slacks_[i] =
        std::clamp(slacks_[i] + slack_step * slack_change[i], 1e-6 * central, 1e6 * central);
  }
  return Progress::kRunning;
}

void InteriorPoint::begin(Dual& dual) {
  const Vector& excess = dual.excess();
  allowance_ = std::max(largest(excess), 1e-3);
  barrier_ = barrier_at(allowance_);
  Vector start;
  for (const double over : excess) {
    slacks_.push_back(2 * allowance_ - over);
    start.push_back(barrier_ / slacks_.back());
  }
  dual.response().smooth(smoothing());
  dual.aim(start);
  dual.try_step(1);
  dual.accept(1);
}

void InteriorPoint::tighten(Dual& dual) {
  const double shrink = steps_at_barrier_ > 1 ? kShrink : kShrink * kShrink;
  allowance_ = std::max(shrink * allowance_, kLastAllowance);
  barrier_ = allowance_ > kLastAllowance ? barrier_at(allowance_) : shrink * barrier_;
  steps_at_barrier_ = 0;
  dual.smooth(smoothing());
}

bool InteriorPoint::is_centred(const Dual& dual) const {
  const Vector &multipliers = dual.multipliers(), &excess = dual.excess();
  const double most = 3 * kOffCentre * std::max(barrier_, allowance_ * largest(multipliers));
  for (Index i = 0; i < excess.size(); ++i) {
    if (!(excess[i] <= kOffCentre * allowance_)) return false;
    if (multipliers[i] * (allowance_ - excess[i]) > most) return false;
  }
  return last_step_ > 0.9;
}

Vector InteriorPoint::direction(Dual& dual, const Vector& right) {
  const Vector curvature = dual.diagonal();
  Vector damping = slacks_;
  std::vector<Index> kept;
  for (Index i = 0; i < damping.size(); ++i) {
    damping[i] /= dual.multipliers()[i];
    if (curvature[i] > kNegligible * damping[i]) kept.push_back(i);
  }
  dual.constraints().gram(dual.response().weights(), kept, factor_);
  for (Index i = 0; i < kept.size(); ++i) {
    *factor_.at(i, i).first += damping[kept[i]] + kRegularisation * curvature[kept[i]];
  }
  factor_.factor();
  Vector part(kept.size());
  const auto by_factor = [&](Vector& v) {
    for (Index i = 0; i < kept.size(); ++i) part[i] = v[kept[i]];
    factor_.solve(part.data());
    for (Index i = 0; i < v.size(); ++i) v[i] /= damping[i] + curvature[i];
    for (Index i = 0; i < kept.size(); ++i) v[kept[i]] = part[i];
  };
  return dual.newton_step(right, damping, by_factor, 1e-3, kMostProducts);
}

Progress InteriorPoint::give_up(Dual& dual) const {
  dual.try_step(0);
  dual.response().restore();
  return has_answer_ ? Progress::kSolved : Progress::kStalled;
}

}  // namespace nashfast::correlated
