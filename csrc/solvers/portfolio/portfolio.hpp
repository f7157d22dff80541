// An equilibrium of any exact game, to rounding error, by a portfolio of searches that take turns
// (Gomes and Selman, 2001).
#pragma once

#include <memory>

#include "loss/verdict.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

// `start` may be empty. The answer depends on the arguments alone, and is judged by the caller.
std::unique_ptr<Solver> make_default_solver(const ExactGame& game, const std::vector<double>& start,
                                            const Tolerance& tolerance);

}  // namespace nashfast
