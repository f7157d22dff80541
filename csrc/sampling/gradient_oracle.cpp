#include "sampling/gradient_oracle.hpp"

#include "sampling/minibatch.hpp"

namespace nashfast {

GradientOracle::GradientOracle(const Game& game, Estimator estimator, Index samples)
    : game_(game), plan_{estimator, samples, 1} {
  if (samples == 0) {
    exact_.emplace(require_exact(game));
    evaluate_queries_ = static_cast<Index>(exact_->queries());
    pullback_queries_ = static_cast<Index>(game.exact()->exact_queries());
    nanoseconds_ = 0.3 * evaluate_queries_;
  } else {
    const Index each = nashfast::pullback_queries(game, estimator);
    const Index each_with_residual = each + residual_queries(game, estimator);
    plan_ = plan_minibatch(game, estimator, samples, each_with_residual);
    pullback_queries_ = samples * each;
    evaluate_queries_ = samples * each_with_residual;
    nanoseconds_ = game.batching().nanoseconds * evaluate_queries_;
  }
  nanoseconds_ += 200 + 30.0 * game.shape().size();
}

double GradientOracle::evaluate(const Objective& objective, Point point, Stream stream, double* g,
                                double* w, double* pulled) {
  if (exact_) return exact_->evaluate(objective, point, g, w, pulled);
  mean_residual(game_, objective.tau, point, plan_, stream.child(0), w);
  objective.weigh(game_.shape(), w, w);
  pullback(point.x, w, stream.child(1), pulled);
  return 0;
}

void GradientOracle::pullback(const double* x, const double* w, Stream stream,
                              double* pulled) const {
  if (exact_) return game_.exact()->pullback(x, w, pulled);
  mean_pullback(game_, x, w, plan_, stream, pulled);
}

}  // namespace nashfast
