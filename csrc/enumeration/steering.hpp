// Descent on a loss with a preference beside it, whose weight falls to zero.
#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "games/exact_game.hpp"

namespace nashfast::enumeration {

// What to make high: `custom` if it is given, or else nearness to `target`, or else welfare.
struct Preference {
  std::vector<double> target;
  std::function<double(const std::vector<double>& x)> custom;
  double min_welfare = -std::numeric_limits<double>::infinity();
};

// Moves x towards an equilibrium that the preference favours. It ends near one, or at a local
// minimum. `pull` is the preference's first weight, and `gaps` has each role's unit of payoff.
void steer(const ExactGame& game, const std::vector<double>& gaps, const Preference& preference,
           double pull, std::vector<double>& x);

}  // namespace nashfast::enumeration
