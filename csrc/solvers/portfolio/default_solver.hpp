// The portfolio as a Solver.
#pragma once

#include <memory>

#include "loss/verdict.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

struct Probe;

// `start` may be empty. The answer depends on the arguments alone, and is judged by the caller.
std::unique_ptr<Solver> make_default_solver(const ExactGame& game, const std::vector<double>& start,
                                            const Tolerance& tolerance, Probe* probe = nullptr);

}  // namespace nashfast
