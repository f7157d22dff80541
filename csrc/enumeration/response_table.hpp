// A small game as the proofs read it: each role's payoffs against each configuration of the others.
#pragma once

#include <cmath>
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
    // The game's payoffs may be the rounded image of another's under an affine map. Those that are
    // equal then were equal, but the others' last digits prove nothing.
    double precision = 0;  // of the game's floats, or 0 if these payoffs are the exact ones
    double offset = 0;     // the size of what the game has taken off them
    double typical = 1;    // the median size of those that are not zero
    double blur = 0;       // how far that rounding may have moved a probability in an equilibrium

    double noise(double payoff) const { return precision * (std::abs(payoff) + offset); }
  };

  ActiveSet kept;  // what iterated strict dominance leaves, which is all that the table holds
  Shape shape;     // of the kept actions
  std::vector<Role> roles;

  double blur() const;  // the roles' largest
  // Empty if the table would be large, or if its payoffs span hundreds of orders of magnitude.
  // No equilibrium may play an action that is not `kept`.
  static std::optional<ResponseTable> of(const ExactGame& game, ActiveSet kept);
};

// The number of configurations of the kept actions that a player of the role can face.
double count_configurations(const Shape& shape, const ActiveSet& kept, int role);

// Writes the (configurations, actions) payoffs of these actions of the role, without their offset.
void tabulate(const ExactGame& game, const ActiveSet& kept, int role,
              const std::vector<Action>& actions, double* out);

// How far each role's payoffs may be off, in a game that does not store them but adds them up.
std::vector<double> summation_errors(const ExactGame& game);

}  // namespace nashfast::enumeration
