// A sparse game's expectations: the default everywhere, plus each entry's difference from it.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/sparse/sparse.hpp"
#include "games/sparse/unlisted.hpp"

namespace nashfast {
namespace {

constexpr Index kMostParts = 64;

// value + ε slope, where ε² = 0. The slope of Π (x_k + ε c_k) is Σ_k c_k Π_{l≠k} x_l.
struct Dual {
  double value, slope;

  Dual operator*(Dual other) const {
    return {value * other.value, value * other.slope + slope * other.value};
  }
};

// after[k] = Π_{l>k} factors[l].
template <class T>
void suffix_products(const T* factors, int n, T one, T* after) {
  after[n - 1] = one;
  for (int k = n - 1; k > 0; --k) after[k - 1] = after[k] * factors[k];
}

// Calls visit(k, the product of all the factors but k's). Nothing divides, so zeros do no harm.
template <class T, class Visit>
void leave_one_out(const T* factors, int n, T one, T* after, const Visit& visit) {
  suffix_products(factors, n, one, after);
  T before = one;
  for (int k = 0; k < n; before = before * factors[k++]) visit(k, before * after[k]);
}

// Calls visit(k, l, the product of all the others) for k < l.
template <class T, class Visit>
void leave_two_out(const T* factors, int n, T one, T* after, const Visit& visit) {
  suffix_products(factors, n, one, after);
  T before = one;
  for (int k = 0; k < n; before = before * factors[k++]) {
    T outside = before;
    for (int l = k + 1; l < n; outside = outside * factors[l++]) visit(k, l, outside * after[l]);
  }
}

const char* mark_zeros(const double* x, Index size, Scratch& scratch) {
  char* zeros = scratch.take<char>(size);
  for (Index i = 0; i < size; ++i) zeros[i] = x[i] == 0;
  return zeros;
}

// Each player's total probability, which a solver's x need not keep at one.
const double* masses(const Shape& shape, const double* x, Scratch& scratch) {
  double* sums = scratch.take(shape.players());
  for (int k = 0; k < shape.players(); ++k) {
    sums[k] = std::accumulate(x + shape.start(k), x + shape.start(k) + shape.actions(k), 0.0);
  }
  return sums;
}

}  // namespace

// One entry at a time, with an array over the players for each field.
struct SparseGame::Entry {
  Entry(int n, Scratch& scratch)
      : places(scratch.take<Index>(n)),
        columns(scratch.take<Index>(n)),
        x(scratch.take(n)),
        gains(scratch.take(n)),
        work(scratch.take(n)),
        duals(scratch.take<Dual>(n)),
        dual_work(scratch.take<Dual>(n)) {}

  // Sets duals[k] to x_k + ε w_k (payoff_k - default_k).
  void weigh(const double* w, const std::vector<double>& defaults) const {
    for (size_t k = 0; k < defaults.size(); ++k) {
      duals[k] = {x[k], w[places[k]] * (payoffs[k] - defaults[k])};
    }
  }

  Index* places;  // of the actions, in a flat profile
  Index* columns;
  double *x, *gains, *work;
  Dual *duals, *dual_work;
  const double* payoffs = nullptr;
  int absent = 0;
};

template <class Add>
Index SparseGame::sum_entries(const double* x, const char* absent, int most_absent,
                              double work_per_entry, Index size, double* out,
                              const Add& add) const {
  const int n = shape_.players();
  const double work = entries() * work_per_entry;
  // A part must pay for its own copy of the sums.
  const Index parts = std::clamp<Index>(
      static_cast<Index>(work / (cost::kTask + 50 * cost::kCopyPayoff * size)), 1, kMostParts);
  const Index between_polls = 1 + static_cast<Index>(cost::kBetweenPolls / work_per_entry);
  Scratch shared;
  Index* visited = shared.take<Index>(parts);
  sum_in_parts(parts, work, size, out, [&](Index part, double* sum) {
    Scratch scratch;
    Entry entry(n, scratch);
    Index count = 0, until_poll = between_polls;
    const Index end = part_start(entries(), parts, part + 1);
    for (Index e = part_start(entries(), parts, part); e < end; ++e) {
      const Word* key = index_.key(e);
      int k = 0, missing = 0;
      for (; k < n; ++k) {
        const Index place = entry.places[k] = shape_.start(k) + layout_.action(key, k);
        entry.x[k] = x[place];
        if ((missing += absent[place]) > most_absent) break;
      }
      if (k == n) {
        entry.payoffs = values(e);
        entry.absent = missing;
        add(entry, sum);
        ++count;
      } else if (const KeyLayout::Field field = layout_.field(k); field.word == 0) {
        // The entries are sorted, so those that share this hopeless prefix come next.
        while (e + 1 < end && (*index_.key(e + 1) ^ *key) >> field.shift == 0) ++e;
      }
      if (--until_poll == 0) {
        until_poll = between_polls;
        poll_interrupt();
      }
    }
    visited[part] = count;
  });
  return std::accumulate(visited, visited + parts, Index{0});
}

void SparseGame::expected_rows(const double* x, bool absolute, double* out) const {
  const int n = shape_.players();
  const auto payoff = [=](double value) { return absolute ? std::abs(value) : value; };
  Scratch scratch;
  double* bases = scratch.zeros(n);
  if (default_dwarfs_entries_) {
    unlisted_probabilities(shape_, layout_, index_, x, out);
    for (int k = 0; k < n; ++k) {
      for (Index a = 0; a < shape_.actions(k); ++a)
        out[shape_.start(k) + a] *= payoff(defaults_[k]);
    }
  } else {
    leave_one_out(masses(shape_, x, scratch), n, 1.0, scratch.take(n), [&](int k, double mass) {
      bases[k] = payoff(defaults_[k]);
      std::fill_n(out + shape_.start(k), shape_.actions(k), bases[k] * mass);
    });
  }
  sum_entries(x, mark_zeros(x, shape_.size(), scratch), 1, cost::kSparseProduct * n, shape_.size(),
              out, [&](const Entry& entry, double* sum) {
                leave_one_out(entry.x, n, 1.0, entry.work, [&](int k, double weight) {
                  sum[entry.places[k]] += weight * (payoff(entry.payoffs[k]) - bases[k]);
                });
              });
}

double SparseGame::contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const {
  const int n = shape_.players();
  h.lay_out(*this, active);
  deviations(x, g);
  if (n == 1) return exact_queries();

  Scratch scratch;
  char* inactive = scratch.take<char>(shape_.size());
  Index* columns = scratch.zeros<Index>(shape_.size());
  std::fill_n(inactive, shape_.size(), 1);
  for (int l = 0; l < n; ++l) {
    for (Index j = 0; j < active.size(l); ++j) {
      inactive[shape_.start(l) + active.of(l)[j]] = 0;
      columns[shape_.start(l) + active.of(l)[j]] = j;
    }
  }
  // H_kl[a, b] is at corners[k * n + l] + (a's place) + (b's column) · widths[k].
  Index* corners = scratch.take<Index>(Index{n} * n);
  Index* widths = scratch.take<Index>(n);
  Index size = 0;
  const auto prepare = [&](int k, int l, double mass) {
    const Index start = h.list[h.first[k] + l - (l > k)].start;
    widths[k] = padded(shape_.actions(k));
    corners[Index{k} * n + l] = start - shape_.start(k);
    std::fill_n(&h.values[start], active.size(l) * widths[k], defaults_[k] * mass);
    size += active.size(l) * widths[k];
  };
  leave_two_out(masses(shape_, x, scratch), n, 1.0, scratch.take(n),
                [&](int k, int l, double mass) {
                  prepare(k, l, mass);
                  prepare(l, k, mass);
                });

  const auto add = [&](const Entry& entry, double* sum) {
    for (int k = 0; k < n; ++k) {
      entry.columns[k] = columns[entry.places[k]];
      entry.gains[k] = entry.payoffs[k] - defaults_[k];
    }
    const auto element = [&](int k, int l) {
      return sum + (corners[Index{k} * n + l] + entry.places[k] + entry.columns[l] * widths[k]);
    };
    if (entry.absent == 0) {
      return leave_two_out(entry.x, n, 1.0, entry.work, [&](int k, int l, double weight) {
        double *one = element(k, l), *another = element(l, k);
        *one += weight * entry.gains[k];
        *another += weight * entry.gains[l];
      });
    }
    // An inactive action has no column and no probability, so only its own row gains.
    int k = 0;
    while (!inactive[entry.places[k]]) ++k;
    entry.x[k] = 1;
    leave_one_out(entry.x, n, 1.0, entry.work, [&](int l, double weight) {
      if (l != k) *element(k, l) += weight * entry.gains[k];
    });
  };
  return n * (1.0 + sum_entries(x, inactive, 1, cost::kSparseProduct * n * n / 2, size,
                                h.values.data(), add));
}

// As each w_k sums to zero, the default drops out of the two below.

void SparseGame::pullback(const double* x, const double* w, double* out) const {
  const int n = shape_.players();
  Scratch scratch;
  std::fill_n(out, shape_.size(), 0.0);
  sum_entries(x, mark_zeros(x, shape_.size(), scratch), 2, 1.5 * cost::kSparseProduct * n,
              shape_.size(), out, [&](const Entry& entry, double* sum) {
                entry.weigh(w, defaults_);
                leave_one_out(entry.duals, n, {1, 0}, entry.dual_work,
                              [&](int l, Dual product) { sum[entry.places[l]] += product.slope; });
              });
}

void SparseGame::second(const double* x, const double* w, double* s) const {
  const int n = shape_.players();
  const Index size = shape_.size();
  if (n < 3) return;
  Scratch scratch;
  sum_entries(x, mark_zeros(x, size, scratch), 3, cost::kSparseProduct * n * n / 2, size * size, s,
              [&](const Entry& entry, double* sum) {
                entry.weigh(w, defaults_);
                leave_two_out(entry.duals, n, {1, 0}, entry.dual_work,
                              [&](int l, int q, Dual product) {
                                sum[entry.places[l] * size + entry.places[q]] += product.slope;
                                sum[entry.places[q] * size + entry.places[l]] += product.slope;
                              });
              });
}

}  // namespace nashfast
