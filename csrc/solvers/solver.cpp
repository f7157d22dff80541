#include "solvers/solver.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace nashfast {

Index Solver::chunk_steps() const {
  constexpr double kLongestChunk = 2e8, kDriverCost = 5e3;
  const double cost = step_nanoseconds();
  const double judging = kDriverCost + (game_.exact() ? 0.4 * game_.exact()->exact_queries() : 0);
  const double steps = std::min(std::max(iterations_ / 8.0, 4 * judging / cost),
                                std::max(kLongestChunk, 4 * judging) / cost);
  return std::max<Index>(1, static_cast<Index>(steps));
}

Outcome Solver::advance(Index max_queries) {
  constexpr double kNanosecondsBetweenPolls = 1e5;
  if (chunk_end_ < 0) {
    chunk_end_ = 0;
    if (offers_start()) return Outcome::kRunning;
  }
  if (iterations_ >= chunk_end_) chunk_end_ = iterations_ + chunk_steps();
  try {
    for (double unpolled = kNanosecondsBetweenPolls; iterations_ < chunk_end_;) {
      if ((unpolled += step_nanoseconds()) >= kNanosecondsBetweenPolls) {
        poll_interrupt();
        unpolled = 0;
      }
      const Outcome outcome = step(max_queries - queries_);
      if (outcome != Outcome::kRunning && outcome != Outcome::kPause) return outcome;
      ++iterations_;
      if (outcome == Outcome::kPause) chunk_end_ = iterations_;
    }
  } catch (const OutOfTime&) {
    return Outcome::kMaxTime;
  }
  return Outcome::kRunning;
}

std::vector<Field> Solver::state() {
  return {{"profile", &profile_},
          {"iterations", &iterations_},
          {"queries", &queries_},
          {"chunk_end", &chunk_end_}};
}

}  // namespace nashfast
