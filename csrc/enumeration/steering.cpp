// Levenberg-Marquardt on  ½ Σ max(0, r_i)² - weight · preference.  The residuals r are each
// action's gain over the current strategy, and the shortfall in welfare. Unlike the paper's loss at
// one temperature, this is zero at every equilibrium, so the preference can slide along a
// continuum.
#include "enumeration/steering.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/support_newton.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "linalg/lu.hpp"

namespace nashfast::enumeration {
namespace {

using Vector = std::vector<double>;

constexpr double kLastWeight = 1e-9, kWallStiffness = 10;
constexpr int kStepsPerWeight = 12, kMostModelSteps = 12, kGradientStepsPerWeight = 20;
// In probabilities of a profile. A Levenberg-Marquardt step costs their cube, and the slope of a
// custom preference costs a call for each.
constexpr Index kLargestSecondOrder = 256, kLargestDifferencedEachStep = 32;

class Steering {
 public:
  Steering(const ExactGame& game, const Vector& gaps, const Preference& preference)
      : game_(game),
        shape_(game.shape()),
        gaps_(gaps),
        preference_(preference),
        n_(shape_.size()),
        everything_(ActiveSet::everything(shape_)),
        g_(n_),
        least_welfare_(preference.min_welfare) {
    for (int role = 0; role < shape_.roles(); ++role) {
      welfare_unit_ += shape_.count(role) * gaps[role];
      least_welfare_ -= shape_.count(role) * game.offset(role);
    }
  }

  void run(double pull, Vector& x) {
    Standing now = stand_at(x);
    double damping = 1;
    for (double weight = pull;; weight = weight > kLastWeight ? 0.1 * weight : 0) {
      damping = std::min(damping, 10.0);
      bool moved = true;
      for (int step = 0; step < kStepsPerWeight; ++step) {
        poll_interrupt();
        if (moved) linearise(now, weight > 0 && (step == 0 || n_ <= kLargestDifferencedEachStep));
        const Vector change = best_change(now, weight, damping * (weight + 1e-3 * kLastWeight));
        Vector trial = now.x;
        for (Index i = 0; i < n_; ++i) trial[i] += change[i];
        if (!renormalise(shape_, trial.data())) break;
        Standing next = stand_at(trial);
        if ((moved = fall(now, next, weight) > 0)) now = std::move(next);
        damping *= moved ? 0.4 : 6;
        if (std::sqrt(dot(change.data(), change.data(), n_)) < 0.1 * weight + 1e-15) break;
      }
      // While the weight is large the loss falls with its square, unless this is a local minimum.
      if (weight == 0 || now.loss > 1e3 * weight) break;
    }
    x = now.x;
  }

  // Projected gradient descent, which only leans towards an equilibrium. It has no slope for a
  // custom preference, and so goes without.
  void descend(double pull, Vector& x) {
    Standing now = stand_at(x);
    Vector gradient(n_);
    double length = 0.1;
    for (const double weight : {3 * pull, pull, 0.1 * pull}) {
      bool moved = true;
      for (int step = 0; step < kGradientStepsPerWeight; ++step) {
        poll_interrupt();
        if (moved) differentiate(now, weight, gradient);
        Vector trial = now.x;
        for (Index i = 0; i < n_; ++i) trial[i] -= length * gradient[i];
        for (int role = 0; role < shape_.roles(); ++role) {
          project_to_simplex(&trial[shape_.start(role)], shape_.actions(role));
        }
        Standing next = stand_at(trial);
        if ((moved = fall(now, next, weight) > 0)) now = std::move(next);
        length = std::min(length * (moved ? 2 : 0.25), 1e3);
      }
    }
    x = now.x;
  }

 private:
  struct Standing {
    Vector x, residuals;
    double loss, value;
  };

  Standing stand_at(const Vector& x) {
    Standing standing{x, {}, 0, 0};
    game_.deviations(x.data(), g_.data());
    double welfare = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double payoff = dot(&x[start], &g_[start], m);
      welfare += shape_.count(role) * payoff;
      for (Index a = 0; a < m; ++a)
        standing.residuals.push_back((g_[start + a] - payoff) / gaps_[role]);
    }
    // The margin keeps the last rounding errors on the right side.
    standing.residuals.push_back(std::max((least_welfare_ - welfare) / welfare_unit_ + 1e-9, -1e9));
    for (const double r : standing.residuals) standing.loss += r > 0 ? 0.5 * r * r : 0;
    if (preference_.custom) {
      standing.value = n_ <= kLargestSecondOrder ? preference_.custom(x) : 0;
    } else if (preference_.target.empty()) {
      standing.value = welfare / welfare_unit_;
    }
    for (std::size_t i = 0; i < preference_.target.size(); ++i) {
      standing.value -= 0.5 * (x[i] - preference_.target[i]) * (x[i] - preference_.target[i]);
    }
    return standing;
  }

  double fall(const Standing& now, const Standing& next, double weight) const {
    return now.loss - next.loss + weight * (next.value - now.value) / value_unit_;
  }

  // The first slope sets the preference's unit.
  void set_value_unit() {
    double steepest = 0;
    for (const double slope : slope_) steepest = std::max(steepest, std::abs(slope));
    if (steepest > 0) value_unit_ = steepest;
  }

  void differentiate(const Standing& now, double weight, Vector& gradient) {
    const Vector& x = now.x;
    game_.contract(x.data(), everything_, g_.data(), h_);
    Vector of_loss(n_), of_welfare(n_), totals(shape_.roles()), welfare(n_);
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      for (Index i = start; i < end; ++i) {
        totals[role] += of_loss[i] = std::max(now.residuals[i], 0.0) / gaps_[role];
      }
      for (Index i = start; i < end; ++i) {
        of_loss[i] -= totals[role] * x[i];
        of_welfare[i] = shape_.count(role) * x[i] / welfare_unit_;
      }
    }
    pull_back_blocks(shape_, h_, of_loss.data(), gradient.data());
    pull_back_blocks(shape_, h_, of_welfare.data(), welfare.data());
    const bool first = slope_.empty();
    slope_.assign(n_, 0);
    for (int role = 0; role < shape_.roles(); ++role) {
      for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
        welfare[i] += shape_.count(role) * g_[i] / welfare_unit_;
        gradient[i] -= totals[role] * g_[i] + std::max(now.residuals[n_], 0.0) * welfare[i];
        if (preference_.custom) continue;
        slope_[i] = preference_.target.empty() ? welfare[i] : preference_.target[i] - x[i];
      }
    }
    to_tangent(slope_.data());
    if (first) set_value_unit();
    for (Index i = 0; i < n_; ++i) gradient[i] -= weight * slope_[i] / value_unit_;
    to_tangent(gradient.data());
  }

  void to_tangent(double* v) const {
    for (int role = 0; role < shape_.roles(); ++role) {
      project_to_tangent(v + shape_.start(role), shape_.actions(role));
    }
  }

  // Each difference is towards one of the role's pure strategies, and so stays in the simplex.
  void difference_preference(const Standing& now) {
    constexpr double kStep = 1e-7;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      for (Index j = start; j < end; ++j) {
        poll_interrupt();
        Vector x = now.x;
        for (Index i = start; i < end; ++i) x[i] += kStep * ((i == j) - x[i]);
        const double slope = (preference_.custom(x) - now.value) / kStep;
        slope_[j] = std::isfinite(slope) ? slope : 0;
      }
    }
  }

  void linearise(const Standing& now, bool refreshes_custom) {
    const Vector& x = now.x;
    game_.contract(x.data(), everything_, g_.data(), h_);
    jacobian_.assign((n_ + 1) * n_, 0);
    double* shortfall = &jacobian_[n_ * n_];
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      Vector payoff(n_);  // the gradient of the role's expected payoff
      std::copy_n(&g_[start], m, &payoff[start]);
      for (Index b = h_.first[role]; b < h_.first[role + 1]; ++b) {
        const int other = h_.list[b].other;
        for (Index j = 0; j < shape_.actions(other); ++j) {
          const double* column = &h_.values[h_.list[b].start + j * padded(m)];
          const Index by = shape_.start(other) + j;
          payoff[by] += dot(&x[start], column, m);
          for (Index a = 0; a < m; ++a) jacobian_[(start + a) * n_ + by] = column[a];
        }
      }
      for (Index j = 0; j < n_; ++j) {
        shortfall[j] -= shape_.count(role) * payoff[j] / welfare_unit_;
        for (Index i = start; i < start + m; ++i) {
          jacobian_[i * n_ + j] = (jacobian_[i * n_ + j] - payoff[j]) / gaps_[role];
        }
      }
    }
    for (Index i = 0; i <= n_; ++i) to_tangent(&jacobian_[i * n_]);

    if (preference_.custom && !refreshes_custom) return;
    const bool first = slope_.empty();
    slope_.assign(n_, 0);
    if (preference_.custom) difference_preference(now);
    for (Index j = 0; j < n_ && !preference_.custom; ++j) {
      slope_[j] = preference_.target.empty() ? -shortfall[j] : preference_.target[j] - x[j];
    }
    to_tangent(slope_.data());
    if (first && preference_.custom) set_value_unit();
    for (double& slope : slope_) slope /= value_unit_;
  }

  // Minimises the linearised objective, with walls at the simplex's edges, by Newton's method on
  // its quadratic pieces. The change sums to zero for each role.
  Vector best_change(const Standing& now, double weight, double damping) {
    const auto residual = [&](Index i, const Vector& change) {
      return now.residuals[i] + dot(&jacobian_[i * n_], change.data(), n_);
    };
    const auto model = [&](const Vector& change) {
      double total = 0;
      for (Index i = 0; i <= n_; ++i)
        total += 0.5 * std::pow(std::max(residual(i, change), 0.0), 2);
      for (Index j = 0; j < n_; ++j) {
        total += 0.5 * kWallStiffness * std::pow(std::min(now.x[j] + change[j], 0.0), 2);
        total += change[j] * (0.5 * damping * change[j] - weight * slope_[j]);
      }
      return total;
    };
    Vector change(n_), target(n_), trial(n_);
    double lowest = model(change);
    for (int step = 0; step < kMostModelSteps; ++step) {
      poll_interrupt();
      // The last unknowns are the multipliers of each role's sum.
      lu_.reset(n_ + shape_.roles());
      target.assign(lu_.size(), 0);
      for (Index i = 0; i <= n_; ++i) {
        if (residual(i, change) < 0) continue;
        const double* row = &jacobian_[i * n_];
        for (Index j = 0; j < n_; ++j) {
          double* column = lu_.column(j);
          for (Index k = 0; k < n_; ++k) column[k] += row[j] * row[k];
          target[j] -= row[j] * now.residuals[i];
        }
      }
      for (int role = 0; role < shape_.roles(); ++role) {
        for (Index j = shape_.start(role); j < shape_.start(role) + shape_.actions(role); ++j) {
          const double wall = now.x[j] + change[j] <= 0 ? kWallStiffness : 0;
          lu_.at(j, j) += damping + wall;
          lu_.at(j, n_ + role) = lu_.at(n_ + role, j) = 1;
          target[j] += weight * slope_[j] - wall * now.x[j];
        }
      }
      if (lu_.factor() == 0) break;
      lu_.solve(target.data());
      double reached = lowest;
      for (double length = 1; length > 1e-12 && !(reached < lowest); length *= 0.25) {
        for (Index j = 0; j < n_; ++j) trial[j] = change[j] + length * (target[j] - change[j]);
        if (trial == change) break;
        reached = model(trial);
      }
      if (!(reached < lowest)) break;
      change = trial;
      lowest = reached;
    }
    return change;
  }

  const ExactGame& game_;
  const Shape& shape_;
  const Vector& gaps_;
  const Preference& preference_;
  const Index n_;
  const ActiveSet everything_;
  Vector g_, jacobian_, slope_;
  Blocks h_;
  DenseLu lu_;
  double least_welfare_, welfare_unit_ = 0, value_unit_ = 1;
};

}  // namespace

void steer(const ExactGame& game, const Vector& gaps, const Preference& preference, double pull,
           Vector& x) {
  Steering steering(game, gaps, preference);
  game.shape().size() <= kLargestSecondOrder ? steering.run(pull, x) : steering.descend(pull, x);
}

}  // namespace nashfast::enumeration
