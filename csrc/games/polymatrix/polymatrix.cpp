#include "games/polymatrix/polymatrix.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/payoff_array.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

std::string describe_edge(Index player, Index other) {
  return "matrices[" + std::to_string(player) + ", " + std::to_string(other) + "]";
}

}  // namespace

PolymatrixGame::PolymatrixGame(const std::vector<Index>& actions, const Index* edges, Index count,
                               const double* matrices, Index size, const double* constants)
    : ExactGame(Shape(actions)), constants_(constants, constants + actions.size()) {
  const int n = shape_.players();
  require_memory(8.0 * size + 64.0 * count + 16.0 * shape_.size(), "the polymatrix game");
  first_.assign(n + 1, 0);
  first_incoming_.assign(n + 1, 0);
  edges_.reserve(count);
  for (Index e = 0; e < count && stored_ <= size; ++e) {
    const Index k = edges[2 * e], l = edges[2 * e + 1];
    if (k < 0 || l < 0 || k >= n || l >= n || k == l ||
        (e > 0 && std::pair(k, l) <= std::pair(edges[2 * e - 2], edges[2 * e - 1]))) {
      throw std::invalid_argument(describe_edge(k, l) +
                                  ": expected ascending pairs of two different players");
    }
    edges_.push_back({static_cast<int>(k), static_cast<int>(l), stored_, 0});
    stored_ += actions[k] * actions[l];
    ++first_[k + 1];
    ++first_incoming_[l + 1];
  }
  if (stored_ != size) throw std::invalid_argument("matrices: their sizes do not match the shape");
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  std::partial_sum(first_incoming_.begin(), first_incoming_.end(), first_incoming_.begin());

  incoming_.resize(count);
  std::vector<Index> next = first_incoming_;
  std::vector<std::pair<int, int>> linked;
  for (Index e = 0; e < count; ++e) {
    incoming_[next[edges_[e].other]++] = e;
    linked.push_back(std::minmax(edges_[e].player, edges_[e].other));
  }
  std::sort(linked.begin(), linked.end());
  linked.erase(std::unique(linked.begin(), linked.end()), linked.end());
  for (const auto& [player, other] : linked) pairs_.push_back({player, other});

  values_ = Buffer(size * sizeof(double));
  for_each_player([&](int k) {
    for (Index e = first_[k]; e < first_[k + 1]; ++e) store(edges_[e], matrices + edges_[e].start);
    ranges_[k] = measure(k);
  });
}

void PolymatrixGame::store(Edge& edge, const double* matrix) {
  const Index m = shape_.actions(edge.player), columns = shape_.actions(edge.other);
  Extent extent;
  extent.add(matrix, m * columns);
  for (Index i = 0; !extent.is_valid(); ++i) {
    if (is_payoff(matrix[i])) continue;
    refuse_payoff(describe_edge(edge.player, edge.other) + "[" + std::to_string(i / columns) +
                      ", " + std::to_string(i % columns) + "]",
                  matrix[i]);
  }
  edge.offset = PayoffRange::with_exact_offset(extent.low, extent.high).offset;
  double* out = values_.as<double>() + edge.start;
  for (Index b = 0; b < columns; ++b) {
    if (b % 256 == 255) poll_interrupt();
    for (Index a = 0; a < m; ++a) *out++ = matrix[a * columns + b] - edge.offset;
  }
}

// Given an own action, each neighbour can do their worst or best apart from the others. The sums
// run in the order of payoffs(), so the extremes are exactly its own.
PayoffRange PolymatrixGame::measure(int player) const {
  const Index m = shape_.actions(player);
  Scratch scratch;
  double *lows = scratch.zeros(m), *highs = scratch.zeros(m);
  double *least = scratch.take(m), *most = scratch.take(m);
  double offset = constants_[player];
  for (Index e = first_[player]; e < first_[player + 1]; ++e) {
    const double* column = values() + edges_[e].start;
    std::copy_n(column, m, least);
    std::copy_n(column, m, most);
    for (Index b = 0; b < shape_.actions(edges_[e].other); ++b, column += m) {
      if (b % 256 == 255) poll_interrupt();
      for (Index a = 0; a < m; ++a) {
        least[a] = std::min(least[a], column[a]);
        most[a] = std::max(most[a], column[a]);
      }
    }
    for (Index a = 0; a < m; ++a) {
      lows[a] += least[a];
      highs[a] += most[a];
    }
    offset += edges_[e].offset;
  }
  const double low = *std::min_element(lows, lows + m) + offset;
  const double high = *std::max_element(highs, highs + m) + offset;
  if (!is_payoff(low) || !is_payoff(high)) {
    throw std::invalid_argument("matrices: the payoffs of player " + std::to_string(player) +
                                " add up to more than 1e300 in size");
  }
  return {low, high, offset};
}

double PolymatrixGame::bytes() const {
  return 1.0 * values_.bytes() + edges_.size() * (sizeof(Edge) + sizeof(Index)) +
         pairs_.size() * sizeof(RolePair) + first_.size() * 3 * sizeof(Index);
}

void PolymatrixGame::copy_out(bool centred, Index* edges, double* matrices,
                              double* constants) const {
  for_each_player([&](int k) {
    constants[k] = centred ? offset(k) : constants_[k];
    for (Index e = first_[k]; e < first_[k + 1]; ++e) {
      const Edge& edge = edges_[e];
      edges[2 * e] = k;
      edges[2 * e + 1] = edge.other;
      const Index m = shape_.actions(k), columns = shape_.actions(edge.other);
      const double shift = centred ? 0 : edge.offset;
      double* out = matrices + edge.start;
      for (Index a = 0; a < m; ++a) {
        if (a % 256 == 255) poll_interrupt();
        for (Index b = 0; b < columns; ++b) *out++ = values()[edge.start + b * m + a] + shift;
      }
    }
  });
}

template <class Visit>
void PolymatrixGame::for_each_player(const Visit& visit) const {
  const Index n = shape_.players();
  const double work = cost::polymatrix_pass(stored_, edge_count() + n);
  for_each_run(n, 1 + static_cast<Index>(n * cost::kTask / work), work,
               [&](Index first, Index count) {
                 for (Index k = first; k < first + count; ++k) visit(static_cast<int>(k));
               });
}

Game::Batching PolymatrixGame::batching() const {
  return batching_of_rows(false, cost::polymatrix_query(edge_count(), shape_.players()));
}

void PolymatrixGame::payoffs(const Action* joints, Index batch, Stream, double* out) const {
  const int n = shape_.players();
  for (Index i = 0; i < batch; ++i, joints += n) {
    for (int k = 0; k < n; ++k) {
      const double* own = values() + joints[k];
      const Index m = shape_.actions(k);
      double sum = 0;
      for (Index e = first_[k]; e < first_[k + 1]; ++e) {
        sum += own[edges_[e].start + joints[edges_[e].other] * m];
      }
      *out++ = sum;
    }
  }
}

double PolymatrixGame::local_payoff(const Action* joint, Switch own, Switch other) const {
  double sum = 0;
  for (Index e = first_[own.player]; e < first_[own.player + 1]; ++e) {
    const int l = edges_[e].other;
    const Action against = l == other.player ? other.action : joint[l];
    sum += values()[edges_[e].start + against * shape_.actions(own.player) + own.action];
  }
  return sum;
}

void PolymatrixGame::rows(const Action* joints, Index batch, Stream, const double** rows,
                          double* space) const {
  const int n = shape_.players();
  // By player, so that a distant neighbour's actions cost one cache miss and not one per sample.
  Scratch scratch;
  Action* played = scratch.take<Action>(n * batch);
  for (Index k = 0; k < n; ++k) {
    for (Index i = 0; i < batch; ++i) played[k * batch + i] = joints[i * n + k];
  }
  for (int k = 0; k < n; ++k) {
    const Index m = shape_.actions(k);
    const Edge *first = edges_.data() + first_[k], *end = edges_.data() + first_[k + 1];
    for (Index i = 0; i < batch; ++i, space += m) {
      // A few actions at a time, with the sums in registers.
      constexpr Index kStep = padded(1);
      for (Index a = 0; a < m; a += kStep) {
        double sums[kStep] = {};
        for (const Edge* edge = first; edge != end; ++edge) {
          const double* row = values() + edge->start + played[edge->other * batch + i] * m + a;
          for (Index lane = 0; lane < kStep; ++lane) sums[lane] += row[lane];
        }
        for (Index lane = 0; lane < kStep; ++lane) {
          if (a + lane < m) space[a + lane] = sums[lane];
        }
      }
      *rows++ = space;
    }
  }
}

// H is the same at every joint action, so samples that share their weights share one product.
void PolymatrixGame::sampled_pullback(const Action*, Index batch, Stream, const double* const* w,
                                      double* const* out) const {
  Scratch scratch;
  double* pulled = scratch.take(shape_.size());
  for (Index i = 0, run; i < batch; i += run) {
    for (run = 1; i + run < batch && w[i + run] == w[i] && out[i + run] == out[i];) ++run;
    pullback(nullptr, w[i], pulled);
    for (Index j = 0; j < shape_.size(); ++j) out[i][j] += run * pulled[j];
  }
}

void PolymatrixGame::expected_rows(const double* x, bool absolute, double* out) const {
  const TableKernels& loops = kernels().table[kFloat64];
  const auto add = absolute ? loops.add_absolute_rows : loops.add_rows;
  for_each_player([&](int k) {
    constexpr Index kQueue = 128;
    Index starts[kQueue], queued = 0;
    double weights[kQueue];
    const Index m = shape_.actions(k);
    Scratch scratch;
    double* sum = scratch.zeros(padded(m));
    for (Index e = first_[k]; e < first_[k + 1]; ++e) {
      const double* p = x + shape_.start(edges_[e].other);
      for (Index b = 0; b < shape_.actions(edges_[e].other); ++b) {
        if (p[b] == 0) continue;
        starts[queued] = edges_[e].start + b * m;
        weights[queued] = p[b];
        if (++queued < kQueue) continue;
        add(values(), {starts, weights, queued}, m, sum);
        queued = 0;
      }
    }
    add(values(), {starts, weights, queued}, m, sum);
    std::copy_n(sum, m, out + shape_.start(k));
  });
}

double PolymatrixGame::contract(const double* x, const ActiveSet& active, double* g,
                                Blocks& h) const {
  h.lay_out(*this, active);
  deviations(x, g);
  for_each_player([&](int k) {
    const Index m = shape_.actions(k), width = padded(m);
    Index e = first_[k];
    for (Index i = h.first[k]; i < h.first[k + 1]; ++i) {
      const int l = h.list[i].other;
      double* block = &h.values[h.list[i].start];
      std::fill_n(block, active.size(l) * width, 0.0);
      // An edge may go one way only.
      if (e == first_[k + 1] || edges_[e].other != l) continue;
      const double* matrix = values() + edges_[e++].start;
      for (Index j = 0; j < active.size(l); ++j) {
        std::copy_n(matrix + active.of(l)[j] * m, m, block + j * width);
      }
    }
  });
  double read = 0;
  for (const Edge& edge : edges_) read += shape_.actions(edge.player) * active.size(edge.other);
  return std::max(read, 1.0);
}

void PolymatrixGame::pullback(const double*, const double* w, double* out) const {
  const auto dot_rows = kernels().table[kFloat64].dot_rows;
  const int n = shape_.players();
  // Each w_k, followed by the zeros that the kernel wants.
  Scratch scratch;
  double* weights = scratch.zeros(shape_.size() + padded(1) * n);
  const auto weights_of = [&](int k) { return weights + shape_.start(k) + padded(1) * k; };
  for (int k = 0; k < n; ++k) std::copy_n(w + shape_.start(k), shape_.actions(k), weights_of(k));
  for_each_player([&](int l) {
    std::fill_n(out + shape_.start(l), shape_.actions(l), 0.0);
    for (Index i = first_incoming_[l]; i < first_incoming_[l + 1]; ++i) {
      const Edge& edge = edges_[incoming_[i]];
      const Index m = shape_.actions(edge.player);
      dot_rows(values(), edge.start, m, shape_.actions(l), m, weights_of(edge.player),
               out + shape_.start(l));
    }
  });
}

}  // namespace nashfast
