// Confidence intervals for many means, which hold however the samples are chosen and stopped.
//
// For any c ≥ |Z - m|, any λ < 1/c and ψ(u) = -ln(1 - u) - u, all fixed before Z is drawn,
// exp(±λ(Z - E Z) - ψ(λc)(Z - m)²/c²) has a mean of at most one (Fan, Grama and Liu, 2015). The
// product over samples is the wealth of a bet, which by Ville's inequality ever reaches 1/α with
// probability at most α: the empirical Bernstein sequence of Waudby-Smith and Ramdas (2024). The
// best λ depends on the radius that will be reached, so the stake is split over a grid of radii.
// The grid is fixed at the first sample, and is short where few more will come.
#pragma once

#include <vector>

#include "core/types.hpp"

namespace nashfast {

struct Moments {
  double count = 0, sum = 0, squares = 0;

  void add(double value) { count += 1, sum += value, squares += value * value; }
  Moments& operator+=(const Moments& more) {
    count += more.count, sum += more.sum, squares += more.squares;
    return *this;
  }
  double squares_about(double centre) const;
};

class GainIntervals {
 public:
  // What was believed of some samples before they were drawn. Only `reach` must be true.
  struct Forecast {
    double centre, variance;
    double reach;    // no sample is further than this from the centre
    double width;    // the largest radius of interest
    double horizon;  // about how many samples there will be, which limits the smallest
  };

  // Unless `rigorous`, sums are taken to be normal, which makes ψ(u) = u²/2.
  GainIntervals(Index means, bool rigorous);

  void add(Index mean, const Moments& samples, const Forecast& forecast);

  // Each is ever wrong with probability at most `risk`. Infinite before any sample.
  double upper(Index mean, double risk) const { return bound(mean, risk, 1); }
  double lower(Index mean, double risk) const { return -bound(mean, risk, -1); }

  std::vector<double>* state() { return &bets_; }

 private:
  double bound(Index mean, double risk, double sign) const;

  const bool rigorous_;
  std::vector<double> bets_;  // for each mean and radius: Σ λ, Σ λZ, and Σ ψ(λc)(Z - m)²/c²
};

}  // namespace nashfast
