#include "games/dense/dense_table.hpp"

#include <algorithm>
#include <type_traits>

#include "core/parallel.hpp"
#include "games/game.hpp"

namespace nashfast {
namespace {

constexpr Index kElementsPerTask = 1 << 18;

template <class Use>
auto with_elements(Storage storage, void* data, const Use& use) {
  switch (storage) {
    case kFloat32:
      return use(static_cast<float*>(data));
    case kInt16:
      return use(static_cast<std::int16_t*>(data));
    case kInt8:
      return use(static_cast<std::int8_t*>(data));
    default:
      return use(static_cast<double*>(data));
  }
}

}  // namespace

DenseTable::DenseTable(const std::vector<Index>& actions, Storage storage)
    : shape_(actions), storage_(storage) {
  const int n = shape_.players();
  double entries = n;
  for (const Index m : actions) entries *= m;
  if (entries > kElementsPerTask) {
    require_memory(entries * element_size() + 8.0 * n * n,
                   "a dense table of " +
                       (entries < 1e300 ? describe_number(entries) : "over 1e300") + " payoffs");
  }
  for (const Index m : actions) joint_actions_ *= m;
  strides_.resize(Index{n} * n);
  for (int player = 0; player < n; ++player) {
    Index stride = actions[player];
    for (int axis = n - 1; axis >= 0; --axis) {
      strides_[Index{player} * n + axis] = axis == player ? 1 : stride;
      if (axis != player) stride *= actions[axis];
    }
  }
  buffer_ = Buffer(n * joint_actions_ * element_size());
}

DenseTable DenseTable::of(const Game& game) {
  const Shape& shape = game.shape();
  const int n = shape.players();
  std::vector<Index> actions(n);
  for (int player = 0; player < n; ++player) actions[player] = shape.actions(shape.role_of(player));
  DenseTable table(actions, kFloat64);

  const Game::Batching batching = game.batching();
  const Index total = table.joint_actions(), size = std::min(total, batching.queries);
  const double work = batching.concurrent ? batching.nanoseconds * total : 0;
  parallel_for(ceil_div(total, size), work, [&](Index part) {
    const Index batch = std::min(size, total - part * size);
    Scratch scratch;
    Action* joints = scratch.take<Action>(batch * n);
    double* payoffs = scratch.take(batch * n);
    for (Index i = 0; i < batch; ++i) {
      Index rest = part * size + i;
      for (int player = n - 1; player >= 0; rest /= actions[player--]) {
        joints[i * n + player] = static_cast<Action>(rest % actions[player]);
      }
    }
    game.payoffs(joints, batch, Stream{}.child(part), payoffs);
    for (Index i = 0; i < batch; ++i) {
      for (int player = 0; player < n; ++player) {
        table.buffer_.as<double>()[table.element(player, joints + i * n)] =
            payoffs[i * n + player] + game.offset(shape.role_of(player));
      }
    }
  });
  return table;
}

Index DenseTable::element_size() const {
  return with_elements(storage_, nullptr, [](auto* p) { return Index{sizeof *p}; });
}

Index DenseTable::element(int player, const Action* joint) const {
  Index index = tensor_start(player);
  for (int axis = 0; axis < shape_.players(); ++axis) index += stride(player, axis) * joint[axis];
  return index;
}

double DenseTable::at(Index element) const {
  return with_elements(storage_, data(), [&](auto* p) { return static_cast<double>(p[element]); });
}

void DenseTable::write(Index first, Index count, const double* values) {
  with_elements(storage_, data(), [&](auto* p) {
    using Element = std::remove_pointer_t<decltype(p)>;
    for (Index i = 0; i < count; ++i) p[first + i] = static_cast<Element>(values[i]);
  });
}

std::vector<Action> DenseTable::joint_action_of(int player, Index element) const {
  std::vector<Action> joint(shape_.players());
  for (int axis = 0; axis < shape_.players(); ++axis) {
    joint[axis] = static_cast<Action>((element - tensor_start(player)) / stride(player, axis) %
                                      shape_.actions(axis));
  }
  return joint;
}

template <class Visit>
void DenseTable::for_each_row(int player, const std::vector<Index>& strides,
                              const Visit& visit) const {
  const int n = shape_.players();
  const Index m = shape_.actions(player), rows = joint_actions_ / m;
  const Index parts = std::min(rows, ceil_div(joint_actions_, kElementsPerTask));
  parallel_for(parts, 2.0 * joint_actions_, [&](Index part) {
    const Index first = part_start(rows, parts, part), last = part_start(rows, parts, part + 1);
    Scratch scratch;
    Index* digits = scratch.take<Index>(n);
    double* row_space = scratch.take(m);
    Index position = 0;
    for (int axis = 0; axis < n; ++axis) {
      digits[axis] = first * m / stride(player, axis) % shape_.actions(axis);
      position += digits[axis] * strides[axis];
    }
    for (Index row = first; row < last; ++row) {
      visit(tensor_start(player) + row * m, position, row_space);
      for (int axis = n - 1; axis >= 0; --axis) {
        if (axis == player) continue;
        position += strides[axis];
        if (++digits[axis] < shape_.actions(axis)) break;
        position -= digits[axis] * strides[axis];
        digits[axis] = 0;
      }
    }
  });
}

void DenseTable::copy_in(int player, const StridedTensor& source) {
  const Index m = shape_.actions(player);
  for_each_row(player, source.strides, [&](Index element, Index position, double* space) {
    double* row = storage_ == kFloat64 ? buffer_.as<double>() + element : space;
    source.read(source.data + position, source.strides[player], m, row);
    for (Index a = 0; a < m && source.negated; ++a) row[a] = 0 - row[a];
    if (storage_ != kFloat64) write(element, m, row);
  });
}

void DenseTable::copy_out(int player, double offset, double* out) const {
  std::vector<Index> strides(shape_.players(), 1);
  for (int axis = shape_.players() - 1; axis > 0; --axis) {
    strides[axis - 1] = strides[axis] * shape_.actions(axis);
  }
  const Index m = shape_.actions(player);
  for_each_row(player, strides, [&](Index element, Index position, double* row) {
    read(element, m, row);
    for (Index a = 0; a < m; ++a) out[position + a * strides[player]] = row[a] + offset;
  });
}

}  // namespace nashfast
