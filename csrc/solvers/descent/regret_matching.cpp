// Regret matching (Hart and Mas-Colell, 2000): play each action in proportion to its regret.
#include <algorithm>

#include "core/simplex.hpp"
#include "solvers/descent/no_regret.hpp"

namespace nashfast {
namespace {

class RegretMatching final : public SelfPlay {
 public:
  RegretMatching(const Game& game, const SelfPlaySettings& settings, bool plus,
                 const std::vector<double>& start, Stream stream)
      : SelfPlay(game, settings, start, stream),
        plus_(plus),
        regrets_(profile_.size(), 0.0),
        weights_(profile_.size()) {}

  std::vector<Field> state() override {
    std::vector<Field> fields = SelfPlay::state();
    fields.push_back({"regrets", &regrets_});
    return fields;
  }

 private:
  bool favours_late_rounds() const override { return plus_; }

  void respond(int role, const double* g, double* x) override {
    const Index m = shape_.actions(role);
    // Regrets are kept as means, since a sum of the largest payoffs would overflow.
    const double share = 1 / (iterations_ + 1.0), value = dot(g, x, m);
    double* regrets = &regrets_[shape_.start(role)];
    double total = 0;
    for (Index a = 0; a < m; ++a) {
      const double latest = share * (g[a] - value);
      regrets[a] = (1 - share) * regrets[a] + latest;
      if (plus_) regrets[a] = std::max(regrets[a], 0.0);
      total += weights_[a] = std::max(regrets[a] + (settings_.optimistic ? latest : 0), 0.0);
    }
    // Without any regret every strategy keeps the guarantee, so the role stays where it is.
    for (Index a = 0; a < m && total > 0; ++a) x[a] = weights_[a] / total;
  }

  const bool plus_;
  std::vector<double> regrets_, weights_;
};

}  // namespace

std::unique_ptr<Solver> make_regret_matching(const Game& game, const SelfPlaySettings& settings,
                                             bool plus, const std::vector<double>& start,
                                             Stream stream) {
  return std::make_unique<RegretMatching>(game, settings, plus, start, stream);
}

}  // namespace nashfast
