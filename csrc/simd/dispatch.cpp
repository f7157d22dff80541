// Chooses the fastest kernels that this CPU can run.
#include <atomic>

#include "simd/kernels.hpp"

#if defined(_MSC_VER)
#include <intrin.h>
#endif

extern const nashfast::Kernels nashfast_eight_lanes, nashfast_portable, nashfast_neon,
    nashfast_avx2, nashfast_avx512;

namespace nashfast {
namespace {

struct Available {
  const Kernels* sets[5] = {&nashfast_eight_lanes, &nashfast_portable};
  int count = 2;

  Available() {
#if defined(NASHFAST_X86)
#if defined(_MSC_VER)
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    const auto saved_registers = basic[2] & (1 << 27) ? _xgetbv(0) : 0;
    const bool avx2 = basic[2] & (1 << 12) && extended[1] & (1 << 5) && (saved_registers & 6) == 6;
    constexpr unsigned kAvx512 = 0xd0030000;  // F, DQ, CD, BW and VL
    const bool avx512 = (extended[1] & kAvx512) == kAvx512 && (saved_registers & 0xe0) == 0xe0;
#else
    __builtin_cpu_init();
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool avx512 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq");
#endif
    if (avx2) sets[count++] = &nashfast_avx2;
    if (avx2 && avx512) sets[count++] = &nashfast_avx512;
#elif defined(__aarch64__)
    sets[count++] = &nashfast_neon;
#endif
  }
} const available;

std::atomic<const Kernels*> in_use{available.sets[available.count - 1]};

}  // namespace

const Kernels& kernels() { return *in_use.load(std::memory_order_relaxed); }
const Kernels* const* available_kernels() { return available.sets; }
void use_kernels(const Kernels& chosen) { in_use = &chosen; }

}  // namespace nashfast
