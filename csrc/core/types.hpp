// The integer types that every kernel shares, and two operations.
#pragma once

#include <cstdint>

namespace nashfast {

using Index = std::int64_t;
using Action = std::int32_t;

// Static, so that a file built with wider flags emits no copy that another file could link to.
static constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

static inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
#endif
}

}  // namespace nashfast
