#include "loss/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "core/memory.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

// Unlike std::max, this never drops a NaN.
double worse(double a, double b) { return a > b || std::isnan(a) ? a : b; }

double largest_gain(const Shape& shape, const double* x, const double* g, double tau) {
  double largest = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role);
    largest = worse(largest, gain(g + start, x + start, shape.actions(role), tau));
  }
  return largest;
}

}  // namespace

double Tolerance::allowed_gain(const ExactGame& game, int role) const {
  if (of_range == kNone) return absolute;
  return std::min(absolute, of_range * game.range(role).width());
}

double gain(const double* g, const double* x, Index m, double tau) {
  const double best = *std::max_element(g, g + m);
  double total = 0;
  for (Index a = 0; a < m; ++a) total += x[a] * (best - g[a]);
  if (tau == 0) return total;
  double partition = 0, negative_entropy = 0;
  for (Index a = 0; a < m; ++a) {
    partition += std::exp((g[a] - best) / tau);
    if (x[a] > 0) negative_entropy += x[a] * std::log(x[a]);
  }
  return worse(total + tau * (std::log(partition) + negative_entropy), 0);
}

double exploitability(const ExactGame& game, const double* x, double tau) {
  Scratch scratch;
  double* g = scratch.take(game.shape().size());
  game.deviations(x, g);
  return largest_gain(game.shape(), x, g, tau);
}

bool meets(const ExactGame& game, const double* x, const double* g, const Tolerance& tolerance) {
  const Shape& shape = game.shape();
  Scratch scratch;
  double* magnitudes = nullptr;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), m = shape.actions(role);
    if (!(gain(g + start, x + start, m) <= tolerance.allowed_gain(game, role))) return false;
  }
  if (tolerance.of_payoffs_in_play == Tolerance::kNone) return true;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), m = shape.actions(role);
    const double own_gain = gain(g + start, x + start, m);
    const Index best = std::max_element(g + start, g + start + m) - g;
    // |g| is at most the magnitude, which spares most profiles a second pass over the game.
    if (own_gain <= tolerance.of_payoffs_in_play * std::abs(g[best])) continue;
    if (!magnitudes) game.magnitudes(x, magnitudes = scratch.take(shape.size()));
    const double in_play = std::max(magnitudes[best], dot(x + start, magnitudes + start, m));
    if (own_gain > tolerance.of_payoffs_in_play * in_play) return false;
  }
  return true;
}

Verdict judge(const ExactGame& game, const double* x, const Tolerance& tolerance) {
  const Shape& shape = game.shape();
  Scratch scratch;
  double* g = scratch.take(shape.size());
  game.deviations(x, g);
  Verdict verdict{largest_gain(shape, x, g, 0), meets(game, x, g, tolerance),
                  std::vector<double>(shape.roles())};
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role);
    verdict.payoffs[role] = dot(x + start, g + start, shape.actions(role)) + game.offset(role);
  }
  return verdict;
}

}  // namespace nashfast
