#include "games/symmetric/configurations.hpp"

#include <algorithm>
#include <cmath>

#include "core/memory.hpp"

namespace nashfast {
namespace {

void require_room(const Shape& shape, double bytes) {
  double everyone = 1, payoffs = 0, index = 1.0 * shape.roles() * shape.roles();
  for (int role = 0; role < shape.roles(); ++role) {
    everyone *= count_multisets(shape.actions(role), shape.count(role));
  }
  for (int role = 0; role < shape.roles(); ++role) {
    const double m = shape.actions(role), n = shape.count(role);
    payoffs += everyone * (n / (n + m - 1)) * m;
    index += m * (n + 1);
  }
  require_table(bytes * payoffs + sizeof(Index) * index, "a symmetric game", payoffs);
}

}  // namespace

double count_multisets(Index actions, Index players) {
  const Index few = std::min(actions - 1, players), many = std::max(actions - 1, players);
  double count = 1;
  for (Index i = 1; i <= few && std::isfinite(count); ++i) count = count * (many + i) / i;
  return count;
}

Multisets::Multisets(Index actions, Index most_players)
    : actions_(actions), width_(most_players + 1), ways_(actions * width_, 1) {
  for (Index a = 1; a < actions; ++a) {
    for (Index n = 1; n < width_; ++n) ways_[a * width_ + n] = ways(a - 1, n) + ways(a, n - 1);
  }
}

Index Multisets::rank(const Action* sorted, Index players) const {
  Index total = 0;
  for (Index place = 0; place < players; ++place) total += term(sorted[place], place);
  return total;
}

void Multisets::ranks_without(const Action* sorted, Index players, Index* ranks) const {
  Index total = ranks[sorted[0]] = rank(sorted + 1, players - 1);
  for (Index place = 1; place < players; ++place) {
    total += term(sorted[place - 1], place - 1) - term(sorted[place], place - 1);
    ranks[sorted[place]] = total;
  }
}

void Multisets::ranks_with(const Action* sorted, Index players, Index* ranks) const {
  Index rest = 0;
  for (Index place = 0; place < players; ++place) rest += term(sorted[place], place + 1);
  for (Index a = 0, place = 0; a < actions_; ++a) {
    for (; place < players && sorted[place] < a; ++place) {
      rest += term(sorted[place], place) - term(sorted[place], place + 1);
    }
    ranks[a] = rest + term(a, place);
  }
}

bool next_multiset(Action* sorted, Index players, Index actions) {
  for (Index place = 0; place < players; sorted[place++] = 0) {
    if (sorted[place] == (place + 1 < players ? sorted[place + 1] : actions - 1)) continue;
    ++sorted[place];
    return true;
  }
  return false;
}

Configurations::Configurations(const Shape& shape, double bytes) : shape_(shape) {
  require_room(shape, bytes);
  const int roles = shape.roles();
  for (int role = 0; role < roles; ++role) {
    multisets_.emplace_back(shape.actions(role), shape.count(role));
  }
  rows_.assign(roles, 1);
  strides_.resize(Index{roles} * roles);
  for (int role = 0; role < roles; ++role) {
    for (int other = roles - 1; other >= 0; --other) {
      strides_[Index{role} * roles + other] = rows_[role];
      rows_[role] *= multisets_[other].ways(shape.actions(other) - 1, shape.opponents(role, other));
    }
  }
}

void Configurations::counts(int role, Index row, Index* out) const {
  std::fill_n(out, shape_.size(), 0);
  for (int other = 0; other < shape_.roles(); row %= stride(role, other++)) {
    multisets_[other].unrank(row / stride(role, other), shape_.opponents(role, other),
                             [&](Index a, Index n) { out[shape_.start(other) + a] = n; });
  }
}

void sort_actions(const Action* played, Index players, Index actions, Index* bins, Action* sorted) {
  if (players <= 8) {
    // Sampled actions are unpredictable, so this insertion sort has no branch on them.
    for (Index i = 0; i < players; ++i) {
      Action rising = played[i];
      for (Index j = 0; j < i; ++j) {
        const Action lower = std::min(sorted[j], rising);
        rising += sorted[j] - lower;
        sorted[j] = lower;
      }
      sorted[i] = rising;
    }
    return;
  }
  // So many players cannot have many actions, or the game would not fit.
  std::fill_n(bins, actions, 0);
  for (Index i = 0; i < players; ++i) ++bins[played[i]];
  for (Action a = 0; a < actions; ++a) sorted = std::fill_n(sorted, bins[a], a);
}

}  // namespace nashfast
