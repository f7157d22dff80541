#include "games/exact_game.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "simd/kernels.hpp"

namespace nashfast {

ActiveSet ActiveSet::everything(const Shape& shape) {
  ActiveSet active;
  active.actions.resize(shape.size());
  active.starts.reserve(shape.roles() + 1);
  for (int role = 0; role < shape.roles(); ++role) {
    const auto first = active.actions.begin() + shape.start(role);
    std::iota(first, first + shape.actions(role), 0);
    active.starts.push_back(shape.start(role));
  }
  active.starts.push_back(shape.size());
  return active;
}

void ActiveSet::assign_support(const Shape& shape, const double* x, bool or_negative) {
  actions.clear();
  actions.reserve(shape.size());
  starts.assign(1, 0);
  for (int role = 0; role < shape.roles(); ++role) {
    for (Action a = 0; a < shape.actions(role); ++a) {
      const double p = x[shape.start(role) + a];
      if (or_negative ? p != 0 : p > 0) actions.push_back(a);
    }
    if (static_cast<Index>(actions.size()) == size()) actions.push_back(0);
    starts.push_back(actions.size());
  }
}

void Blocks::lay_out(const Game& game, const ActiveSet& active) {
  const Shape& shape = game.shape();
  if (first.empty()) {
    for (const RolePair pair : game.pairs()) {
      list.push_back({pair.role, pair.other, 0});
      if (pair.role != pair.other) list.push_back({pair.other, pair.role, 0});
    }
    std::sort(list.begin(), list.end(), [](const Block& a, const Block& b) {
      return std::pair(a.role, a.other) < std::pair(b.role, b.other);
    });
    first.assign(shape.roles() + 1, 0);
    for (const Block& block : list) ++first[block.role + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
  }
  Index size = 0;
  for (Block& block : list) {
    block.start = size;
    size += active.size(block.other) * padded(shape.actions(block.role));
  }
  if (size > static_cast<Index>(values.size())) {
    require_memory(8.0 * size, "the Jacobian");
    assign_zeros(values, size);
  }
}

const ExactGame& require_exact(const Game& game) {
  if (game.exact()) return *game.exact();
  throw std::invalid_argument("this game can only be sampled: it has no exact deviation payoffs");
}

void ExactGame::deviations_from_blocks(int role, const double* x, const ActiveSet& active,
                                       const Blocks& h, double* g) const {
  const Blocks::Block& block = h.list[h.first[role]];
  const Index m = shape_.actions(role), count = active.size(block.other);
  const double share = 1.0 / shape_.opponents(role, block.other);
  Scratch scratch;
  Index* starts = scratch.take<Index>(count);
  double *weights = scratch.take(count), *row = scratch.zeros(padded(m));
  for (Index j = 0; j < count; ++j) {
    starts[j] = block.start + j * padded(m);
    weights[j] = share * x[shape_.start(block.other) + active.of(block.other)[j]];
  }
  kernels().table[kFloat64].add_rows(h.values.data(), {starts, weights, count}, m, row);
  std::copy_n(row, m, g + shape_.start(role));
}

void ExactGame::pullback(const double* x, const double* w, double* out) const {
  Blocks h;
  contract(x, ActiveSet::everything(shape_), out, h);
  pull_back_blocks(shape_, h, w, out);
}

void pull_back_blocks(const Shape& shape, const Blocks& h, const double* w, double* out) {
  std::fill_n(out, shape.size(), 0.0);
  for (const Blocks::Block& block : h.list) {
    const Index m = shape.actions(block.role);
    for (Index b = 0; b < shape.actions(block.other); ++b) {
      out[shape.start(block.other) + b] +=
          dot(w + shape.start(block.role), &h.values[block.start + b * padded(m)], m);
    }
  }
}

}  // namespace nashfast
