#include "solvers/solver.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/parallel.hpp"

namespace nashfast {

Index Solver::chunk_steps() const {
  const double step = step_nanoseconds();
  const double judging = cost::judge_chunk(game_.exact() ? game_.exact()->exact_queries() : 0);
  const double steps = std::min(std::max(iterations_ / 8.0, 4 * judging / step),
                                std::max(cost::kLongestChunk, 4 * judging) / step);
  return std::max<Index>(1, static_cast<Index>(steps));
}

Outcome Solver::advance(Index max_queries) {
  if (chunk_end_ < 0) {
    chunk_end_ = 0;
    if (offers_start()) return Outcome::kRunning;
  }
  if (iterations_ >= chunk_end_) chunk_end_ = iterations_ + chunk_steps();
  try {
    for (double unpolled = cost::kBetweenPolls; iterations_ < chunk_end_;) {
      if ((unpolled += step_nanoseconds()) >= cost::kBetweenPolls) {
        poll_interrupt();
        unpolled = 0;
      }
      const Outcome outcome = step(max_queries - queries_);
      nanoseconds_ += step_nanoseconds();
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
