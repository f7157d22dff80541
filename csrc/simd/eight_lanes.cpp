// The kernels at AVX-512's width, in the compiler's generic vectors. They are slow, and never
// chosen: they let any CPU test that width.
#define NASHFAST_VECTOR_BYTES 64
#include "simd/loops.hpp"

extern const nashfast::Kernels nashfast_eight_lanes = nashfast::make_kernels("eight_lanes");
