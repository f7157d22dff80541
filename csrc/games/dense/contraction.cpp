#include "games/dense/contraction.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

constexpr Index kElementsBeyondCache = 1 << 18;

Index entries_of(const WeightedRows* axes, int rank) {
  Index count = 1;
  for (int axis = 0; axis < rank; ++axis) count *= axes[axis].count;
  return count;
}

// Every combination of the axes' entries, the last axis changing fastest.
WeightedRows combine(const WeightedRows* axes, int rank, Scratch& scratch) {
  if (rank == 1) return axes[0];
  const Index total = entries_of(axes, rank);
  Index* starts = scratch.take<Index>(total);
  double* weights = scratch.take(total);
  starts[0] = 0;
  weights[0] = 1;
  Index count = 1;
  for (int axis = rank - 1; axis >= 0; count *= axes[axis--].count) {
    for (Index j = axes[axis].count - 1; j >= 0; --j) {
      const Index start = axes[axis].starts[j];
      const double weight = axes[axis].weights[j];
      for (Index i = 0; i < count; ++i) {
        starts[j * count + i] = starts[i] + start;
        weights[j * count + i] = weights[i] * weight;
      }
    }
  }
  return {starts, weights, total};
}

// The same axes, for a tensor that holds only their visited entries, in rows `width` apart.
const WeightedRows* packed_axes(const WeightedRows* axes, int rank, Index width, Scratch& scratch) {
  WeightedRows* packed = scratch.take<WeightedRows>(rank);
  Index stride = width;
  for (int axis = rank - 1; axis >= 0; stride *= axes[axis--].count) {
    Index* starts = scratch.take<Index>(axes[axis].count);
    for (Index j = 0; j < axes[axis].count; ++j) starts[j] = j * stride;
    packed[axis] = {starts, axes[axis].weights, axes[axis].count};
  }
  return packed;
}

// Sums `size` values over the slices, of `elements` each. add(some, first, partial) adds a run of
// the slices into a zeroed partial sum. The runs depend on the sizes alone, and are added in order.
template <class Add>
void sum_over_slices(WeightedRows slices, Index elements, Index size, double* out, const Add& add) {
  const Index work = slices.count * elements;
  // More parts balance better, but each costs a partial sum.
  const Index most = std::min<Index>({slices.count / 24, work >> 15, 64});
  Index parts = 1;
  while (2 * parts <= most) parts *= 2;
  std::fill_n(out, size, 0.0);
  sum_in_parts(parts, cost::kReadPayoff * work, size, out, [&](Index part, double* partial) {
    const Index first = part_start(slices.count, parts, part);
    const Index count = part_start(slices.count, parts, part + 1) - first;
    add(WeightedRows{slices.starts + first, slices.weights + first, count}, first, partial);
  });
}

// Short rows would waste lanes, so the last axes join the row, to be averaged afterwards. Returns
// how many axes stay outside, and the length of what is then a row.
std::pair<int, Index> slicing_of(const Tensor& tensor) {
  const Index* sizes = tensor.sizes;
  constexpr Index kShortest = 48, kInFirstCache = 1 << 12, kInSecondCache = 1 << 16;
  const Index visited = entries_of(tensor.axes, tensor.rank) * tensor.length;
  int rank = tensor.rank;
  Index slice = tensor.length;
  for (; rank > 1 && (slice < kShortest || slice * slice < visited / 8); slice *= sizes[--rank]) {
    const bool needed = slice < kShortest && 4 * tensor.axes[rank - 1].count > sizes[rank - 1];
    if (slice * sizes[rank - 1] > (needed ? kInSecondCache : kInFirstCache)) break;
  }
  return {rank, slice};
}

// The elements from the start of the first row that is visited on an axis to the end of the last.
Index span_of(const WeightedRows& axis, Index length) {
  return axis.starts[axis.count - 1] - axis.starts[0] + length;
}

// The cost of folding a row, in vectors. The kernel takes them two at a time if it can.
double folding_cost(Index length) {
  return padded(length) / padded(1) + 0.5 * (length <= padded(1));
}

// conditional_rows(), with the last axis as part of the row, which then fills its vectors better.
void conditional_long_rows(const Tensor& tensor, double* const* blocks) {
  const int rank = tensor.rank - 1;
  const WeightedRows last = tensor.axes[rank];
  const Index span = span_of(last, tensor.length), width = padded(tensor.length);
  Scratch scratch;
  WeightedRows* axes = scratch.take<WeightedRows>(rank);
  double** long_blocks = scratch.take<double*>(rank);
  for (int axis = 0; axis < rank; ++axis) {
    axes[axis] = tensor.axes[axis];
    long_blocks[axis] = scratch.take(axes[axis].count * padded(span));
  }
  const auto shifted = [&](const WeightedRows& axis, Index shift) {
    Index* starts = scratch.take<Index>(axis.count);
    for (Index j = 0; j < axis.count; ++j) starts[j] = axis.starts[j] + shift;
    return WeightedRows{starts, axis.weights, axis.count};
  };
  axes[0] = shifted(axes[0], last.starts[0]);
  const WeightedRows within = shifted(last, -last.starts[0]);
  conditional_rows({tensor.data, tensor.storage, axes, rank, span}, long_blocks);

  const auto add_rows = kernels().table[kFloat64].add_rows;
  for (int axis = 0; axis < rank; ++axis) {
    std::fill_n(blocks[axis], axes[axis].count * width, 0.0);
    for (Index j = 0; j < axes[axis].count; ++j) {
      add_rows(long_blocks[axis] + j * padded(span), within, tensor.length,
               blocks[axis] + j * width);
    }
  }
  const WeightedRows first = *packed_axes(axes, 1, padded(span), scratch);
  std::fill_n(blocks[rank], last.count * width, 0.0);
  for (Index j = 0; j < last.count; ++j) {
    add_rows(long_blocks[0] + within.starts[j], first, tensor.length, blocks[rank] + j * width);
  }
}

}  // namespace

void expected_row(const Tensor& tensor, bool absolute, double* out) {
  int outer_rank;
  Index slice;
  std::tie(outer_rank, slice) = slicing_of(tensor);
  Scratch scratch;
  double* sum = outer_rank == tensor.rank ? out : scratch.take(padded(slice));
  const TableKernels& loops = kernels().table[tensor.storage];
  const auto add_rows = absolute ? loops.add_absolute_rows : loops.add_rows;
  sum_over_slices(combine(tensor.axes, outer_rank, scratch), slice, padded(slice), sum,
                  [&](WeightedRows some, Index, double* partial) {
                    add_rows(tensor.data, some, slice, partial);
                  });
  if (outer_rank < tensor.rank) {
    expected_row({sum, kFloat64, tensor.axes + outer_rank, tensor.rank - outer_rank, tensor.length,
                  tensor.sizes + outer_rank},
                 false, out);
  }
}

// Splits the axes in two. One pass averages each half away, leaving two far smaller tensors.
void conditional_rows(const Tensor& tensor, double* const* blocks) {
  const Index width = padded(tensor.length);
  const TableKernels& loops = kernels().table[tensor.storage];
  if (tensor.rank == 1) {
    const WeightedRows& only = tensor.axes[0];
    const double work = cost::kReadPayoff * only.count * width;
    return for_each_run(only.count, ceil_div(1 << 16, width), work, [&](Index first, Index count) {
      for (Index j = first; j < first + count; ++j) {
        loops.widen(tensor.data, only.starts[j], tensor.length, blocks[0] + j * width);
      }
    });
  }
  const Index rows = entries_of(tensor.axes, tensor.rank);
  const WeightedRows& last = tensor.axes[tensor.rank - 1];
  const Index span = span_of(last, tensor.length);
  if (tensor.rank > 2 && rows >= 200 && span <= 128 &&
      folding_cost(span) < 0.8 * last.count * folding_cost(tensor.length)) {
    return conditional_long_rows(tensor, blocks);
  }
  int split = tensor.rank - 1;
  for (Index inner = tensor.axes[split].count; split > 1; inner *= tensor.axes[--split].count) {
    const Index grown = inner * tensor.axes[split - 1].count;
    if (inner * grown > rows || (inner >= 32 && grown * width > 4096)) break;
  }
  const int inner_rank = tensor.rank - split;

  Scratch scratch;
  const WeightedRows outer = combine(tensor.axes, split, scratch);
  const WeightedRows inner = combine(tensor.axes + split, inner_rank, scratch);
  double* by_outer = split == 1 ? blocks[0] : scratch.take(outer.count * width);
  double* by_inner = inner_rank == 1 ? blocks[split] : scratch.take(inner.count * width);
  const bool streaming = rows * tensor.length > kElementsBeyondCache &&
                         inner.starts[inner.count - 1] <= (inner.count - 1) * width;
  sum_over_slices(outer, inner.count * width, inner.count * width, by_inner,
                  [&](WeightedRows some, Index first, double* partial) {
                    std::fill_n(by_outer + first * width, some.count * width, 0.0);
                    loops.fold(tensor.data, some, inner, tensor.length, streaming,
                               by_outer + first * width, partial);
                  });
  if (split > 1) {
    const WeightedRows* axes = packed_axes(tensor.axes, split, width, scratch);
    conditional_rows({by_outer, kFloat64, axes, split, tensor.length}, blocks);
  }
  if (inner_rank > 1) {
    const WeightedRows* axes = packed_axes(tensor.axes + split, inner_rank, width, scratch);
    conditional_rows({by_inner, kFloat64, axes, inner_rank, tensor.length}, blocks + split);
  }
}

void peel(Tensor tensor, const double* w, const std::function<void(const Tensor&)>& visit) {
  Scratch scratch;
  while (tensor.rank > 0) {
    const Index rows = entries_of(tensor.axes, tensor.rank), m = tensor.length;
    double* weights = scratch.zeros(padded(m));
    std::copy_n(w, m, weights);
    double* values = scratch.zeros(rows + padded(1));
    const auto dot_rows = kernels().table[tensor.storage].dot_rows;
    for_each_run(rows, 4 * ceil_div(1 << 14, m), cost::kReadPayoff * rows * m,
                 [&](Index first, Index count) {
                   dot_rows(tensor.data, first * m, m, count, m, weights, values + first);
                 });
    const int rank = tensor.rank - 1;
    const Index length = tensor.sizes[rank];
    w = tensor.axes[rank].weights;
    tensor = {values, kFloat64, packed_axes(tensor.axes, rank, length, scratch),
              rank,   length,   tensor.sizes};
    visit(tensor);
  }
}

void add_conditional_products(Tensor tensor, const double* w, double* const* out) {
  // A product with a shorter row takes longer to set up than a second pass over longer ones.
  constexpr Index kShortest = 16;
  const Index m = tensor.length;
  const auto [rank, slice] = slicing_of(tensor);
  Scratch scratch;
  if (m < kShortest && rank < tensor.rank) {
    double *mean = scratch.take(slice + padded(1)), *along = scratch.take(slice);
    const Tensor inner{mean, kFloat64,           tensor.axes + rank, tensor.rank - rank,
                       m,    tensor.sizes + rank};
    const double* weights = combine(inner.axes, inner.rank, scratch).weights;
    for (Index i = 0; i < slice; i += m, ++weights) {
      for (Index a = 0; a < m; ++a) along[i + a] = *weights * w[a];
    }
    tensor.rank = rank, tensor.length = slice;
    expected_row(tensor, false, mean);
    std::fill_n(mean + slice, padded(1), 0.0);  // a product with the last row reads past it
    add_conditional_products(inner, std::exchange(w, along), out + rank);
  }
  peel(tensor, w, [&](const Tensor& values) {
    Scratch own;
    double* row = own.take(padded(values.length));
    expected_row(values, false, row);
    for (Index a = 0; a < values.length; ++a) out[values.rank][a] += row[a];
  });
}

}  // namespace nashfast
