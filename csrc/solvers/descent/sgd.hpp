// Stochastic gradient descent on the paper's loss.
#pragma once

#include <memory>
#include <optional>

#include "loss/verdict.hpp"
#include "sampling/sampling.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

struct SgdSettings {
  std::optional<double> learning_rate;  // chosen for each action, if absent
  std::optional<double> tau;            // lowered as the run goes, if absent
  std::vector<double> eta;
  Index samples;  // 0 for exact gradients
  Estimator estimator;
  bool mirror;  // or Euclidean projection
  Index steps;
};

// Starts from the uniform profile if `start` is empty.
std::unique_ptr<Solver> make_sgd(const Game& game, const SgdSettings& settings,
                                 const std::vector<double>& start, const Tolerance& tolerance,
                                 Stream stream);

}  // namespace nashfast
