// H = ∂g/∂x from plain play, at no further query: x_b H_ab is the covariance between the payoff of
// action a and the number of others who play b, as in the score function estimator (Williams,
// 1992). What cannot be told from noise is shrunk to zero.
#pragma once

#include <memory>

#include "solvers/solver.hpp"

namespace nashfast {

// Joint actions drawn from x. Each payoff has had its action's mean over the batch taken off, and
// is in its role's own units.
struct CentredPlay {
  const Action* joints;
  const double* residuals;
  Index draws;
  const double* x;
  const double* sightings;  // how often each action was played
  const double* variances;  // per role, of one sighting
};

class SampledJacobian {
 public:
  virtual ~SampledJacobian() = default;

  // Takes in a batch, which must outlive the products. `memory` is the weight left to the earlier
  // ones. Returns the typical size of H.
  virtual double observe(const CentredPlay& play, double memory) = 0;
  // Makes the last observation part of the state.
  virtual void commit() {}

  virtual void multiply(const double* v, double* out) const = 0;
  virtual void multiply_transposed(const double* w, double* out) const = 0;
  // How many products a step can afford.
  virtual int most_products() const = 0;

  virtual std::vector<Field> state() { return {}; }
};

// A matrix that pools the batches if it is small, and else products with the latest batch itself.
std::unique_ptr<SampledJacobian> make_sampled_jacobian(const Shape& shape);

}  // namespace nashfast
