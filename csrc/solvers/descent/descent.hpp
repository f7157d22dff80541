// What the methods of this folder share: the iterate, its oracle, and the count of their cost.
#pragma once

#include "sampling/oracle.hpp"
#include "solvers/descent/methods.hpp"

namespace nashfast {

class Descent : public Solver {
 public:
  std::vector<Field> state() final;

 protected:
  using Vector = std::vector<double>;
  static constexpr double kProjectionFloor = 1e-12;  // ln x must exist after a Euclidean step

  // If it `measures`, the first step finds scales_.
  Descent(const Game& game, const DescentSettings& settings, bool pulls_back, bool measures);

  // One step, which asks all of its queries before it changes anything that a checkpoint holds.
  virtual Outcome move(Stream stream) = 0;
  virtual Index step_queries() const { return oracle_.queries(); }
  virtual std::vector<Field> own_state() = 0;

  // Makes x_ the softmax of log_x_.
  void normalise();
  // Moves a role against gradient_, by a mirror step or by one that is projected above `floor`.
  void descend(int role, double rate, double floor);
  // Moves the answer this share of the way to the iterate.
  void average(double share);
  // Under noise, the mean of the latest iterates is better than the last.
  void average_latest() { average(1 / (1 + iterations_ / 16.0)); }
  bool gradient_is_finite() const;

  const Shape& shape_;
  const DescentSettings settings_;
  Oracle oracle_;
  Vector x_, log_x_, g_, w_, gradient_;
  Vector scales_;  // each role's range, or else the range seen in some uniform play; 1 for 0

 private:
  Outcome step(Index queries_left) final;
  double step_nanoseconds() const final;
  void measure_scales(Index draws, Stream stream);

  const bool measures_;
};

}  // namespace nashfast
