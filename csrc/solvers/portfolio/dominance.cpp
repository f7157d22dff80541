#include "solvers/portfolio/dominance.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "games/dense/dense.hpp"
#include "solvers/portfolio/reduction.hpp"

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

// The actions with the highest sums come first.
std::vector<Index> by_sums(const double* payoffs, Index rows, Index m, std::vector<double>& sums) {
  sums.assign(m, 0);
  for (Index row = 0; row < rows; ++row) {
    if (row % 1024 == 1023) poll_interrupt();
    for (Index a = 0; a < m; ++a) sums[a] += payoffs[row * m + a];
  }
  std::vector<Index> order(m);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
    return std::pair(sums[a], payoffs[a]) > std::pair(sums[b], payoffs[b]);
  });
  return order;
}

// A sample of rows names a rival for each action that seems to have one.
std::vector<Claim> claims_of(const DenseTable& table, int player) {
  const Index m = table.shape().actions(player), rows = table.joint_actions() / m;
  std::vector<double> samples(kSampledRows * m), sums;
  for (Index k = 0; k < kSampledRows; ++k) {
    table.read(table.tensor_start(player) + Stream{}.below(k, rows) * m, m, &samples[k * m]);
  }
  const Index top = by_sums(samples.data(), kSampledRows, m, sums)[0];
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (Index k = 0; k < kSampledRows; ++k) {
    low = std::min(low, samples[k * m + top]);
    high = std::max(high, samples[k * m + top]);
  }
  const double ruin = high > low ? sums[top] - kRuinous * kSampledRows * (high - low) : -HUGE_VAL;
  const auto rivals = find_rivals(samples.data(), kSampledRows, m, Dominance::kOrCopy, {});
  std::vector<Claim> claims;
  for (Index a = 0; a < m; ++a) {
    if (rivals[a] >= 0) claims.push_back({a, rivals[a], sums[a] < ruin});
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

// A rival comes earlier in the order of their sums, so that no chain of them is a circle.
std::vector<Index> find_rivals(const double* payoffs, Index rows, Index m, Dominance kind,
                               Ties ties) {
  std::vector<double> sums;
  std::vector<Index> rivals(m, -1), unbeaten;
  // The row that refuted one rival tends to refute the next, so each search begins there.
  Index row = 0, read = 0;
  for (const Index action : by_sums(payoffs, rows, m, sums)) {
    const auto beats = [&](Index other) {
      bool ahead = kind == Dominance::kOrCopy;
      for (Index left = rows; left > 0; --left, row = row + 1 < rows ? row + 1 : 0) {
        if (++read % (1 << 16) == 0) poll_interrupt();
        const double own = payoffs[row * m + action], theirs = payoffs[row * m + other];
        if (kind == Dominance::kStrict ? !ties.is_ahead(theirs, own) : ties.is_ahead(own, theirs)) {
          return false;
        }
        ahead = ahead || ties.is_ahead(theirs, own);
      }
      return ahead;
    };
    const auto rival = std::find_if(unbeaten.begin(), unbeaten.end(), beats);
    rival == unbeaten.end() ? unbeaten.push_back(action) : void(rivals[action] = *rival);
  }
  return rivals;
}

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
