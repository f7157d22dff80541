#include "solvers/payoff_oracle.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/memory.hpp"
#include "core/simplex.hpp"

namespace nashfast {

PayoffOracle::PayoffOracle(const Game& game, Minibatch minibatch, bool pulls_back)
    : game_(game),
      plan_{minibatch.estimator, minibatch.samples, 1},
      keeps_blocks_(pulls_back && exact() && game.has_cheap_blocks()),
      everything_(ActiveSet::everything(game.shape())),
      no_entropy_(game.shape().roles(), 0.0) {
  if (exact()) {
    queries_ = static_cast<Index>(game.exact_queries()) * (pulls_back && !keeps_blocks_ ? 2 : 1);
    nanoseconds_ = 0.3 * queries_;
  } else {
    const Index each = residual_queries(game, plan_.estimator) +
                       (pulls_back ? pullback_queries(game, plan_.estimator) : 0);
    if (1.0 * plan_.samples * each > 1e18) {
      throw std::invalid_argument("samples: one step would take more than 1e18 queries");
    }
    queries_ = plan_.samples * each;
    nanoseconds_ = game.batching().nanoseconds * queries_;
    // Groups only let threads share a large minibatch.
    const double most_groups = std::min({1.0 * plan_.samples, nanoseconds_ / 2e4, 64.0});
    while (2 * plan_.groups <= most_groups) plan_.groups *= 2;
  }
  nanoseconds_ += 100 + 20.0 * game.shape().size();
}

void PayoffOracle::deviations(const double* x, Stream stream, double* g) {
  const Shape& shape = game_.shape();
  if (!exact()) {
    Scratch scratch;
    double* sums = scratch.take(plan_.groups * shape.size());
    sample_residuals(game_, no_entropy_, {x, nullptr}, 1, plan_, stream.child(0), sums,
                     scratch.take(plan_.groups * shape.roles()));
    return average_groups(sums, 2.0 * plan_.samples, g);
  }
  if (keeps_blocks_) {
    game_.contract(x, everything_, g, blocks_);
  } else {
    game_.deviations(x, g);
  }
  for (int role = 0; role < shape.roles(); ++role) {
    project_to_tangent(g + shape.start(role), shape.actions(role));
  }
}

void PayoffOracle::pullback(const double* x, const double* w, Stream stream, double* pulled) const {
  if (keeps_blocks_) return pull_back_blocks(game_.shape(), blocks_, w, pulled);
  if (exact()) return game_.pullback(x, w, pulled);
  const Index size = game_.shape().size();
  Scratch scratch;
  double* weights = scratch.take(plan_.groups * size);
  double* sums = scratch.take(plan_.groups * size);
  for (Index j = 0; j < plan_.groups; ++j) std::copy_n(w, size, weights + j * size);
  sample_pullbacks(game_, x, weights, plan_, stream.child(1), sums);
  average_groups(sums, 1.0 * plan_.samples, pulled);
}

void PayoffOracle::average_groups(const double* sums, double draws, double* out) const {
  const Index size = game_.shape().size();
  for (Index i = 0; i < size; ++i) {
    double total = 0;
    for (Index j = 0; j < plan_.groups; ++j) total += sums[j * size + i];
    out[i] = total / draws;
  }
}

}  // namespace nashfast
