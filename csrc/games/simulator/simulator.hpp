// Games whose payoffs come from a function. A batch of queries is split into calls of it.
#pragma once

#include <atomic>
#include <utility>

#include "core/memory.hpp"
#include "games/game.hpp"
#include "nashfast.h"

namespace nashfast {

// One batch of queries, as calls that can be made in any order, on any thread or machine. The split
// and the seeds depend on the batch alone, so that who makes the calls cannot change a result.
class Calls {
 public:
  Index queries() const { return queries_; }
  Index count() const { return count_; }
  Index rows(Index call) const { return first(call + 1) - first(call); }
  std::uint64_t seed(Index call) const { return noise_.word(call); }

  // The call's joint actions, in the batch's own memory or in `scratch`.
  virtual const Action* joints(Index call, Scratch& scratch) const = 0;
  // Takes the function's payoffs for that call, once they have been checked.
  virtual void deliver(Index call, const double* payoffs) const = 0;

 protected:
  Calls(Index queries, Index batch_size, Stream noise);
  ~Calls() = default;
  Index first(Index call) const;

 private:
  Index queries_, count_;
  Stream noise_;
};

struct SimulatorSettings {
  std::vector<std::pair<double, double>> bounds;  // per role, of the function's payoffs, if known
  Index batch_size;
  double shift, scale;  // the game's payoffs are (the function's - shift) / scale
};

class Simulator : public Game {
 public:
  Batching batching() const override;
  void payoffs(const Action* joints, Index batch, Stream noise, double* out) const override;
  void rows(const Action* joints, Index batch, Stream noise, const double** rows,
            double* space) const override;
  void sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                        double* const* out) const override;

  // Delivers a call's payoffs, or throws with the joint action whose payoff cannot be right.
  void accept(const Calls& calls, Index call, const double* payoffs) const;

  // The queries that the function was given, those of a batch that was cut short included.
  Index asked() const { return asked_; }
  void count_asked(Index queries) const { asked_ += queries; }

  // Whether a NaN is delivered, as a query that failed, and not refused.
  bool may_fail = false;

 protected:
  Simulator(Shape shape, SimulatorSettings settings);

  // Makes every call, and accept()s its payoffs.
  virtual void answer(const Calls& calls) const = 0;

 private:
  class PayoffCalls;
  class RowCalls;

  double converted(double payoff, int role) const {
    return (payoff - settings_.shift) / settings_.scale - offset(role);
  }
  [[noreturn]] void refuse(const Action* joint, int player, double payoff) const;

  const SimulatorSettings settings_;
  std::vector<double> lows_, highs_;  // per player, over several rows so that one loop checks them
  bool converts_;
  mutable std::atomic<Index> asked_{0};
};

struct CompiledFunction {
  nashfast_simulator function;
  void* data;

  // Throws unless the function reports every row. What it leaves unwritten is NaN.
  void operator()(const Action* joints, Index rows, int players, std::uint64_t seed,
                  double* payoffs) const;
};

class CompiledSimulator final : public Simulator {
 public:
  CompiledSimulator(Shape shape, SimulatorSettings settings, CompiledFunction function)
      : Simulator(std::move(shape), std::move(settings)), function_(function) {}

 private:
  void answer(const Calls& calls) const override;

  const CompiledFunction function_;
  // Measured, which is safe: it only decides how many threads share the calls.
  mutable std::atomic<double> nanoseconds_a_query_{1e6};
};

}  // namespace nashfast
