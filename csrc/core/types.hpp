// The integer types that every kernel shares.
#pragma once

#include <cstdint>

namespace nashfast {

using Index = std::int64_t;
using Action = std::int32_t;

// Doubles in one SIMD vector. Kernels read and write whole vectors, so their buffers are padded.
constexpr Index kLanes = 4;

// Static, so that the AVX2 file emits no copy that another file could link to.
static constexpr Index padded(Index length) { return (length + kLanes - 1) / kLanes * kLanes; }
static constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

}  // namespace nashfast
