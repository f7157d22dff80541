#include "games/symmetric/multinomial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/parallel.hpp"

namespace nashfast {
namespace {

// Arithmetic on anything smaller is slow, and has hardly a digit right.
bool underflows(double weight) { return std::abs(weight) < std::numeric_limits<double>::min(); }

// A product whose partial results may leave the range of a double.
class LongProduct {
 public:
  void multiply(double factor) {
    mantissa_ *= factor;
    if (std::abs(mantissa_) > 1e-100 && std::abs(mantissa_) < 1e100) return;
    int shift = 0;
    mantissa_ = std::frexp(mantissa_, &shift);
    if (std::isfinite(mantissa_)) exponent_ += shift;
  }
  double value() const { return std::ldexp(mantissa_, exponent_); }

 private:
  double mantissa_ = 1;
  int exponent_ = 0;
};

// Deals out each role's players from its last action to its first, as the ranks are ordered.
class Walk {
 public:
  Walk(const Opponents* end, const void* table, Index length, decltype(TableKernels::add_rows) add,
       double* out)
      : end_(end), table_(table), length_(length), add_(add), out_(out) {}

  void begin(const Opponents* role, Index start, double weight, Share share = {}) {
    if (role != end_ && role->drawn->players > 0) {
      return deal(role, role->drawn->size - 1, role->drawn->players, start, weight, share);
    }
    if (share.part > 0) return;
    if (role == end_) return emit(start, weight);
    finish(role, role->drawn->size, start, weight);
  }

  void flush() {
    add_(table_, {starts_, weights_, queued_}, length_, out_);
    if ((unpolled_ += queued_ * length_) > kElementsBetweenPolls) {
      unpolled_ = 0;
      poll_interrupt();
    }
    queued_ = 0;
  }

 private:
  static constexpr Index kQueue = 256, kElementsBetweenPolls = 1 << 22;

  static Index pins_up_to(const Opponents* role, Action action) {
    return (role->pins[0] <= action) + (role->pins[1] <= action);
  }

  void emit(Index start, double weight) {
    if (underflows(weight)) return;
    starts_[queued_] = start;
    weights_[queued_] = weight;
    if (++queued_ == kQueue) flush();
  }

  // No one else draws any of the role's first `left` actions.
  void finish(const Opponents* role, Index left, Index start, double weight) {
    const Index pins = left > 0 ? pins_up_to(role, role->drawn->actions[left - 1]) : 0;
    for (Index place = 0; place < pins; ++place) {
      start += role->stride * role->multisets->term(role->pins[place], place);
    }
    next(role, start, weight * role->drawn->unplayed[left]);
  }

  void next(const Opponents* role, Index start, double weight) {
    if (role + 1 == end_) return emit(start, weight);
    if (!underflows(weight)) begin(role + 1, start, weight);
  }

  // `players`, at least one, draw among the role's actions 0 to j.
  void deal(const Opponents* role, Index j, Index players, Index start, double weight,
            Share share = {}) {
    const Multinomial& drawn = *role->drawn;
    const Multisets& multisets = *role->multisets;
    const Index stride = role->stride;
    Index branch = 0;
    const auto mine = [&] { return share.parts == 1 || branch++ % share.parts == share.part; };
    for (; j > 1; --j) {
      const Action action = drawn.actions[j];
      const double* factor = drawn.factor(j);
      const Index below = players + pins_up_to(role, action - 1);
      start += stride * multisets.ways(action, players + pins_up_to(role, action));
      for (Index c = players; c > 0; --c) {
        const double product = weight * factor[c];
        if (underflows(product) || !mine()) continue;
        const Index first = start - stride * multisets.ways(action, below - c);
        if (c == players) {
          finish(role, j, first, product);
        } else {
          deal(role, j - 1, players - c, first, product);
        }
      }
      start -= stride * multisets.ways(action, below);
      if (underflows(weight *= factor[0])) return;
    }

    const Action low = drawn.actions[0], high = drawn.actions[j];
    start += stride * (multisets.ways(high, players + pins_up_to(role, high)) - 1);
    if (j == 0) {
      if (mine()) next(role, start, weight * drawn.factor(0)[players]);
      return;
    }
    const Index pinned = pins_up_to(role, low);
    const double *low_factor = drawn.factor(0), *high_factor = drawn.factor(1);
    const Index end = part_start(players + 1, share.parts, share.part + 1);
    for (Index c = part_start(players + 1, share.parts, share.part); c < end; ++c) {
      const Index rest = players - c + pinned;
      next(role, start + stride * (multisets.ways(low, rest) - multisets.ways(high, rest)),
           weight * high_factor[c] * low_factor[players - c]);
    }
  }

  const Opponents* const end_;
  const void* const table_;
  const Index length_;
  const decltype(TableKernels::add_rows) add_;
  double* const out_;
  Index queued_ = 0, unpolled_ = 0;
  Index starts_[kQueue];
  double weights_[kQueue];
};

}  // namespace

Multinomial::Multinomial(const double* x, const Action* actions, Index size, Index players,
                         Scratch& scratch)
    : actions(actions),
      size(size),
      players(players),
      factors(scratch.zeros(size * (players + 1))),
      unplayed(scratch.take(size + 1)) {
  double mass = 0;
  for (Index j = 0; j < size; ++j) mass += std::abs(x[actions[j]]);
  // With λ = n x / mass, the multinomial is mass^n · n! / n^n · Π λ^c / c!.
  const double n = static_cast<double>(players);
  LongProduct peak;
  Index dealt = 0;
  unplayed[0] = 1;
  for (Index j = 0; j < size; ++j) {
    const double lambda = x[actions[j]] == 0 ? 0 : n * (x[actions[j]] / mass);
    const Index mode = static_cast<Index>(std::min(n - dealt, std::abs(lambda)));
    double* f = factors + j * (players + 1);
    f[mode] = 1;
    for (Index c = mode; c < players && !underflows(f[c]); ++c) f[c + 1] = f[c] * lambda / (c + 1);
    for (Index c = mode; c > 0 && !underflows(f[c]); --c) f[c - 1] = f[c] * c / lambda;
    for (Index c = 1; c <= mode; ++c) peak.multiply(++dealt * lambda / (n * c));
    unplayed[j + 1] = unplayed[j] * f[0];
    support += lambda != 0;
  }
  while (dealt < players) peak.multiply(++dealt / n);
  scale = peak.value() * std::pow(mass, n);
}

double Multinomial::terms() const { return count_multisets(std::max<Index>(support, 1), players); }

void add_weighted_rows(const Opponents* roles, int count, Share share, const void* table,
                       Index length, decltype(TableKernels::add_rows) add, double* out) {
  Walk walk(roles + count, table, length, add, out);
  walk.begin(roles, 0, 1, share);
  walk.flush();
}

}  // namespace nashfast
