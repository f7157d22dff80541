// The descent of Gemp, Marris and Piliouras (ICLR 2024) as they give it: mirror or projected steps
// of one rate, against exact or unbiased gradients of their loss. Without a fixed τ, it falls.
#include <algorithm>

#include "solvers/descent/descent.hpp"

namespace nashfast {
namespace {

class Sgd final : public Descent {
 public:
  Sgd(const Game& game, const DescentSettings& settings, double rate, bool mirror, Setting tau,
      const Vector& eta)
      : Descent(game, settings, true, !tau),
        rate_(rate),
        mirror_(mirror),
        tau_(tau),
        objective_(shape_, tau.value_or(0), eta) {
    if (mirror || has_entropy()) normalise();
  }

 private:
  std::vector<Field> own_state() override { return {{"log_x", &log_x_}, {"scales", &scales_}}; }
  bool has_entropy() const { return tau_ != 0.0; }

  Outcome move(Stream stream) override {
    for (int role = 0; role < shape_.roles() && !tau_; ++role) {
      objective_.tau[role] = kFirstLevel / (1 + iterations_ / 100.0) * scales_[role];
    }
    oracle_.evaluate(objective_, {x_.data(), log_x_.data()}, stream, g_.data(), w_.data(),
                     gradient_.data());
    for (size_t i = 0; i < x_.size() && has_entropy(); ++i) x_[i] = std::max(x_[i], 1e-100);
    objective_.gradient(shape_, x_.data(), w_.data(), gradient_.data(), Coordinates::kRaw,
                        gradient_.data());
    if (!gradient_is_finite()) return Outcome::kStalled;
    for (int role = 0; role < shape_.roles(); ++role) {
      descend(role, rate_, mirror_, has_entropy() ? kProjectionFloor : 0);
    }
    profile_ = x_;
    return Outcome::kRunning;
  }

  const double rate_;
  const bool mirror_;
  const Setting tau_;
  Objective objective_;
};

}  // namespace

std::unique_ptr<Solver> make_sgd(const Game& game, const DescentSettings& settings, double rate,
                                 bool mirror, Setting tau, const std::vector<double>& eta) {
  return std::make_unique<Sgd>(game, settings, rate, mirror, tau, eta);
}

}  // namespace nashfast
