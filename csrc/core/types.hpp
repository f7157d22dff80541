// The integer types that every kernel shares.
#pragma once

#include <cstdint>

namespace nashfast {

using Index = std::int64_t;
using Action = std::int32_t;

// Static, so that the AVX2 file emits no copy that another file could link to.
static constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

}  // namespace nashfast
