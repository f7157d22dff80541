// Two ways to minimise the dual over multipliers that are at least zero.
#pragma once

#include <algorithm>

#include "correlated/dual.hpp"

namespace nashfast::correlated {

enum class Progress { kRunning, kSolved, kStalled };

// Needs only products with A, and about ten steps where the constraints are well conditioned.
class ProjectedNewton {
 public:
  Progress step(Dual& dual);

 private:
  double first_residual_ = 0, last_residual_ = 0, milestone_ = 0;
  int since_milestone_ = 0;
};

// Factorises at each step, and needs neither an interior nor a finite solution of the dual.
class InteriorPoint {
 public:
  Progress step(Dual& dual);

 private:
  void begin(Dual& dual);
  void tighten(Dual& dual);
  double smoothing() const { return 100 * std::min(allowance_, barrier_); }
  bool is_centred(const Dual& dual) const;
  Vector direction(Dual& dual, const Vector& right);
  Progress give_up(Dual& dual) const;

  Vector slacks_;
  ArrowCholesky factor_;
  double allowance_ = 0, barrier_ = 0, last_step_ = 0;
  int steps_at_barrier_ = 0;
  bool has_answer_ = false;
};

}  // namespace nashfast::correlated
