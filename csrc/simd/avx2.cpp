// The kernels on AVX2 and FMA.
#if defined(NASHFAST_X86)
#define NASHFAST_VECTOR_BYTES 32
#include "simd/loops.hpp"

extern const nashfast::Kernels nashfast_avx2 = nashfast::make_kernels("avx2");
#endif
