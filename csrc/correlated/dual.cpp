#include "correlated/dual.hpp"

#include <numeric>

#include "core/parallel.hpp"

namespace nashfast::correlated {

Dual::Dual(const Constraints& constraints, const Vector& bounds, Spread spread)
    : constraints_(constraints),
      bounds_(bounds),
      response_(spread, constraints.cells()),
      multipliers_(constraints.rows()),
      excess_(constraints.rows()),
      charges_(constraints.cells()) {
  measure();
}

Vector Dual::diagonal() const {
  Vector diagonal(constraints_.rows());
  constraints_.diagonal(response_.weights(), diagonal.data());
  return diagonal;
}

void Dual::aim(const Vector& direction) {
  direction_ = direction;
  constraints_.charges(direction.data(), charges_.data());
  ++products_;
}

Dual::Trial Dual::try_step(double step) {
  poll_interrupt();
  const double rise = response_.try_step(charges_.data(), step), linear = dot(bounds_, direction_);
  return {rise + step * linear,
          linear - nashfast::dot(response_.joint(), charges_.data(), charges_.size())};
}

void Dual::accept(double step) {
  response_.accept(charges_.data(), step);
  for (Index i = 0; i < multipliers_.size(); ++i) multipliers_[i] += step * direction_[i];
  measure();
}

void Dual::smooth(double barrier) {
  response_.smooth(barrier);
  measure();
}

void Dual::apply_hessian(const Vector& v, Vector& out) {
  poll_interrupt();
  constraints_.charges(v.data(), charges_.data());
  const double* w = response_.weights();
  double total = 0, mean = 0;
  for (Index j = 0; j < charges_.size(); ++j) total += w[j], mean += w[j] * charges_[j];
  mean /= total;
  for (Index j = 0; j < charges_.size(); ++j) charges_[j] = w[j] * (charges_[j] - mean);
  constraints_.gains(charges_.data(), out.data());
  ++products_;
}

void Dual::measure() {
  constraints_.gains(response_.joint(), excess_.data());
  for (Index i = 0; i < excess_.size(); ++i) excess_[i] -= bounds_[i];
}

}  // namespace nashfast::correlated
