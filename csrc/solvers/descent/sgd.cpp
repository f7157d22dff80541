#include "solvers/descent/sgd.hpp"

#include <algorithm>
#include <cmath>

#include "core/simplex.hpp"
#include "sampling/gradient_oracle.hpp"
#include "sampling/payoff_scales.hpp"

namespace nashfast {
namespace {

constexpr double kFirstLevel = 0.1;  // τ as a fraction of the payoff range
constexpr double kStartFloor = 1e-9;
constexpr double kProjectionFloor = 1e-12;  // ln x must exist after a Euclidean step
constexpr Index kStepsBetweenProbes = 16;

// The iterate, its gradient and the moves that both kinds of descent share.
class Descent : public Solver {
 public:
  std::vector<Field> state() override {
    std::vector<Field> fields = Solver::state();
    fields.insert(fields.end(),
                  {{"x", &x_}, {"log_x", &log_x_}, {"scales", &scales_}, {"coupling", &coupling_}});
    return fields;
  }

 protected:
  Descent(const Game& game, const SgdSettings& settings, const std::vector<double>& start,
          Stream stream)
      : Solver(game, start.empty() ? game.shape().uniform() : start),
        shape_(game.shape()),
        settings_(settings),
        stream_(stream),
        oracle_(game, settings.estimator, settings.samples),
        plain_(shape_, settings.tau.value_or(0), settings.eta),
        objective_(plain_),
        x_(profile_),
        log_x_(x_.size()),
        g_(x_.size()),
        w_(x_.size()),
        gradient_(x_.size()),
        inverse_curvature_(x_.size()),
        scales_(shape_.roles(), 0.0),
        coupling_(shape_.roles(), 0.0) {
    for (size_t i = 0; i < x_.size(); ++i) log_x_[i] = std::log(std::max(x_[i], kStartFloor));
    if (needs_logs()) normalise();
  }

  double step_nanoseconds() const override { return oracle_.nanoseconds(); }

  bool chooses_steps() const { return !settings_.learning_rate; }
  bool has_entropy() const { return settings_.tau.value_or(1) > 0; }
  bool needs_logs() const { return settings_.mirror || has_entropy(); }

  // Finds the gradient at the iterate, at temperature `level` unless τ is fixed. Returns kRunning
  // if it did. Nothing that a checkpoint holds changes until every query has been answered.
  Outcome differentiate(double level, Index queries_left) {
    if (iterations_ >= settings_.steps) return Outcome::kMaxSteps;
    const bool measures = iterations_ == 0 && !settings_.tau;
    const bool probes =
        chooses_steps() && (iterations_ < 4 || iterations_ % kStepsBetweenProbes == 0);
    const Index cost = oracle_.evaluate_queries() + (probes ? oracle_.pullback_queries() : 0) +
                       (measures ? payoff_scale_queries(game_) : 0);
    if (cost > queries_left) return Outcome::kMaxQueries;

    const Stream stream = stream_.child(iterations_);
    if (measures) scales_ = payoff_scales(game_, stream.child(0));
    for (int role = 0; role < shape_.roles() && !settings_.tau; ++role) {
      objective_.tau[role] = level * scales_[role];
      if (chooses_steps()) {
        objective_.weight[role] = plain_.weight[role] / scales_[role] / scales_[role];
      }
    }
    loss_ = oracle_.evaluate(objective_, {x_.data(), log_x_.data()}, stream.child(1), g_.data(),
                             w_.data(), gradient_.data());
    if (probes) probe_coupling(stream.child(2));
    queries_ += cost;

    const bool in_logits = chooses_steps() && settings_.mirror;
    if (!in_logits && has_entropy()) {
      for (double& p : x_) p = std::max(p, 1e-100);
    }
    objective_.gradient(shape_, x_.data(), w_.data(), gradient_.data(),
                        in_logits ? Coordinates::kLogits : Coordinates::kRaw, gradient_.data());
    if (chooses_steps()) estimate_curvature();
    const bool finite = std::all_of(gradient_.begin(), gradient_.end(),
                                    [](double value) { return std::isfinite(value); });
    return finite ? Outcome::kRunning : Outcome::kStalled;
  }

  // The paper's step: the same rate for every action.
  void move_plainly(double rate) {
    std::vector<double>& moved = settings_.mirror ? log_x_ : x_;
    for (size_t i = 0; i < x_.size(); ++i) {
      moved[i] -= std::clamp(rate * gradient_[i], -1e100, 1e100);
    }
    if (settings_.mirror) return normalise();
    for (int role = 0; role < shape_.roles(); ++role) {
      project_to_simplex(&x_[shape_.start(role)], shape_.actions(role),
                         has_entropy() ? kProjectionFloor : 0);
    }
    take_logs();
  }

  // A step for each action, inverse to the curvature there. One rate for all would have to shrink
  // with the smallest probability, which falls like exp(-1/τ).
  void move_by_curvature(double rate) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      for (Index i = start; i < start + m; ++i) {
        const double change = -rate * inverse_curvature_[i] * gradient_[i];
        if (settings_.mirror) {
          const double reach = 1 - 0.25 * log_x_[i];
          log_x_[i] += std::clamp(change, -reach, reach);
        } else {
          x_[i] += has_entropy() ? std::clamp(change, -0.9 * x_[i], 9 * x_[i]) : change;
        }
      }
      if (settings_.mirror) continue;
      if (!has_entropy()) project_to_simplex(&x_[start], m);
    }
    if (!settings_.mirror) take_logs();
    if (needs_logs()) normalise();
  }

  void normalise() {
    for (int role = 0; role < shape_.roles(); ++role) {
      softmax(&log_x_[shape_.start(role)], shape_.actions(role), &x_[shape_.start(role)]);
    }
  }

  const Shape& shape_;
  const SgdSettings settings_;
  const Stream stream_;
  GradientOracle oracle_;
  const Objective plain_;
  Objective objective_;
  std::vector<double> x_, log_x_, g_, w_, gradient_, inverse_curvature_, scales_;
  double loss_ = 0;

 private:
  void take_logs() {
    for (size_t i = 0; i < x_.size() && has_entropy(); ++i) log_x_[i] = std::log(x_[i]);
  }

  // Hutchinson's estimate of the diagonal of Hᵀ diag(η) H, averaged over each role's actions.
  void probe_coupling(Stream stream) {
    std::vector<double> probe(x_.size()), pulled(x_.size());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double size = std::sqrt(12 * objective_.weight[role]);
      for (Index i = start; i < start + m; ++i) probe[i] = size * stream.uniform(i);
      project_to_tangent(&probe[start], m);
    }
    oracle_.pullback(x_.data(), probe.data(), stream.child(0), pulled.data());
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
        const double curvature = settings_.mirror
                                     ? entropy + coupling_[role] * square
                                     : (entropy > 0 ? entropy / square : 0) + coupling_[role];
        inverse_curvature_[i] = curvature > 1e-300 ? 0.5 / curvature : 0;
        total += inverse_curvature_[i];
        pull += inverse_curvature_[i] * gradient_[i];
      }
      // The multiplier that keeps a step in probabilities on the simplex.
      for (Index i = start; i < end && !settings_.mirror && total > 0; ++i) {
        gradient_[i] -= pull / total;
      }
    }
  }

  std::vector<double> coupling_;
};

// With a given rate, or with noisy gradients: whatever is not given follows a schedule.
class ScheduledDescent final : public Descent {
 public:
  ScheduledDescent(const Game& game, const SgdSettings& settings, const std::vector<double>& start,
                   Stream stream)
      : Descent(game, settings, start, stream) {}

 private:
  Outcome step(Index queries_left) override {
    const double age = 1 + iterations_ / 100.0;
    const double level = settings_.tau ? 0 : kFirstLevel / age;
    const Outcome outcome = differentiate(level, queries_left);
    if (outcome != Outcome::kRunning) return outcome;
    if (chooses_steps()) {
      move_by_curvature(0.2 / std::sqrt(age));
      // The mean of the latest iterates has less noise than the last.
      const double share = 1 / (1 + iterations_ / 16.0);
      for (size_t i = 0; i < x_.size(); ++i) profile_[i] += share * (x_[i] - profile_[i]);
    } else {
      move_plainly(*settings_.learning_rate);
      profile_ = x_;
    }
    return Outcome::kRunning;
  }
};

// With exact gradients and no given rate: Barzilai-Borwein steps, halved until the loss falls below
// its recent mean. τ falls whenever the entropy is what keeps the iterate from an equilibrium.
class SearchingDescent final : public Descent {
 public:
  SearchingDescent(const ExactGame& game, const SgdSettings& settings,
                   const std::vector<double>& start, const Tolerance& tolerance, Stream stream)
      : Descent(game, settings, start, stream),
        tolerance_(tolerance),
        kept_x_(x_),
        kept_log_x_(x_),
        kept_gradient_(x_),
        kept_inverse_(x_) {}

  std::vector<Field> state() override {
    std::vector<Field> fields = Descent::state();
    fields.insert(fields.end(), {{"kept_x", &kept_x_},
                                 {"kept_log_x", &kept_log_x_},
                                 {"kept_gradient", &kept_gradient_},
                                 {"kept_inverse", &kept_inverse_},
                                 {"level", &level_},
                                 {"rate", &rate_},
                                 {"reference", &reference_},
                                 {"best", &best_},
                                 {"milestone", &milestone_},
                                 {"milestone_step", &milestone_step_},
                                 {"level_step", &level_step_}});
    return fields;
  }

 private:
  static constexpr double kNoReference = Tolerance::kNone;
  static constexpr Index kStepsPerLevel = 150, kPatience = 600;

  Outcome step(Index queries_left) override {
    const Outcome outcome = differentiate(level_, queries_left);
    if (outcome != Outcome::kRunning) return outcome;
    if (meets(*game_.exact(), x_.data(), g_.data(), tolerance_)) {
      profile_ = x_;
      search();
      return Outcome::kPause;
    }
    if (settings_.tau) {
      search();
      profile_ = kept_x_;
      return Outcome::kRunning;
    }

    double nash_gain = 0, entropy_gain = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const auto relative_gain = [&](double tau) {
        return gain(&g_[start], &x_[start], m, tau) / scales_[role];
      };
      nash_gain = std::max(nash_gain, relative_gain(0));
      entropy_gain = std::max(entropy_gain, relative_gain(objective_.tau[role]));
    }
    if (nash_gain < best_) best_ = nash_gain, profile_ = x_;
    if (nash_gain < 0.9 * milestone_) milestone_ = nash_gain, milestone_step_ = iterations_;

    if (iterations_ - milestone_step_ > kPatience) {
      restart();
    } else if (entropy_gain < 0.02 * nash_gain || iterations_ - level_step_ > kStepsPerLevel) {
      set_level(std::max(0.75 * level_, 1e-12));
    } else {
      search();
    }
    return Outcome::kRunning;
  }

  void search() {
    if (loss_ > reference_) {
      x_ = kept_x_, log_x_ = kept_log_x_;
      gradient_ = kept_gradient_, inverse_curvature_ = kept_inverse_;
      return move_by_curvature(rate_ /= 2);
    }
    if (reference_ == kNoReference) {
      reference_ = loss_;
      rate_ = 0.25;
    } else {
      reference_ += 0.2 * (loss_ - reference_);
      double along = 0, across = 0;
      for (size_t i = 0; i < x_.size(); ++i) {
        const double moved = settings_.mirror ? log_x_[i] - kept_log_x_[i] : x_[i] - kept_x_[i];
        const double change = gradient_[i] - kept_gradient_[i];
        along += moved * change;
        across += change * inverse_curvature_[i] * change;
      }
      rate_ = std::clamp(along > 0 && across > 0 ? along / across : 2 * rate_, 1e-6, 1e4);
    }
    kept_x_ = x_, kept_log_x_ = log_x_;
    kept_gradient_ = gradient_, kept_inverse_ = inverse_curvature_;
    move_by_curvature(rate_);
  }

  void set_level(double level) {
    level_ = level;
    level_step_ = iterations_;
    reference_ = kNoReference;
  }

  // Descent is stuck where the loss is flat but not zero. A high τ would lead back there.
  void restart() {
    const Stream stream = stream_.child(iterations_).child(3);
    for (size_t i = 0; i < x_.size(); ++i) log_x_[i] = 4 * stream.uniform(i);
    normalise();
    set_level(kFirstLevel * std::pow(0.05, stream.uniform(x_.size())));
    milestone_ = Tolerance::kNone;
  }

  const Tolerance tolerance_;
  std::vector<double> kept_x_, kept_log_x_, kept_gradient_, kept_inverse_;
  double level_ = kFirstLevel, rate_ = 0, reference_ = kNoReference;
  double best_ = Tolerance::kNone, milestone_ = Tolerance::kNone;
  Index milestone_step_ = 0, level_step_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_sgd(const Game& game, const SgdSettings& settings,
                                 const std::vector<double>& start, const Tolerance& tolerance,
                                 Stream stream) {
  if (settings.samples == 0 && !settings.learning_rate) {
    return std::make_unique<SearchingDescent>(require_exact(game), settings, start, tolerance,
                                              stream);
  }
  return std::make_unique<ScheduledDescent>(game, settings, start, stream);
}

}  // namespace nashfast
