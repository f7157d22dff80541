#include "core/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace nashfast {

void project_to_tangent(double* v, Index m) {
  // Removing the first entry first keeps the digits that a large mean would swallow.
  const double first = v[0];
  double sum = 0;
  for (Index a = 0; a < m; ++a) sum += v[a] -= first;
  const double mean = sum / m;
  for (Index a = 0; a < m; ++a) v[a] -= mean;
}

void project_to_simplex(double* x, Index m, double floor) {
  const double top = *std::max_element(x, x + m);
  const double mass = 1 - m * floor;
  // Michelot's iteration: the threshold only rises, so it settles within m rounds.
  double threshold = -mass;
  for (Index kept = m + 1;;) {
    double sum = 0;
    Index above = 0;
    for (Index a = 0; a < m; ++a) {
      if (x[a] - top > threshold) sum += x[a] - top, ++above;
    }
    if (above >= kept || above == 0) break;
    kept = above;
    threshold = (sum - mass) / above;
  }
  for (Index a = 0; a < m; ++a) x[a] = floor + std::max(x[a] - top - threshold, 0.0);
}

void softmax(double* logits, Index m, double* x) {
  const double top = *std::max_element(logits, logits + m);
  double sum = 0;
  for (Index a = 0; a < m; ++a) sum += x[a] = std::exp(logits[a] -= top);
  const double log_sum = std::log(sum), scale = 1 / sum;
  for (Index a = 0; a < m; ++a) {
    x[a] *= scale;
    logits[a] -= log_sum;
  }
}

double dot(const double* a, const double* b, Index m) {
  double sum = 0;
  Index i = 0;
  if (constexpr Index kChains = 8; m >= 2 * kChains) {
    // One chain of additions would wait for each before the next.
    double sums[kChains] = {};
    for (; i + kChains <= m; i += kChains) {
      for (Index c = 0; c < kChains; ++c) sums[c] += a[i + c] * b[i + c];
    }
    for (const double own : sums) sum += own;
  }
  for (; i < m; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace nashfast
