// Follow the regularised leader: a smoothed best response to the sum of all payoffs so far. The
// regulariser is the relative entropy or the squared distance, from the start. The forecasts and
// the adaptive rate are Rakhlin and Sridharan's (2013).
#include <algorithm>

#include "core/simplex.hpp"
#include "solvers/descent/descent.hpp"

namespace nashfast {
namespace {

class Ftrl final : public Descent {
 public:
  Ftrl(const Game& game, const DescentSettings& settings, Setting rate, bool mirror,
       bool optimistic, bool average)
      : Descent(game, settings, false, false),
        rate_(rate),
        mirror_(mirror),
        optimistic_(optimistic),
        averages_(average) {}

 private:
  std::vector<Field> own_state() override {
    return {{"centre", &centre_},
            {"means", &means_},
            {"forecasts", &forecasts_},
            {"surprises", &surprises_}};
  }

  Outcome move(Stream stream) override {
    oracle_.deviations(x_.data(), stream, g_.data());
    for (int role = 0; role < shape_.roles(); ++role) respond(role);
    average(averages_ ? 1 / (iterations_ + 2.0) : 1);  // the start was round one
    return Outcome::kRunning;
  }

  void respond(int role) {
    const Index start = shape_.start(role), m = shape_.actions(role);
    const double rounds = iterations_ + 1.0;
    project_to_tangent(&g_[start], m);
    // The chosen rate is inverse to the root of the forecasts' summed squared errors.
    double error = 0;
    for (Index i = start; i < start + m; ++i) {
      error = std::max(error, std::abs(g_[i] - forecasts_[i]));
      means_[i] += (g_[i] - means_[i]) / rounds;
      if (optimistic_) forecasts_[i] = g_[i];
    }
    if (!rate_ && (surprises_[role] = std::hypot(surprises_[role], error)) == 0) return;

    const double unit = rate_     ? 1 / *rate_
                        : mirror_ ? surprises_[role] / std::sqrt(std::log(m + 1.0))
                                  : surprises_[role] * std::sqrt(2.0 * m);
    Vector& leader = mirror_ ? log_x_ : x_;
    for (Index i = start; i < start + m; ++i) {
      const double lead = (means_[i] + forecasts_[i] / rounds) / unit * rounds;
      leader[i] = centre_[i] + std::clamp(lead, -1e300, 1e300);
    }
    mirror_ ? softmax(&log_x_[start], m, &x_[start]) : project_to_simplex(&x_[start], m);
  }

  const Setting rate_;
  const bool mirror_, optimistic_, averages_;
  Vector centre_ = mirror_ ? log_x_ : x_;
  // Payoffs are kept as means, since a sum of the largest would overflow.
  Vector means_ = Vector(x_.size()), forecasts_ = means_, surprises_ = Vector(shape_.roles());
};

}  // namespace

std::unique_ptr<Solver> make_ftrl(const Game& game, const DescentSettings& settings, Setting rate,
                                  bool mirror, bool optimistic, bool average) {
  return std::make_unique<Ftrl>(game, settings, rate, mirror, optimistic, average);
}

}  // namespace nashfast
