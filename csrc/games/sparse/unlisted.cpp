#include "games/sparse/unlisted.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace nashfast {
namespace {

// A segment tree over one player's actions, for sums over runs of them without a subtraction.
class Runs {
 public:
  Runs(const double* x, Index m) : m_(m), sums_(2 * m), added_(2 * m) {
    std::copy_n(x, m, sums_.begin() + m);
    for (Index node = m - 1; node > 0; --node) sums_[node] = sums_[2 * node] + sums_[2 * node + 1];
  }

  double mass() const { return sums_[1]; }

  // Adds `value` to each action of the run, and returns the run's probability.
  double add(Index first, Index end, double value) {
    double sum = 0;
    const auto take = [&](Index node) {
      sum += sums_[node];
      added_[node] += value;
    };
    for (first += m_, end += m_; first < end; first /= 2, end /= 2) {
      if (first % 2) take(first++);
      if (end % 2) take(--end);
    }
    return sum;
  }

  // Writes `value` plus all that was added to each action. Call it once.
  void write(double value, double* out) {
    added_[1] += value;
    for (Index node = 2; node < 2 * m_; ++node) added_[node] += added_[node / 2];
    std::copy_n(added_.begin() + m_, m_, out);
  }

 private:
  Index m_;
  std::vector<double> sums_, added_;
};

// One player's place in the tree of the entries' prefixes.
struct Level {
  Runs runs;
  double later = 1;     // the mass of all later players
  double prefix = 1;    // the probability of the earlier players' current actions
  double unlisted = 0;  // given those, through the actions passed so far
  double escaped = 0;   // the probability of leaving the tree at this level
  Action next = 0;      // the first action not yet passed
};

}  // namespace

void unlisted_probabilities(const Shape& shape, const KeyLayout& layout, const SparseIndex& index,
                            const double* x, double* out) {
  const int n = shape.players();
  std::vector<Level> levels;
  for (int k = 0; k < n; ++k) levels.push_back({Runs(x + shape.start(k), shape.actions(k))});
  for (int k = n - 1; k > 0; --k) levels[k - 1].later = levels[k].later * levels[k].runs.mass();

  const auto pass_gap = [&](Level& level, Index end) {
    const double gap = level.runs.add(level.next, end, level.prefix * level.later);
    level.unlisted += gap * level.later;
    level.escaped += gap * level.prefix;
  };
  const auto close_after = [&](int kept) {
    for (int k = n - 1; k > kept; --k) {
      Level &level = levels[k], &parent = levels[k - 1];
      pass_gap(level, shape.actions(k));
      parent.unlisted += level.unlisted * parent.runs.add(parent.next - 1, parent.next,
                                                          parent.prefix * level.unlisted);
      level.unlisted = level.next = 0;
    }
  };
  for (Index entry = 0; entry < index.entries(); ++entry) {
    if (entry % 4096 == 0) poll_interrupt();
    const Word* key = index.key(entry);
    int k = 0;
    while (layout.action(key, k) == levels[k].next - 1) ++k;
    if (entry > 0) close_after(k);
    for (; k < n; ++k) {
      const Action action = layout.action(key, k);
      pass_gap(levels[k], action);
      levels[k].next = action + 1;
      if (k + 1 < n) levels[k + 1].prefix = levels[k].prefix * x[shape.start(k) + action];
    }
  }
  if (index.entries() > 0) close_after(0);
  pass_gap(levels[0], shape.actions(0));

  double escaped = 0;
  for (int k = 0; k < n; ++k) {
    levels[k].runs.write(escaped * levels[k].later, out + shape.start(k));
    escaped = escaped * levels[k].runs.mass() + levels[k].escaped;
  }
}

}  // namespace nashfast
