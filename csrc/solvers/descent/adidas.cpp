// ADIDAS (Gemp et al., AAMAS 2022): descent on the entropy game's NashConv, while τ falls.
#include <algorithm>

#include "core/simplex.hpp"
#include "solvers/descent/descent.hpp"

namespace nashfast {
namespace {

constexpr double kColdest = 1e-12;  // as a fraction of the first temperature
constexpr double kSettled = 0.03;   // the entropy game's share of the gain at which τ is halved
constexpr Index kPatience = 100;

class Adidas final : public Descent {
 public:
  Adidas(const Game& game, const DescentSettings& settings, Setting rate, bool mirror, Setting tau,
         Setting threshold, Setting tracking)
      : Descent(game, settings, true, !(tau && rate)),
        mirror_(mirror),
        rate_(rate),
        tau_(tau),
        threshold_(threshold),
        tracking_(tracking) {
    normalise();
  }

 private:
  std::vector<Field> own_state() override {
    return {{"log_x", &log_x_},         {"y", &y_},         {"scales", &scales_},
            {"travelled", &travelled_}, {"level", &level_}, {"level_step", &level_step_}};
  }

  Outcome move(Stream stream) override {
    differentiate(stream);
    if (!gradient_is_finite()) return Outcome::kStalled;
    y_.swap(g_);
    const bool anneals = iterations_ - level_step_ >= 1 / tracking() && has_settled();
    for (int role = 0; role < shape_.roles(); ++role) {
      // From a lower floor, the entropy's slope would throw an unplayed action back into play.
      const double floor = rate_ ? 0 : 0.01 * level_ / shape_.actions(role);
      descend(role, rate_ ? *rate_ : choose_rate(role), mirror_, std::max(floor, kProjectionFloor));
    }
    if (anneals) level_ = std::max(level_ / 2, kColdest), level_step_ = iterations_;
    // With chosen steps under noise, the mean of the latest iterates is better than the last.
    average(rate_ || oracle_.exact() ? 1 : 1 / (1 + iterations_ / 16.0));
    return Outcome::kRunning;
  }

  double tau(int role) const { return level_ * tau_.value_or(scales_[role]); }

  // Chosen steps put the roles on one footing. A given rate is in the game's own units.
  double weight(int role) const { return shape_.count(role) / (rate_ ? 1 : scales_[role]); }

  double tracking() const {
    return tracking_.value_or(oracle_.exact() ? 1 : 0.2 / std::sqrt(1 + iterations_ / 100.0));
  }

  // ∇_l = Σ_k (BR_k - x_k)ᵀ H_kl - (y_l - τ ln x_l), with BR = softmax(y / τ). The running mean y
  // stands in for the deviation payoffs, which shrinks the bias that the softmax gives a sample.
  // Leaves the next y in g_.
  void differentiate(Stream stream) {
    oracle_.deviations(x_.data(), stream, g_.data());
    const double share = std::max(1 / (iterations_ + 1.0), tracking());
    for (size_t i = 0; i < y_.size(); ++i) g_[i] = (1 - share) * y_[i] + share * g_[i];

    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      const double best = *std::max_element(g_.data() + start, g_.data() + end);
      double* logits = gradient_.data();
      for (Index i = start; i < end; ++i) {
        logits[i] = g_[i] < best ? (g_[i] - best) / tau(role) : 0;
      }
      softmax(logits + start, end - start, &w_[start]);
      for (Index i = start; i < end; ++i) w_[i] = weight(role) * (w_[i] - x_[i]);
    }
    oracle_.pullback(x_.data(), w_.data(), stream, gradient_.data());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      for (Index i = start; i < start + m; ++i) {
        gradient_[i] -= weight(role) * (g_[i] - tau(role) * log_x_[i]);
      }
      project_to_tangent(&gradient_[start], m);
    }
  }

  bool has_settled() const {
    double entropy_gain = 0, nash_gain = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double share = shape_.count(role) / (threshold_ ? 1 : scales_[role]);
      entropy_gain += share * gain(&y_[start], &x_[start], m, tau(role));
      nash_gain += share * gain(&y_[start], &x_[start], m);
    }
    if (threshold_) return entropy_gain / shape_.players() < *threshold_;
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
    return mirror_ ? rate : 0.5 * rate / m;
  }

  const bool mirror_;
  const Setting rate_, tau_, threshold_, tracking_;
  Vector y_ = Vector(x_.size()), travelled_ = Vector(shape_.roles());
  double level_ = 1;
  Index level_step_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_adidas(const Game& game, const DescentSettings& settings, Setting rate,
                                    bool mirror, Setting tau, Setting threshold, Setting tracking) {
  return std::make_unique<Adidas>(game, settings, rate, mirror, tau, threshold, tracking);
}

}  // namespace nashfast
