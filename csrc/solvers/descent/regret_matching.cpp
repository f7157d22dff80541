// Regret matching (Hart and Mas-Colell, 2000): play each action in proportion to its regret.
#include <algorithm>

#include "core/simplex.hpp"
#include "solvers/descent/descent.hpp"

namespace nashfast {
namespace {

class RegretMatching final : public Descent {
 public:
  RegretMatching(const Game& game, const DescentSettings& settings, bool optimistic, bool average,
                 bool plus)
      : Descent(game, settings, false, false),
        optimistic_(optimistic),
        averages_(average),
        plus_(plus) {}

 private:
  std::vector<Field> own_state() override { return {{"regrets", &regrets_}}; }

  Outcome move(Stream stream) override {
    oracle_.deviations(x_.data(), stream, g_.data());
    // Regrets are kept as means, since a sum of the largest payoffs would overflow.
    const double share = 1 / (iterations_ + 1.0);
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      const double value = dot(&g_[start], &x_[start], end - start);
      double total = 0;
      for (Index i = start; i < end; ++i) {
        const double latest = share * (g_[i] - value);
        regrets_[i] = (1 - share) * regrets_[i] + latest;
        if (plus_) regrets_[i] = std::max(regrets_[i], 0.0);
        total += w_[i] = std::max(regrets_[i] + (optimistic_ ? latest : 0), 0.0);
      }
      // Without any regret every strategy keeps the guarantee, so the role stays where it is.
      for (Index i = start; i < end && total > 0; ++i) x_[i] = w_[i] / total;
    }
    // The start was round one. With `plus`, round t weighs t.
    const double round = iterations_ + 2.0;
    average(!averages_ ? 1 : plus_ ? 2 / (round + 1) : 1 / round);
    return Outcome::kRunning;
  }

  const bool optimistic_, averages_, plus_;
  Vector regrets_ = Vector(x_.size());
};

}  // namespace

std::unique_ptr<Solver> make_regret_matching(const Game& game, const DescentSettings& settings,
                                             bool optimistic, bool average, bool plus) {
  return std::make_unique<RegretMatching>(game, settings, optimistic, average, plus);
}

}  // namespace nashfast
