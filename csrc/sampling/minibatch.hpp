// Means over one minibatch, for the steps of SGD and of the baselines.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

// Refuses a minibatch whose queries could not be counted.
SamplePlan plan_minibatch(const Game& game, Estimator estimator, Index samples, Index queries_each);

void mean_residual(const Game& game, const std::vector<double>& tau, Point point, SamplePlan plan,
                   Stream stream, double* out);
void mean_pullback(const Game& game, const double* x, const double* w, SamplePlan plan,
                   Stream stream, double* out);

}  // namespace nashfast
