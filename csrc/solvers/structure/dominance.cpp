// Finds copied and dominated actions: a sample of rows names a rival for each, and one pass checks.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "games/dense/dense.hpp"
#include "solvers/structure/reduction.hpp"

namespace nashfast {
namespace {

// Of two actions in a random table, one beats the other in so many rows once in 10⁷.
constexpr Index kSampledRows = 24;
// With less gone, making the smaller table costs about what it saves.
constexpr double kWorthwhileShare = 0.7;
// An action that loses this many times what the best one's payoffs vary sets the scale of the game
// and hides its structure, so it is worth dropping alone.
constexpr double kRuinous = 1e4;

struct Claim {
  Index action, rival;
  bool ruinous;
};

// A rival comes earlier in the order of their sums, so that no chain of claims is a circle.
std::vector<Claim> claims_of(const DenseTable& table, int player) {
  const Index m = table.shape().actions(player), rows = table.joint_actions() / m;
  std::vector<double> samples(m * kSampledRows), sums(m), row(m);
  for (Index k = 0; k < kSampledRows; ++k) {
    table.read(table.tensor_start(player) + Stream{}.below(k, rows) * m, m, row.data());
    for (Index a = 0; a < m; ++a) sums[a] += samples[a * kSampledRows + k] = row[a];
  }
  std::vector<Index> order(m), unbeaten;
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return sums[a] > sums[b]; });
  const auto [low, high] = std::minmax_element(&samples[order[0] * kSampledRows],
                                               &samples[order[0] * kSampledRows] + kSampledRows);
  const double ruin =
      *high > *low ? sums[order[0]] - kRuinous * kSampledRows * (*high - *low) : -HUGE_VAL;
  std::vector<Claim> claims;
  for (const Index action : order) {
    if (m > 1000) poll_interrupt();
    const double* own = &samples[action * kSampledRows];
    const auto rival = std::find_if(unbeaten.begin(), unbeaten.end(), [&](Index other) {
      return std::equal(own, own + kSampledRows, &samples[other * kSampledRows],
                        std::less_equal<>());
    });
    rival == unbeaten.end() ? unbeaten.push_back(action)
                            : claims.push_back({action, *rival, sums[action] < ruin});
  }
  return claims;
}

// Returns the number of payoffs read.
Index drop_false_claims(const DenseTable& table, int player, std::vector<Claim>& claims) {
  const Index m = table.shape().actions(player);
  std::vector<double> row(m);
  Index read = 0;
  for (Index rows = 0; read < table.joint_actions() && !claims.empty(); read += m) {
    if (++rows % 1024 == 0) poll_interrupt();
    table.read(table.tensor_start(player) + read, m, row.data());
    const auto is_false = [&](const Claim& claim) { return row[claim.action] > row[claim.rival]; };
    claims.erase(std::remove_if(claims.begin(), claims.end(), is_false), claims.end());
  }
  return read;
}

bool worthwhile(const Shape& shape, const std::vector<std::vector<Claim>>& claims) {
  double share_left = 1;
  for (int k = 0; k < shape.players(); ++k) {
    for (const Claim& claim : claims[k]) {
      if (claim.ruinous) return true;
    }
    share_left *= 1 - 1.0 * claims[k].size() / shape.actions(k);
  }
  return share_left < kWorthwhileShare;
}

DenseTable restricted(const DenseTable& table, const ActiveSet& kept) {
  const int n = table.shape().players();
  std::vector<Index> actions;
  for (int k = 0; k < n; ++k) actions.push_back(kept.size(k));
  DenseTable smaller(actions, table.storage());
  for (int player = 0; player < n; ++player) {
    std::vector<double> row(table.shape().actions(player));
    const Index m = actions[player], first = smaller.tensor_start(player);
    for (Index element = first; element < first + smaller.joint_actions(); element += m) {
      if ((element - first) / m % 1024 == 1023) poll_interrupt();
      std::vector<Action> joint = smaller.joint_action_of(player, element);
      for (int k = 0; k < n; ++k) joint[k] = k == player ? 0 : kept.of(k)[joint[k]];
      table.read(table.element(player, joint.data()), row.size(), row.data());
      for (Index a = 0; a < m; ++a) row[a] = row[kept.of(player)[a]];
      smaller.write(element, m, row.data());
    }
  }
  return smaller;
}

}  // namespace

Reduction drop_dominated(const DenseTable& table) {
  const Shape& shape = table.shape();
  Reduction reduction;
  std::vector<std::vector<Claim>> claims;
  for (int k = 0; k < shape.players(); ++k) claims.push_back(claims_of(table, k));
  reduction.payoffs_read = kSampledRows * shape.size();
  for (int k = 0; k < shape.players() && worthwhile(shape, claims); ++k) {
    reduction.payoffs_read += drop_false_claims(table, k, claims[k]);
  }
  if (!worthwhile(shape, claims)) return reduction;

  ActiveSet kept{{}, {0}};
  reduction.sources.resize(shape.size());
  for (int k = 0; k < shape.players(); ++k) {
    Index* sources = &reduction.sources[shape.start(k)];
    for (const Claim& claim : claims[k]) sources[claim.action] = -1;
    for (Index a = 0; a < shape.actions(k); ++a) {
      if (sources[a] < 0) continue;
      sources[a] = kept.actions.size();
      kept.actions.push_back(a);
    }
    kept.starts.push_back(kept.actions.size());
  }
  reduction.game = std::make_unique<DenseGame>(restricted(table, kept));
  reduction.payoffs_read += reduction.game->exact_queries();
  return reduction;
}

}  // namespace nashfast
