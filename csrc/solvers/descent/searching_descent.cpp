// Descent on the loss of Gemp, Marris and Piliouras (ICLR 2024), with exact gradients and no given
// rate: Barzilai and Borwein's steps (1988) under a diagonal preconditioner, halved until the loss
// falls below its recent mean. Unless τ is fixed, it falls whenever the entropy is what keeps the
// iterate from an equilibrium. Each role's payoffs are in units of their range.
#include <algorithm>

#include "core/simplex.hpp"
#include "loss/logit_residual.hpp"
#include "solvers/descent/descent.hpp"

namespace nashfast {
namespace {

constexpr Index kStepsBetweenProbes = 16, kStepsPerLevel = 150, kPatience = 600;
constexpr double kNone = Tolerance::kNone;

class SearchingDescent final : public Descent {
 public:
  SearchingDescent(const Game& game, const DescentSettings& settings, bool mirror, Setting tau,
                   const Vector& eta)
      : Descent(game, settings, true, true),
        mirror_(mirror),
        tau_(tau),
        objective_(shape_, 0, eta) {
    if (needs_logs()) normalise();
  }

 private:
  std::vector<Field> own_state() override {
    return {{"log_x", &log_x_},
            {"scales", &scales_},
            {"coupling", &coupling_},
            {"kept_x", &kept_x_},
            {"kept_log_x", &kept_log_x_},
            {"kept_gradient", &kept_gradient_},
            {"kept_inverse", &kept_inverse_},
            {"level", &level_},
            {"rate", &step_},
            {"reference", &reference_},
            {"best", &best_},
            {"milestone", &milestone_},
            {"milestone_step", &milestone_step_},
            {"level_step", &level_step_}};
  }

  bool has_entropy() const { return tau_ != 0.0; }
  bool needs_logs() const { return mirror_ || has_entropy(); }
  bool probes() const { return iterations_ < 4 || iterations_ % kStepsBetweenProbes == 0; }
  Index step_queries() const override {
    return oracle_.queries() + (probes() ? oracle_.pullback_queries() : 0);
  }

  Outcome move(Stream stream) override {
    const double loss = differentiate(stream);
    if (!gradient_is_finite()) return Outcome::kStalled;
    double gap = 0, entropy_gain = 0;
    for (int role = 0; role < shape_.roles() && !(tau_ > 0.0); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const auto relative_gain = [&](double level) {
        return gain(&g_[start], &x_[start], m, level * scales_[role]) / scales_[role];
      };
      gap = std::max(gap, relative_gain(0));
      entropy_gain = std::max(entropy_gain, relative_gain(objective_.tau[role]));
    }
    const Tolerance& tolerance = settings_.tolerance;
    const LogitResidual distance =
        tau_ > 0.0 ? logit_residual(game_, x_.data(), g_.data(), *tau_, tolerance)
                   : LogitResidual{gap, meets(*game_.exact(), x_.data(), g_.data(), tolerance)};
    gap = distance.largest;
    if (gap < best_ || distance.met) best_ = gap, profile_ = x_;
    if (gap < 0.9 * milestone_) milestone_ = gap, milestone_step_ = iterations_;

    if (iterations_ - milestone_step_ > kPatience) {
      restart(stream.child(3));
    } else if (!tau_ && (entropy_gain < 0.02 * gap || iterations_ - level_step_ > kStepsPerLevel)) {
      set_level(std::max(0.75 * level_, 1e-12));
    } else {
      search(loss);
    }
    return distance.met ? Outcome::kPause : Outcome::kRunning;
  }

  // Finds the gradient at the iterate, and returns the loss.
  double differentiate(Stream stream) {
    for (int role = 0; role < shape_.roles(); ++role) {
      scales_[role] = std::max(scales_[role], tau_.value_or(0));
      objective_.tau[role] = tau_ ? *tau_ / scales_[role] : level_;
    }
    oracle_.deviations(x_.data(), stream, g_.data());
    w_ = in_units(g_);
    const double loss = objective_.to_residual(shape_, {x_.data(), log_x_.data()}, w_.data());
    objective_.weigh(shape_, w_.data(), w_.data());
    oracle_.pullback(x_.data(), in_units(w_).data(), stream, gradient_.data());
    if (probes()) probe_coupling(stream.child(2));
    for (size_t i = 0; i < x_.size() && !mirror_ && has_entropy(); ++i)
      x_[i] = std::max(x_[i], 1e-100);
    objective_.gradient(shape_, x_.data(), w_.data(), gradient_.data(),
                        mirror_ ? Coordinates::kLogits : Coordinates::kRaw, gradient_.data());
    estimate_curvature();
    return loss;
  }

  const Vector& in_units(const Vector& values) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      for (Index i = start; i < end; ++i) scaled_[i] = values[i] / scales_[role];
    }
    return scaled_;
  }

  // Hutchinson's estimate of the diagonal of Hᵀ diag(η) H, averaged over each role's actions.
  void probe_coupling(Stream stream) {
    Vector probe(x_.size()), pulled(x_.size());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double size = std::sqrt(12 * objective_.weight[role]);
      for (Index i = start; i < start + m; ++i) probe[i] = size * stream.uniform(i);
      project_to_tangent(&probe[start], m);
    }
    oracle_.pullback(x_.data(), in_units(probe).data(), stream.child(0), pulled.data());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      project_to_tangent(&pulled[start], m);
      const double seen = dot(&pulled[start], &pulled[start], m) / std::max<Index>(m - 1, 1);
      coupling_[role] += (seen - coupling_[role]) / std::min<Index>(iterations_ + 1, 8);
    }
  }

  // The diagonal of the Gauss-Newton matrix, in the coordinates that are moved.
  void estimate_curvature() {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      const double entropy = objective_.weight[role] * objective_.tau[role] * objective_.tau[role];
      double total = 0, pull = 0;
      for (Index i = start; i < end; ++i) {
        const double square = x_[i] * x_[i];
        const double curvature = mirror_ ? entropy + coupling_[role] * square
                                         : (entropy > 0 ? entropy / square : 0) + coupling_[role];
        inverse_curvature_[i] = curvature > 1e-300 ? 0.5 / curvature : 0;
        total += inverse_curvature_[i];
        pull += inverse_curvature_[i] * gradient_[i];
      }
      // The multiplier that keeps a step in probabilities on the simplex.
      for (Index i = start; i < end && !mirror_ && total > 0; ++i) {
        gradient_[i] -= pull / total;
      }
    }
  }

  void search(double loss) {
    if (loss > reference_) {
      x_ = kept_x_, log_x_ = kept_log_x_;
      gradient_ = kept_gradient_, inverse_curvature_ = kept_inverse_;
      return move_by_curvature(step_ /= 2);
    }
    if (reference_ == kNone) {
      reference_ = loss;
      step_ = 0.25;
    } else {
      reference_ += 0.2 * (loss - reference_);
      double along = 0, across = 0;
      for (size_t i = 0; i < x_.size(); ++i) {
        const double moved = mirror_ ? log_x_[i] - kept_log_x_[i] : x_[i] - kept_x_[i];
        const double change = gradient_[i] - kept_gradient_[i];
        along += moved * change;
        across += change * inverse_curvature_[i] * change;
      }
      step_ = std::clamp(along > 0 && across > 0 ? along / across : 2 * step_, 1e-6, 1e4);
    }
    kept_x_ = x_, kept_log_x_ = log_x_;
    kept_gradient_ = gradient_, kept_inverse_ = inverse_curvature_;
    move_by_curvature(step_);
  }

  // A step for each action, inverse to the curvature there. One rate for all would have to shrink
  // with the smallest probability, which falls like exp(-1/τ).
  void move_by_curvature(double rate) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      for (Index i = start; i < start + m; ++i) {
        const double change = -rate * inverse_curvature_[i] * gradient_[i];
        if (mirror_) {
          const double reach = 1 - 0.25 * log_x_[i];
          log_x_[i] += std::clamp(change, -reach, reach);
        } else if (has_entropy()) {
          log_x_[i] = std::log(x_[i] + std::clamp(change, -0.9 * x_[i], 9 * x_[i]));
        } else {
          x_[i] += change;
        }
      }
      if (!needs_logs()) project_to_simplex(&x_[start], m);
    }
    if (needs_logs()) normalise();
  }

  void set_level(double level) {
    level_ = level;
    level_step_ = iterations_;
    reference_ = kNone;
  }

  // Descent is stuck where the loss is flat but not zero. A high τ would lead back there.
  void restart(Stream stream) {
    for (size_t i = 0; i < x_.size(); ++i) log_x_[i] = 4 * stream.uniform(i);
    normalise();
    set_level(kFirstLevel * std::pow(0.05, stream.uniform(x_.size())));
    milestone_ = kNone;
  }

  const bool mirror_;
  const Setting tau_;
  Objective objective_;
  Vector coupling_ = Vector(shape_.roles()), inverse_curvature_ = x_, scaled_ = x_;
  Vector kept_x_ = x_, kept_log_x_ = x_, kept_gradient_ = x_, kept_inverse_ = x_;
  double level_ = kFirstLevel, step_ = 0, reference_ = kNone;
  double best_ = kNone, milestone_ = kNone;
  Index milestone_step_ = 0, level_step_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_searching_descent(const Game& game, const DescentSettings& settings,
                                               bool mirror, Setting tau,
                                               const std::vector<double>& eta) {
  return std::make_unique<SearchingDescent>(game, settings, mirror, tau, eta);
}

}  // namespace nashfast
