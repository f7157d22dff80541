// The sampling behind the global solvers, whose searches are written in Python.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

// How many samples make a call worth its overhead, yet little to lose if time runs out during it.
Index samples_per_pull_call(const Game& game);

// Over 2 · samples[i] draws at the i-th profile of x, with r the residual at τ = 0:
// sums (arms, size) gets Σ r, and squares (arms, roles) gets Σ ‖r_k‖².
void pull_arms(const Game& game, const double* x, const Index* samples, Index arms, Stream stream,
               double* sums, double* squares);

}  // namespace nashfast
