// A point of the dual of: maximise a distribution's spread, subject to A p <= bounds.
#pragma once

#include "core/simplex.hpp"
#include "correlated/constraints.hpp"
#include "correlated/response.hpp"

namespace nashfast::correlated {

using Vector = std::vector<double>;

class Dual {
 public:
  // At zero multipliers.
  Dual(const Constraints& constraints, const Vector& bounds, Spread spread);

  const Constraints& constraints() const { return constraints_; }
  const Vector& multipliers() const { return multipliers_; }
  // A p - bounds, which is minus the gradient.
  const Vector& excess() const { return excess_; }
  // The Hessian's diagonal, but for its term of rank one.
  Vector diagonal() const;
  Response& response() { return response_; }
  // Modelled nanoseconds of the products so far.
  double spent() const { return products_ * constraints_.product_cost(); }

  // Solves (Hessian + diag(damping)) d = right by conjugate gradients, until the residual has
  // fallen by `reduction`. precondition(v) works in place. Where it gives zeros, d is zero.
  template <class Precondition>
  Vector newton_step(Vector right, const Vector& damping, const Precondition& precondition,
                     double reduction, int most_products);

  // Sets the direction of try_step().
  void aim(const Vector& direction);
  // The objective's change from here, and its slope along the direction there.
  struct Trial {
    double change, slope;
  };
  Trial try_step(double step);
  // Moves to the last trial.
  void accept(double step);
  // See Response::smooth.
  void smooth(double barrier);

 private:
  void apply_hessian(const Vector& v, Vector& out);
  void measure();

  const Constraints& constraints_;
  const Vector& bounds_;
  Response response_;
  Vector multipliers_, excess_, direction_;
  Vector charges_;  // of the direction; also scratch space for the Hessian
  double products_ = 0;
};

inline double dot(const Vector& a, const Vector& b) {
  return nashfast::dot(a.data(), b.data(), a.size());
}

// Armijo's test of a convex function, whose slope at the start is `slope`. Where its fall would
// be lost in rounding, the slope at the end stands in for it (Hager and Zhang, 2005).
inline bool falls_enough(Dual::Trial trial, double step, double slope) {
  if (trial.slope <= 0 || trial.change <= 1e-3 * step * slope) return true;
  return trial.change <= 1e-9 && -step * slope <= 1e-9 && trial.slope <= -0.8 * slope;
}

template <class Precondition>
Vector Dual::newton_step(Vector right, const Vector& damping, const Precondition& precondition,
                         double reduction, int most_products) {
  const Index rows = right.size();
  Vector d(rows), image(rows), y = right;
  precondition(y);
  Vector q = y;
  double energy = dot(right, y);
  const double target = reduction * reduction * energy;
  for (int product = 0; product < most_products && energy > target; ++product) {
    apply_hessian(q, image);
    for (Index i = 0; i < rows; ++i) image[i] += damping[i] * q[i];
    const double curvature = dot(q, image);
    if (!(curvature > 0)) return product == 0 ? q : d;
    const double step = energy / curvature;
    for (Index i = 0; i < rows; ++i) d[i] += step * q[i], y[i] = right[i] -= step * image[i];
    precondition(y);
    const double next = dot(right, y), turn = next / energy;
    for (Index i = 0; i < rows; ++i) q[i] = y[i] + turn * q[i];
    energy = next;
  }
  return d;
}

}  // namespace nashfast::correlated
