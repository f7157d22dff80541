// The portfolio as a Solver, for one game or a stack of them.
#pragma once

#include <memory>

#include "games/dense/dense_table.hpp"
#include "loss/verdict.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

struct Probe;

// `start` may be empty. The answer depends on the arguments alone, and is judged by the caller.
std::unique_ptr<Solver> make_default_solver(const ExactGame& game, const std::vector<double>& start,
                                            const Tolerance& tolerance, Probe* probe = nullptr);

// The same on each of a stack of small games, with axes (games, players, m_1, ..., m_n). Writes
// each game's flat profile, its players' payoffs, its exploitability and whether that is rounding
// error.
void solve_many(const StridedTensor& stack, Index games, const std::vector<Index>& actions,
                double* profiles, double* payoffs, double* exploitabilities, bool* converged);

}  // namespace nashfast
