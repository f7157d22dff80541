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

// Sampling and descent.

// Enumeration.

}  // namespace nashfast::cost
