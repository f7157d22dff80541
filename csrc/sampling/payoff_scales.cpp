#include "sampling/payoff_scales.hpp"

#include <algorithm>
#include <cmath>

#include "core/sampler.hpp"

namespace nashfast {

Index payoff_scale_queries(const Game& game) {
  for (int role = 0; role < game.shape().roles(); ++role) {
    if (!std::isfinite(game.range(role).width())) return 64;
  }
  return 0;
}

std::vector<double> payoff_scales(const Game& game, Stream stream) {
  const Shape& shape = game.shape();
  const Index draws = payoff_scale_queries(game), players = shape.players();
  Scratch scratch;
  double* payoffs = scratch.take(draws * players);
  if (draws > 0) {
    Action* joints = scratch.take<Action>(draws * players);
    Sampler sampler(shape, scratch);
    sampler.set_profile(shape.uniform().data());
    sampler.draw(stream.child(0), 0, draws, joints);
    game.payoffs(joints, draws, stream.child(1), payoffs);
  }
  std::vector<double> scales(shape.roles());
  for (int role = 0; role < shape.roles(); ++role) {
    double width = game.range(role).width();
    if (!std::isfinite(width)) {
      const double* own = payoffs + shape.first_player(role);
      double low = own[0], high = own[0];
      for (Index i = 1; i < draws; ++i) {
        low = std::min(low, own[i * players]);
        high = std::max(high, own[i * players]);
      }
      width = high - low;
    }
    scales[role] = width > 0 ? width : 1;
  }
  return scales;
}

}  // namespace nashfast
