// Gathers single queries into batches for Game::payoffs, and adds each answer where it belongs.
#pragma once

#include "core/memory.hpp"
#include "games/game.hpp"

namespace nashfast {

// The joint actions in one sample of all the blocks H_kl. H_lk shares those of H_kl.
Index block_queries(const Shape& shape, const std::vector<RolePair>& pairs);

class QueryQueue {
 public:
  // `player` switches to `action`, and then *target += weight · (their payoff - baseline).
  struct Deviation {
    int player;
    Action action;
    double weight;
    double* target;
    double baseline = 0;
  };

  // `expected` queries in all; it only sizes the buffers.
  QueryQueue(const Game& game, Stream noise, Index expected);

  void ask(const Action* joint, const Deviation& deviation);
  // Both deviate at once, in one query.
  void ask(const Action* joint, const Deviation& one, const Deviation& another);
  // Adds `scale` times the part of Σ_k w_kᵀ H_kl that comes from a pair playing (a, b).
  void ask_block_entry(const Action* joint, RolePair pair, Action a, Action b, double scale,
                       const double* w, double* out);

  // Answers what is still queued. Targets are complete only after this.
  void flush();

 private:
  struct Term {
    Index payoff;
    double weight, baseline;
    double* target;
  };
  void answer_at_once(const Action* joint, const Deviation& own, const Deviation& other) const;
  void begin(const Action* joint);
  void add(const Deviation& deviation);

  const Game& game_;
  const LocalPayoffs* const local_;
  const Stream noise_;
  const Index players_, capacity_;
  Scratch scratch_;
  Action* joints_;
  double* payoffs_;
  Term* terms_;
  Index queued_ = 0, term_count_ = 0, calls_ = 0;
};

// The payoff nearest to zero that a role can get. Subtracting it from a lone sampled payoff keeps
// an estimate unbiased on the tangent space, and stops its variance growing with a common offset.
double payoff_baseline(const Game& game, int role);

}  // namespace nashfast
