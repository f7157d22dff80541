// A symmetric game's storage and lookups. Its expectations are in symmetric_exact.cpp.
#include "games/symmetric/symmetric.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "games/structured.hpp"

namespace nashfast {
namespace {

constexpr Index kElementSizes[kStorageKinds] = {8, 4, 2, 1};

template <class T>
void narrow(const double* values, Index count, const Buffer& table, Index first) {
  T* out = table.as<T>() + first;
  for (Index i = 0; i < count; ++i) out[i] = static_cast<T>(values[i]);
}

constexpr decltype(&narrow<double>) kWriters[kStorageKinds] = {
    narrow<double>, narrow<float>, narrow<std::int16_t>, narrow<std::int8_t>};

[[noreturn]] void refuse(const Configurations& configurations, int role, Index element,
                         double value) {
  const Shape& shape = configurations.shape();
  std::vector<Index> counts(shape.size());
  configurations.counts(role, element / shape.actions(role), counts.data());
  const std::vector<Action> others(counts.begin(), counts.end());
  refuse_payoff("payoff: the payoff of role " + std::to_string(role) + " for action " +
                    std::to_string(element % shape.actions(role)) + ", when the others number " +
                    describe_joint_action(others.data(), static_cast<int>(others.size())) + ",",
                value);
}

}  // namespace

SymmetricGame::SymmetricGame(const Shape& shape, const Source& source)
    : ExactGame(shape),
      configurations_(shape, kElementSizes[source.storage]),
      storage_(source.storage),
      denominator_(source.denominator) {
  for (int role = 0; role < shape.roles(); ++role) {
    tables_.emplace_back(elements(role) * kElementSizes[storage_]);
    fill(role, source);
  }
}

void SymmetricGame::fill(int role, const Source& source) {
  const Index m = shape_.actions(role), rows = configurations_.rows(role);
  // A lone caller wants few, large calls. Threads want pieces that fit their caches.
  const Index each = ceil_div(source.concurrent ? 1 << 14 : 1 << 18, shape_.size());
  const Index pieces = ceil_div(rows, each);
  std::vector<double> lows(pieces), highs(pieces);
  parallel_for(pieces, source.concurrent ? 3.0 * rows * m : 0, [&](Index piece) {
    const Index first = piece * each, count = std::min(each, rows - first);
    Scratch scratch;
    double* values = scratch.take(count * m);
    source.fill(configurations_, role, first, count, values);
    double low = kLargestPayoff, high = -kLargestPayoff;
    for (Index i = 0; i < count * m; ++i) {
      const double value = values[i];
      if (value >= low && value <= high) continue;
      if (!is_payoff(value)) refuse(configurations_, role, first * m + i, value);
      low = std::min(low, value);
      high = std::max(high, value);
    }
    lows[piece] = low;
    highs[piece] = high;
    kWriters[storage_](values, count * m, tables_[role], first * m);
  });
  const double low = *std::min_element(lows.begin(), lows.end()) / denominator_;
  const double high = *std::max_element(highs.begin(), highs.end()) / denominator_;
  // A fraction less its offset would not add back to the same bits.
  ranges_[role] =
      denominator_ == 1 ? PayoffRange::with_exact_offset(low, high) : PayoffRange{low, high};
  if (offset(role) == 0) return;
  parallel_for(pieces, 1.0 * rows * m, [&](Index piece) {
    const Index first = piece * each * m, count = std::min(each * m, rows * m - first);
    Scratch scratch;
    double* values = scratch.take(count);
    read(role, first, count, values);
    for (Index i = 0; i < count; ++i) values[i] -= offset(role);
    kWriters[storage_](values, count, tables_[role], first);
  });
}

void SymmetricGame::copy_out(int role, double* out) const {
  const Index size = elements(role), each = 1 << 16;
  parallel_for(ceil_div(size, each), 1.0 * size, [&](Index piece) {
    const Index first = piece * each, count = std::min(each, size - first);
    loops().widen(table_of(role), first, count, out + first);
    for (Index i = first; i < first + count; ++i) out[i] += offset(role);
  });
}

void SymmetricGame::read(int role, Index first, Index count, double* out) const {
  loops().widen(table_of(role), first, count, out);
  const double denominator = denominator_;
  if (denominator == 1) return;
  for (Index i = 0; i < count; ++i) out[i] /= denominator;
}

double SymmetricGame::exact_queries() const {
  double total = 0;
  for (int role = 0; role < shape_.roles(); ++role) total += elements(role);
  return total;
}

Game::Batching SymmetricGame::batching() const {
  return batching_of_rows(shape_, storage_ == kFloat64 && exact_queries() > 5e4,
                          1 + 3.0 * shape_.players() / shape_.size());
}

Index SymmetricGame::rank(const Action* joint, int role, Index skipped, Index* bins,
                          Action* sorted) const {
  const Index players = shape_.count(role) - skipped;
  sort_actions(joint + shape_.first_player(role) + skipped, players, shape_.actions(role), bins,
               sorted);
  return configurations_.multisets(role).rank(sorted, players);
}

Index SymmetricGame::row_of(int role, const Index* ranks, Index own) const {
  Index row = 0;
  for (int other = 0; other < shape_.roles(); ++other) {
    row += configurations_.stride(role, other) * (other == role ? own : ranks[other]);
  }
  return row;
}

void SymmetricGame::payoffs(const Action* joints, Index batch, Stream, double* out) const {
  const Index n = shape_.players(), chunk = ceil_div(64, n);
  Scratch scratch;
  Index* without = scratch.take<Index>(shape_.size());
  Index* ranks = scratch.take<Index>(shape_.roles());
  Action* sorted = scratch.take<Action>(n);
  Index* found = scratch.take<Index>(chunk * n);
  const auto find = [&](const Action* joint, Index* elements) {
    for (int role = 0; role < shape_.roles(); ++role) {
      Index* own = without + shape_.start(role);
      ranks[role] = rank(joint, role, 0, own, sorted);
      configurations_.multisets(role).ranks_without(sorted, shape_.count(role), own);
    }
    for (int role = 0, player = 0; role < shape_.roles(); ++role) {
      const Index base = row_of(role, ranks, 0), stride = configurations_.stride(role, role);
      const Index* own = without + shape_.start(role);
      for (const Index end = player + shape_.count(role); player < end; ++player) {
        const Action a = joint[player];
        elements[player] = (base + stride * own[a]) * shape_.actions(role) + a;
        prefetch(tables_[role].as<char>() + elements[player] * kElementSizes[storage_]);
      }
    }
  };
  for (Index first = 0; first < batch; first += chunk) {
    const Index count = std::min(chunk, batch - first);
    for (Index i = 0; i < count; ++i) find(joints + (first + i) * n, found + i * n);
    for (Index i = 0; i < count; ++i) {
      for (int player = 0; player < n; ++player) {
        read(shape_.role_of(player), found[i * n + player], 1, out++);
      }
    }
  }
}

void SymmetricGame::rows(const Action* joints, Index batch, Stream, const double** rows,
                         double* space) const {
  const int roles = shape_.roles();
  Scratch scratch;
  Index* bins = scratch.take<Index>(shape_.size());
  Index* ranks = scratch.zeros<Index>(roles);
  Action* sorted = scratch.take<Action>(shape_.players());
  Index* starts = scratch.take<Index>(batch * roles);
  for (Index i = 0; i < batch; ++i, joints += shape_.players()) {
    for (int role = 0; role < roles && roles > 1; ++role) {
      ranks[role] = rank(joints, role, 0, bins, sorted);
    }
    for (int role = 0; role < roles; ++role) {
      const Index row = row_of(role, ranks, rank(joints, role, 1, bins, sorted));
      starts[role * batch + i] = row * shape_.actions(role);
    }
  }
  constexpr Index kLead = 8;
  const Index size = kElementSizes[storage_];
  for (int role = 0; role < roles; ++role, rows += batch, starts += batch) {
    if (storage_ == kFloat64 && denominator_ == 1) {
      for (Index i = 0; i < batch; ++i) rows[i] = tables_[role].as<double>() + starts[i];
      continue;
    }
    const Index m = shape_.actions(role);
    for (Index i = 0; i < batch; ++i, space += m) {
      const char* ahead = tables_[role].as<char>() + starts[std::min(i + kLead, batch - 1)] * size;
      for (Index byte = 0; byte < m * size + 63; byte += 64) prefetch(ahead + byte);
      loops().widen(table_of(role), starts[i], m, space);
      // A division would cost more than the rest, and an estimate has no use for its last bit.
      const double unit = 1 / denominator_;
      for (Index a = 0; a < m; ++a) space[a] *= unit;
      rows[i] = space;
    }
  }
}

void SymmetricGame::sampled_pullback(const Action* joints, Index batch, Stream,
                                     const double* const* w, double* const* out) const {
  const int roles = shape_.roles();
  const auto dot_rows = loops().dot_rows;
  Scratch scratch;
  Index* with = scratch.take<Index>(shape_.size());
  Index* ranks = scratch.zeros<Index>(roles);
  Action* sorted = scratch.take<Action>(shape_.players());
  double* weights = scratch.take(padded(shape_.size()));
  for (Index i = 0; i < batch; ++i, joints += shape_.players()) {
    for (int role = 0; role < roles && roles > 1; ++role) {
      ranks[role] = rank(joints, role, 0, with, sorted);
    }
    for (int k = 0; k < roles; ++k) {
      const Index m = shape_.actions(k), own = rank(joints, k, 1, with, sorted);
      const Index row = row_of(k, ranks, own);
      std::fill(weights + m, weights + padded(m), 0.0);
      for (int l = 0; l < roles; ++l) {
        const Index opponents = shape_.opponents(k, l), stride = configurations_.stride(k, l);
        if (opponents == 0) continue;
        // One of them tries every action, and stands for them all.
        rank(joints, l, 1 + (k == l), with, sorted);
        configurations_.multisets(l).ranks_with(sorted, opponents - 1, with);
        const Index base = row - stride * (k == l ? own : ranks[l]);
        const double scale = opponents / denominator_;
        for (Index a = 0; a < m; ++a) weights[a] = scale * w[i][shape_.start(k) + a];
        for (Index b = 0, run; b < shape_.actions(l); b += run) {
          for (run = 1; b + run < shape_.actions(l) && with[b + run] == with[b] + run;) ++run;
          dot_rows(table_of(k), (base + stride * with[b]) * m, stride * m, run, m, weights,
                   out[i] + shape_.start(l) + b);
        }
      }
    }
  }
}

}  // namespace nashfast
