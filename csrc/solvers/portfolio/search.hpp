// One of the ways in which the default solver looks for an equilibrium.
#pragma once

#include <vector>

#include "continuation/support_newton.hpp"
#include "core/random.hpp"

namespace nashfast {

// The best profile that any search has seen, by its largest gain relative to the payoff range.
struct Findings {
  std::vector<double> profile;
  double gain = Tolerance::kNone;
  bool exact = false;  // whether it is an equilibrium to rounding error

  // x is where the model was last evaluated.
  void consider(const Linearisation& model, const double* x);
  // Tries Newton's method from x, which it overwrites. Returns whether that found an equilibrium.
  bool polish(Linearisation& model, double* x, int patience);
};

class Search {
 public:
  virtual ~Search() = default;
  // Does about one Jacobian's work, and adds its cost to the model's. Restarts itself as needed.
  virtual void step(Findings& findings) = 0;
  // Whether it has nothing left to try.
  virtual bool exhausted() const { return false; }
};

// 1, 1, 2, 1, 1, 2, 4, ...: within a logarithm of the best schedule of restarts for any
// distribution of running times (Luby, Sinclair and Zuckerman, 1993).
Index luby(Index attempt);

}  // namespace nashfast
