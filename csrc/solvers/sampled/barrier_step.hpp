// One Levenberg-Marquardt step towards the equilibrium of a linear model of the game, in which a
// logarithmic barrier keeps every action in play.
//
// That equilibrium has g_a + τ/x_a equal across each role's actions. With the slack s = τ/(κx), the
// unknown is z = x - s, in which the equation is nearly linear both for actions in play (z ≈ x) and
// for those out of it (z ≈ -s): a smoothed form of Robinson's normal map (1992). κ is the
// stiffness, the payoff that a unit of probability is worth.
#pragma once

#include <vector>

#include "solvers/sampled/sampled_jacobian.hpp"

namespace nashfast {

struct LinearModel {
  const Shape& shape;
  const std::vector<double>&x, &g;  // with each role's payoffs in its own units
  const SampledJacobian& h;
};

struct BarrierStep {
  std::vector<double> x;       // where to sample next
  std::vector<double> answer;  // x, less whatever the model says only the barrier keeps in play
  double residual;             // of the model at the old x
};

// `tau` is per action. `strength` is the typical size of H.
BarrierStep barrier_step(const LinearModel& model, const std::vector<double>& tau, double strength);

}  // namespace nashfast
