// The kernels on NEON, which every 64-bit ARM has.
#if defined(__aarch64__)
#define NASHFAST_VECTOR_BYTES 16
#include "simd/loops.hpp"

extern const nashfast::Kernels nashfast_neon = nashfast::make_kernels("neon");
#endif
