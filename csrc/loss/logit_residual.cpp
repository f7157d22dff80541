#include "loss/logit_residual.hpp"

#include <algorithm>

namespace nashfast {

LogitResidual logit_residual(const Game& game, const double* x, const double* g, double tau,
                             const Tolerance& tolerance) {
  // A probability below this has lost its digits, and shows only that its action is no better.
  constexpr double kUnderflow = 1e-300;
  const Shape& shape = game.shape();
  LogitResidual all;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), end = start + shape.actions(role);
    const Index likeliest = std::max_element(x + start, x + end) - x;
    double low = 0, high = 0;
    for (Index i = start; i < end; ++i) {
      const double odds = std::max(x[i], kUnderflow) / x[likeliest];
      const double residual = g[i] - g[likeliest] - tau * std::log(odds);
      high = std::max(high, residual);
      if (x[i] > kUnderflow) low = std::min(low, residual);
    }
    // A role with constant payoffs has only its entropy to go by.
    const double range = game.range(role).width() > 0 ? game.range(role).width() : tau;
    const double relative = (high - low) / range;
    all.largest = std::max(all.largest, relative);
    all.met = all.met && relative <= tolerance.of_range && high - low <= tolerance.absolute;
  }
  return all;
}

}  // namespace nashfast
