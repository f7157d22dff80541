#include "solvers/portfolio/probes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/random.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

double payoff(const DenseTable& table, int player, Index row, Index column) {
  const Action joint[2] = {static_cast<Action>(row), static_cast<Action>(column)};
  return table.at(table.element(player, joint));
}

std::pair<Index, Index> random_cell(const DenseTable& table, Index draw) {
  return {Stream{1}.below(draw, table.shape().actions(0)),
          Stream{2}.below(draw, table.shape().actions(1))};
}

// What is left of a payoff without the parts that depend on one player's action alone.
double interaction(const DenseTable& table, int player, Index draw) {
  const auto [i, j] = random_cell(table, draw);
  return (payoff(table, player, i, j) - payoff(table, player, i, 0)) -
         (payoff(table, player, 0, j) - payoff(table, player, 0, 0));
}

void normalise(double* v, Index length) {
  project_to_tangent(v, length);
  double largest = 1e-300;
  for (Index i = 0; i < length; ++i) largest = std::max(largest, std::abs(v[i]));
  for (Index i = 0; i < length; ++i) v[i] /= largest;
  const double norm = std::max(std::sqrt(dot(v, v, length)), 1e-300);
  for (Index i = 0; i < length; ++i) v[i] /= norm;
}

}  // namespace

double common_interest(const ExactGame& game) {
  constexpr Index kSamples = 128;
  const Shape& shape = game.shape();
  const int n = shape.players();
  Scratch scratch;
  Action* joints = scratch.take<Action>(kSamples * n);
  double *payoffs = scratch.take(kSamples * n), *sums = scratch.zeros(kSamples);
  for (Index i = 0; i < kSamples; ++i) {
    for (int k = 0; k < n; ++k)
      joints[i * n + k] = static_cast<Action>(Stream{}.below(i * n + k, shape.actions(k)));
  }
  game.payoffs(joints, kSamples, Stream{}, payoffs);
  for (int k = 0; k < n; ++k) {
    const double unit = 1 / std::max(game.range(k).width(), 1e-300);
    double mean = 0, squares = 1e-300;
    for (Index i = k; i < kSamples * n; i += n) mean += (payoffs[i] *= unit) / kSamples;
    for (Index i = k; i < kSamples * n; i += n)
      squares += (payoffs[i] - mean) * (payoffs[i] - mean);
    const double weight = 1 / std::sqrt(squares);
    for (Index i = 0; i < kSamples; ++i) sums[i] += (payoffs[i * n + k] - mean) * weight;
  }
  double total = 0;
  for (Index i = 0; i < kSamples; ++i) total += sums[i] * sums[i];
  return total / n;
}

bool has_similar_actions(const DenseTable& table) {
  // Differences of rows, so that actions which are simply better than others do not count.
  constexpr Index kDifferences = 16;
  const Index m = table.shape().actions(0), contexts = table.joint_actions() / m;
  const Index length = std::min<Index>(m, 64);
  if (m < 10 || contexts < 2) return false;
  Scratch scratch;
  double* rows = scratch.take(kDifferences * length);
  double squared_correlations = 0;
  for (Index k = 0; k < kDifferences; ++k) {
    double* row = rows + k * length;
    const Index one = Stream{1}.below(k, contexts);
    const Index another = (one + 1 + Stream{2}.below(k, contexts - 1)) % contexts;
    for (Index c = 0; c < length; ++c) {
      row[c] = table.at(one * m + c * m / length) - table.at(another * m + c * m / length);
    }
    normalise(row, length);
    for (Index l = 0; l < k; ++l)
      squared_correlations += std::pow(dot(row, rows + l * length, length), 2);
  }
  // Beyond what independent rows have, auctions and price wars show 0.07 to 0.3, and random tables
  // under 0.04, even with copied actions.
  const double mean = squared_correlations / (kDifferences * (kDifferences - 1) / 2);
  return mean - 1.0 / (length - 1) > 0.04;
}

double zero_sum_ratio(const DenseTable& table) {
  // Enough to meet a diagonal of ties. Most games are refused after the first few.
  const Index draws = 8 * table.shape().size();
  double ratio = 0, largest = 0;
  std::vector<std::pair<double, double>> seen;
  for (Index until = 8; until < 4 * draws; until *= 4) {
    while (seen.size() < std::min(until, draws)) {
      seen.emplace_back(interaction(table, 0, seen.size()), interaction(table, 1, seen.size()));
      const auto [a, b] = seen.back();
      if (std::abs(a) > largest) largest = std::abs(a), ratio = -a / b;
    }
    if (largest == 0) continue;
    if (!(ratio > 0 && std::isfinite(ratio))) return 0;
    // Loose enough for payoffs that were rounded to float32.
    for (const auto& [a, b] : seen) {
      if (!(std::abs(a + ratio * b) <= 1e-5 * largest)) return 0;
    }
  }
  return ratio;
}

}  // namespace nashfast
