// Operations on one probability vector.
#pragma once

#include "core/types.hpp"

namespace nashfast {

// v <- (I - 11ᵀ/m) v.
void project_to_tangent(double* v, Index m);

// The nearest point of the simplex with no entry below `floor`, which is less than 1/m.
void project_to_simplex(double* x, Index m, double floor = 0);

// Writes the softmax to x, and turns the logits into log x, which stays finite if x underflows.
void softmax(double* logits, Index m, double* x);

double dot(const double* a, const double* b, Index m);

}  // namespace nashfast
