#include <atomic>

#include "simd/kernels.hpp"

#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace nashfast {

extern const Kernels portable_kernels;
extern const Kernels avx2_kernels;

namespace {

const Kernels* avx2_if_supported() {
#if !defined(NASHFAST_HAS_AVX2)
  return nullptr;
#elif defined(_MSC_VER)
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  const bool fma = basic[2] & (1 << 12), avx2 = extended[1] & (1 << 5);
  const bool system_saves_registers = (basic[2] & (1 << 27)) && (_xgetbv(0) & 6) == 6;
  return fma && avx2 && system_saves_registers ? &avx2_kernels : nullptr;
#else
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2_kernels : nullptr;
#endif
}

const Kernels* const available[] = {&portable_kernels, avx2_if_supported(), nullptr};
std::atomic<const Kernels*> in_use{available[1] ? available[1] : available[0]};

}  // namespace

const Kernels& kernels() { return *in_use.load(std::memory_order_relaxed); }
const Kernels* const* available_kernels() { return available; }
void use_kernels(const Kernels& chosen) { in_use = &chosen; }

}  // namespace nashfast
