// How far a profile is from equilibrium, computed exactly and apart from any solver.
#pragma once

#include <limits>
#include <vector>

#include "games/exact_game.hpp"

namespace nashfast {

// Limits on each player's gain from deviating. All of them must hold.
struct Tolerance {
  static constexpr double kNone = std::numeric_limits<double>::infinity();
  double of_range = kNone;  // a fraction of the player's payoff range
  double absolute = kNone;
  double of_payoffs_in_play = kNone;  // so that a huge payoff that is hardly played loosens nothing

  // The first two limits together.
  double allowed_gain(const ExactGame& game, int role) const;
};

struct Verdict {
  double exploitability = std::numeric_limits<double>::infinity();
  bool converged = false;
  std::vector<double> payoffs;  // per role, with the offsets
};

// A player's gain from their best deviation, in the game with an entropy bonus of tau.
double gain(const double* g, const double* x, Index m, double tau = 0);

double exploitability(const ExactGame& game, const double* x, double tau = 0);

// Whether x meets the tolerance, given its deviation payoffs.
bool meets(const ExactGame& game, const double* x, const double* g, const Tolerance& tolerance);

Verdict judge(const ExactGame& game, const double* x, const Tolerance& tolerance);

}  // namespace nashfast
