// The kernels in plain C++, which compilers vectorise for the baseline of any CPU.
#include <cmath>

#include "core/memory.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

struct Vec {
  double a, b, c, d;
};

inline Vec broadcast(double x) { return {x, x, x, x}; }
template <class T>
inline Vec load(const T* p) {
  return {static_cast<double>(p[0]), static_cast<double>(p[1]), static_cast<double>(p[2]),
          static_cast<double>(p[3])};
}
inline Vec in_register(Vec x) { return x; }
inline void store(double* p, Vec x) { p[0] = x.a, p[1] = x.b, p[2] = x.c, p[3] = x.d; }
inline Vec operator+(Vec x, Vec y) { return {x.a + y.a, x.b + y.b, x.c + y.c, x.d + y.d}; }
inline Vec operator-(Vec x, Vec y) { return {x.a - y.a, x.b - y.b, x.c - y.c, x.d - y.d}; }
inline Vec multiply_add(Vec x, Vec y, Vec z) {
  return Vec{x.a * y.a, x.b * y.b, x.c * y.c, x.d * y.d} + z;
}
inline Vec absolute(Vec x) { return {std::abs(x.a), std::abs(x.b), std::abs(x.c), std::abs(x.d)}; }

inline Vec first_lanes(Index count) {
  return {1.0 * (count > 0), 1.0 * (count > 1), 1.0 * (count > 2), 1.0 * (count > 3)};
}
inline Vec keep(Vec x, Vec lanes) {
  return {lanes.a != 0 ? x.a : 0, lanes.b != 0 ? x.b : 0, lanes.c != 0 ? x.c : 0,
          lanes.d != 0 ? x.d : 0};
}

inline Vec sum_each(Vec w, Vec x, Vec y, Vec z) {
  const auto sum = [](Vec v) { return (v.a + v.b) + (v.c + v.d); };
  return {sum(w), sum(x), sum(y), sum(z)};
}

inline void fetch(const void* p) { prefetch(p); }

}  // namespace
}  // namespace nashfast

#include "simd/loops.hpp"

namespace nashfast {
extern const Kernels portable_kernels;
const Kernels portable_kernels = make_kernels("portable");
}  // namespace nashfast
