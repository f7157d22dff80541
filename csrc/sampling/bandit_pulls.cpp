#include "sampling/bandit_pulls.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace nashfast {
namespace {

void add_groups(const double* grouped, Index arms, Index groups, Index length, double* out) {
  std::fill_n(out, arms * length, 0.0);
  for (Index j = 0; j < arms * groups; ++j) {
    for (Index i = 0; i < length; ++i) out[j / groups * length + i] += grouped[j * length + i];
  }
}

}  // namespace

Index samples_per_pull_call(const Game& game) {
  constexpr double kNanoseconds = 3e7;
  const Game::Batching batching = game.batching();
  const double queries = std::max<double>(batching.queries, kNanoseconds / batching.nanoseconds);
  return static_cast<Index>(queries / residual_queries(game, Estimator::kOthers));
}

void pull_arms(const Game& game, const double* x, const Index* samples, Index arms, Stream stream,
               double* sums, double* squares) {
  // A group is sampled by one thread, so a few arms with many samples are split further.
  constexpr Index kEnoughTasks = 64, kSmallestGroup = 512;
  const Index size = game.shape().size(), roles = game.shape().roles();
  const std::vector<double> no_entropy(roles);
  for (Index first = 0, count; first < arms; first += count) {
    poll_interrupt();
    for (count = 1; first + count < arms && samples[first + count] == samples[first];) ++count;
    const Index groups =
        std::min(ceil_div(kEnoughTasks, count), ceil_div(samples[first], kSmallestGroup));
    Scratch scratch;
    double* group_sums = scratch.take(count * groups * size);
    double* group_squares = scratch.take(count * groups * roles);
    sample_residuals(game, no_entropy, {x + first * size, nullptr}, count,
                     {Estimator::kOthers, samples[first], groups}, stream.child(first), group_sums,
                     group_squares);
    add_groups(group_sums, count, groups, size, sums + first * size);
    add_groups(group_squares, count, groups, roles, squares + first * roles);
  }
}

}  // namespace nashfast
