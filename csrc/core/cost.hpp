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
constexpr double kCopyPayoff = 1;      // reading one, and writing it elsewhere
constexpr double kParseNumber = 40;
// One payoff of a tensor that fits in cache, whose short rows cost more than their reads.
constexpr double kReadSmallTensor = 0.3;
// A symmetric game's sum over so many rows, with their multinomial weights.
constexpr double multinomial_sum(double rows, double length) {
  return 50 + rows * (3 + 0.15 * length);
}
// What a sparse game's entry takes for each product that leaves out a player or two.
constexpr double kSparseProduct = 4;
constexpr double polymatrix_pass(double payoffs, double edges_and_players) {
  return 0.3 * payoffs + 20 * edges_and_players;
}
// One sampled payoff, where a sample of `actions` of them also needs so many ranks, hashes or
// edges.
constexpr double symmetric_query(double players, double actions) {
  return 1 + 3 * players / actions;
}
constexpr double sparse_query(double players, double actions) { return 1 + 10 * players / actions; }
constexpr double polymatrix_query(double edges, double players) {
  return 1 + 0.5 * edges / players;
}
// Chosen: a cautious guess keeps a solver's chunks short, and so what an interruption loses.
constexpr double kSimulatorQuery = 1e4;

// Linearisation and paths. Fitted.

constexpr double linearise(double payoffs_read, double blocks, double actions) {
  return 200 + kReadPayoff * payoffs_read + 40 * blocks + 10 * actions;
}
// Assembling and factorising n equations, and the more that their normal equations take.
constexpr double dense_lu(double n) { return n * (30 + n * (2.5 + 0.03 * n)); }
constexpr double normal_equations(double n) { return 2 * kMultiplyAdd * n * n * n; }
// The same where the `first` unknowns are eliminated by one product of matrices.
constexpr double condensed_lu(double first, double rest) {
  return (first + rest) * (first + rest) + 1.5 * kMultiplyAdd * first * rest * rest +
         dense_lu(rest);
}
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
// Chosen: a run that is shorter than this has no progress worth keeping.
constexpr double kShortestChunk = 2e6;
// Fitted: a smaller table is solved in less time than Python takes to set up its loop.
constexpr double kPayoffsSolvedAtOnce = 2048;
// Chosen: reading the clock then takes under a thousandth of the time.
constexpr double kBetweenPolls = 1e5;

// Threads.

// Fitted: the least work that pays for waking another thread.
constexpr double kWorkPerThread = 1.1e4;
// Chosen: long enough to hide the handing out of a task, and short enough to share evenly.
constexpr double kTask = 3e4;

// The default method's portfolio.

// Fitted.
constexpr double jacobian(double payoffs, double actions) {
  return linearise(payoffs, 0, actions) + dense_lu(actions);
}
constexpr double pivot(double rows, double support) { return 50 + rows * (2 + 0.2 * support); }
constexpr double kScanJointAction = 4;
constexpr double cluster_pivot(double unknowns) { return 250 + unknowns * (60 + 3 * unknowns); }
constexpr double cluster_neighbour(double actions) { return 20 + 6 * actions; }
constexpr double small_supports(double rows, double columns, double listed) {
  const double pairs = listed * listed;
  return 100 + 6 * rows * columns + 5 * (rows + columns) * pairs + 20 * pairs * pairs;
}
constexpr double solve_small_game(double payoffs) { return 3e3 + 100 * payoffs; }
// Chosen: cheap moves are taken in runs this long, so that choosing whose turn it is costs nothing.
constexpr double kShortestStep = 2e4;
// Chosen: a verdict reads the whole game, and should take a tenth of the time at most.
constexpr double between_verdicts(double payoffs) { return 5e7 + 25 * kReadPayoff * payoffs; }
// Chosen: every call ends, after some minutes, or longer if that is only a few thousand steps.
constexpr double patience(double step) { return step < 6e7 ? 3e11 : 5e3 * step; }

// Chosen: a turn is a small part of a search's time so far, which is what can be done in vain after
// another thread has won. It is also far longer than saving the search's state.
constexpr double turn(double spent, double saved_numbers) {
  const double least = kShortestStep + 20 * saved_numbers, part = spent < 2.4e8 ? spent / 12 : 2e7;
  return part > least ? part : least;
}

// A search's share of the time and its head start, both against the logit search. Once it has run
// `alone` on all threads, independent copies of it run side by side.
struct Turns {
  double share = 1, lead = 0, alone = 1e300;
};
// Chosen: copies waste time where all take about as long, so they double only as that is disproved.
constexpr int copies(Turns turns, double spent) {
  return spent < turns.alone                       ? 1
         : spent < 32 * turns.alone || spent < 2e9 ? 2
         : spent < 8e9                             ? 4
                                                   : 8;
}
// Chosen by switching each off in turn (`python -m bench.portfolio`). The search that usually wins
// on a kind of game goes first, for about as long as it usually needs, and keeps the largest share.
// A head start counts in the logit search's time, so a search gets its share times that.
constexpr double usual_path(double payoffs, double actions) {
  return 100 * linearise(payoffs, 0, actions) + 15 * dense_lu(actions);
}
constexpr Turns smoothing_turns(double path) { return {3, 0, 1e6 + 1.5 * path}; }
constexpr Turns logit_turns(double path, bool table) {
  return {1, table ? -path / 2 : 0, 1e6 + 2 * path};
}
constexpr Turns enumeration_turns(double path, bool warm) { return {3, warm ? 0 : path}; }
constexpr Turns lemke_howson_turns(double path, bool small_supports) {
  return small_supports ? Turns{1, 3e4 + path / 4, 5e6} : Turns{0.1, 0};
}
constexpr Turns govindan_wilson_turns(double path, bool small_supports) {
  return small_supports ? Turns{1, 0, 5e6} : Turns{0.1, -path};
}
// With roles, its supports are mostly tiny and then it wins at once, but in Blotto they are large.
constexpr Turns govindan_wilson_role_turns(double path) { return {0.25, path}; }
constexpr Turns warm_turns(double jacobian, bool linear) {
  return {0.1, (linear ? 150 : 300) * jacobian};
}
// Where neighbours' interests are opposed, annealing succeeds at once or hardly ever.
constexpr Turns annealing_turns(double players, bool opposed) {
  return opposed ? Turns{0.5, 4e4 * players, 2e6} : Turns{20, 1e6, 2e6};
}

// Structure that nobody declared.

// Fitted.
constexpr double exchange(double rows, double columns) {
  return 300 + 10 * (rows + columns) + 1.5 * kMultiplyAdd * rows * columns;
}
constexpr double compare_actions(double actions) { return actions * (100 + actions); }
constexpr double kReducePayoff = 2;  // one that is read to find a smaller game, or to make it
// Chosen: a smaller table is solved in about the time that it takes to look for structure.
constexpr double kPayoffsWorthProbing = 800, kPayoffsWorthSampling = 1000;
// Chosen: these paths are short and soon give up, so they go first, unless a start may be nearer.
// A game on a grid may also be zero-sum, and that path costs half as much.
constexpr Turns lemke_turns(double jacobian, bool warm, bool zero_sum) {
  return {100, warm ? (zero_sum ? 145 : 140) * jacobian : zero_sum ? 2e18 : 1e18};
}
// Chosen: a smaller game is easier for every search, so it goes before them. But a search that is
// lucky at once should not wait long for a look that finds nothing.
constexpr Turns reduction_turns(double jacobian, double looking, bool warm) {
  return {30, warm ? 0 : 8 * looking < jacobian ? 2e3 * jacobian : jacobian - 7 * looking};
}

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
// Chosen: after a deadline, the games of a stack that were not reached may be judged for this long.
constexpr double kLastJudging = 2e8;
// Chosen: a bandit's call is worth its overhead, yet little to lose if time runs out during it.
constexpr double kBanditCall = 3e7;

// Correlated equilibria.

// Fitted: one joint action of one player, in a pass that meets the table with a distribution.
constexpr double kVisitCell = 1;
// Fitted: a factorisation whose `leading` equations are in small blocks, and whose tail is dense.
constexpr double cholesky(double leading, double tail) {
  return 100 * (leading + tail) + kMultiplyAdd * tail * tail * (leading + tail / 3);
}
// Fitted: a step of the projected Newton method, by the time of one product with the constraints.
constexpr double newton_products(double product) { return 12 * product; }
// Chosen: that method may spend about a quarter of what the interior point method would.
constexpr double before_interior_point(double product, double factorisation) {
  return 8 * factorisation + 200 * product;
}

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
