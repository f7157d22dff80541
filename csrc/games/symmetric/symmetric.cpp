// A symmetric game's storage and lookups. Its expectations are in symmetric_exact.cpp.
#include "games/symmetric/symmetric.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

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
      configurations_(shape, PayoffArray::element_size(source.storage)),
      denominator_(source.denominator) {
  for (int role = 0; role < shape.roles(); ++role) {
    tables_.emplace_back(elements(role), source.storage);
    fill(role, source);
  }
}

void SymmetricGame::fill(int role, const Source& source) {
  const Index m = shape_.actions(role), rows = configurations_.rows(role);
  // A lone caller wants few, large calls. Threads want pieces that fit their caches.
  const Index each = ceil_div(source.concurrent ? 1 << 14 : 1 << 18, shape_.size());
  std::vector<Extent> extents(ceil_div(rows, each));
  const double work = source.concurrent ? 3 * cost::kCopyPayoff * rows * m : 0;
  for_each_run(rows, each, work, [&](Index first, Index count) {
    Scratch scratch;
    double* values = scratch.take(count * m);
    source.fill(configurations_, role, first, count, values);
    Extent& extent = extents[first / each];
    extent.add(values, count * m);
    for (Index i = 0; !extent.is_valid(); ++i) {
      if (!is_payoff(values[i])) refuse(configurations_, role, first * m + i, values[i]);
    }
    tables_[role].write(first * m, count * m, values);
  });
  for (const Extent extent : extents) extents[0].add(extent);
  const double low = extents[0].low / denominator_, high = extents[0].high / denominator_;
  // A fraction less its offset would not add back to the same bits.
  ranges_[role] =
      denominator_ == 1 ? PayoffRange::with_exact_offset(low, high) : PayoffRange{low, high};
  tables_[role].subtract(0, rows * m, offset(role));
}

void SymmetricGame::copy_out(int role, double* out) const {
  for_each_run(elements(role), 1 << 16, cost::kCopyPayoff * elements(role),
               [&](Index first, Index count) {
                 tables_[role].read(first, count, out + first);
                 for (Index i = first; i < first + count; ++i) out[i] += offset(role);
               });
}

double SymmetricGame::exact_queries() const {
  double total = 0;
  for (int role = 0; role < shape_.roles(); ++role) total += elements(role);
  return total;
}

Game::Batching SymmetricGame::batching() const {
  return batching_of_rows(storage() == kFloat64 && exact_queries() > 5e4,
                          cost::symmetric_query(shape_.players(), shape_.size()));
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
        prefetch(tables_[role].data(elements[player]));
      }
    }
  };
  for (Index first = 0; first < batch; first += chunk) {
    const Index count = std::min(chunk, batch - first);
    for (Index i = 0; i < count; ++i) find(joints + (first + i) * n, found + i * n);
    for (Index i = 0; i < count; ++i) {
      for (int player = 0; player < n; ++player) {
        *out++ = tables_[shape_.role_of(player)].at(found[i * n + player]) / denominator_;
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
  // A division would cost more than the rest, and an estimate has no use for its last bit.
  for (int k = 0; k < roles; ++k) {
    tables_[k].point_to_rows(starts + k * batch, batch, shape_.actions(k), 1 / denominator_,
                             rows + k * batch, space + shape_.start(k) * batch);
  }
}

void SymmetricGame::sampled_pullback(const Action* joints, Index batch, Stream,
                                     const double* const* w, double* const* out) const {
  const int roles = shape_.roles();
  const auto dot_rows = tables_[0].loops().dot_rows;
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
          dot_rows(tables_[k].data(), (base + stride * with[b]) * m, stride * m, run, m, weights,
                   out[i] + shape_.start(l) + b);
        }
      }
    }
  }
}

}  // namespace nashfast
