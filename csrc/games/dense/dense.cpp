#include "games/dense/dense.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/dense/contraction.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

constexpr double kBytesInCache = 4e5;

// Calls visit(first, count, values, extent) on pieces of a player's tensor, and merges the extents.
template <class Visit>
Extent for_each_piece(const DenseTable& table, int player, const Visit& visit) {
  constexpr Index kPiece = 1 << 10, kTask = 1 << 18;
  const Index size = table.joint_actions();
  std::vector<Extent> extents(ceil_div(size, kTask));
  for_each_run(size, kTask, cost::kCopyPayoff * size, [&](Index start, Index total) {
    double values[kPiece];
    for (Index i = 0; i < total; i += kPiece) {
      const Index first = table.tensor_start(player) + start + i,
                  count = std::min(kPiece, total - i);
      table.read(first, count, values);
      visit(first, count, values, extents[start / kTask]);
    }
  });
  for (const Extent extent : extents) extents[0].add(extent);
  return extents[0];
}

// Small tensors go one to a thread. A large one is shared out by the contraction itself.
template <class Task>
void for_each_player(int players, double elements, const Task& task) {
  if (elements / players < 1e5) {
    return parallel_for(players, cost::kReadSmallTensor * elements, task);
  }
  for (int player = 0; player < players; ++player) task(player);
}

}  // namespace

DenseGame::DenseGame(DenseTable table) : ExactGame(table.shape()), table_(std::move(table)) {
  const auto measure = [](Index, Index count, double* values, Extent& extent) {
    extent.add(values, count);
  };
  for (int player = 0; player < shape_.players(); ++player) {
    set_range(player, for_each_piece(table_, player, measure));
  }
}

DenseGame::DenseGame(const std::vector<Index>& actions, Storage storage,
                     const StridedTensor* tensors)
    : ExactGame(Shape(actions)), table_(actions, storage) {
  for (int player = 0; player < shape_.players(); ++player) {
    set_range(player, table_.copy_in(player, tensors[player]));
  }
}

void DenseGame::set_range(int player, Extent extent) {
  for (Index element = table_.tensor_start(player); !extent.is_valid(); ++element) {
    if (element % (1 << 20) == 0) poll_interrupt();
    if (is_payoff(table_.at(element))) continue;
    const std::vector<Action> joint = table_.joint_action_of(player, element);
    refuse_payoff("payoffs: the payoff of player " + std::to_string(player) + " at joint action " +
                      describe_joint_action(joint.data(), shape_.players()),
                  table_.at(element));
  }
  ranges_[player] = PayoffRange::with_exact_offset(extent.low, extent.high);
  table_.subtract(table_.tensor_start(player), table_.joint_actions(), offset(player));
}

DenseTable DenseGame::rescaled(double shift, double scale) const {
  DenseTable result(shape_.player_actions(), kFloat64);
  for (int player = 0; player < shape_.players(); ++player) {
    const double own = offset(player);
    for_each_piece(table_, player, [&](Index first, Index count, double* values, Extent&) {
      for (Index i = 0; i < count; ++i) values[i] = (values[i] + own - shift) / scale;
      result.write(first, count, values);
    });
  }
  return result;
}

Game::Batching DenseGame::batching() const {
  const bool distant = exact_queries() * table_.element_size() > kBytesInCache;
  return {256 * shape_.size(), true, distant && table_.storage() == kFloat64, 1};
}

void DenseGame::find_rows(const Action* joints, Index batch, Index* starts) const {
  // A player's row is the joint action's index in C order with their own digit taken out. So it
  // follows from the digits before theirs and the digits after, in time linear in the players.
  const int n = shape_.players();
  Scratch scratch;
  Index* digits = scratch.zeros<Index>(batch);
  Index later = 1;
  for (int player = n - 1; player >= 0; later *= shape_.actions(player--)) {
    const Index m = shape_.actions(player), base = table_.tensor_start(player);
    Index* own = starts + player * batch;
    for (Index i = 0; i < batch; ++i) {
      own[i] = base + digits[i] * m;
      digits[i] += joints[i * n + player] * later;
    }
  }
  // By now `digits` is the whole index, of which the earlier players' part needs no change.
  std::fill_n(digits, batch, 0);
  for (int player = 0; player + 1 < n; ++player) {
    later /= shape_.actions(player);
    Index* next = starts + (player + 1) * batch;
    for (Index i = 0; i < batch; ++i) next[i] += digits[i] += joints[i * n + player] * later;
  }
}

void DenseGame::payoffs(const Action* joints, Index batch, Stream, double* out) const {
  const int n = shape_.players();
  const Index chunk = ceil_div(64, n), size = table_.element_size();
  const char* data = static_cast<const char*>(table_.data());
  Scratch scratch;
  Index* elements = scratch.take<Index>(chunk * n);
  for (Index first = 0; first < batch; first += chunk, joints += chunk * n, out += chunk * n) {
    const Index count = std::min(chunk, batch - first);
    find_rows(joints, count, elements);
    for (int player = 0; player < n; ++player) {
      for (Index i = 0; i < count; ++i) {
        prefetch(data + size * (elements[player * count + i] += joints[i * n + player]));
      }
    }
    for (int player = 0; player < n; ++player) {
      for (Index i = 0; i < count; ++i) {
        const Index element = elements[player * count + i];
        out[i * n + player] =
            size == 8 ? reinterpret_cast<const double*>(data)[element] : table_.at(element);
      }
    }
  }
}

void DenseGame::rows(const Action* joints, Index batch, Stream, const double** rows,
                     double* space) const {
  Scratch scratch;
  Index* starts = scratch.take<Index>(batch * shape_.players());
  find_rows(joints, batch, starts);
  for (int k = 0; k < shape_.players(); ++k) {
    table_.point_to_rows(starts + k * batch, batch, shape_.actions(k), 1, rows + k * batch,
                         space + shape_.start(k) * batch);
  }
}

void DenseGame::sampled_pullback(const Action* joints, Index batch, Stream, const double* const* w,
                                 double* const* out) const {
  const int n = shape_.players();
  const auto dot_rows = table_.loops().dot_rows;
  Scratch scratch;
  Index* starts = scratch.take<Index>(batch * n);
  double* weights = scratch.take(padded(shape_.size()));
  find_rows(joints, batch, starts);
  for (int k = 0; k < n; ++k) {
    const Index m = shape_.actions(k);
    std::fill(weights + m, weights + padded(m), 0.0);
    for (Index i = 0; i < batch; ++i) {
      if (i == 0 || w[i] != w[i - 1]) std::copy_n(w[i] + shape_.start(k), m, weights);
      for (int l = 0; l < n; ++l) {
        if (l == k) continue;
        const Index stride = table_.stride(k, l);
        dot_rows(table_.data(), starts[k * batch + i] - joints[i * n + l] * stride, stride,
                 shape_.actions(l), m, weights, out[i] + shape_.start(l));
      }
    }
  }
}

Tensor DenseGame::tensor_of(int player, const double* x, const ActiveSet* active,
                            Scratch& scratch) const {
  WeightedRows* axes = scratch.take<WeightedRows>(shape_.players());
  Index* starts = scratch.take<Index>(shape_.size());
  double* weights = scratch.take(shape_.size());
  Index* sizes = scratch.take<Index>(shape_.players());
  int rank = 0;
  for (int other = 0; other < shape_.players(); ++other) {
    if (other == player) continue;
    const double* p = x + shape_.start(other);
    const Index stride = table_.stride(player, other);
    Index count = 0;
    for (Index j = 0; j < (active ? active->size(other) : shape_.actions(other)); ++j) {
      const Index action = active ? active->of(other)[j] : j;
      starts[count] = action * stride;
      weights[count] = p[action];
      count += active || p[action] != 0;
    }
    sizes[rank] = shape_.actions(other);
    axes[rank++] = {starts, weights, count};
    starts += count;
    weights += count;
  }
  return {table_.data(table_.tensor_start(player)),
          table_.storage(),
          axes,
          rank,
          shape_.actions(player),
          sizes};
}

void DenseGame::expected_rows(const double* x, bool absolute, double* out) const {
  const int n = shape_.players();
  double visited = n;
  for (int player = 0; player < n; ++player) {
    const double* p = x + shape_.start(player);
    visited *= shape_.actions(player) - std::count(p, p + shape_.actions(player), 0.0);
  }
  for_each_player(n, visited, [&](Index player) {
    Scratch scratch;
    const Tensor tensor = tensor_of(player, x, nullptr, scratch);
    double* row = scratch.take(padded(tensor.length));
    expected_row(tensor, absolute, row);
    std::copy_n(row, tensor.length, out + shape_.start(player));
  });
}

double DenseGame::contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const {
  const int n = shape_.players();
  h.lay_out(*this, active);
  if (n == 1) {
    deviations(x, g);
    return exact_queries();
  }
  double joint_actions = 1, widening = 0;
  for (int player = 0; player < n; ++player) {
    joint_actions *= active.size(player);
    widening += 1.0 * shape_.actions(player) / active.size(player);
  }
  for_each_player(n, joint_actions * widening, [&](Index player) {
    Scratch scratch;
    const Tensor tensor = tensor_of(player, x, &active, scratch);
    double** blocks = scratch.take<double*>(n - 1);
    for (int axis = 0; axis < n - 1; ++axis) {
      blocks[axis] = &h.values[h.list[h.first[player] + axis].start];
    }
    conditional_rows(tensor, blocks);
    deviations_from_blocks(player, x, active, h, g);
  });
  return joint_actions * widening;
}

bool DenseGame::has_cheap_blocks() const {
  double entries = 1.0 * shape_.size() * shape_.size();
  for (int player = 0; player < shape_.players(); ++player) {
    entries -= 1.0 * shape_.actions(player) * shape_.actions(player);
  }
  return 8 * entries < exact_queries();
}

void DenseGame::pullback(const double* x, const double* w, double* out) const {
  if (has_cheap_blocks()) return ExactGame::pullback(x, w, out);
  std::fill_n(out, shape_.size(), 0.0);
  const ActiveSet everything = ActiveSet::everything(shape_);
  for (int k = 0; k < shape_.players(); ++k) {
    if (shape_.actions(k) == 1) continue;  // its weight is zero
    Scratch scratch;
    double** parts = scratch.take<double*>(shape_.players());
    for (int axis = 0; axis + 1 < shape_.players(); ++axis) {
      parts[axis] = out + shape_.start(axis + (axis >= k));
    }
    add_conditional_products(tensor_of(k, x, &everything, scratch), w + shape_.start(k), parts);
  }
}

void DenseGame::second(const double* x, const double* w, double* s) const {
  const ActiveSet everything = ActiveSet::everything(shape_);
  const Index size = shape_.size();
  for (int k = 0; k < shape_.players() && shape_.players() > 2; ++k) {
    if (shape_.actions(k) == 1) continue;
    const auto start = [&](int axis) { return shape_.start(axis + (axis >= k)); };
    Scratch shared;
    peel(tensor_of(k, x, &everything, shared), w + shape_.start(k), [&](const Tensor& values) {
      if (values.rank == 0) return;
      const Index width = padded(values.length), own = start(values.rank);
      Scratch scratch;
      double* given = scratch.zeros(own * width);
      double** blocks = scratch.take<double*>(values.rank);
      for (int axis = 0; axis < values.rank; ++axis) blocks[axis] = given + start(axis) * width;
      conditional_rows(values, blocks);
      for (Index i = 0; i < own; ++i) {
        for (Index a = 0; a < values.length; ++a) {
          s[i * size + own + a] += given[i * width + a];
          s[(own + a) * size + i] += given[i * width + a];
        }
      }
    });
  }
}

}  // namespace nashfast
