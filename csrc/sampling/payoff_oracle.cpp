#include "sampling/payoff_oracle.hpp"

#include "core/simplex.hpp"
#include "sampling/minibatch.hpp"

namespace nashfast {

PayoffOracle::PayoffOracle(const Game& game, Minibatch minibatch, bool pulls_back)
    : game_(game),
      plan_{minibatch.estimator, minibatch.samples, 1},
      keeps_blocks_(pulls_back && exact() && require_exact(game).has_cheap_blocks()),
      everything_(ActiveSet::everything(game.shape())),
      no_entropy_(game.shape().roles(), 0.0) {
  if (exact()) {
    queries_ = static_cast<Index>(require_exact(game).exact_queries()) *
               (pulls_back && !keeps_blocks_ ? 2 : 1);
    nanoseconds_ = 0.3 * queries_;
  } else {
    const Index each = residual_queries(game, plan_.estimator) +
                       (pulls_back ? pullback_queries(game, plan_.estimator) : 0);
    plan_ = plan_minibatch(game, minibatch.estimator, minibatch.samples, each);
    queries_ = plan_.samples * each;
    nanoseconds_ = game.batching().nanoseconds * queries_;
  }
  nanoseconds_ += 100 + 20.0 * game.shape().size();
}

void PayoffOracle::deviations(const double* x, Stream stream, double* g) {
  const Shape& shape = game_.shape();
  if (!exact()) return mean_residual(game_, no_entropy_, {x, nullptr}, plan_, stream.child(0), g);
  if (keeps_blocks_) {
    game_.exact()->contract(x, everything_, g, blocks_);
  } else {
    game_.exact()->deviations(x, g);
  }
  for (int role = 0; role < shape.roles(); ++role) {
    project_to_tangent(g + shape.start(role), shape.actions(role));
  }
}

void PayoffOracle::pullback(const double* x, const double* w, Stream stream, double* pulled) const {
  if (keeps_blocks_) return pull_back_blocks(game_.shape(), blocks_, w, pulled);
  if (exact()) return game_.exact()->pullback(x, w, pulled);
  mean_pullback(game_, x, w, plan_, stream.child(1), pulled);
}

}  // namespace nashfast
