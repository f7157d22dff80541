#include "sampling/oracle.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/memory.hpp"

namespace nashfast {

Oracle::Oracle(const Game& game, Estimator estimator, Index samples, bool pulls_back)
    : game_(game),
      exact_(samples ? nullptr : &require_exact(game)),
      keeps_blocks_(pulls_back && exact_ && exact_->has_cheap_blocks()),
      everything_(ActiveSet::everything(game.shape())),
      plan_{estimator, samples, 1} {
  if (exact_) {
    queries_ = static_cast<Index>(exact_->exact_queries());
    pullback_queries_ = pulls_back && !keeps_blocks_ ? queries_ : 0;
    queries_ += pullback_queries_;
    return;
  }
  const Index pullback = pulls_back ? nashfast::pullback_queries(game, estimator) : 0;
  const Index each = residual_queries(game, estimator) + pullback;
  if (1.0 * samples * each > 1e18) {
    throw std::invalid_argument("samples: one step would take more than 1e18 queries");
  }
  queries_ = samples * each, pullback_queries_ = samples * pullback;
  // Groups here only let threads share a large minibatch.
  const double tasks = game.batching().nanoseconds * queries_ / cost::kShortestSamplingTask;
  while (2 * plan_.groups <= std::min({1.0 * samples, tasks, 64.0})) plan_.groups *= 2;
}

void Oracle::deviations(const double* x, Stream stream, double* g) {
  if (keeps_blocks_) return void(exact_->contract(x, everything_, g, blocks_));
  if (exact_) return exact_->deviations(x, g);
  const Shape& shape = game_.shape();
  Scratch scratch;
  double* sums = scratch.take(plan_.groups * shape.size());
  sample_residuals(game_, nullptr, {x, nullptr}, 1, plan_, stream.child(0), sums,
                   scratch.take(plan_.groups * shape.roles()));
  add_groups(sums, plan_.groups, shape.size(), g, 0.5 / plan_.samples);
}

void Oracle::pullback(const double* x, const double* w, Stream stream, double* pulled) const {
  if (keeps_blocks_) return pull_back_blocks(game_.shape(), blocks_, w, pulled);
  if (exact_) return exact_->pullback(x, w, pulled);
  Scratch scratch;
  double* sums = scratch.take(plan_.groups * game_.shape().size());
  sample_pullbacks(game_, x, w, 0, plan_, stream.child(1), sums);
  add_groups(sums, plan_.groups, game_.shape().size(), pulled, 1.0 / plan_.samples);
}

double Oracle::evaluate(const Objective& objective, Point point, Stream stream, double* g,
                        double* w, double* pulled) {
  deviations(point.x, stream, g);
  std::copy_n(g, game_.shape().size(), w);
  const double loss = objective.to_residual(game_.shape(), point, w);
  objective.weigh(game_.shape(), w, w);
  pullback(point.x, w, stream, pulled);
  return loss;
}

}  // namespace nashfast
