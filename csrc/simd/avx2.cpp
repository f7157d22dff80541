// The kernels on AVX2 and FMA. Nothing here may have external linkage but the table itself, and no
// standard template may be used: the linker could hand its AVX2 copy to a CPU without AVX2.
#if defined(NASHFAST_HAS_AVX2)

#include <immintrin.h>

#include <cstring>

#include "simd/kernels.hpp"

namespace nashfast {
namespace {

struct Vec {
  __m256d v;
};

inline Vec broadcast(double x) { return {_mm256_set1_pd(x)}; }
inline Vec load(const double* p) { return {_mm256_loadu_pd(p)}; }
inline Vec load(const float* p) { return {_mm256_cvtps_pd(_mm_loadu_ps(p))}; }
inline Vec load(const std::int16_t* p) {
  const __m128i packed = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(p));
  return {_mm256_cvtepi32_pd(_mm_cvtepi16_epi32(packed))};
}
inline Vec load(const std::int8_t* p) {
  std::int32_t packed;
  std::memcpy(&packed, p, sizeof packed);
  return {_mm256_cvtepi32_pd(_mm_cvtepi8_epi32(_mm_cvtsi32_si128(packed)))};
}
// GCC would load a value again for each use of it, and an unaligned load is not free.
inline Vec in_register(Vec a) {
#if defined(__GNUC__)
  __asm__("" : "+x"(a.v));
#endif
  return a;
}
inline void store(double* p, Vec a) { _mm256_storeu_pd(p, a.v); }
inline Vec operator+(Vec a, Vec b) { return {_mm256_add_pd(a.v, b.v)}; }
inline Vec operator-(Vec a, Vec b) { return {_mm256_sub_pd(a.v, b.v)}; }
inline Vec multiply_add(Vec a, Vec b, Vec c) { return {_mm256_fmadd_pd(a.v, b.v, c.v)}; }
inline Vec absolute(Vec a) { return {_mm256_andnot_pd(_mm256_set1_pd(-0.0), a.v)}; }

inline Vec first_lanes(Index count) {
  return {_mm256_cmp_pd(_mm256_set_pd(3, 2, 1, 0), _mm256_set1_pd(1.0 * count), _CMP_LT_OQ)};
}
inline Vec keep(Vec a, Vec lanes) { return {_mm256_and_pd(a.v, lanes.v)}; }

inline Vec sum_each(Vec a, Vec b, Vec c, Vec d) {
  const __m256d ab = _mm256_add_pd(_mm256_unpacklo_pd(a.v, b.v), _mm256_unpackhi_pd(a.v, b.v));
  const __m256d cd = _mm256_add_pd(_mm256_unpacklo_pd(c.v, d.v), _mm256_unpackhi_pd(c.v, d.v));
  return {_mm256_add_pd(_mm256_permute2f128_pd(ab, cd, 0x21), _mm256_blend_pd(ab, cd, 0b1100))};
}

inline void fetch(const void* p) { _mm_prefetch(static_cast<const char*>(p), _MM_HINT_T0); }

}  // namespace
}  // namespace nashfast

#include "simd/loops.hpp"

namespace nashfast {
extern const Kernels avx2_kernels;
const Kernels avx2_kernels = make_kernels("avx2");
}  // namespace nashfast

#endif
