// Loops that do nothing useful as fast as the CPU can, to measure the kernels against.
#pragma once

namespace nashfast {
namespace {

double total_of(Vec a) {
  double lanes[kLanes];
  store(lanes, a);
  return lanes[0] + lanes[1] + lanes[2] + lanes[3];
}

// Several streams at once keep more cache lines in flight than one does.
double read_plainly(const double* values, Index count) {
  constexpr int kStreams = 4;
  const Index length = count / kStreams / (2 * kLanes) * (2 * kLanes);
  Vec sums[kStreams];
  for (Vec& sum : sums) sum = broadcast(0);
  for (Index i = 0; i < length; i += 2 * kLanes) {
    for (int s = 0; s < kStreams; ++s) {
      sums[s] = sums[s] + (load(values + s * length + i) + load(values + s * length + i + kLanes));
    }
  }
  return total_of(sums[0] + sums[1] + sums[2] + sums[3]);
}

double multiply_and_add(Index count, double factor) {
  constexpr int kChains = 12;
  Vec chains[kChains];
  for (int c = 0; c < kChains; ++c) chains[c] = broadcast(c);
  const Vec scale = broadcast(factor);
  for (Index i = 0; i < count; i += kChains * kLanes) {
    for (Vec& chain : chains) chain = multiply_add(chain, scale, scale);
  }
  for (int c = 1; c < kChains; ++c) chains[0] = chains[0] + chains[c];
  return total_of(chains[0]);
}

}  // namespace
}  // namespace nashfast
