// Unbiased estimates of the loss and its gradient, with their standard errors.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

struct Estimate {
  double value, standard_error;  // the error is NaN from a single sample
};

// Σ η_k r_k · r'_k averaged over all pairs of `draws` draws, from their sum and sum of squares.
// For the same queries this U-statistic varies far less than a mean over disjoint pairs.
double pairwise_loss(const Shape& shape, const Objective& objective, const double* sum,
                     const double* squares, Index draws);

// One estimate for each of `profiles` points.
void estimate_losses(const Game& game, const Objective& objective, Point points, Index profiles,
                     Estimator estimator, Index samples, Stream stream, Estimate* out);

// Writes `size` estimates to `gradient`. Returns what estimate_losses would, from the same queries.
Estimate estimate_gradient(const Game& game, const Objective& objective, Point point,
                           Estimator estimator, Index samples, Stream stream,
                           Coordinates coordinates, Estimate* gradient);

// The mean of Σ η_k r_k · r'_k over the caller's own pairs of rows, (samples, m_k) for each role.
Estimate paired_loss(const Shape& shape, const Objective& objective, Point point,
                     const double* const* first, const double* const* second, Index samples);

}  // namespace nashfast
