// SGD on the loss of Gemp, Marris and Piliouras (ICLR 2024), where gradients are sampled and no
// learning rate is given. These are added to the paper's algorithm:
//
// - Each action's squared residual is weighted by its probability, which keeps the loss's zeros.
// - The residual is a running mean of earlier draws, and the Jacobian a covariance within this
//   minibatch (sampling/sightings.hpp). The two are independent, so one draw does for three.
// - Steps are in logits, under a diagonal preconditioner, and divided by their running size.
// - τ falls with the noise, but not below a residual that lasts.
// - Minibatches grow with the queries spent, and iterates are averaged.
#include <algorithm>

#include "core/cost.hpp"
#include "core/simplex.hpp"
#include "solvers/descent/descent.hpp"

namespace nashfast {
namespace {

using Vector = std::vector<double>;

// The constants were tuned together on random tables, Blotto and simulators of many players. They
// are in a role's own unit, the spread of its payoffs about their means, and go by its experience:
// how often each of its actions has been seen on average.

// A minibatch is this share of the draws so far, or of the first stage while that lasts.
constexpr double kMinibatchShare = 1.0 / 400;
constexpr double kFirstStageShare = 1.0 / 8, kLongestFirstStage = 8192;  // of the budget; queries
// Beyond this experience, that share and the steps shrink: a lower τ needs more and finer steps.
constexpr double kSettling = 1000;
// With an experience of one: τ, and the share of play that keeps rare actions in sight.
constexpr double kTemperature = 2.25, kExploration = 1.6;
// τ stays above this multiple of a lasting residual, which frees it from the loss's local minima.
constexpr double kReheating = 5;
// The experience that a given start stands for, so that τ does not begin by undoing it.
constexpr double kStartExperience = 300;
// For the usual minibatch: a step's size in logits, the share of old payoffs that it forgets, and
// the draws of no effect by which an action's pullback is shrunk.
constexpr double kRate = 0.035, kForgetting = 0.04, kPriorDraws = 5;
// The answer is a mean over about the last of these shares of the run.
constexpr double kAveragedShare = 1.0 / 3;

class SampledDescent final : public Solver {
 public:
  SampledDescent(const Game& game, const DescentSettings& settings, Look look, Setting budget,
                 bool mirror, Setting tau, const Vector& eta)
      : Solver(game, settings.start.empty() ? game.shape().uniform() : settings.start),
        shape_(game.shape()),
        settings_(settings),
        look_(look),
        mirror_(mirror),
        tau_(tau),
        weights_(Objective(shape_, 0, eta).weight),
        draw_queries_(queries_per_draw(shape_, look)),
        affordable_(budget.value_or(0) / draw_queries_),
        first_stage_(
            std::min(kFirstStageShare * budget.value_or(Tolerance::kNone), kLongestFirstStage) /
            draw_queries_) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      for (Index i = start; i < start + m; ++i) log_x_[i] = std::log(std::max(x_[i], 1e-3 / m));
      softmax(&log_x_[start], m, &x_[start]);
    }
  }

  std::vector<Field> state() override {
    std::vector<Field> fields = Solver::state();
    fields.insert(fields.end(), {{"x", &x_},
                                 {"log_x", &log_x_},
                                 {"mean_log_x", &mean_log_x_},
                                 {"means", &means_},
                                 {"evidence", &evidence_},
                                 {"squares", &squares_},
                                 {"lasting", &lasting_},
                                 {"spreads", &spreads_}});
    return fields;
  }

 private:
  double drawn() const { return 1.0 * queries_ / draw_queries_; }

  double maturity() const {
    double least = experience(0);
    for (int role = 1; role < shape_.roles(); ++role) least = std::min(least, experience(role));
    return 1 + least / kSettling;
  }

  double usual_minibatch() const {
    return kMinibatchShare * std::max({drawn(), first_stage_, 1.0}) / std::pow(maturity(), 0.4);
  }

  Index minibatch() const {
    if (settings_.samples > 0) return 2 * settings_.samples;
    // A limit on the steps must not leave the budget unspent.
    const double even = affordable_ / std::max<Index>(settings_.steps, 1);
    return static_cast<Index>(std::ceil(std::max(usual_minibatch(), even)));
  }

  // How often one draw shows the payoff of an action that is played with probability p.
  double sightings(int role, double p) const {
    if (look_ == Look::kPlay) return shape_.count(role) * p;
    return look_ == Look::kAll ? 1.0 / shape_.actions(role) : 1;
  }

  double experience(int role) const {
    const double prior = settings_.start.empty() ? 1 : kStartExperience;
    return prior + drawn() * sightings(role, 1.0 / shape_.actions(role));
  }

  double floor(int role) const {
    return std::min(kExploration / std::sqrt(experience(role)), 0.5) / shape_.actions(role);
  }

  double unit(int role) const { return std::max(spreads_[role], tau_.value_or(0)); }

  // τ in the role's unit.
  double level(int role) const {
    if (tau_) return *tau_ > 0 ? *tau_ / unit(role) : 0;
    const double m = shape_.actions(role);
    const double noise = kTemperature / std::pow(experience(role), 0.4) / std::pow(m, 0.25);
    double loss = 0;
    for (Index i = shape_.start(role); i < shape_.start(role) + m; ++i)
      loss += x_[i] * lasting_[i] * lasting_[i];
    return std::max(noise, kReheating * std::sqrt(loss / m));
  }

  double step_nanoseconds() const override {
    const double draw =
        game_.batching().nanoseconds * draw_queries_ + cost::kDrawAction * shape_.players();
    return draw * minibatch() + 4 * cost::descent_step(shape_.size());
  }

  // A simulator that fails loses the chunk, and minibatches grow, so chunks of them must not.
  Index chunk_steps() const override {
    const Index usual = Solver::chunk_steps();
    return game_.exact() || settings_.samples > 0 ? usual : std::min<Index>(usual, 24);
  }

  Outcome step(Index queries_left) override {
    if (iterations_ >= settings_.steps) return Outcome::kMaxSteps;
    const Index draws = std::min(minibatch(), queries_left / draw_queries_);
    if (draws < std::max<Index>(2 * settings_.samples, 1)) return Outcome::kMaxQueries;
    for (int role = 0; role < shape_.roles(); ++role) prepare(role);
    const Sightings seen =
        observe(game_, look_, played_.data(), draws, {means_.data(), r_.data(), units_.data()},
                settings_.stream.child(iterations_));
    // Noise adds up as the root of the steps, so this keeps the pace whatever the minibatch.
    const double pace = std::min(std::sqrt(draws / usual_minibatch()), 8.0);
    const double rate = kRate * pace / std::pow(maturity(), 0.125);
    queries_ += draws * draw_queries_;
    for (int role = 0; role < shape_.roles(); ++role) {
      learn(role, seen, draws, pace);
      // The first minibatch has no means to be set against, and so shows no unit.
      if (iterations_ > 0) move(role, seen.pulled, draws, pace, rate);
      average(role, std::min(draws / (kAveragedShare * drawn()), 1.0));
    }
    return Outcome::kRunning;
  }

  // Sets what the role plays, and leaves the weight of each action's sightings in r_.
  void prepare(int role) {
    const Index start = shape_.start(role), end = start + shape_.actions(role);
    const double least = look_ == Look::kPlay ? floor(role) : 0;
    double total = 0;
    for (Index i = start; i < end; ++i) total += played_[i] = std::max(x_[i], least);
    // The means lag the iterate. Set against its own logarithms, they would make a pullback that
    // drives it away from any equilibrium that best replies do not return to.
    find_residual(role, mean_log_x_);
    for (Index i = start; i < end; ++i) {
      r_[i] *= weights_[role] * x_[i] / sightings(role, played_[i] /= total);
    }
    units_[role] = unit(role);
  }

  double best_mean(int role) const {
    double best = -kLargestPayoff;
    for (Index a = 0; a < shape_.actions(role); ++a)
      best = std::fmax(best, means_[shape_.start(role) + a]);
    return best;
  }

  // r = g - τ ln x, less its mean under x. It is zero for an action that has not been seen.
  void find_residual(int role, const Vector& log_x) {
    const Index start = shape_.start(role), end = start + shape_.actions(role);
    // A wider gap would change no probability, and only drown the other actions' residuals.
    const double tau = level(role), scale = unit(role), widest = std::max(50.0, 800 * tau);
    const double best = best_mean(role);
    double mean = 0, mass = 1e-300;
    for (Index i = start; i < end; ++i) {
      if (std::isnan(means_[i])) continue;
      const double gap = means_[i] < best ? std::min((best - means_[i]) / scale, widest) : 0;
      r_[i] = -gap - tau * log_x[i];
      mean += x_[i] * r_[i], mass += x_[i];
    }
    for (Index i = start; i < end; ++i) r_[i] = std::isnan(means_[i]) ? 0 : r_[i] - mean / mass;
  }

  // The weight of the latest step in a running size.
  double latest() const { return std::max(1.0 / std::max<Index>(iterations_, 1), 0.05); }

  void learn(int role, const Sightings& seen, Index draws, double pace) {
    const double best = best_mean(role);
    double spread = 0, known = 0;
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      evidence_[i] = (1 - kForgetting * pace) * evidence_[i] + seen.counts[i];
      if (seen.counts[i] == 0) continue;
      std::isnan(means_[i]) ? means_[i] = 0 : known += seen.counts[i];
      mean_log_x_[i] += (log_x_[i] - mean_log_x_[i]) * seen.counts[i] / evidence_[i];
      means_[i] += seen.surprises[i] * (draws / evidence_[i]);
      // A ruinous action's rounding errors alone would drown all the other payoffs.
      if (seen.spreads[i] * draws > 1e-6 * (best - means_[i])) spread += seen.spreads[i];
    }
    if (known == 0) return;
    // A mean size cannot overflow, as a variance could. For normal noise it is 0.8 deviations.
    const double share = spreads_[role] > 0 ? latest() : 1;
    spreads_[role] += share * (spread * (draws / known) / 0.8 - spreads_[role]);
  }

  // The gradient by the logit of b is 2 x_b (Σ_a η x_a r_a H_ab - τ η r_b), less its mean.
  void move(int role, const Vector& pulled, Index draws, double pace, double rate) {
    const Index start = shape_.start(role), m = shape_.actions(role), end = start + m;
    const double count = shape_.count(role), own = level(role) * weights_[role] / count;
    find_residual(role, log_x_);
    double total = 0;
    for (Index i = start; i < end; ++i) {
      total += pulled[i];
      lasting_[i] += kForgetting * pace / 8 * (std::clamp(r_[i], -3.0, 3.0) - lasting_[i]);
    }
    // Rows show every action at once. Few actions need little shrinking, which costs stability.
    const double prior = kPriorDraws * std::min(pace * pace, 1.0) *
                         (look_ == Look::kOthers ? 1.0 / m : 1) * std::min(m / 10.0, 1.0);
    Vector& descent = r_;
    for (Index i = start; i < end; ++i) {
      const double pull = (pulled[i] - total * played_[i]) / (count * played_[i] + prior / draws);
      // The curvature grows with the probability, which the preconditioner makes up for in part.
      descent[i] = (own * r_[i] - pull) / std::pow(m * x_[i] + 1.0 / 3, 2.0 / 3);
    }
    const double mean = dot(&x_[start], &descent[start], m);
    for (Index i = start; i < end; ++i) {
      descent[i] -= mean;
      squares_[i] += latest() * (descent[i] * descent[i] - squares_[i]);
    }
    const double size = dot(&x_[start], &squares_[start], m);
    for (Index i = start; i < end; ++i) {
      const double change =
          std::clamp(rate * descent[i] / std::sqrt(size + squares_[i] / 10 + 1e-300), -0.5, 0.5);
      log_x_[i] += mirror_ ? change : std::log1p(change);
    }
    softmax(&log_x_[start], m, &x_[start]);
  }

  // On the way to a Nash equilibrium, the answer drops what only the entropy keeps in play.
  void average(int role, double share) {
    const Index start = shape_.start(role), end = start + shape_.actions(role);
    const double negligible = tau_ > 0.0 ? 0 : floor(role) / 2;
    double total = 0;
    for (Index i = start; i < end; ++i) {
      profile_[i] = (1 - share) * profile_[i] + share * x_[i];
      if (std::max(profile_[i], x_[i]) < negligible) profile_[i] = 0;
      total += profile_[i];
    }
    for (Index i = start; i < end; ++i) profile_[i] /= total;
  }

  const Shape& shape_;
  const DescentSettings settings_;
  const Look look_;
  const bool mirror_;
  const Setting tau_;
  const Vector weights_;  // η times the role's players
  const Index draw_queries_;
  const double affordable_, first_stage_;  // in draws
  Vector x_ = profile_, log_x_ = x_, mean_log_x_ = x_;
  // Each action's running mean payoff, the sightings that it is worth, and its steps' mean square.
  Vector means_ = Vector(x_.size(), NAN), evidence_ = Vector(x_.size()), squares_ = evidence_;
  Vector spreads_ = Vector(shape_.roles());
  Vector lasting_ = evidence_;  // the residual, averaged over longer than the payoffs are
  Vector played_ = x_, r_ = x_, units_ = spreads_;  // within a step
};

}  // namespace

std::unique_ptr<Solver> make_sampled_descent(const Game& game, const DescentSettings& settings,
                                             Look look, Setting budget, bool mirror, Setting tau,
                                             const std::vector<double>& eta) {
  return std::make_unique<SampledDescent>(game, settings, look, budget, mirror, tau, eta);
}

}  // namespace nashfast
