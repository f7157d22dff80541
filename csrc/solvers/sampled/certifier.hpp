// Bounds on a profile's exploitability from fresh samples, in rounds that may stop at any time.
//
// Each action's gain has two unbiased estimates. A *shared* one comes from plain play, weighted by
// the action's probability, so that one query serves every player. A *paired* one replays a draw
// with one player switched to the action, which reaches rare actions and cancels what the others
// cause. Each round buys the mix that lowers the highest upper bound the most. The bounds are
// the confidence sequences of gain_intervals.hpp.
#pragma once

#include "loss/verdict.hpp"
#include "sampling/gain_intervals.hpp"
#include "sampling/play.hpp"
#include "solvers/sampled/control_variates.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

class Certifier final : public Solver {
 public:
  // For each role, in payoff units.
  struct Summary {
    std::vector<double> estimates, lowers, uppers;  // of the best gain from deviating
    std::vector<double> payoffs, widths;            // the range is as seen, where it is not known
  };

  // Some role's gain is above the largest upper bound with probability at most `risk`, and the same
  // goes for below the largest lower bound.
  Certifier(const Game& game, std::vector<double> profile, double risk, Stream stream);

  Summary summary() const;
  // For each role, a bound on the logit residual at `tau`, which holds with the same risk. With a
  // positive `tau`, the rounds are planned for that.
  std::vector<double> logit_residuals() const;
  double tau = 0;
  bool rigorous() const { return rigorous_; }
  std::vector<Field> state() override;

  // These two only steer the rounds: the queries that are likely to be made in all, and the gains
  // that would be small enough.
  Index horizon = Index{1} << 40;
  Tolerance tolerance;
  // Lowers the noise of shared play. The bounds hold whatever the effects are.
  void control(std::vector<double> effects) { variates_ = {shape_, std::move(effects), profile_}; }

  // For a caller who makes the queries. `plan` shares out so many of them. `add` takes any answers,
  // in any order that does not depend on their payoffs, and leaves out what is NaN.
  struct Plan {
    Index shared = 0;
    std::vector<Index> paired;  // per action; the longest is also the number of plain draws
  };
  struct Answers {
    Index shared, pairs;
    const Action* joints;   // of the shared draws
    const double* payoffs;  // of those, and then of each pair's plain draw and its switched one
    const Index* switches;  // each pair's action
  };
  Plan plan(Index queries) const;
  void add(const Answers& answers);

 private:
  enum Kind { kShared, kPaired, kKinds };
  // Each role's payoffs so far. Gains are in units of its range, or else of the first range seen.
  struct Seen {
    std::vector<double> payoff_sums, lows, highs, units;
    double plain_draws = 0;

    double unit(int role) const { return units[role] > 0 ? units[role] : 1; }
    double width(int role) const { return std::max(highs[role] - lows[role], 0.0) / unit(role); }
  };
  // It joins the state only once all of it has been answered.
  struct Round : Seen {
    std::vector<Moments> gains[kKinds];
  };
  struct Belief {
    double mean, precision;
  };

  Outcome step(Index queries_left) override;
  double step_nanoseconds() const override;
  bool offers_start() const override { return false; }
  Index chunk_steps() const override { return 1; }

  Plan first_plan(Index queries) const;
  double urgency(int role) const;
  void widen(Index queries, Round& round);
  void tally_shared(Index draws, Round& round);
  void tally_plain(const double* payoffs, double* means, Round& round) const;
  void play_shared(Index draws, Stream stream, Round& round);
  Index play_paired(const std::vector<Index>& draws, Stream stream, Round& round);
  void commit(const Round& round, Index shared);

  // The mean payoff so far. Before any, the middle of the range that `known` has.
  double baseline(int role, const Seen& known) const;
  double baseline(int role) const { return baseline(role, seen_); }
  bool settled(int role, Index action) const;
  bool unsampled(int role, Index action) const;
  bool shares(int role, Index action, double draws) const;
  Moments moments(Kind kind, Index action) const;
  GainIntervals::Forecast forecast(Kind kind, int role, Index action, double baseline) const;
  Belief belief(int role, Index action) const;

  const Shape& shape_;
  const double risk_;
  const Stream stream_;
  const bool rigorous_;
  Play play_;
  ControlVariates variates_{shape_, {}, profile_};
  GainIntervals intervals_;
  std::vector<double> moments_, uppers_;
  Seen seen_;
};

}  // namespace nashfast
