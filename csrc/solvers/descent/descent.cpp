#include "solvers/descent/descent.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/simplex.hpp"
#include "sampling/play.hpp"

namespace nashfast {

Descent::Descent(const Game& game, const DescentSettings& settings, bool pulls_back, bool measures)
    : Solver(game, settings.start.empty() ? game.shape().uniform() : settings.start),
      shape_(game.shape()),
      settings_(settings),
      oracle_(game, settings.estimator, settings.samples, pulls_back),
      x_(profile_),
      scales_(shape_.roles(), 1.0),
      measures_(measures) {
  g_ = w_ = gradient_ = Vector(x_.size());
  // The floor lets an action outside the start's support return.
  for (const double p : x_) log_x_.push_back(std::log(std::max(p, 1e-9)));
}

std::vector<Field> Descent::state() {
  std::vector<Field> fields = Solver::state();
  fields.push_back({"x", &x_});
  for (const Field& field : own_state()) fields.push_back(field);
  return fields;
}

double Descent::step_nanoseconds() const {
  const double query = oracle_.exact() ? cost::kReadPayoff : game_.batching().nanoseconds;
  return query * oracle_.queries() + cost::descent_step(shape_.size());
}

Outcome Descent::step(Index queries_left) {
  if (iterations_ >= settings_.steps) return Outcome::kMaxSteps;
  const bool measures = measures_ && iterations_ == 0;
  const Index draws = measures && !has_bounds(game_) ? kMeasuringQueries : 0,
              queries = draws + step_queries();
  if (queries > queries_left) return Outcome::kMaxQueries;
  const Stream stream = settings_.stream.child(iterations_);
  if (measures) measure_scales(draws, stream.child(0));
  const Outcome outcome = move(stream.child(1));
  queries_ += queries;
  return outcome;
}

void Descent::measure_scales(Index draws, Stream stream) {
  Vector lows(shape_.roles(), kLargestPayoff), highs(shape_.roles(), -kLargestPayoff);
  if (Play play(game_); draws > 0) {
    play.draw(shape_.uniform().data(), stream.child(0), 0, draws);
    play.ask(draws, stream.child(1));
    play.widen(draws, lows, highs);
  }
  for (int role = 0; role < shape_.roles(); ++role) {
    const double width = draws > 0 ? highs[role] - lows[role] : game_.range(role).width();
    scales_[role] = width > 0 ? width : 1;
  }
}

void Descent::normalise() {
  for (int role = 0; role < shape_.roles(); ++role) {
    softmax(&log_x_[shape_.start(role)], shape_.actions(role), &x_[shape_.start(role)]);
  }
}

void Descent::descend(int role, double rate, bool mirror, double floor) {
  const Index start = shape_.start(role), m = shape_.actions(role);
  double *x = &x_[start], *log_x = &log_x_[start], *moved = mirror ? log_x : x;
  for (Index a = 0; a < m; ++a) moved[a] -= std::clamp(rate * gradient_[start + a], -1e100, 1e100);
  if (mirror) return softmax(log_x, m, x);
  project_to_simplex(x, m, floor);
  for (Index a = 0; a < m && floor > 0; ++a) log_x[a] = std::log(x[a]);
}

void Descent::average(double share) {
  for (size_t i = 0; i < x_.size(); ++i) profile_[i] = (1 - share) * profile_[i] + share * x_[i];
}

bool Descent::gradient_is_finite() const {
  return std::all_of(gradient_.begin(), gradient_.end(), [](double v) { return std::isfinite(v); });
}

}  // namespace nashfast
