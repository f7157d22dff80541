// The one cost model: the times by which searches share turns, and by which work is cut into chunks
// and parts. They come from sizes alone, so that no result depends on a machine or on its load.
//
// All are in nanoseconds. A "fitted" time was fitted to timings of one x86-64 core with AVX2, and
// need only be right within a small factor: `python -m bench costs` measures them again. A "chosen"
// one is a policy, and says what it trades.
#pragma once

namespace nashfast::cost {

// Kernels. Fitted.

constexpr double kReadPayoff = 0.2;    // one stored payoff, in a contraction
constexpr double kMultiplyAdd = 0.04;  // one, in a product of matrices

// Linearisation and paths. Fitted.

constexpr double linearise(double payoffs_read, double blocks, double actions) {
  return 200 + kReadPayoff * payoffs_read + 40 * blocks + 10 * actions;
}
// Assembling and factorising n equations, and the more that their normal equations take.
constexpr double dense_lu(double n) { return n * (30 + n * (2.5 + 0.03 * n)); }
constexpr double normal_equations(double n) { return 2 * kMultiplyAdd * n * n * n; }
// The same for a sparse matrix, whose last `tail` equations turn dense.
constexpr double sparse_lu(double n, double panel_updates, double tail) {
  return 1e3 * n + 4 * panel_updates + dense_lu(tail);
}
// The exponentials and logarithms of one step along a logit path.
constexpr double logit_step(double actions) { return 40 * actions; }

// A solver's chunks.

// Fitted: the return to Python after a chunk, and the verdict on its profile.
constexpr double judge_chunk(double payoffs) { return 5e3 + 2 * kReadPayoff * payoffs; }
// Chosen: progress is reported, and checkpoints can be written, about five times a second.
constexpr double kLongestChunk = 2e8;
// Chosen: reading the clock then takes under a thousandth of the time.
constexpr double kBetweenPolls = 1e5;

// Threads.

// The default method's portfolio.

// Fitted.
constexpr double jacobian(double payoffs, double actions) {
  return linearise(payoffs, 0, actions) + dense_lu(actions);
}
constexpr double pivot(double rows, double support) { return 50 + rows * (2 + 0.2 * support); }
constexpr double annealing_move(double actions) { return 100 * actions; }
constexpr double solve_small_game(double payoffs) { return 3e3 + 100 * payoffs; }
// Chosen: cheap moves are taken in runs this long, so that choosing whose turn it is costs nothing.
constexpr double kShortestStep = 2e4;
// Chosen: a verdict reads the whole game, and should take a tenth of the time at most.
constexpr double between_verdicts(double payoffs) { return 5e7 + 25 * kReadPayoff * payoffs; }
// Chosen: every call ends, after some minutes, or longer if that is only a few thousand steps.
constexpr double patience(double step) { return step < 6e7 ? 3e11 : 5e3 * step; }

// A search's share of the time, and its head start in Jacobians, both against the logit search.
// Chosen by switching each off: the logit search is the best on the hardest games, so a search that
// wins only on some gets a tenth of its time, and one made for the game at hand gets most.
struct Turns {
  double share, lead;
};
constexpr Turns kLemkeHowsonTurns{0.1, 100}, kGovindanWilsonTurns{0.1, -200},
    kMehrotraTurns{10, 95};
constexpr Turns warm_turns(bool linear) { return {0.1, linear ? 150.0 : 300.0}; }
constexpr Turns annealing_turns(double jacobian) { return {4, -2e6 / jacobian}; }

// Sampling and descent.

// Fitted: drawing one player's action, one look at it or at its payoff in a tally, and one
// multiplication and addition outside the kernels.
constexpr double kDrawAction = 3, kVisitAction = 3, kScalarMultiplyAdd = 0.5;
// Fitted: a step's own work, beside its queries.
constexpr double descent_step(double actions) { return 200 + 30 * actions; }
// Fitted: one exact value of a loss, in a batch of profiles.
constexpr double evaluate_profile(double payoffs) { return 100 + kReadPayoff * payoffs; }
// Chosen: long enough to pay for a thread, and short enough that an interrupt is noticed soon.
constexpr double kShortestSamplingTask = 2e4, kLongestSamplingTask = 1e7;
// Chosen: a round of plain play is a chunk of its own, and is always worth a look at the clock.
constexpr double kSampledRound = 1e6;
// Chosen: a bandit's call is worth its overhead, yet little to lose if time runs out during it.
constexpr double kBanditCall = 3e7;

// Enumeration. Fitted.

// A turn of any search, beyond its own work. Polishing and filing what it finds triples that.
constexpr double enumeration_turn(double linearising) { return 1e3 + 3 * linearising; }
constexpr double kNewtonRun = 1e4, kFileEquilibrium = 2e3;
// The proof for two players, by the entries of its tableaus.
constexpr double float_pivots(double pivots, double entries) {
  return 400 + 0.4 * (pivots + 1) * entries;
}
constexpr double exact_pivot(double entries, double limbs) {
  return entries * (80 + 3 * limbs * limbs);
}
constexpr double kCopyExactEntry = 50, kExactNode = 200, kLookUpBasic = 60;
// The proof by subdivision, by Bernstein coefficients.
constexpr double screen_support(double rows) { return 300 + rows; }
constexpr double first_cell(double coefficients) { return 800 + 10 * coefficients; }
constexpr double cell_pass(double passes, double coefficients) {
  return 175 + passes * coefficients;
}
constexpr double interval_newton(double n, double coefficients) {
  return 300 + n * (3 * n * n + 2.5 * coefficients);
}
constexpr double bernstein_weights(double factors, double terms) { return 2 * factors + 8 * terms; }
// Chosen: a proof's task is short enough to be waited for, and long enough to be worth a thread.
constexpr double kProofTask = 5e5;

}  // namespace nashfast::cost
