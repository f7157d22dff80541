// ADIDAS (Gemp et al., 2022): descent on the entropy game's NashConv, while the temperature falls.
#pragma once

#include <memory>
#include <optional>

#include "sampling/payoff_oracle.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

// What is absent is chosen as the run goes.
struct AdidasSettings {
  std::optional<double> learning_rate;
  std::optional<double> tau;        // the first temperature
  std::optional<double> threshold;  // τ is halved once the players' mean gain is below this
  std::optional<double> tracking;   // the weight of a new sample in the running deviation payoffs
  Minibatch minibatch;
  bool mirror;  // or Euclidean projection
  Index steps;
};

// Starts from the uniform profile if `start` is empty.
std::unique_ptr<Solver> make_adidas(const Game& game, const AdidasSettings& settings,
                                    const std::vector<double>& start, Stream stream);

}  // namespace nashfast
