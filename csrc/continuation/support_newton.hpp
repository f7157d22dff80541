// Newton's method at τ = 0: makes the actions in play equally good, and corrects which those are.
// A singular system gets the step of Levenberg (1944) and Marquardt (1963).
#pragma once

#include "continuation/linearisation.hpp"
#include "loss/verdict.hpp"

namespace nashfast {

// An equilibrium to rounding error. The first limit is the promise, and the second does the work.
constexpr Tolerance kToRoundingError{1e-9, Tolerance::kNone, 1e-12};

// Starts on the support of x, and returns whether it reached kToRoundingError. Either way x ends as
// the best profile seen. A singular system, as on a continuum, gets a damped least-squares step.
// It gives up after `patience` steps that fail to halve the largest gain. With a patience of
// 0, it also gives up on a linear game whose regular Newton step lands far outside the simplex.
bool newton_on_support(Linearisation& model, double* x, int patience = 3);

// Clips x at zero and rescales each role to sum to one. Returns false if that is impossible.
bool renormalise(const Shape& shape, double* x);

}  // namespace nashfast
