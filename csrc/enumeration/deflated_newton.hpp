// Newton's method from afar, which reaches stable and unstable equilibria alike.
#pragma once

#include "enumeration/collection.hpp"

namespace nashfast::enumeration {

// For each role, a typical gap between its actions' payoffs, which a few huge ones do not inflate.
std::vector<double> typical_gaps(const ExactGame& game);

// Its supports are of all sizes, and small ones are as likely as large ones.
std::vector<double> random_profile(const Shape& shape, Stream stream);

// A random profile near the equilibrium x, in which actions that are nearly best may be played.
std::vector<double> nearby_profile(const ExactGame& game, const std::vector<double>& gaps,
                                   std::vector<double> x, Stream stream);

// Returns whether x became an equilibrium. Those in `known` repel it, unless that is null.
// If it `keeps_course`, the step is reversed wherever the Jacobian's determinant has changed sign
// (Branin, 1972). Each way finds equilibria that the other rarely does.
bool deflated_newton(Linearisation& model, const std::vector<double>& gaps, const Collection* known,
                     bool keeps_course, double* x);

}  // namespace nashfast::enumeration
