// Unbiased estimates of the loss and its gradient, with their standard errors: Gemp, Marris and
// Piliouras (ICLR 2024), as U-statistics (Hoeffding, 1948) with a jackknife over groups of samples.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

struct Estimate {
  double value, standard_error;  // the error is NaN from a single sample
};

// A mean and the scatter about it, merged by Chan, Golub and LeVeque's formula.
struct RunningMean {
  double count = 0, mean = 0, scatter = 0;

  void add(const RunningMean& other) {
    const double shift = other.mean - mean, share = other.count / (count + other.count);
    scatter += other.scatter + count * share * shift * shift;
    mean += shift * share;
    count += other.count;
  }
  // From so many independent values.
  Estimate estimate(Index values) const {
    return {mean, std::sqrt(scatter / (values - 1) / count)};
  }
};

// One estimate for each of `profiles` points.
void estimate_losses(const Game& game, const Objective& objective, Point points, Index profiles,
                     Estimator estimator, Index samples, Stream stream, Estimate* out);

// Writes `size` estimates to `gradient`. Returns what estimate_losses would, from the same queries.
Estimate estimate_gradient(const Game& game, const Objective& objective, Point point,
                           Estimator estimator, Index samples, Stream stream,
                           Coordinates coordinates, Estimate* gradient);

}  // namespace nashfast
