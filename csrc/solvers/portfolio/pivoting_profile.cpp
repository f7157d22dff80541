#include "solvers/portfolio/pivoting_profile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/cost.hpp"

namespace nashfast {
namespace {

// In units of a player's range. Newton's method removes the noise at the end.
constexpr double kNoise = 1e-9, kRounding = 1e-13, kStill = 1e-10;
constexpr Index kLargestCluster = 40;

// Gaussian elimination on n rows of n + 1 numbers, whose last become the solution. A cluster is
// nearly a tree, so skipping zeros leaves little to do, where DenseLu would take far longer.
bool eliminate(double* rows, Index n) {
  const Index width = n + 1;
  for (Index j = 0; j < n; ++j) {
    double *const top = rows + j * width, *best = top;
    for (double* row = top + width; row < rows + n * width; row += width) {
      if (std::abs(row[j]) > std::abs(best[j])) best = row;
    }
    if (!(std::abs(best[j]) > kStill)) return false;
    if (best != top) std::swap_ranges(top + j, top + width, best + j);
    const double inverse = top[j] = 1 / top[j];
    for (double* row = top + width; row < rows + n * width; row += width) {
      if (row[j] == 0) continue;
      const double factor = row[j] * inverse;
      for (Index c = j + 1; c < width; ++c) row[c] -= factor * top[c];
    }
  }
  for (Index j = n - 1; j >= 0; --j) {
    const double value = rows[j * width + n] *= rows[j * width + j];
    for (Index i = 0; i < j && value != 0; ++i) rows[i * width + n] -= rows[i * width + j] * value;
  }
  return true;
}

}  // namespace

PivotingProfile::PivotingProfile(Linearisation& model, Stream stream)
    : model_(model),
      shape_(model.shape()),
      players_(shape_.roles()),
      x_(shape_.size()),
      g_(shape_.size()),
      order_(shape_.size()),
      saved_x_(shape_.size()),
      saved_g_(shape_.size()),
      saved_order_(shape_.size()),
      first_unknown_(shape_.roles(), -1),
      is_affected_(shape_.roles()),
      dx_(shape_.size()),
      dg_(shape_.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  model.evaluate_everywhere(shape_.uniform().data());
  h_ = model.blocks();
  for (const Blocks::Block& block : h_.list) {
    const auto theirs = h_.list.begin() + h_.first[block.other];
    const auto reverse =
        std::lower_bound(theirs, theirs + degree(block.other), block.role,
                         [](const Blocks::Block& own, int other) { return own.other < other; });
    reverse_.push_back(reverse - h_.list.begin());
    const Index size = shape_.actions(block.other) * padded(shape_.actions(block.role));
    for (Index i = 0; i < size; ++i) h_.values[block.start + i] /= model.scale(block.role);
  }
  start_over(stream);
}

void PivotingProfile::start_over(Stream stream) {
  for (Index i = 0; i < shape_.size(); ++i) x_[i] = 0, g_[i] = kNoise * stream.uniform(i);
  for (int player = 0; player < shape_.roles(); ++player) {
    Index* order = support(player);
    std::swap(order[0], order[stream.below(shape_.size() + player, shape_.actions(player))]);
    players_[player].support = 1;
    x_[order[0]] = 1;
  }
  for (const Blocks::Block& block : h_.list) {
    const double* values = column(block, support(block.other)[0]);
    for (Index a = 0; a < shape_.actions(block.role); ++a)
      g_[shape_.start(block.role) + a] += values[a];
  }
  for (int player = 0; player < shape_.roles(); ++player) save(player);
  added_penalty();
  keep();
}

Index PivotingProfile::best_reply(int player) const {
  const Index *first = support(player) + players_[player].support, *last = first + unplayed(player);
  return *std::max_element(first, last, [&](Index a, Index b) { return g_[a] < g_[b]; });
}

void PivotingProfile::apply(const Event& event) {
  save(event.player);
  Index *order = support(event.player), &size = players_[event.player].support;
  Index* place = std::find(order, order + shape_.actions(event.player), event.action);
  std::swap(*place, order[event.enters ? size++ : --size]);
  x_[event.action] = 0;
}

// Returns the number of unknowns: each member's played actions but the first.
Index PivotingProfile::gather_cluster(int root) {
  for (const int player : cluster_) first_unknown_[player] = -1;
  cluster_.clear();
  Index unknowns = 0;
  const auto join = [&](int player) {
    if (players_[player].support == 1 || first_unknown_[player] >= 0) return;
    first_unknown_[player] = unknowns;
    unknowns += players_[player].support - 1;
    cluster_.push_back(player);
  };
  join(root);
  for (size_t i = 0; i < cluster_.size(); ++i) {
    for (Index j = 0; j < degree(cluster_[i]); ++j) join(neighbour(cluster_[i], j));
  }
  return unknowns;
}

// Every played action but the raised one stays tied. Its equation says instead that the path leaves
// the last event behind: that probability rises, or that payoff falls.
bool PivotingProfile::find_direction(Index raised, const Event& last, Index n) {
  system_.assign(n * (n + 1), 0);
  const auto write_lead = [&](double* row, int player, Index action) {
    const Index first = support(player)[0];
    for (Index b = h_.first[player]; b < h_.first[player + 1]; ++b) {
      const Blocks::Block& block = h_.list[b];
      const Index j = first_unknown_[block.other], *others = support(block.other);
      if (j < 0) continue;
      const double base = payoff(block, action, others[0]) - payoff(block, first, others[0]);
      for (Index slot = 1; slot < players_[block.other].support; ++slot) {
        row[j + slot - 1] =
            payoff(block, action, others[slot]) - payoff(block, first, others[slot]) - base;
      }
    }
  };
  double* row = system_.data();
  for (const int player : cluster_) {
    for (Index slot = 1; slot < players_[player].support; ++slot, row += n + 1) {
      if (support(player)[slot] != raised) {
        write_lead(row, player, support(player)[slot]);
      } else if (last.enters) {
        row[first_unknown_[last.player] + players_[last.player].support - 2] = row[n] = 1;
      } else {
        write_lead(row, last.player, last.action);
        row[n] = -1;
      }
    }
  }
  model_.nanoseconds += cost::cluster_pivot(n);
  return eliminate(system_.data(), n);
}

// From the unknowns' rates to dx_ on the cluster, and dg_ on the players whom that affects.
void PivotingProfile::spread_direction() {
  for (const int player : affected_) is_affected_[player] = false;
  affected_.clear();
  const int final = cluster_.back();
  const Index n = first_unknown_[final] + players_[final].support - 1;
  for (const int player : cluster_) {
    const Index* order = support(player);
    dx_[order[0]] = 0;
    for (Index slot = 1; slot < players_[player].support; ++slot) {
      double& rate = dx_[order[slot]] = system_[(first_unknown_[player] + slot - 1) * (n + 1) + n];
      if (std::abs(rate) < kRounding) rate = 0;
      if (rate == 0) continue;
      dx_[order[0]] -= rate;
      save(player);
      for (Index b = h_.first[player]; b < h_.first[player + 1]; ++b) {
        const Blocks::Block& felt = h_.list[reverse_[b]];
        const Index m = shape_.actions(felt.role);
        double* dg = &dg_[shape_.start(felt.role)];
        if (!std::exchange(is_affected_[felt.role], true)) {
          affected_.push_back(felt.role);
          save(felt.role);
          std::fill_n(dg, m, 0.0);
        }
        const double *gained = column(felt, order[slot]), *lost = column(felt, order[0]);
        for (Index a = 0; a < m; ++a) dg[a] += rate * (gained[a] - lost[a]);
        model_.nanoseconds += cost::cluster_neighbour(m);
      }
    }
  }
}

bool PivotingProfile::raise(int root, Index raised, const Limits& limits) {
  Event last{root, raised, true};
  apply(last);
  players_[root].deaf = true;
  for (Index pivots = 0, deafened = 0; pivots < limits.pivots; ++pivots) {
    const Index unknowns = gather_cluster(root);
    if (unknowns > kLargestCluster || !find_direction(raised, last, unknowns)) return false;
    spread_direction();

    double distance = 1e300;
    Event next{-1, -1, false};
    const auto limit = [&](double room, double rate, Event event) {
      if (rate < -kStill && room < -rate * distance)
        distance = std::max(room, 0.0) / -rate, next = event;
    };
    for (const int player : cluster_) {
      for (Index slot = 0; slot < players_[player].support; ++slot) {
        const Index i = support(player)[slot];
        limit(x_[i], dx_[i], {player, i, false});
      }
    }
    if (const Index first = support(root)[0]; is_affected_[root]) {
      const double lead = g_[raised] - g_[first], rate = dg_[raised] - dg_[first];
      limit(std::abs(lead), lead > 0 ? rate : -rate, {root, raised, true});
    }
    const bool crowded = unknowns >= limits.unknowns;
    for (const int player : affected_) {
      if (players_[player].deaf || crowded) continue;
      const Index* order = support(player);
      for (Index slot = players_[player].support; slot < shape_.actions(player); ++slot) {
        const Index i = order[slot];
        limit(g_[order[0]] - g_[i], dg_[order[0]] - dg_[i], {player, i, true});
      }
    }
    if (next.player < 0) return false;

    for (const int player : cluster_) {
      for (Index slot = 0; slot < players_[player].support; ++slot) {
        x_[support(player)[slot]] += distance * dx_[support(player)[slot]];
      }
    }
    for (const int player : affected_) {
      const Index start = shape_.start(player), end = start + shape_.actions(player);
      double best = -1e300;
      for (Index i = start; i < end; ++i) best = std::max(best, g_[i] += distance * dg_[i]);
      if (crowded && !players_[player].deaf && best > g_[support(player)[0]] + kRounding) {
        players_[player].deaf = true;
        if (++deafened > limits.unhappy) return false;
      }
    }
    if (next.action == raised && next.enters) return true;
    apply(last = next);
    if (next.action == raised || players_[root].support == 1) return true;
    if (support(root)[0] == raised) std::swap(support(root)[0], support(root)[1]);
  }
  return false;
}

void PivotingProfile::save(int player) {
  if (players_[player].saved) return;
  saved_.emplace_back(player, players_[player]);
  players_[player].saved = true;
  for (Index i = shape_.start(player), end = i + shape_.actions(player); i < end; ++i) {
    saved_x_[i] = x_[i], saved_g_[i] = g_[i], saved_order_[i] = order_[i];
  }
}

// Mostly a count of the unhappy. But a small gain is more often cured, a narrow lead is soon lost,
// and mixing makes paths long.
double PivotingProfile::added_penalty() {
  double added = 0;
  for (const auto& [player, old] : saved_) {
    Player& own = players_[player];
    const double gain = unplayed(player) ? g_[best_reply(player)] - g_[support(player)[0]] : 0;
    own.deaf = gain > kRounding;
    own.penalty = (own.deaf ? 0.7 + 1.1 * std::sqrt(gain) : std::max(0.2 + 3 * gain, 0.0)) +
                  0.26 * (own.support - 1);
    added += own.penalty - old.penalty;
  }
  return added;
}

void PivotingProfile::keep() {
  for (const auto& entry : saved_) {
    Player& own = players_[entry.first];
    own.saved = false;
    if (own.deaf && own.place < 0) {
      own.place = unhappy_.size();
      unhappy_.push_back(entry.first);
    } else if (!own.deaf && own.place >= 0) {
      players_[unhappy_[own.place] = unhappy_.back()].place = own.place;
      unhappy_.pop_back();
      own.place = -1;
    }
  }
  saved_.clear();
}

void PivotingProfile::take_back() {
  for (const auto& [player, old] : saved_) {
    players_[player] = old;
    for (Index i = shape_.start(player), end = i + shape_.actions(player); i < end; ++i) {
      x_[i] = saved_x_[i], g_[i] = saved_g_[i], order_[i] = saved_order_[i];
    }
  }
  saved_.clear();
}

}  // namespace nashfast
