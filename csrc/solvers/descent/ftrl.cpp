// Follow the regularised leader: a smoothed best response to the sum of all payoffs so far.
#include <algorithm>
#include <cmath>

#include "core/simplex.hpp"
#include "solvers/descent/no_regret.hpp"

namespace nashfast {
namespace {

constexpr double kStartFloor = 1e-9;  // so that an action outside the start's support can return

class Ftrl final : public SelfPlay {
 public:
  Ftrl(const Game& game, const SelfPlaySettings& settings, std::optional<double> learning_rate,
       bool mirror, const std::vector<double>& start, Stream stream)
      : SelfPlay(game, settings, start, stream),
        learning_rate_(learning_rate),
        mirror_(mirror),
        centre_(profile_),
        means_(centre_.size(), 0.0),
        forecasts_(centre_.size(), 0.0),
        logits_(centre_.size()),
        surprises_(shape_.roles(), 0.0) {
    if (!mirror) return;
    for (double& p : centre_) p = std::log(std::max(p, kStartFloor));
  }

  std::vector<Field> state() override {
    std::vector<Field> fields = SelfPlay::state();
    fields.insert(fields.end(), {{"centre", &centre_},
                                 {"means", &means_},
                                 {"forecasts", &forecasts_},
                                 {"surprises", &surprises_}});
    return fields;
  }

 private:
  void respond(int role, const double* g, double* x) override {
    const Index start = shape_.start(role), m = shape_.actions(role);
    const double rounds = iterations_ + 1.0;
    double *means = &means_[start], *forecasts = &forecasts_[start];
    // Rakhlin and Sridharan's rate: inverse to the root of the forecasts' summed squared errors.
    double error = 0;
    for (Index a = 0; a < m; ++a) {
      error = std::max(error, std::abs(g[a] - forecasts[a]));
      means[a] += (g[a] - means[a]) / rounds;
      if (settings_.optimistic) forecasts[a] = g[a];
    }
    if (!learning_rate_) surprises_[role] = std::hypot(surprises_[role], error);
    if (!learning_rate_ && surprises_[role] == 0) return;

    const double unit = learning_rate_ ? 1 / *learning_rate_
                        : mirror_      ? surprises_[role] / std::sqrt(std::log(m + 1.0))
                                       : surprises_[role] * std::sqrt(2.0 * m);
    double* leader = mirror_ ? logits_.data() : x;
    for (Index a = 0; a < m; ++a) {
      const double lead = (means[a] + forecasts[a] / rounds) / unit * rounds;
      leader[a] = centre_[start + a] + std::clamp(lead, -1e300, 1e300);
    }
    mirror_ ? softmax(leader, m, x) : project_to_simplex(x, m);
  }

  const std::optional<double> learning_rate_;
  const bool mirror_;
  // Payoffs are kept as means, since a sum of the largest would overflow.
  std::vector<double> centre_, means_, forecasts_, logits_, surprises_;
};

}  // namespace

std::unique_ptr<Solver> make_ftrl(const Game& game, const SelfPlaySettings& settings,
                                  std::optional<double> learning_rate, bool mirror,
                                  const std::vector<double>& start, Stream stream) {
  return std::make_unique<Ftrl>(game, settings, learning_rate, mirror, start, stream);
}

}  // namespace nashfast
