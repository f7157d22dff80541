#include "games/dense/dense.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/parallel.hpp"

namespace nashfast {
namespace {

constexpr Index kPiece = 1 << 10;
constexpr Index kElementsPerTask = 1 << 18;
constexpr double kBytesInCache = 4e5;

// Calls visit(task, first, count, values) on consecutive pieces of a player's tensor.
template <class Visit>
void for_each_piece(const DenseTable& table, int player, const Visit& visit) {
  const Index size = table.joint_actions();
  parallel_for(ceil_div(size, kElementsPerTask), 1.0 * size, [&](Index task) {
    double values[kPiece];
    const Index end = std::min(size, (task + 1) * kElementsPerTask);
    for (Index i = task * kElementsPerTask; i < end; i += kPiece) {
      const Index first = table.tensor_start(player) + i, count = std::min(kPiece, end - i);
      table.read(first, count, values);
      visit(task, first, count, values);
    }
  });
}

// Small tensors go one to a thread. A large one is shared out by the contraction itself.
template <class Task>
void for_each_player(int players, double elements, const Task& task) {
  if (elements / players < 1e5) return parallel_for(players, 0.25 * elements, task);
  for (int player = 0; player < players; ++player) task(player);
}

}  // namespace

DenseGame::DenseGame(DenseTable table) : ExactGame(table.shape()), table_(std::move(table)) {
  for (int player = 0; player < shape_.players(); ++player) {
    ranges_[player] = measure(player);
    const double shift = offset(player);
    if (shift == 0) continue;
    for_each_piece(table_, player, [&](Index, Index first, Index count, double* values) {
      for (Index i = 0; i < count; ++i) values[i] -= shift;
      table_.write(first, count, values);
    });
  }
}

PayoffRange DenseGame::measure(int player) const {
  const Index tasks = ceil_div(table_.joint_actions(), kElementsPerTask);
  Scratch scratch;
  double* lows = scratch.take(tasks);
  double* highs = scratch.take(tasks);
  std::fill_n(lows, tasks, kLargestPayoff);
  std::fill_n(highs, tasks, -kLargestPayoff);
  for_each_piece(table_, player, [&](Index task, Index first, Index count, const double* values) {
    double low = lows[task], high = highs[task];
    for (Index i = 0; i < count; ++i) {
      if (!is_payoff(values[i])) {
        const std::vector<Action> joint = table_.joint_action_of(player, first + i);
        refuse_payoff("payoffs: the payoff of player " + std::to_string(player) +
                          " at joint action " +
                          describe_joint_action(joint.data(), shape_.players()),
                      values[i]);
      }
      low = std::min(low, values[i]);
      high = std::max(high, values[i]);
    }
    lows[task] = low;
    highs[task] = high;
  });
  return PayoffRange::with_exact_offset(*std::min_element(lows, lows + tasks),
                                        *std::max_element(highs, highs + tasks));
}

DenseTable DenseGame::rescaled(double shift, double scale) const {
  std::vector<Index> actions;
  for (int player = 0; player < shape_.players(); ++player) {
    actions.push_back(shape_.actions(player));
  }
  DenseTable result(actions, kFloat64);
  for (int player = 0; player < shape_.players(); ++player) {
    const double own = offset(player);
    for_each_piece(table_, player, [&](Index, Index first, Index count, double* values) {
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
  const Index count = batch * shape_.players();
  Scratch scratch;
  Index* starts = scratch.take<Index>(count);
  find_rows(joints, batch, starts);
  if (table_.storage() == kFloat64) {
    const double* data = static_cast<const double*>(table_.data());
    for (Index i = 0; i < count; ++i) rows[i] = data + starts[i];
    return;
  }
  constexpr Index kLead = 8;
  const char* data = static_cast<const char*>(table_.data());
  const Index size = table_.element_size();
  const auto widen = table_.loops().widen;
  for (int player = 0; player < shape_.players(); ++player) {
    const Index m = shape_.actions(player);
    for (Index i = player * batch; i < (player + 1) * batch; ++i, space += m) {
      if (i + kLead < count) {
        for (Index byte = 0; byte < m * size + 63; byte += 64) {
          prefetch(data + starts[i + kLead] * size + std::min(byte, m * size - 1));
        }
      }
      widen(data, starts[i], m, space);
      rows[i] = space;
    }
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
    axes[rank++] = {starts, weights, count};
    starts += count;
    weights += count;
  }
  const char* data = static_cast<const char*>(table_.data());
  return {data + table_.tensor_start(player) * table_.element_size(), table_.storage(), axes, rank,
          shape_.actions(player)};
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
    Index* sizes = scratch.take<Index>(n);
    for (int axis = 0; axis < n - 1; ++axis) sizes[axis] = shape_.actions(axis + (axis >= player));
    double* row = scratch.take(padded(tensor.length));
    expected_row(tensor, sizes, absolute, row);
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

    // g_k = H_kl x_l for any l.
    const Index width = padded(tensor.length), count = tensor.axes[0].count;
    Index* starts = scratch.take<Index>(count);
    for (Index j = 0; j < count; ++j) starts[j] = j * width;
    double* row = scratch.zeros(width);
    kernels().table[kFloat64].add_rows(blocks[0], {starts, tensor.axes[0].weights, count},
                                       tensor.length, row);
    std::copy_n(row, tensor.length, g + shape_.start(player));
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

const ScalarAxis* DenseGame::axes_of(int player, const double* x, Scratch& scratch) const {
  ScalarAxis* axes = scratch.take<ScalarAxis>(shape_.players());
  for (int axis = 0; axis < shape_.players() - 1; ++axis) {
    const int other = axis + (axis >= player);
    axes[axis] = {shape_.actions(other), x + shape_.start(other), shape_.start(other)};
  }
  return axes;
}

void DenseGame::pullback(const double* x, const double* w, double* out) const {
  std::fill_n(out, shape_.size(), 0.0);
  const ActiveSet everything = ActiveSet::everything(shape_);
  for (int player = 0; player < shape_.players(); ++player) {
    if (shape_.actions(player) == 1) continue;  // its weight is zero
    Scratch scratch;
    const Tensor tensor = tensor_of(player, x, &everything, scratch);
    add_conditional_products(tensor, axes_of(player, x, scratch), w + shape_.start(player), out);
  }
}

void DenseGame::second(const double* x, const double* w, double* s) const {
  const int n = shape_.players();
  for (int player = 0; player < n && n > 2; ++player) {
    const Index m = shape_.actions(player), rows = table_.joint_actions() / m;
    if (m == 1) continue;
    Scratch scratch;
    double* weights = scratch.zeros(padded(m));
    std::copy_n(w + shape_.start(player), m, weights);
    double* values = scratch.zeros(rows);
    const Index parts = std::min(rows, ceil_div(rows * m, kElementsPerTask));
    parallel_for(parts, 0.2 * rows * m, [&](Index part) {
      const Index first = part_start(rows, parts, part);
      table_.loops().dot_rows(table_.data(), table_.tensor_start(player) + first * m, m,
                              part_start(rows, parts, part + 1) - first, m, weights,
                              values + first);
    });
    add_pairwise_values(values, axes_of(player, x, scratch), n - 1, shape_.size(), s);
  }
}

}  // namespace nashfast
