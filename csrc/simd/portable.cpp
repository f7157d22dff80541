// The kernels in plain C++, which compilers vectorise for the baseline of any CPU.
#define NASHFAST_PLAIN_VECTORS
#define NASHFAST_VECTOR_BYTES 32
#include "simd/loops.hpp"

extern const nashfast::Kernels nashfast_portable = nashfast::make_kernels("portable");
