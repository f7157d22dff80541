// What the one driver loop needs from a solver. A solver supplies its step, and nothing else.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "core/archive.hpp"
#include "games/exact_game.hpp"

namespace nashfast {

enum class Outcome {
  kRunning,
  kMaxTime,
  kMaxQueries,
  kMaxSteps,
  kStalled,
  kPause,  // from step() only: end this chunk early, so that the profile is judged
};

// A solver's state as named plain arrays, which is all that a checkpoint holds.
struct Field {
  std::string name;
  std::variant<Index*, double*, std::vector<double>*> value;
};

class Solver {
 public:
  virtual ~Solver() = default;

  // Runs one chunk of steps, never letting queries() pass max_queries. Chunks are counted in steps
  // and not in seconds, so that a run is the same on every machine. The first is empty: the
  // starting point gets judged too. After an exception, the chunk can be taken up again.
  Outcome advance(Index max_queries);

  const Game& game() const { return game_; }
  // The profile that the solver would answer with now.
  const std::vector<double>& profile() const { return profile_; }
  Index iterations() const { return iterations_; }
  Index queries() const { return queries_; }
  // What the cost model has made of the steps so far.
  double nanoseconds() const { return nanoseconds_; }

  // Overrides add their own fields to these.
  virtual std::vector<Field> state();
  // The state whose size changes along a run. A checkpoint may lack it, and then it starts afresh.
  virtual void progress(Archive&) {}

 protected:
  Solver(const Game& game, std::vector<double> start) : game_(game), profile_(std::move(start)) {}

  // Takes one step and counts its queries. If the step does not fit in `queries_left`, or if it
  // throws, the state must be as it was. Only kRunning and kPause count as an iteration.
  virtual Outcome step(Index queries_left) = 0;
  // The rough cost of the next step, from sizes and state alone.
  virtual double step_nanoseconds() const = 0;
  // Whether the first chunk is empty. A solver that is quick on small games saves that call.
  virtual bool offers_start() const { return true; }
  // Chunks grow with the run, which spaces the history evenly on a log scale.
  virtual Index chunk_steps() const;

  const Game& game_;
  std::vector<double> profile_;
  Index iterations_ = 0, queries_ = 0;

 private:
  Index chunk_end_ = -1;
  double nanoseconds_ = 0;
};

}  // namespace nashfast
