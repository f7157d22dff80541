// Optimal strategies of a small zero-sum game, by the simplex method (Dantzig, 1951).
#pragma once

#include "core/types.hpp"

namespace nashfast {

// The row player pays the column player the (rows, columns) entries, which lie in [-1, 1]. Writes
// weights that are at least zero, but need not sum to one. They are a guess for the caller to
// check: rounding or a cycle of pivots can spoil them.
void solve_matrix_game(const double* entries, Index rows, Index columns, double* row_weights,
                       double* column_weights);

}  // namespace nashfast
