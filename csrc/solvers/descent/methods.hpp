// The methods that take many small steps, on exact payoffs or on minibatches.
#pragma once

#include <memory>
#include <optional>

#include "loss/verdict.hpp"
#include "sampling/sampling.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

// A setting that is chosen as the run goes, if it is absent.
using Setting = std::optional<double>;

struct DescentSettings {
  Estimator estimator;
  Index samples;  // 0 for exact payoffs. One sample is two draws.
  Index steps;
  std::vector<double> start;  // the uniform profile, if empty
  Stream stream;
  Setting learning_rate;
  bool mirror;  // or Euclidean projection
};

std::unique_ptr<Solver> make_sgd(const Game& game, const DescentSettings& settings, Setting tau,
                                 const std::vector<double>& eta, const Tolerance& tolerance);

// `tau` is the first temperature, which is halved once the players' mean gain is below `threshold`.
// `tracking` is the weight of a new sample in the running deviation payoffs.
std::unique_ptr<Solver> make_adidas(const Game& game, const DescentSettings& settings, Setting tau,
                                    Setting threshold, Setting tracking);

// If `optimistic`, the latest payoffs count twice, as a forecast of the next. If `average`, the
// answer is the average of play, and not its last profile. With `plus`, no regret falls below zero.
std::unique_ptr<Solver> make_regret_matching(const Game& game, const DescentSettings& settings,
                                             bool optimistic, bool average, bool plus);
std::unique_ptr<Solver> make_ftrl(const Game& game, const DescentSettings& settings,
                                  bool optimistic, bool average);

}  // namespace nashfast
