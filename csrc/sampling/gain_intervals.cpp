#include "sampling/gain_intervals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/memory.hpp"

namespace nashfast {
namespace {

constexpr int kRadii = 14, kSums = 3;
constexpr double kRadiusRatio = 2.5, kLargestStake = 0.9;

int count_staked(const double* bets) {
  int radii = 0;
  while (radii < kRadii && bets[radii * kSums] > 0) ++radii;
  return radii;
}

}  // namespace

double Moments::squares_about(double centre) const {
  return std::max(squares - centre * (2 * sum - count * centre), 0.0);
}

GainIntervals::GainIntervals(Index means, bool rigorous) : rigorous_(rigorous) {
  require_memory(8.0 * means * kRadii * kSums, "the confidence intervals of every action");
  bets_.assign(means * kRadii * kSums, 0.0);
}

void GainIntervals::add(Index mean, const Moments& samples, const Forecast& forecast) {
  const double squares = samples.squares_about(forecast.centre), c = forecast.reach;
  double* bet = &bets_[mean * kRadii * kSums];
  double radius = forecast.width;
  int radii = count_staked(bet);
  if (radii == 0) {
    radii = std::clamp<int>(std::log(std::max(forecast.horizon, 1.0)) / std::log(kRadiusRatio), 2,
                            kRadii);
  }
  for (int j = 0; j < radii; ++j, bet += kSums, radius /= kRadiusRatio) {
    const double lambda = radius / (forecast.variance + c * radius / kLargestStake);
    const double u = lambda * c;
    // For a small u the logarithm would cancel, and this series bounds ψ(u)/u² from above.
    const double curvature = !rigorous_ ? 0.5
                             : u < 0.05 ? 0.5 + u / (3 * (1 - u))
                                        : (-std::log1p(-u) - u) / (u * u);
    bet[0] += lambda * samples.count;
    bet[1] += lambda * samples.sum;
    bet[2] += curvature * lambda * lambda * squares;
  }
}

// The t at which the mean wealth, of exp(t Σλ - ΣλZ - Σψ) over the radii, is 1/risk.
double GainIntervals::bound(Index mean, double risk, double sign) const {
  const double* bets = &bets_[mean * kRadii * kSums];
  const int radii = count_staked(bets);
  const double goal = std::log(radii / risk), *end = bets + radii * kSums;
  double t = std::numeric_limits<double>::infinity();
  for (const double* bet = bets; bet != end; bet += kSums) {
    t = std::min(t, (goal + sign * bet[1] + bet[2]) / bet[0]);
  }
  // The log wealth is convex in t, so that Newton's steps stay on the safe side.
  for (int step = 0; step < 2 && std::isfinite(t); ++step) {
    double wealth = 0, slope = 0;
    for (const double* bet = bets; bet != end; bet += kSums) {
      const double share = std::exp(t * bet[0] - sign * bet[1] - bet[2] - goal);
      wealth += share;
      slope += share * bet[0];
    }
    if (wealth > 1) t -= std::log(wealth) * wealth / slope;
  }
  return t;
}

}  // namespace nashfast
