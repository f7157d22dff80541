// Weighted sums over the rows of a payoff table.
#pragma once

namespace nashfast {
namespace {

// R rows, `gap` apart in the list: far apart, each is a stream for the hardware to prefetch.
template <class T, bool kAbsolute, int R>
inline void add_some_rows(const T* table, WeightedRows rows, Index first, Index gap, Index length,
                          double* out) {
  const T* row[R];
  Vec weight[R];
  for (int r = 0; r < R; ++r) {
    row[r] = table + rows.starts[first + r * gap];
    weight[r] = broadcast(rows.weights[first + r * gap]);
  }
  for (Index a = 0; a < length; a += kLanes) {
    Vec sum = load(out + a);
    for (int r = 0; r < R; ++r) {
      const Vec value = load(row[r] + a);
      sum = multiply_add(weight[r], kAbsolute ? absolute(value) : value, sum);
    }
    store(out + a, sum);
  }
}

template <class T, bool kAbsolute>
void add_rows(const void* data, WeightedRows rows, Index length, double* out) {
  const T* table = static_cast<const T*>(data);
  const Index quarter = rows.count / 4;
  for (Index i = 0; i < quarter; ++i) {
    add_some_rows<T, kAbsolute, 4>(table, rows, i, quarter, length, out);
  }
  for (Index i = 4 * quarter; i < rows.count; ++i) {
    add_some_rows<T, kAbsolute, 1>(table, rows, i, 0, length, out);
  }
}

// V vectors of columns, down the inner rows of R outer slices, with the outer sums in registers.
// Walking down columns defeats the hardware's prefetcher, so this fetches from `ahead` onwards.
template <class T, int R, int V, bool kStreaming>
inline void fold_columns(const T* const* slices, const Vec* outer_weights, WeightedRows inner,
                         Index column, Index width, Index ahead, double* const* by_outer,
                         double* by_inner) {
  Vec sums[R][V], weights[R];
  const T* slice[R];
  for (int r = 0; r < R; ++r) {
    slice[r] = slices[r] + column;
    weights[r] = outer_weights[r];
    for (int v = 0; v < V; ++v) sums[r][v] = load(by_outer[r] + column + v * kLanes);
  }
  by_inner += column;
  for (Index i = 0; i < inner.count; ++i, by_inner += width, ahead += V * kLanes) {
    const Vec inner_weight = broadcast(inner.weights[i]);
    const Index start = inner.starts[i];
    if (kStreaming) {
      for (int r = 0; r < R; ++r) fetch(slice[r] + ahead);
    }
    for (int v = 0; v < V; ++v) {
      Vec across = load(by_inner + v * kLanes);
      for (int r = 0; r < R; ++r) {
        const Vec value = in_register(load(slice[r] + start + v * kLanes));
        sums[r][v] = multiply_add(inner_weight, value, sums[r][v]);
        across = multiply_add(weights[r], value, across);
      }
      store(by_inner + v * kLanes, across);
    }
  }
  for (int r = 0; r < R; ++r) {
    for (int v = 0; v < V; ++v) store(by_outer[r] + column + v * kLanes, sums[r][v]);
  }
}

// The same sums, along the rows. That costs more stores, but reads memory in order.
template <class T, int R>
inline void fold_along_rows(const T* const* slices, const Vec* outer_weights, WeightedRows inner,
                            Index width, double* const* by_outer, double* by_inner) {
  constexpr Index kAhead = 512;
  Vec weights[R];
  double* sums[R];
  for (int r = 0; r < R; ++r) weights[r] = outer_weights[r], sums[r] = by_outer[r];
  for (Index i = 0; i < inner.count; ++i, by_inner += width) {
    const Vec inner_weight = broadcast(inner.weights[i]);
    const T* row[R];
    for (int r = 0; r < R; ++r) row[r] = slices[r] + inner.starts[i];
    for (Index a = 0; a < width; a += kLanes) {
      Vec across = load(by_inner + a);
      for (int r = 0; r < R; ++r) {
        if (a % (2 * kLanes) == 0) fetch(row[r] + a + kAhead);
        const Vec value = load(row[r] + a);
        store(sums[r] + a, multiply_add(inner_weight, value, load(sums[r] + a)));
        across = multiply_add(weights[r], value, across);
      }
      store(by_inner + a, across);
    }
  }
}

template <class T, int R, bool kStreaming>
void fold_slices(const T* table, WeightedRows outer, Index first, Index gap, WeightedRows inner,
                 Index length, double* by_outer, double* by_inner) {
  constexpr Index kElementsPerChunk = kStreaming ? 1024 / sizeof(T) : 768;
  const Index width = padded(length);
  const T* slices[R];
  double* sums[R];
  Vec weights[R];
  for (int r = 0; r < R; ++r) {
    slices[r] = table + outer.starts[first + r * gap];
    sums[r] = by_outer + (first + r * gap) * width;
    weights[r] = broadcast(outer.weights[first + r * gap]);
  }
  // Narrower payoffs are bound by arithmetic, and not by memory.
  if (kStreaming && sizeof(T) == 8 && width >= 32) {
    return fold_along_rows<T, R>(slices, weights, inner, width, sums, by_inner);
  }
  const Index chunk = width > kElementsPerChunk / 6 ? 6 : kElementsPerChunk / width;
  for (Index i = 0; i < inner.count; i += chunk) {
    const WeightedRows rows{inner.starts + i, inner.weights + i,
                            inner.count - i < chunk ? inner.count - i : chunk};
    const Index upcoming = rows.starts[0] + 2 * chunk * length;
    Index column = 0;
    for (; column + 2 * kLanes <= width; column += 2 * kLanes) {
      fold_columns<T, R, 2, kStreaming>(slices, weights, rows, column, width,
                                        upcoming + column * (rows.count - 1), sums,
                                        by_inner + i * width);
    }
    if (column < width) {
      fold_columns<T, R, 1, kStreaming>(slices, weights, rows, column, width,
                                        upcoming + column * (rows.count - 1), sums,
                                        by_inner + i * width);
    }
  }
}

template <class T>
void fold(const void* data, WeightedRows outer, WeightedRows inner, Index length, bool streaming,
          double* by_outer, double* by_inner) {
  const T* table = static_cast<const T*>(data);
  const Index quarter = outer.count / 4;
  const auto four = streaming ? fold_slices<T, 4, true> : fold_slices<T, 4, false>;
  for (Index o = 0; o < quarter; ++o) {
    four(table, outer, o, quarter, inner, length, by_outer, by_inner);
  }
  Index o = 4 * quarter;
  const auto two = streaming ? fold_slices<T, 2, true> : fold_slices<T, 2, false>;
  const auto one = streaming ? fold_slices<T, 1, true> : fold_slices<T, 1, false>;
  if (o + 2 <= outer.count) {
    two(table, outer, o, 1, inner, length, by_outer, by_inner);
    o += 2;
  }
  if (o < outer.count) one(table, outer, o, 0, inner, length, by_outer, by_inner);
}

template <class T>
void dot_rows(const void* data, Index first, Index stride, Index count, Index length,
              const double* w, double* out) {
  const T* table = static_cast<const T*>(data) + first;
  const Index quarter = ceil_div(count, 4);
  for (Index i = 0; i < quarter; ++i) {
    const T* row[4];
    Vec sums[4];
    for (int r = 0; r < 4; ++r) {
      row[r] = table + (i + r * quarter < count ? i + r * quarter : i) * stride;
      sums[r] = broadcast(0);
    }
    for (Index a = 0; a < length; a += kLanes) {
      const Vec weights = load(w + a);
      for (int r = 0; r < 4; ++r) sums[r] = multiply_add(weights, load(row[r] + a), sums[r]);
    }
    double dots[4];
    store(dots, sum_each(sums[0], sums[1], sums[2], sums[3]));
    for (int r = 0; r < 4; ++r) {
      if (i + r * quarter < count) out[i + r * quarter] += dots[r];
    }
  }
}

template <class T>
void add_and_dot_rows(const void* data, WeightedRows rows, Index length, const double* w,
                      double* out, double* dots) {
  const Index quarter = ceil_div(rows.count, 4);
  for (Index i = 0; i < quarter; ++i) {
    const T* row[4];
    Vec weights[4], sums[4];
    for (int r = 0; r < 4; ++r) {
      const bool exists = i + r * quarter < rows.count;
      row[r] = static_cast<const T*>(data) + rows.starts[exists ? i + r * quarter : i];
      weights[r] = broadcast(exists ? rows.weights[i + r * quarter] : 0);
      sums[r] = broadcast(0);
    }
    for (Index a = 0; a < length; a += kLanes) {
      const Vec along = load(w + a);
      Vec across = load(out + a);
      for (int r = 0; r < 4; ++r) {
        const Vec value = in_register(load(row[r] + a));
        sums[r] = multiply_add(along, value, sums[r]);
        across = multiply_add(weights[r], value, across);
      }
      store(out + a, across);
    }
    double each[4];
    store(each, sum_each(sums[0], sums[1], sums[2], sums[3]));
    for (int r = 0; r < 4 && i + r * quarter < rows.count; ++r) dots[i + r * quarter] = each[r];
  }
}

template <class T>
void widen(const void* data, Index first, Index length, double* out) {
  const T* row = static_cast<const T*>(data) + first;
  for (Index a = 0; a < length; ++a) out[a] = row[a];
}

}  // namespace
}  // namespace nashfast
