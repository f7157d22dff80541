// Loops that do nothing useful as fast as this machine can, to hold the kernels to.
#include <cstdint>
#include <thread>
#include <vector>

namespace {

using Index = std::int64_t;
#if defined(__AVX512F__)
constexpr Index kLanes = 8;
#elif defined(__AVX2__)
constexpr Index kLanes = 4;
#else
constexpr Index kLanes = 2;
#endif
constexpr Index kLine = 8;
typedef double Vec __attribute__((vector_size(8 * kLanes), aligned(8)));

// The sum of task(thread) is returned so that no compiler can drop the work.
template <class Task>
double on_threads(Index threads, Task task) {
  std::vector<double> sums(threads);
  std::vector<std::thread> others;
  for (Index t = 1; t < threads; ++t) others.emplace_back([&, t] { sums[t] = task(t); });
  double sum = task(0);
  for (Index t = 1; t < threads; ++t) others[t - 1].join(), sum += sums[t];
  return sum;
}

double total(Vec v) {
  double sum = 0;
  for (Index i = 0; i < kLanes; ++i) sum += v[i];
  return sum;
}

}  // namespace

// Several streams at once keep more cache lines in flight than one does.
extern "C" double read_in_order(const double* values, Index size, Index threads) {
  const Index length = size / threads / 4 / kLanes;
  return on_threads(threads, [=](Index thread) {
    const Vec* own = reinterpret_cast<const Vec*>(values) + 4 * thread * length;
    Vec sums[4] = {};
    for (Index i = 0; i < length; ++i) {
      for (int s = 0; s < 4; ++s) sums[s] += own[s * length + i];
    }
    return total(sums[0] + sums[1] + sums[2] + sums[3]);
  });
}

// Touches `count` runs of `length` consecutive cache lines, each at a random place.
extern "C" double read_at_random(const double* values, Index size, Index count, Index length,
                                 Index threads) {
  const Index lead = (47 + length) / length, places = size / kLine - length + 1;
  const auto line = [=](std::uint64_t i) {
    i *= 0x9e3779b97f4a7c15;
    return values + kLine * (((i ^ i >> 29) * 0xbf58476d1ce4e5b9 >> 32) * places >> 32);
  };
  return on_threads(threads, [=](Index thread) {
    double sum = 0;
    for (Index i = thread * count, end = i + count / threads; i < end; ++i) {
      const double *now = line(i), *soon = line(i + lead);
      for (Index j = 0; j < length * kLine; j += kLine) __builtin_prefetch(soon + j), sum += now[j];
    }
    return sum;
  });
}

extern "C" double multiply_and_add(Index count, Index threads) {
  constexpr int kChains = 12;
  return on_threads(threads, [=](Index thread) {
    const Vec scale = Vec{} + 0.5 / (1 + thread);
    Vec chains[kChains], sum{};
    for (int c = 0; c < kChains; ++c) chains[c] = Vec{} + c;
    for (Index i = 0; i < count / threads; i += kChains * kLanes) {
      for (Vec& chain : chains) chain = chain * scale + scale;
    }
    for (const Vec chain : chains) sum += chain;
    return total(sum);
  });
}
