// Newton's equations for a table's players who each respond smoothly to their payoffs.
//
// When their payoffs change by u, a player's probabilities change by D u = s ∘ (u - s·u / Σs), for
// a susceptibility s. So an outside change r comes to u = r + H D u. A player has no effect on
// their own payoffs, which eliminates the first player's unknowns by one product of matrices. For
// two players that is under half the work of Linearisation::factor, and all of it runs at full
// speed.
#pragma once

#include <vector>

#include "continuation/linearisation.hpp"
#include "linalg/lu.hpp"

namespace nashfast {

class SmoothedResponse {
 public:
  explicit SmoothedResponse(Linearisation& model) : model_(model), shape_(model.shape()) {}

  // At the model's last profile. Player k's payoffs are in units[k], and the susceptibility is
  // flat. Both must outlive the solves. Returns the determinant's sign, or 0.
  int factor(const double* units, const double* susceptibility);
  // From a flat r to a flat u, less each player's mean s·u / Σs.
  void solve(double* r) const;

 private:
  Linearisation& model_;
  const Shape& shape_;
  const double *units_ = nullptr, *susceptibility_ = nullptr;
  // The blocks of H D between the first player's active actions and the others', by columns.
  std::vector<double> on_first_, by_first_;
  DenseLu lu_;
};

}  // namespace nashfast
