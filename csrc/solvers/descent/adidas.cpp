#include "solvers/descent/adidas.hpp"

#include <algorithm>
#include <cmath>

#include "core/simplex.hpp"
#include "loss/verdict.hpp"
#include "sampling/payoff_scales.hpp"

namespace nashfast {
namespace {

constexpr double kStartFloor = 1e-9;
constexpr double kProjectionFloor = 1e-12;  // ln x must exist after a Euclidean step
constexpr double kColdest = 1e-12;          // as a fraction of the first temperature
constexpr double kSettled = 0.03;  // the entropy game's share of the gain at which τ is halved
constexpr Index kPatience = 100;

class Adidas final : public Solver {
 public:
  Adidas(const Game& game, const AdidasSettings& settings, const std::vector<double>& start,
         Stream stream)
      : Solver(game, start.empty() ? game.shape().uniform() : start),
        shape_(game.shape()),
        settings_(settings),
        stream_(stream),
        oracle_(game, settings.minibatch, true),
        x_(profile_),
        log_x_(x_.size()),
        y_(x_.size(), 0.0),
        next_y_(y_),
        w_(y_),
        gradient_(y_),
        scales_(shape_.roles(), 1.0),
        travelled_(shape_.roles(), 0.0) {
    for (size_t i = 0; i < x_.size(); ++i) log_x_[i] = std::log(std::max(x_[i], kStartFloor));
    for (int role = 0; role < shape_.roles(); ++role) {
      softmax(&log_x_[shape_.start(role)], shape_.actions(role), &x_[shape_.start(role)]);
    }
  }

  std::vector<Field> state() override {
    std::vector<Field> fields = Solver::state();
    fields.insert(fields.end(), {{"x", &x_},
                                 {"log_x", &log_x_},
                                 {"y", &y_},
                                 {"scales", &scales_},
                                 {"travelled", &travelled_},
                                 {"level", &level_},
                                 {"level_step", &level_step_}});
    return fields;
  }

 private:
  double step_nanoseconds() const override { return oracle_.nanoseconds(); }

  Outcome step(Index queries_left) override {
    if (iterations_ >= settings_.steps) return Outcome::kMaxSteps;
    const bool measures = iterations_ == 0 && !(settings_.tau && settings_.learning_rate);
    const Index cost = oracle_.queries() + (measures ? payoff_scale_queries(game_) : 0);
    if (cost > queries_left) return Outcome::kMaxQueries;
    const Stream stream = stream_.child(iterations_);
    if (measures) scales_ = payoff_scales(game_, stream.child(0));
    differentiate(stream.child(1));
    if (!std::all_of(gradient_.begin(), gradient_.end(),
                     [](double value) { return std::isfinite(value); })) {
      return Outcome::kStalled;
    }

    // Every query has been answered, so the state may change.
    queries_ += cost;
    y_.swap(next_y_);
    const bool anneals = iterations_ - level_step_ >= 1 / tracking() && has_settled();
    for (int role = 0; role < shape_.roles(); ++role) move(role);
    if (anneals) level_ = std::max(level_ / 2, kColdest), level_step_ = iterations_;
    // With chosen steps under noise, the mean of the latest iterates is better than the last.
    const bool averages = !settings_.learning_rate && !oracle_.exact();
    const double share = averages ? 1 / (1 + iterations_ / 16.0) : 1;
    for (size_t i = 0; i < x_.size(); ++i) profile_[i] = (1 - share) * profile_[i] + share * x_[i];
    return Outcome::kRunning;
  }

  double tau(int role) const { return level_ * settings_.tau.value_or(scales_[role]); }

  // Chosen steps put the roles on one footing. A given rate is in the game's own units.
  double weight(int role) const {
    return shape_.count(role) / (settings_.learning_rate ? 1 : scales_[role]);
  }

  double tracking() const {
    if (settings_.tracking) return *settings_.tracking;
    return oracle_.exact() ? 1 : 0.2 / std::sqrt(1 + iterations_ / 100.0);
  }

  // ∇_l = Σ_k (BR_k - x_k)ᵀ H_kl - (y_l - τ ln x_l), with BR = softmax(y / τ). The running mean y
  // stands in for the deviation payoffs, which shrinks the bias that the softmax gives a sample.
  void differentiate(Stream stream) {
    oracle_.deviations(x_.data(), stream, next_y_.data());
    const double share = std::max(1 / (iterations_ + 1.0), tracking());
    for (size_t i = 0; i < y_.size(); ++i) next_y_[i] = (1 - share) * y_[i] + share * next_y_[i];

    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      const double best = *std::max_element(next_y_.data() + start, next_y_.data() + end);
      double* logits = gradient_.data();
      for (Index i = start; i < end; ++i) {
        logits[i] = next_y_[i] < best ? (next_y_[i] - best) / tau(role) : 0;
      }
      softmax(logits + start, end - start, &w_[start]);
      for (Index i = start; i < end; ++i) w_[i] = weight(role) * (w_[i] - x_[i]);
    }
    oracle_.pullback(x_.data(), w_.data(), stream, gradient_.data());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      for (Index i = start; i < start + m; ++i) {
        gradient_[i] -= weight(role) * (next_y_[i] - tau(role) * log_x_[i]);
      }
      project_to_tangent(&gradient_[start], m);
    }
  }

  bool has_settled() const {
    double entropy_gain = 0, nash_gain = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double share = shape_.count(role) / (settings_.threshold ? 1 : scales_[role]);
      entropy_gain += share * gain(&y_[start], &x_[start], m, tau(role));
      nash_gain += share * gain(&y_[start], &x_[start], m);
    }
    if (settings_.threshold) return entropy_gain / shape_.players() < *settings_.threshold;
    // Noise or a boundary may keep it from settling, so no level outlasts all those before it.
    return entropy_gain < kSettled * nash_gain || iterations_ > 2 * level_step_ + kPatience;
  }

  // AdaGrad's rate, in the norm of the geometry, and never so long that the entropy overshoots.
  double choose_rate(int role) {
    const Index start = shape_.start(role), m = shape_.actions(role);
    const double *x = &x_[start], *gradient = &gradient_[start];
    const double mean = dot(x, gradient, m);
    for (Index a = 0; a < m; ++a) {
      travelled_[role] += x[a] * (gradient[a] - mean) * (gradient[a] - mean);
    }
    const double rate = 1 / (std::sqrt(travelled_[role]) + weight(role) * tau(role) + 1e-2);
    return settings_.mirror ? rate : 0.5 * rate / m;
  }

  void move(int role) {
    const Index start = shape_.start(role), m = shape_.actions(role);
    const double rate = settings_.learning_rate ? *settings_.learning_rate : choose_rate(role);
    double *x = &x_[start], *log_x = &log_x_[start], *moved = settings_.mirror ? log_x : x;
    for (Index a = 0; a < m; ++a) {
      moved[a] -= std::clamp(rate * gradient_[start + a], -1e100, 1e100);
    }
    if (settings_.mirror) return softmax(log_x, m, x);
    // From a lower floor, the entropy's slope would throw an unplayed action back into play.
    const double floor = settings_.learning_rate ? 0 : 0.01 * level_ / m;
    project_to_simplex(x, m, std::max(floor, kProjectionFloor));
    for (Index a = 0; a < m; ++a) log_x[a] = std::log(x[a]);
  }

  const Shape& shape_;
  const AdidasSettings settings_;
  const Stream stream_;
  PayoffOracle oracle_;
  std::vector<double> x_, log_x_, y_, next_y_, w_, gradient_, scales_, travelled_;
  double level_ = 1;
  Index level_step_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_adidas(const Game& game, const AdidasSettings& settings,
                                    const std::vector<double>& start, Stream stream) {
  return std::make_unique<Adidas>(game, settings, start, stream);
}

}  // namespace nashfast
