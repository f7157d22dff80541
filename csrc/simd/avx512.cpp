// The kernels on AVX-512.
#if defined(NASHFAST_X86)
#define NASHFAST_VECTOR_BYTES 64
#include "simd/loops.hpp"

extern const nashfast::Kernels nashfast_avx512 = nashfast::make_kernels("avx512");
#endif
