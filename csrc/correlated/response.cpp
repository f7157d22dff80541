#include "correlated/response.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace nashfast::correlated {
namespace {

// Lower probabilities become zero, as their products would be subnormal, and slow.
constexpr double kLowestLog = -230;
// Past this many cells, a barrier of the constraints' weight on each would blur the answer.
constexpr double kMostBarrierCells = 300;

double highest(const std::vector<double>& levels, const double* change, double step) {
  double top = -std::numeric_limits<double>::infinity();
  for (Index j = 0; j < levels.size(); ++j) top = std::max(top, levels[j] - step * change[j]);
  return top;
}

// Kahan's, as the error of a plain sum over millions of cells would show in every gain.
struct CarefulSum {
  double total = 0, lost = 0;
  void add(double value) {
    const double part = value - lost, sum = total + part;
    lost = (sum - total) - part, total = sum;
  }
};

}  // namespace

Response::Response(Spread spread, Index cells)
    : spread_(spread),
      levels_(cells, spread == Spread::kGini ? 1 : -std::log(cells)),
      joint_(cells, 1.0 / cells) {
  if (spread == Spread::kGini) weights_ = joint_;
}

double Response::try_step(const double* change, double step) {
  return spread_ == Spread::kGini ? project(change, step) : softmax(change, step);
}

void Response::accept(const double* change, double step) {
  for (Index j = 0; j < levels_.size(); ++j) levels_[j] = levels_[j] - step * change[j] - shift_;
  value_ = tried_value_;
}

void Response::smooth(double barrier) {
  if (spread_ != Spread::kGini) return;
  const std::vector<double> before = weights_;
  barrier_ = barrier * std::min<double>(levels_.size(), kMostBarrierCells);
  project(before.data(), 0);
  accept(before.data(), 0);
  weights_ = before;
}

double Response::softmax(const double* change, double step) {
  const double top = highest(levels_, change, step);
  CarefulSum sum;
  for (Index j = 0; j < levels_.size(); ++j) {
    const double level = levels_[j] - step * change[j] - top;
    sum.add(joint_[j] = level < kLowestLog ? 0 : std::exp(level));
  }
  const double inverse = 1 / sum.total;
  for (double& p : joint_) p *= inverse;
  return shift_ = top + std::log(sum.total);
}

// q = cells · p solves q - barrier / q = level - shift. Its sum is convex in the shift, which
// Newton's method therefore finds from any start.
double Response::project(const double* change, double step) {
  const Index cells = levels_.size();
  const double inverse = 1.0 / cells, barrier = barrier_;
  shift_ = std::min(0.0, highest(levels_, change, step) - 1);
  double total = 0;
  for (int round = 0; round < 100; ++round) {
    double excess = 0, slope = 0;
    for (Index j = 0; j < cells; ++j) {
      const double z = levels_[j] - step * change[j] - shift_;
      double q = std::max(z, 0.0), weight = z > 0;
      if (barrier > 0) {
        const double root = std::sqrt(z * z + 4 * barrier);
        q = z > 0 ? (z + root) / 2 : 2 * barrier / (root - z);
        weight = q / root;
      }
      joint_[j] = q, weights_[j] = weight * inverse;
      excess += q - 1, slope += weight;
    }
    total = cells + excess;
    const double next = shift_ + excess / slope;
    if (std::abs(excess) <= 1e-15 * cells || (round > 0 && next <= shift_)) break;
    shift_ = next;
  }
  double value = 0;
  for (const double q : joint_) value += q * q / 2 + (barrier > 0 ? barrier * std::log(q) : 0);
  for (double& q : joint_) q *= 1 / total;
  tried_value_ = value * inverse;
  return shift_ + tried_value_ - value_;
}

}  // namespace nashfast::correlated
