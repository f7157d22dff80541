// A small game as the proofs read it: each role's payoffs against each configuration of the others.
#pragma once

#include <optional>
#include <vector>

#include "games/exact_game.hpp"

namespace nashfast::enumeration {

// A configuration lists the actions of a player's opponents, role by role and ascending within
// each role. They are in the order of Configurations. In that order the payoffs are the Bernstein
// coefficients of the deviation payoffs, on the product of the roles' simplices.
struct ResponseTable {
  struct Role {
    // (configurations, actions), moved by a positive affine map.
    std::vector<double> payoffs;
    double error = 0;  // how far rounding may have moved a payoff
    // Whether the game's are integers, or an image of small ones, whose ties are no accident.
    bool whole = false;
    bool few_steps = false;  // whether these are integers of at most 2^20
  };

  ActiveSet kept;  // what iterated strict dominance leaves, which is all that the table holds
  Shape shape;     // of the kept actions
  std::vector<Role> roles;

  // Empty if the table would be large, or if its payoffs span hundreds of orders of magnitude.
  static std::optional<ResponseTable> of(const ExactGame& game);
};

}  // namespace nashfast::enumeration
