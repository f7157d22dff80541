#include "solvers/gradient_oracle.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/memory.hpp"

namespace nashfast {
namespace {

void average_groups(const double* sums, Index groups, Index size, double count, double* out) {
  std::copy_n(sums, size, out);
  for (Index j = 1; j < groups; ++j) {
    for (Index i = 0; i < size; ++i) out[i] += sums[j * size + i];
  }
  for (Index i = 0; i < size; ++i) out[i] /= count;
}

}  // namespace

GradientOracle::GradientOracle(const Game& game, Estimator estimator, Index samples)
    : game_(game), plan_{estimator, samples, 1} {
  if (samples == 0) {
    exact_.emplace(game);
    evaluate_queries_ = static_cast<Index>(exact_->queries());
    pullback_queries_ = static_cast<Index>(game.exact_queries());
    nanoseconds_ = 0.3 * evaluate_queries_;
  } else {
    const Index each = nashfast::pullback_queries(game, estimator);
    const Index each_with_residual = each + residual_queries(game, estimator);
    if (1.0 * samples * each_with_residual > 1e18) {
      throw std::invalid_argument("samples: one step would take more than 1e18 queries");
    }
    pullback_queries_ = samples * each;
    evaluate_queries_ = samples * each_with_residual;
    nanoseconds_ = game.batching().nanoseconds * evaluate_queries_;
    // Groups here only let threads share a large minibatch.
    while (2 * plan_.groups <= std::min({1.0 * samples, nanoseconds_ / 2e4, 64.0})) {
      plan_.groups *= 2;
    }
  }
  nanoseconds_ += 200 + 30.0 * game.shape().size();
}

double GradientOracle::evaluate(const Objective& objective, Point point, Stream stream, double* g,
                                double* w, double* pulled) {
  if (exact_) return exact_->evaluate(objective, point, g, w, pulled);
  const Shape& shape = game_.shape();
  Scratch scratch;
  double* sums = scratch.take(plan_.groups * shape.size());
  sample_residuals(game_, objective.tau, point, 1, plan_, stream.child(0), sums,
                   scratch.take(plan_.groups * shape.roles()));
  average_groups(sums, plan_.groups, shape.size(), 2.0 * plan_.samples, w);
  objective.weigh(shape, w, w);
  pullback(point.x, w, stream.child(1), pulled);
  return 0;
}

void GradientOracle::pullback(const double* x, const double* w, Stream stream,
                              double* pulled) const {
  if (exact_) return game_.pullback(x, w, pulled);
  const Index size = game_.shape().size();
  Scratch scratch;
  double* weights = scratch.take(plan_.groups * size);
  double* sums = scratch.take(plan_.groups * size);
  for (Index j = 0; j < plan_.groups; ++j) std::copy_n(w, size, weights + j * size);
  sample_pullbacks(game_, x, weights, plan_, stream, sums);
  average_groups(sums, plan_.groups, size, 1.0 * plan_.samples, pulled);
}

}  // namespace nashfast
