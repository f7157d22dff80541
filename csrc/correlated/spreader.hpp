// The distribution of highest entropy, or Gini impurity, that meets some constraints
// (Ortiz, Schapire and Kakade, 2007; Marris and others, 2021).
#pragma once

#include <optional>

#include "correlated/methods.hpp"

namespace nashfast::correlated {

// Tries the projected Newton method, and starts again with the interior point method if that fails.
class Spreader {
 public:
  Spreader(const Constraints& constraints, Vector bounds, Spread spread);

  // Takes a chunk of steps. After an exception, only release_joint() may be called.
  Progress advance();
  Index steps() const { return steps_; }
  // Ends the run, and frees its memory.
  Vector release_joint();

 private:
  Progress step();

  const Constraints& constraints_;
  const Vector bounds_;
  const Spread spread_;
  std::optional<Dual> dual_;
  ProjectedNewton quick_;
  std::optional<InteriorPoint> sure_;
  Index steps_ = 0;
};

}  // namespace nashfast::correlated
