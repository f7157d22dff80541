// The profile that a linear model of the game finds least exploitable, allowing for its errors.
//
// That need not be near an equilibrium of the model, which may have none nearby: an action that
// pays a little too little costs only its probability's share of that. So this descends the gains
// themselves, Σ max(gain + margin, 0)², by the accelerated steps of Beck and Teboulle (2009).
#pragma once

#include <vector>

#include "solvers/sampled/barrier_step.hpp"

namespace nashfast {

class Hedge {
 public:
  // `margins` is how far each action's gain may be above the model's.
  Hedge(const LinearModel& model, std::vector<double> margins, const std::vector<double>& start);

  void step();
  const std::vector<double>& x() const { return x_; }
  // Of the gains with their margins.
  double largest_gain() const;

 private:
  struct Gains {
    std::vector<double> payoffs;   // over their role's mean
    std::vector<double> excesses;  // the same with the margins, and no less than zero
    double loss = 0;
  };
  Gains gains(const std::vector<double>& x) const;
  std::vector<double> gradient(const std::vector<double>& x, const Gains& at) const;

  const LinearModel& model_;
  const Shape& shape_;
  const std::vector<double> margins_;
  std::vector<double> x_, ahead_;
  double curvature_ = 1;
  int steps_ = 0;
};

}  // namespace nashfast
