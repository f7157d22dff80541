// Vectors of doubles or floats, of any width, and the walk along a padded row.
//
// An instruction set is a file that defines NASHFAST_VECTOR_BYTES and includes loops.hpp. It is
// built with flags of its own, so nothing in it may have external linkage but its table, and it may
// call no inline function of another folder: the linker could hand that copy to a CPU that cannot
// run it. .ci/symbols checks this.
#pragma once

#include <type_traits>
#include <utility>

#include "simd/kernels.hpp"

#if (defined(__GNUC__) || defined(__clang__)) && !defined(NASHFAST_PLAIN_VECTORS)
#define NASHFAST_NATIVE_VECTORS
#endif
#if defined(NASHFAST_NATIVE_VECTORS) && defined(__AVX2__)
#include <immintrin.h>
#endif
// Marks a loop that keeps vectors in registers, which it can only if all that it calls is inlined.
#if defined(__GNUC__) || defined(__clang__)
#define NASHFAST_LOOP __attribute__((flatten))
#else
#define NASHFAST_LOOP
#endif

namespace nashfast {
namespace {

template <class T = double>
constexpr int kLanes = NASHFAST_VECTOR_BYTES / sizeof(T);

template <class T, int N>
struct Native {
#if defined(NASHFAST_NATIVE_VECTORS)
  typedef T Lanes __attribute__((vector_size(N * sizeof(T))));
  typedef T InMemory __attribute__((vector_size(N * sizeof(T)), aligned(sizeof(T)), may_alias));
#else
  using Lanes = T[N];
#endif
};

template <class T = double, int N = kLanes<T>>
struct Vec {
  typename Native<T, N>::Lanes lanes;
};

// The vector of f(0), f(1), and so on, each given its lane as a constant.
template <class T, int N, class F, int... I>
Vec<T, N> from_lanes(F f, std::integer_sequence<int, I...>) {
#if defined(NASHFAST_NATIVE_VECTORS)
  return {typename Native<T, N>::Lanes{static_cast<T>(f(std::integral_constant<int, I>()))...}};
#else
  return {{static_cast<T>(f(std::integral_constant<int, I>()))...}};
#endif
}
template <class T = double, int N = kLanes<T>, class F>
Vec<T, N> from_lanes(F f) {
  return from_lanes<T, N>(f, std::make_integer_sequence<int, N>());
}

// f is generic, and may use arithmetic, comparisons and ?: on its arguments.
template <class F, class T, int N, class... Rest>
Vec<T, N> lanewise(F f, Vec<T, N> first, Rest... rest) {
#if defined(NASHFAST_NATIVE_VECTORS)
  return {f(first.lanes, rest.lanes...)};
#else
  for (int i = 0; i < N; ++i) first.lanes[i] = f(first.lanes[i], rest.lanes[i]...);
  return first;
#endif
}

#define NASHFAST_BINARY(name, result)                               \
  template <class T, int N>                                         \
  Vec<T, N> name(Vec<T, N> x, Vec<T, N> y) {                        \
    return lanewise([](auto a, auto b) { return (result); }, x, y); \
  }
NASHFAST_BINARY(operator+, a + b)
NASHFAST_BINARY(operator-, a - b)
NASHFAST_BINARY(operator*, (a * b))  // fused with a sum, where the CPU can
NASHFAST_BINARY(operator/, a / b)
NASHFAST_BINARY(larger, a > b ? a : b)  // the second, if either is NaN
NASHFAST_BINARY(smaller, a < b ? a : b)

template <class V>
V absolute(V x) {
  return lanewise([](auto a) { return a > -a ? a : -a; }, x);
}
// a < b ? yes : no.
template <class V>
V where_less(V a, V b, V yes, V no) {
  return lanewise([](auto a, auto b, auto yes, auto no) { return a < b ? yes : no; }, a, b, yes,
                  no);
}
template <class T>
Vec<T> broadcast(T x) {
  return from_lanes<T>([x](int) { return x; });
}
template <class T = double>
Vec<T> lane_numbers() {
  return from_lanes<T>([](int i) { return i; });
}

// Combines the halves until K lanes are left.
template <int K, class T, int N, class F>
Vec<T, K> folded(Vec<T, N> x, F f) {
  if constexpr (N == K) {
    return x;
  } else {
    return folded<K>(f(from_lanes<T, N / 2>([&](auto i) { return x.lanes[i()]; }),
                       from_lanes<T, N / 2>([&](auto i) { return x.lanes[i() + N / 2]; })),
                     f);
  }
}
// The sum of x's lanes and the sum of y's, for little more than the price of one.
template <class T>
Vec<T, 2> totals(Vec<T> x, Vec<T> y) {
  const auto even = from_lanes<T>([&](auto i) { return (i() % 2 ? y : x).lanes[i() & ~1]; });
  const auto odd = from_lanes<T>([&](auto i) { return (i() % 2 ? y : x).lanes[i() | 1]; });
  return folded<2>(even + odd, [](auto a, auto b) { return a + b; });
}
template <class T>
T total(Vec<T> x) {
  return totals(x, x).lanes[0];
}
template <class T>
T largest(Vec<T> x) {
  const auto two = folded<2>(x, [](auto a, auto b) { return larger(a, b); });
  return two.lanes[0] > two.lanes[1] ? two.lanes[0] : two.lanes[1];
}

// N values of any type, converted to T.
template <class T = double, int N = kLanes<T>, class Stored>
Vec<T, N> load(const Stored* p) {
#if defined(NASHFAST_NATIVE_VECTORS)
  if constexpr (std::is_same_v<T, Stored>) {
    return {*reinterpret_cast<const typename Native<T, N>::InMemory*>(p)};
  }
#if defined(__AVX2__)
  // GCC would convert these a lane or two at a time.
  if constexpr (std::is_same_v<T, double> && sizeof(Stored) < 8 && N == 4) {
    typedef int Unaligned __attribute__((aligned(1), may_alias));
    if constexpr (sizeof(Stored) == 4) return {_mm256_cvtps_pd(load<float, 4>(p).lanes)};
    if (sizeof(Stored) == 2) return {_mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadu_si64(p)))};
    return {_mm256_cvtepi32_pd(_mm_cvtepi8_epi32(_mm_cvtsi32_si128(*(const Unaligned*)p)))};
  }
#endif
#if defined(__AVX512F__)
  if constexpr (std::is_same_v<T, double> && sizeof(Stored) < 8 && N == 8) {
    if constexpr (sizeof(Stored) == 4) return {_mm512_maskz_cvtps_pd(255, load<float, 8>(p).lanes)};
    return {_mm512_maskz_cvtepi32_pd(
        255, sizeof(Stored) == 2 ? _mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i_u*)p))
                                 : _mm256_cvtepi8_epi32(_mm_loadu_si64(p)))};
  }
#endif
#endif
  return from_lanes<T, N>([p](int i) { return p[i]; });
}
template <class T, int N>
void store(T* p, Vec<T, N> x) {
#if defined(NASHFAST_NATIVE_VECTORS)
  *reinterpret_cast<typename Native<T, N>::InMemory*>(p) = x.lanes;
#else
  for (int i = 0; i < N; ++i) p[i] = x.lanes[i];
#endif
}
// GCC would load a value again for each use of it, and an unaligned load is not free.
template <class V>
V in_register(V x) {
#if defined(NASHFAST_NATIVE_VECTORS) && defined(__AVX2__)
  __asm__("" : "+v"(x.lanes));
#endif
  return x;
}

// A place in a row: K vectors from `index` on, of which only N lanes are in the padded row.
template <class T, int K, int N = kLanes<T>>
struct At {
  static constexpr int kVectors = K;
  Index index;

  // Lanes beyond the N are zero.
  template <class Stored>
  Vec<T> load(const Stored* row, int vector = 0) const {
    const Vec<T, N> x = nashfast::load<T, N>(row + index + vector * N);
    if constexpr (N == kLanes<T>) {
      return x;
    } else {
      const Vec<T, N> whole = in_register(x);  // or GCC would load it in pieces
      return from_lanes<T>([&](auto i) { return i() < N ? whole.lanes[i() % N] : 0; });
    }
  }
  void store(T* row, Vec<T> x, int vector = 0) const {
    nashfast::store(row + index + vector * N, folded<N>(x, [](auto low, auto) { return low; }));
  }
};

// Calls body(at) from `first`, a padded length, to `end`: on K vectors at a time, and then on
// fewer. It may pass `end`, but not padded<T>(end).
template <class T = double, int K = 1, class Body>
void for_each_vector(Index first, Index end, Body body) {
  constexpr int N = kLanes<T>, kLast = N > padded<T>(1) ? N / 2 : N;
  for (; first + K * N - kLast < end; first += K * N) body(At<T, K>{first});
  if constexpr (K > 1) {
    for_each_vector<T, K - 1>(first, end, body);
  } else if constexpr (kLast < N) {
    if (first < end) body(At<T, 1, kLast>{first});
  }
}

}  // namespace
}  // namespace nashfast
