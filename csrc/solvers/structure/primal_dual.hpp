// A rough equilibrium of a two-player game that is zero-sum once the second player's payoffs are
// multiplied by `ratio`, by Chambolle and Pock's primal-dual hybrid gradient (2011), over-relaxed
// as in Condat (2013). A hundred steps find nearly all of the supports, which is all that it is
// for.
#pragma once

#include <vector>

#include "games/dense/dense_table.hpp"

namespace nashfast {

class PrimalDual {
 public:
  // `unit` is the size of the first player's payoffs.
  PrimalDual(const DenseTable& table, double unit, double ratio);

  // Each reads the table at most once, and returns the number of payoffs read. The first few only
  // measure the matrix's norm, which limits the length of the rest.
  Index step();
  const std::vector<double>& profile() const { return projected_; }

 private:
  Index respond(int player, const double* other, double* g) const;

  const DenseTable& table_;
  const double units_[2];
  std::vector<double> x_, projected_;
  double norm_ = 0;
  Index steps_ = 0;
};

}  // namespace nashfast
