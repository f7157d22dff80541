// Self-play by no-regret learners: all roles see their deviation payoffs, and then all respond.
#pragma once

#include <memory>
#include <optional>

#include "sampling/payoff_oracle.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

struct SelfPlaySettings {
  Minibatch minibatch;
  bool optimistic;  // whether the latest payoffs count twice, as a forecast of the next
  bool average;     // whether the answer is the average of play, or its last profile
  Index steps;
};

class SelfPlay : public Solver {
 public:
  std::vector<Field> state() override;

 protected:
  // Starts from the uniform profile if `start` is empty.
  SelfPlay(const Game& game, const SelfPlaySettings& settings, const std::vector<double>& start,
           Stream stream);

  // Learns from one role's deviation payoffs g, which sum to zero, and overwrites its strategy x.
  virtual void respond(int role, const double* g, double* x) = 0;
  // Whether the average weighs round t by t, and not evenly.
  virtual bool favours_late_rounds() const { return false; }

  const Shape& shape_;
  const SelfPlaySettings settings_;

 private:
  Outcome step(Index queries_left) final;
  double step_nanoseconds() const final { return oracle_.nanoseconds(); }

  const Stream stream_;
  PayoffOracle oracle_;
  std::vector<double> x_, g_;
};

// With `plus`, regrets never fall below zero.
std::unique_ptr<Solver> make_regret_matching(const Game& game, const SelfPlaySettings& settings,
                                             bool plus, const std::vector<double>& start,
                                             Stream stream);

// The regulariser is entropy if `mirror`, and the squared distance otherwise, both from the start.
std::unique_ptr<Solver> make_ftrl(const Game& game, const SelfPlaySettings& settings,
                                  std::optional<double> learning_rate, bool mirror,
                                  const std::vector<double>& start, Stream stream);

}  // namespace nashfast
