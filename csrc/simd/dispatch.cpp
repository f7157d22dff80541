// Chooses the fastest kernels that this CPU can run.
#include <atomic>

#include "simd/kernels.hpp"

#if defined(_MSC_VER)
#include <intrin.h>
#endif

extern const nashfast::Kernels nashfast_portable, nashfast_avx2;

namespace nashfast {
namespace {

const Kernels* avx2_if_supported() {
#if !defined(NASHFAST_X86)
  return nullptr;
#elif defined(_MSC_VER)
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  const bool fma = basic[2] & (1 << 12), avx2 = extended[1] & (1 << 5);
  const bool system_saves_registers = (basic[2] & (1 << 27)) && (_xgetbv(0) & 6) == 6;
  return fma && avx2 && system_saves_registers ? &nashfast_avx2 : nullptr;
#else
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &nashfast_avx2 : nullptr;
#endif
}

const Kernels* const available[] = {&nashfast_portable, avx2_if_supported(), nullptr};
std::atomic<const Kernels*> in_use{available[1] ? available[1] : available[0]};

}  // namespace

const Kernels& kernels() { return *in_use.load(std::memory_order_relaxed); }
const Kernels* const* available_kernels() { return available; }
void use_kernels(const Kernels& chosen) { in_use = &chosen; }

}  // namespace nashfast
