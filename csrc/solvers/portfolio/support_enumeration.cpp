// The equilibria of a table in which two players mix two actions each and the others play one, by
// enumerating those supports (after Porter, Nudelman and Shoham, 2008).
//
// A table of independent payoffs has a dozen or more of them. An action that is played is nearly
// always among the few best replies to one of the other's two, so only those are tried: that takes
// little more than reading the payoffs.
#include <algorithm>
#include <cstring>
#include <tuple>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/dense/dense_table.hpp"
#include "simd/kernels.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

// The first player mixes a and c, and the second b and d. Whether a candidate passes a test is
// hard to predict, so they are tested in batches, with no branch on the outcome.
struct Candidate {
  Action a, c, b, d;
};

template <class To, class From>
To recast(From bits) {
  To value;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

// One player's payoffs against each action of the other, with everyone else's actions fixed, and
// their K best replies to each.
template <int K>
class Side {
 public:
  Side(const ExactGame& game, int player, int other, Scratch& scratch)
      : player(player),
        actions(game.shape().actions(player)),
        table_(*game.table()),
        rows_(game.shape().actions(other)),
        stored_stride_(table_.stride(player, other)),
        unit_(1 / std::max({std::abs(game.range(player).low - game.offset(player)),
                            std::abs(game.range(player).high - game.offset(player)), 1e-300})),
        space_(table_.storage() == kFloat64 ? nullptr : scratch.take(actions * rows_)),
        stride_(space_ ? actions : stored_stride_),
        replies_(scratch.take<Action>(rows_ * K)),
        floors_(scratch.take(rows_)) {
    while (places_ < actions - 1) places_ = 2 * places_ + 1;
  }

  void read(const Action* joint) {
    const Index first = table_.element(player, joint);
    values_ = space_ ? space_ : static_cast<const double*>(table_.data()) + first;
    for (Index against = 0; space_ && against < rows_; ++against) {
      table_.read(first + against * stored_stride_, actions, space_ + against * actions);
    }
    for (Index against = 0; against < rows_; against += kRows) rank(against);
  }

  const double* row(Index against) const { return values_ + against * stride_; }
  const Action* replies(Index against) const { return replies_ + against * K; }
  bool lists(Index against, Index action) const { return row(against)[action] >= floors_[against]; }

  // The other's weights on b and d at which a and c tie. They are positive if there are such.
  std::pair<double, double> tie(Index a, Index c, Index b, Index d) const {
    const double lead = row(b)[a] - row(b)[c], lag = row(d)[c] - row(d)[a];
    return {lag / (lead + lag), lead / (lead + lag)};
  }

  // Whether a and c tie for the best reply to a mixture of b and d, among the listed or among all.
  template <bool kAll>
  bool ties_best(Index a, Index c, Index b, Index d) const {
    const auto weights = tie(a, c, b, d);
    const double *first = row(b), *second = row(d);
    const auto payoff = [&](Index i) {
      return weights.first * first[i] + weights.second * second[i];
    };
    double best = payoff(replies(b)[0]), other = payoff(replies(d)[0]);
    for (int i = 1; i < std::min(K - 1, 2); ++i) {
      best = std::max(best, payoff(replies(b)[i])), other = std::max(other, payoff(replies(d)[i]));
    }
    const double level = std::max(payoff(a), payoff(c));
    for (Index i = 0; kAll && i < actions; ++i) {
      if (payoff(i) > level) return false;
    }
    return (std::min(weights.first, weights.second) > 0) & (std::max(best, other) <= level);
  }

  const int player;
  const Index actions;

 private:
  // Each payoff carries its action in its last bits, through a chain of minima and maxima. The rows
  // go side by side, which the compiler turns into vectors.
  void rank(Index first) {
    const Index count = std::min<Index>(kRows, rows_ - first), lanes = (count + 3) / 4 * 4;
    const double unit = unit_, *payoffs = row(first);
    const Action mask = ~places_;
    float best[K][kRows], keys[kRows] = {};
    for (auto& place : best) std::fill_n(place, kRows, -1e30f);
    for (Action a = 0; a < actions; ++a) {
      for (Index j = 0; j < count; ++j)
        keys[j] = static_cast<float>(payoffs[j * stride_ + a] * unit);
      for (Index j = 0; j < lanes; ++j) {
        float key = recast<float>((recast<Action>(keys[j]) & mask) | a);
        for (int i = 0; i < K; ++i) {
          const float held = best[i][j];
          best[i][j] = key > held ? key : held;
          key = key < held ? key : held;
        }
      }
    }
    for (Index j = 0; j < count; ++j) {
      for (int i = 0; i < K; ++i)
        replies_[(first + j) * K + i] = recast<Action>(best[i][j]) & places_;
      floors_[first + j] = row(first + j)[replies(first + j)[K - 1]];
    }
  }

  static constexpr int kRows = 32;
  const DenseTable& table_;
  const Index rows_, stored_stride_;
  const double unit_;
  double* const space_;
  const Index stride_;
  Action* const replies_;
  double* const floors_;
  const double* values_ = nullptr;
  Action places_ = 1;  // a mask of the bits that an action takes
};

// The games between two players, one for each joint action of the others.
template <int K>
class Slices {
 public:
  Slices(const ExactGame& game, int k, int l)
      : table_(*game.table()),
        shape_(game.shape()),
        one_(game, k, l, scratch_),
        two_(game, l, k, scratch_),
        joint_(scratch_.zeros<Action>(shape_.players())),
        g_(scratch_.take(padded(shape_.size()))) {}

  // The first equilibrium of the whole game in these slices, or nothing.
  std::vector<double> search(Index first, Index last) {
    for (Index slice = first; slice < last; ++slice) {
      move_on(slice == first ? first : 1);
      one_.read(joint_), two_.read(joint_);
      if (find_cycle() || find_coordination()) return profile();
    }
    return {};
  }

 private:
  static constexpr int kBatch = 128, kMostCells = 2 * K * K;

  bool mixes(int player) const { return player == one_.player || player == two_.player; }

  void move_on(Index slices) {
    for (int player = shape_.players() - 1; slices > 0; --player) {
      if (mixes(player)) continue;
      const Index sum = joint_[player] + slices;
      slices = sum < shape_.actions(player) ? 0 : sum / shape_.actions(player);
      joint_[player] = static_cast<Action>(sum - slices * shape_.actions(player));
    }
  }

  // As in matching pennies: a replies well to b, d to a, c to d, and b to c.
  bool find_cycle() {
    Candidate open[kBatch + K * K], closed[(kBatch + K * K) * K];
    for (Action b = 0; b < two_.actions;) {
      int opened = 0, count = 0;
      for (; b < two_.actions && opened < kBatch; ++b) {
        for (int i = 0; i < K; ++i) {
          const Action a = one_.replies(b)[i];
          for (int j = 0; j < K; ++j) {
            const Action d = two_.replies(a)[j];
            open[opened] = {a, a, b, d};
            opened += (d > b) & (two_.row(a)[d] > two_.row(a)[b]);
          }
        }
      }
      for (int i = 0; i < opened; ++i) {
        for (int j = 0; j < K; ++j) {
          const Action c = one_.replies(open[i].d)[j];
          closed[count] = {open[i].a, c, open[i].b, open[i].d};
          count +=
              two_.lists(c, open[i].b) & (one_.row(open[i].d)[c] > one_.row(open[i].d)[open[i].a]);
        }
      }
      if (find_among(closed, count)) return true;
    }
    return false;
  }

  // As in a game of coordination: two cells in each of which both reply well.
  bool find_coordination() {
    Action rows[kMostCells + K], columns[kMostCells + K];
    int cells = 0, count = 0;
    for (Action b = 0; b < two_.actions && cells < kMostCells; ++b) {
      for (int i = 0; i < K; ++i) {
        rows[cells] = one_.replies(b)[i], columns[cells] = b;
        cells += two_.lists(rows[cells], b);
      }
    }
    Candidate pairs[(kMostCells + K) * (kMostCells + K) / 2];
    for (int i = 0; i < cells; ++i) {
      for (int j = 0; j < i; ++j) {
        const Action a = rows[i], c = rows[j], b = columns[i], d = columns[j];
        pairs[count] = {a, c, b, d};
        count += (one_.row(b)[a] > one_.row(b)[c]) & (two_.row(a)[b] > two_.row(a)[d]);
      }
    }
    return find_among(pairs, count);
  }

  bool find_among(Candidate* candidates, int count) {
    const auto keep = [&](const auto& test) {
      const int before = std::exchange(count, 0);
      for (int i = 0; i < before; ++i) count += test(candidates[count] = candidates[i]);
    };
    keep([&](Candidate s) { return one_.template ties_best<false>(s.a, s.c, s.b, s.d); });
    keep([&](Candidate s) { return two_.template ties_best<false>(s.b, s.d, s.a, s.c); });
    return std::any_of(candidates, candidates + count, [&](Candidate s) {
      return one_.template ties_best<true>(s.a, s.c, s.b, s.d) &&
             two_.template ties_best<true>(s.b, s.d, s.a, s.c) && others_reply_best(found_ = s);
    });
  }

  bool others_reply_best(Candidate s) const {
    const auto [p, q] = two_.tie(s.b, s.d, s.a, s.c);
    const auto [r, t] = one_.tie(s.a, s.c, s.b, s.d);
    const double weights[] = {p * r, p * t, q * r, q * t};
    for (int player = shape_.players() - 1; player >= 0; --player) {
      if (mixes(player)) continue;
      const Index m = shape_.actions(player),
                  first = table_.element(player, joint_) - joint_[player];
      const Index down = table_.stride(player, one_.player),
                  across = table_.stride(player, two_.player);
      const Index starts[] = {first + s.a * down + s.b * across, first + s.a * down + s.d * across,
                              first + s.c * down + s.b * across, first + s.c * down + s.d * across};
      std::fill_n(g_, padded(m), 0.0);
      table_.loops().add_rows(table_.data(), {starts, weights, 4}, m, g_);
      const double own = g_[joint_[player]];
      if (std::any_of(g_, g_ + m, [&](double payoff) { return payoff > own; })) return false;
    }
    return true;
  }

  std::vector<double> profile() const {
    std::vector<double> x(shape_.size());
    for (int player = 0; player < shape_.players(); ++player) {
      x[shape_.start(player) + joint_[player]] = !mixes(player);
    }
    const auto [a, c, b, d] = found_;
    double *first = &x[shape_.start(one_.player)], *second = &x[shape_.start(two_.player)];
    std::tie(first[a], first[c]) = two_.tie(b, d, a, c);
    std::tie(second[b], second[d]) = one_.tie(a, c, b, d);
    return x;
  }

  Scratch scratch_;
  const DenseTable& table_;
  const Shape& shape_;
  Side<K> one_, two_;
  Action* const joint_;  // with the two players at action 0
  double* const g_;
  Candidate found_{};
};

// Longer lists miss fewer equilibria, but cost their fourth power. These took the least time. More
// players make more pairs to try, so that more can be missed.
int list_length(const Shape& shape, Index actions, bool again) {
  if (actions < 2 || (again && actions < 20)) return 0;
  if (again) return 7;
  if (shape.players() > 3) return actions < 8 ? 2 : actions < 30 ? 3 : 4;
  return actions < 3 ? 2 : actions < 16 ? 3 : 4;
}

std::vector<double> search_slices(const ExactGame& game, int k, int l, int length, Index first,
                                  Index last) {
  if (length == 2) return Slices<2>(game, k, l).search(first, last);
  if (length == 3) return Slices<3>(game, k, l).search(first, last);
  if (length == 4) return Slices<4>(game, k, l).search(first, last);
  return Slices<7>(game, k, l).search(first, last);
}

class SupportEnumeration final : public Search {
 public:
  explicit SupportEnumeration(Linearisation& model) : model_(model), shape_(model.shape()) {}

  bool exhausted() const override { return round_ == 2; }

  void step(Findings& findings) override {
    const int l = shape_.players() - 1 - pair_, k = l - gap_;
    const Index rows = shape_.actions(k), columns = shape_.actions(l);
    const Index slices = model_.game().table()->joint_actions() / (rows * columns);
    const int length = list_length(shape_, std::min(rows, columns), round_ == 1);
    if (length == 0 || std::max(rows, columns) > kMostActions) return next_pair();

    const double each = cost::small_supports(rows, columns, length);
    const double time = std::max(cost::turn(spent_, 0), spent_ > 0 ? 2 * each : each);
    const Index count = std::min(slices - slice_, static_cast<Index>(time / each));
    const Index tasks = std::clamp<Index>(static_cast<Index>(time / cost::kShortestStep), 1, count);
    model_.count_queries(2 * rows * columns * count);
    std::vector<std::vector<double>> found(tasks);
    parallel_for(tasks, count * each, [&](Index task) {
      found[task] =
          search_slices(model_.game(), k, l, length, slice_ + part_start(count, tasks, task),
                        slice_ + part_start(count, tasks, task + 1));
    });
    spent_ += count * each;
    model_.nanoseconds += count * each;
    for (std::vector<double>& x : found) {
      if (x.empty()) continue;
      if (findings.verify(model_, x.data()) || findings.polish(model_, x.data(), 2)) return;
    }
    if ((slice_ += count) == slices) next_pair();
  }

  void state(Archive& archive) override { archive(round_, gap_, pair_, slice_, spent_); }

 private:
  // An action must leave some of a float's bits to its payoff.
  static constexpr Index kMostActions = 1 << 16;

  // The last players' slices lie closest together in memory, so they come first.
  void next_pair() {
    slice_ = 0;
    if (++pair_ + gap_ == shape_.players()) pair_ = 0, ++gap_;
    if (gap_ == shape_.players()) gap_ = 1, ++round_;
  }

  Linearisation& model_;
  const Shape& shape_;
  int round_ = 0, gap_ = 1, pair_ = 0;
  Index slice_ = 0;
  double spent_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_support_enumeration(Linearisation& model) {
  return std::make_unique<SupportEnumeration>(model);
}

}  // namespace nashfast
