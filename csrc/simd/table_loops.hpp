// Weighted sums over the rows of a payoff table.
#pragma once

#include <limits>

#include "simd/vec.hpp"

namespace nashfast {
namespace {

// R rows, `gap` apart in the list: far apart, each is a stream for the hardware to prefetch.
template <class T, bool kAbsolute, int R>
void add_some_rows(const T* table, WeightedRows rows, Index first, Index gap, Index length,
                   double* out) {
  const T* row[R];
  Vec<> weight[R];
  for (int r = 0; r < R; ++r) {
    row[r] = table + rows.starts[first + r * gap];
    weight[r] = broadcast(rows.weights[first + r * gap]);
  }
  for_each_vector(0, length, [&](auto at) {
    Vec<> sum = at.load(out);
    for (int r = 0; r < R; ++r) {
      sum = sum + weight[r] * (kAbsolute ? absolute(at.load(row[r])) : at.load(row[r]));
    }
    at.store(out, sum);
  });
}

template <class T, bool kAbsolute>
NASHFAST_LOOP void add_rows(const void* data, WeightedRows rows, Index length, double* out) {
  const T* table = static_cast<const T*>(data);
  const Index quarter = rows.count / 4;
  for (Index i = 0; i < quarter; ++i) {
    add_some_rows<T, kAbsolute, 4>(table, rows, i, quarter, length, out);
  }
  for (Index i = 4 * quarter; i < rows.count; ++i) {
    add_some_rows<T, kAbsolute, 1>(table, rows, i, 0, length, out);
  }
}

// fold() for R outer slices, `gap` apart in the list.
template <class T, int R, bool kStreaming>
NASHFAST_LOOP void fold_slices(const T* table, WeightedRows outer, Index first, Index gap,
                               WeightedRows inner, Index length, double* by_outer,
                               double* by_inner) {
  const Index width = padded(length);
  const T* slices[R];
  double* by_slice[R];
  Vec<> weights[R];
  for (int r = 0; r < R; ++r) {
    slices[r] = table + outer.starts[first + r * gap];
    by_slice[r] = by_outer + (first + r * gap) * width;
    weights[r] = broadcast(outer.weights[first + r * gap]);
  }
  // Goes down the inner rows [i, end) at one place, with the outer sums in registers. That defeats
  // the hardware's prefetcher, so this fetches in order from `ahead` onwards.
  const auto fold_down = [&](auto at, Index i, Index end, Index ahead) {
    Vec<> sums[R][at.kVectors];
    for (int r = 0; r < R; ++r) {
      for (int v = 0; v < at.kVectors; ++v) sums[r][v] = at.load(by_slice[r], v);
    }
    for (double* by_row = by_inner + i * width; i < end; ++i, by_row += width) {
      const Vec<> inner_weight = broadcast(inner.weights[i]);
      const decltype(at) in_slice{at.index + inner.starts[i]};
      for (int line = 0; kStreaming && line < at.kVectors * kLanes<>; line += 64 / sizeof(T)) {
        for (int r = 0; r < R; ++r) prefetch(slices[r] + ahead + line);
      }
      ahead += at.kVectors * kLanes<>;
      for (int v = 0; v < at.kVectors; ++v) {
        Vec<> across = at.load(by_row, v);
        for (int r = 0; r < R; ++r) {
          const Vec<> value = in_register(in_slice.load(slices[r], v));
          sums[r][v] = sums[r][v] + inner_weight * value;
          across = across + weights[r] * value;
        }
        at.store(by_row, across, v);
      }
    }
    for (int r = 0; r < R; ++r) {
      for (int v = 0; v < at.kVectors; ++v) at.store(by_slice[r], sums[r][v], v);
    }
  };
  // Long rows of doubles are bound by memory, and are best read nearly in order.
  constexpr Index kElementsPerChunk = kStreaming ? 1024 / sizeof(T) : 768;
  const Index fewest = kStreaming && sizeof(T) == 8 ? 2 : 6;
  const Index chunk = width > kElementsPerChunk / fewest ? fewest : kElementsPerChunk / width;
  for (Index i = 0; i < inner.count; i += chunk) {
    const Index end = i + chunk < inner.count ? i + chunk : inner.count;
    const Index upcoming = inner.starts[i] + 2 * chunk * length;
    for_each_vector<double, 2>(
        0, length, [&](auto at) { fold_down(at, i, end, upcoming + at.index * (end - i)); });
  }
}

template <class T>
void fold(const void* data, WeightedRows outer, WeightedRows inner, Index length, bool streaming,
          double* by_outer, double* by_inner) {
  const T* table = static_cast<const T*>(data);
  const Index quarter = outer.count / 4;
  const auto four = streaming ? fold_slices<T, 4, true> : fold_slices<T, 4, false>;
  const auto one = streaming ? fold_slices<T, 1, true> : fold_slices<T, 1, false>;
  for (Index o = 0; o < quarter; ++o)
    four(table, outer, o, quarter, inner, length, by_outer, by_inner);
  for (Index o = 4 * quarter; o < outer.count; ++o)
    one(table, outer, o, 0, inner, length, by_outer, by_inner);
}

template <class T>
NASHFAST_LOOP void dot_rows(const void* data, Index first, Index stride, Index count, Index length,
                            const double* w, double* out) {
  const T* table = static_cast<const T*>(data) + first;
  const Index quarter = ceil_div(count, 4);
  for (Index i = 0; i < quarter; ++i) {
    const T* row[4];
    Vec<> sums[4] = {};
    for (int r = 0; r < 4; ++r)
      row[r] = table + (i + r * quarter < count ? i + r * quarter : i) * stride;
    for_each_vector(0, length, [&](auto at) {
      for (int r = 0; r < 4; ++r) sums[r] = sums[r] + at.load(w) * at.load(row[r]);
    });
    const Vec<double, 2> dots[] = {totals(sums[0], sums[1]), totals(sums[2], sums[3])};
    for (int r = 0; r < 4; ++r) {
      if (i + r * quarter < count) out[i + r * quarter] += dots[r / 2].lanes[r % 2];
    }
  }
}

template <class T>
void widen(const void* data, Index first, Index length, double* out) {
  const T* row = static_cast<const T*>(data) + first;
  for (Index a = 0; a < length; ++a) out[a] = row[a];
}

NASHFAST_LOOP void extend(const double* values, Index count, double& low, double& high) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  Vec<> lows = broadcast(low), highs = broadcast(high), nans{};
  const auto add = [&](Vec<> x) {
    lows = smaller(x, lows), highs = larger(x, highs), nans = nans + (x - x);
  };
  Index i = 0;
  for (; i + kLanes<> <= count; i += kLanes<>) add(load(values + i));
  for (; i < count; ++i) add(broadcast(values[i]));
  low = 0 - largest(Vec<>{} - lows);
  high = total(nans) == 0 ? largest(highs) : kInfinity;
}

}  // namespace
}  // namespace nashfast
