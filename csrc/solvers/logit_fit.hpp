// The λ of highest likelihood on the principal logit branch (McKelvey and Palfrey, 1995).
//
// A survey cuts each treatment's branch into stretches along which λ only rises or only falls. A
// box is one stretch of each treatment, over the λ that they share. Boxes are taken in the order of
// a bound on their likelihood, and climbed on the branch itself, until no other can beat the best.
#pragma once

#include <limits>
#include <vector>

#include "solvers/principal_branch.hpp"

namespace nashfast {

struct Treatment {
  const PrincipalBranch* branch;  // after a survey, which may have stopped short
  const double* counts;           // flat, as a profile is
};

struct LogitFit {
  double lambda = 0, log_likelihood = 0;
  // From the likelihood's curvature, and so unknown at either end of the branch.
  double standard_error = std::numeric_limits<double>::quiet_NaN();
  std::vector<std::vector<double>> profiles;
  bool flat = true;   // whether the likelihood is the same at every λ
  bool lost = false;  // whether a box that could have been the best was not climbed
};

// `best` holds the best so far at any interruption.
void fit_logit(const std::vector<Treatment>& treatments, LogitFit& best);

}  // namespace nashfast
