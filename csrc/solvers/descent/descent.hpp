// The methods that take many small steps, on exact payoffs or on minibatches, and what they share.
// Their settings are described in nashfast/_methods.
#pragma once

#include <memory>
#include <optional>

#include "loss/verdict.hpp"
#include "sampling/oracle.hpp"
#include "sampling/sightings.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

// A setting that is chosen as the run goes, if it is absent.
using Setting = std::optional<double>;

// The uniform play that stands in for bounds, where a method needs the payoffs' range.
constexpr Index kMeasuringQueries = 64;

struct DescentSettings {
  Estimator estimator;
  Index samples;  // 0 for exact payoffs. One sample is two draws.
  Index steps;
  std::vector<double> start;  // the uniform profile, if empty
  Stream stream;
  Tolerance tolerance;
};

std::unique_ptr<Solver> make_sgd(const Game& game, const DescentSettings& settings, double rate,
                                 bool mirror, Setting tau, const std::vector<double>& eta);
std::unique_ptr<Solver> make_searching_descent(const Game& game, const DescentSettings& settings,
                                               bool mirror, Setting tau,
                                               const std::vector<double>& eta);
// Without samples, minibatches are sized from `budget`, the queries that may be spent.
std::unique_ptr<Solver> make_sampled_descent(const Game& game, const DescentSettings& settings,
                                             Look look, Setting budget, bool mirror, Setting tau,
                                             const std::vector<double>& eta);
std::unique_ptr<Solver> make_adidas(const Game& game, const DescentSettings& settings, Setting rate,
                                    bool mirror, Setting tau, Setting threshold, Setting tracking);
std::unique_ptr<Solver> make_regret_matching(const Game& game, const DescentSettings& settings,
                                             bool optimistic, bool average, bool plus);
std::unique_ptr<Solver> make_ftrl(const Game& game, const DescentSettings& settings, Setting rate,
                                  bool mirror, bool optimistic, bool average);

class Descent : public Solver {
 public:
  std::vector<Field> state() final;

 protected:
  using Vector = std::vector<double>;
  static constexpr double kFirstLevel = 0.1;  // SGD's first τ, as a fraction of the payoff range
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
  void descend(int role, double rate, bool mirror, double floor);
  // Moves the answer this share of the way to the iterate.
  void average(double share);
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
