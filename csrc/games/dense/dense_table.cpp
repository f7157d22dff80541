#include "games/dense/dense_table.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/game.hpp"

namespace nashfast {
namespace {

Index count_payoffs(const std::vector<Index>& actions, Storage storage) {
  const double n = actions.size();
  double payoffs = n;
  for (const Index m : actions) payoffs *= std::max<Index>(m, 0);  // Shape refuses these
  require_table(payoffs * PayoffArray::element_size(storage) + 8 * n * n, "a dense table", payoffs);
  return static_cast<Index>(payoffs);
}

}  // namespace

DenseTable::DenseTable(const std::vector<Index>& actions, Storage storage)
    : PayoffArray(count_payoffs(actions, storage), storage), shape_(actions) {
  const int n = shape_.players();
  for (const Index m : actions) joint_actions_ *= m;
  strides_.resize(Index{n} * n);
  for (int player = 0; player < n; ++player) {
    Index stride = actions[player];
    for (int axis = n - 1; axis >= 0; --axis) {
      strides_[Index{player} * n + axis] = axis == player ? 1 : stride;
      if (axis != player) stride *= actions[axis];
    }
  }
}

DenseTable DenseTable::of(const Game& game) {
  const Shape& shape = game.shape();
  const int n = shape.players();
  const std::vector<Index> actions = shape.player_actions();
  DenseTable table(actions, kFloat64);

  const Game::Batching batching = game.batching();
  const Index total = table.joint_actions(), size = std::min(total, batching.queries);
  const double work = batching.concurrent ? batching.nanoseconds * total : 0;
  for_each_run(total, size, work, [&](Index first, Index batch) {
    Scratch scratch;
    Action* joints = scratch.take<Action>(batch * n);
    double* payoffs = scratch.take(batch * n);
    for (Index i = 0; i < batch; ++i) {
      Index rest = first + i;
      for (int player = n - 1; player >= 0; rest /= actions[player--]) {
        joints[i * n + player] = static_cast<Action>(rest % actions[player]);
      }
    }
    game.payoffs(joints, batch, Stream{}.child(first / size), payoffs);
    for (Index i = 0; i < batch; ++i) {
      for (int player = 0; player < n; ++player) {
        static_cast<double*>(table.data())[table.element(player, joints + i * n)] =
            payoffs[i * n + player] + game.offset(shape.role_of(player));
      }
    }
  });
  return table;
}

Index DenseTable::element(int player, const Action* joint) const {
  Index index = tensor_start(player);
  for (int axis = 0; axis < shape_.players(); ++axis) index += stride(player, axis) * joint[axis];
  return index;
}

std::vector<Action> DenseTable::joint_action_of(int player, Index element) const {
  std::vector<Action> joint(shape_.players());
  for (int axis = 0; axis < shape_.players(); ++axis) {
    joint[axis] = static_cast<Action>((element - tensor_start(player)) / stride(player, axis) %
                                      shape_.actions(axis));
  }
  return joint;
}

// Some consecutive rows of the table, or a part of each, which are evenly spaced at the other end.
struct DenseTable::Tile {
  Index element, position;  // of its corner, here and there
  Index rows, row_stride, length;
  double* space;  // for rows · length values
};

template <class Visit>
Extent DenseTable::for_each_tile(int player, const std::vector<Index>& strides,
                                 const Visit& visit) const {
  constexpr Index kTile = 1 << 11, kTask = 1 << 15, kAcross = 64;
  const Index m = shape_.actions(player), rows = joint_actions_ / m;
  // The last axes, as far as they can be taken for one.
  Index run = 1, step = 0;
  int outer = shape_.players();
  for (; outer > 0; --outer) {
    if (outer - 1 == player || shape_.actions(outer - 1) == 1) continue;
    if (run == 1) step = strides[outer - 1];
    if (strides[outer - 1] != run * step) break;
    run *= shape_.actions(outer - 1);
  }
  // A transposition needs both sides of a tile long, or one end would waste its cache lines.
  const bool transposes = std::abs(step) < std::abs(strides[player]) && run > 1;
  const Index length = std::min(m, transposes && m > 2 * kAcross ? kAcross : kTile);
  const Index height = std::min(run, kTile / length), each = ceil_div(kTask, height * m) * height;
  Scratch shared;
  Extent* extents = shared.zeros<Extent>(ceil_div(rows, each));
  for_each_run(rows, each, cost::kCopyPayoff * joint_actions_, [&](Index first, Index count) {
    Scratch scratch;
    Tile tile{0, 0, 0, step, 0, scratch.take(height * length)};
    Extent extent;
    for (Index row = first; row < first + count; row += tile.rows) {
      Index position = row % run * step, rest = row / run;
      for (int axis = outer - 1; axis >= 0; --axis) {
        if (axis == player) continue;
        position += rest % shape_.actions(axis) * strides[axis];
        rest /= shape_.actions(axis);
      }
      tile.rows = std::min({height, run - row % run, first + count - row});
      for (Index a = 0; a < m; a += length) {
        tile.element = tensor_start(player) + row * m + a;
        tile.position = position + a * strides[player];
        tile.length = std::min(length, m - a);
        visit(tile, extent);
      }
    }
    extents[first / each] = extent;
  });
  for (Index i = 1; i < ceil_div(rows, each); ++i) extents[0].add(extents[i]);
  return extents[0];
}

Extent DenseTable::copy_in(int player, const StridedTensor& source) {
  const Index m = shape_.actions(player);
  return for_each_tile(player, source.strides, [&](const Tile& tile, Extent& extent) {
    const Index size = tile.rows * tile.length, piece = tile.length == m ? size : tile.length;
    const bool in_place = piece == size && storage() == kFloat64;
    double* values = in_place ? static_cast<double*>(data(tile.element)) : tile.space;
    source.read(source.data + tile.position, tile.row_stride, tile.rows, source.strides[player],
                tile.length, values);
    for (Index i = 0; i < size && source.negated; ++i) values[i] = 0 - values[i];
    extent.add(values, size);
    for (Index i = 0; i * piece < size && !in_place; ++i)
      write(tile.element + i * m, piece, values + i * piece);
  });
}

void DenseTable::copy_out(int player, double offset, double* out) const {
  std::vector<Index> strides(shape_.players(), 1);
  for (int axis = shape_.players() - 1; axis > 0; --axis) {
    strides[axis - 1] = strides[axis] * shape_.actions(axis);
  }
  for_each_tile(player, strides, [&](const Tile& tile, Extent&) {
    for (Index i = 0; i < tile.rows; ++i) {
      read(tile.element + i * shape_.actions(player), tile.length, tile.space);
      double* row = out + tile.position + i * tile.row_stride;
      for (Index a = 0; a < tile.length; ++a) row[a * strides[player]] = tile.space[a] + offset;
    }
  });
}

}  // namespace nashfast
