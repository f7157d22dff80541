// The distribution that maximises its spread less the charges z = Aᵀλ on its cells. That maximum,
// plus bounds · λ, is the dual objective: convex in λ, with the gradient bounds - A p.
#pragma once

#include <vector>

#include "core/types.hpp"

namespace nashfast::correlated {

// Shannon's entropy, or Gini's impurity 1 - Σ p² times half the number of cells.
enum class Spread { kEntropy, kGini };

class Response {
 public:
  // The response to no charges, which is uniform.
  Response(Spread spread, Index cells);

  const double* joint() const { return joint_.data(); }
  std::vector<double> release_joint() { return std::move(joint_); }
  // -∂p/∂z is diag(w) - w wᵀ / Σw for these weights.
  const double* weights() const { return weights_.empty() ? joint_.data() : weights_.data(); }

  // Responds to the charges so far plus step · change, and returns the rise in the maximum.
  double try_step(const double* change, double step);
  // Adds the last step that was tried to the charges. Summing changes, in place of computing Aᵀλ,
  // keeps the digits that large multipliers would cancel.
  void accept(const double* change, double step);

  // Rounds Gini's kink at p = 0 by a logarithmic barrier. The weights stay as they were, which
  // makes the next Newton step a prediction along the barrier's path.
  void smooth(double barrier);

  // Sets the distribution aside, and brings it back, if there is one, to end a run.
  void keep() { kept_ = joint_; }
  void restore() {
    if (!kept_.empty()) joint_.swap(kept_);
  }

 private:
  double softmax(const double* change, double step);
  double project(const double* change, double step);

  Spread spread_;
  // For entropy, log p. For Gini, cells · p where that is positive and there is no barrier.
  std::vector<double> levels_;
  std::vector<double> joint_, weights_, kept_;
  double barrier_ = 0, shift_ = 0, value_ = 0.5, tried_value_ = 0.5;
};

}  // namespace nashfast::correlated
