#include "solvers/sampled/sampled_newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/cost.hpp"
#include "core/simplex.hpp"
#include "loss/verdict.hpp"
#include "sampling/play.hpp"
#include "solvers/sampled/barrier_step.hpp"
#include "solvers/sampled/control_variates.hpp"
#include "solvers/sampled/hedge.hpp"

namespace nashfast {
namespace {

using Vector = std::vector<double>;

constexpr Index kFirstRound = 64, kSmallRound = 256;
constexpr Index kSpentOverRound = 20;
constexpr double kFewestSightings = 4;  // that an action should get in a round
// The barrier follows the noise, or the residual while that is larger, which damps cycling.
constexpr double kBarrierOverNoise = 0.6, kBarrierOverResidual = 0.5;
constexpr double kLatestAnswerShare = 0.25;
// Earlier rounds count for less with each round, and for much less after a long move.
constexpr double kJacobianMemory = 0.95, kForgettingByMove = 10;
constexpr double kForecastMemory = 0.8, kForecastTrust = 100;
// The error of a linear model, for each squared relative move and in units of the noise.
constexpr double kCurvature = 0.2;
// The pooled answer takes many steps, so only a small game gets it, and only now and then.
constexpr Index kLargestPooled = 400, kRoundsAnAnswer = 4, kHedgingSteps = 100;
constexpr double kFewestPooledRounds = 3, kModelDoubt = 1.2;
constexpr double kMargin = 1.3;  // in standard errors
// An attempt is stuck once its gains are so many standard errors, and it has been lengthened by
// this factor without their falling to this share. Its least length limits the number of rounds.
constexpr double kStuckGain = 2.5, kPatience = 1.6, kProgress = 0.85;
constexpr double kShortestAttempt = 0.2;  // of all queries
constexpr Index kFewestRounds = 30;
// An earlier answer may have been lucky, so it loses credit as rounds grow, and in the end expires.
constexpr double kAgeing = 1.01, kOldestAnswer = 8, kNearlyBest = 1.3;
// Control variates cost players² a draw, and need rounds that are long enough to know H.
constexpr Index kLargestControlled = 200, kMostControlledPlayers = 48, kControlledDraws = 10;

class SampledNewton final : public Solver {
 public:
  SampledNewton(const Game& game, const Vector& start, Stream stream)
      : Solver(game, start.empty() ? game.shape().uniform() : start),
        shape_(game.shape()),
        stream_(stream),
        play_(game),
        jacobian_(make_sampled_jacobian(shape_)),
        x_(profile_),
        average_(profile_),
        advantages_(x_.size(), 0.0),
        evidence_(advantages_),
        units_(shape_.roles(), 1.0),
        round_{Vector(x_.size(), 0.0), Vector(x_.size(), 0.0)},
        pool_{x_, advantages_},
        control_(shape_.size() <= kLargestControlled && shape_.players() <= kMostControlledPlayers
                     ? x_.size() * x_.size()
                     : 0,
                 0.0) {
    begin_round();
  }

  std::vector<Field> state() override {
    std::vector<Field> fields = Solver::state();
    fields.insert(fields.end(), {{"x", &x_},
                                 {"average", &average_},
                                 {"latest_control", &control_},
                                 {"control", &answers_control_},
                                 {"marked_gain", &marked_gain_},
                                 {"marked_at", &marked_at_},
                                 {"attempt_began", &attempt_began_},
                                 {"recent_gain", &recent_gain_},
                                 {"best_gain", &best_gain_},
                                 {"best_draws", &best_draws_},
                                 {"pool_x", &pool_.x},
                                 {"pool_advantages", &pool_.advantages},
                                 {"pool_draws", &pool_.draws},
                                 {"advantages", &advantages_},
                                 {"evidence", &evidence_},
                                 {"units", &units_},
                                 {"sightings", &round_.sightings},
                                 {"means", &round_.means},
                                 {"memory", &memory_},
                                 {"residual", &residual_},
                                 {"rounds", &rounds_},
                                 {"round_draws", &round_draws_},
                                 {"round_end", &round_end_}});
    for (Field& field : jacobian_->state()) fields.push_back(field);
    return fields;
  }

 private:
  struct Tally {
    Vector sightings, means;
  };
  // The rounds' mean profile and their mean advantages, which to first order are that profile's.
  struct Pool {
    Vector x, advantages;
    double draws = 0;  // that they are worth
  };

  double step_nanoseconds() const override { return cost::kSampledRound; }
  Index chunk_steps() const override { return 1; }

  // One batch of a round. The last one also gives the Jacobian.
  Outcome step(Index queries_left) override {
    const Index rest = round_end_ - queries_;
    if (rest > queries_left) return Outcome::kMaxQueries;
    const Index draws = rest / ceil_div(rest, play_.capacity());
    const Stream stream = stream_.child(iterations_);
    play_.draw(x_.data(), stream.child(0), 0, draws);
    play_.ask(draws, stream.child(1));

    const Tally batch = tally(draws);
    const Vector means = controlled(batch, draws);
    Tally round = round_;
    for (size_t i = 0; i < x_.size(); ++i) {
      if (batch.sightings[i] == 0) continue;
      round.sightings[i] += batch.sightings[i];
      round.means[i] += (means[i] - round.means[i]) * batch.sightings[i] / round.sightings[i];
    }
    if (draws == rest) move(round, batch, draws, queries_left - draws < 1.2 * round_draws_);
    round_ = round;
    queries_ += draws;
    if (draws < rest) return Outcome::kRunning;
    if (is_stuck()) begin_attempt(stream.child(2));
    begin_round();
    return Outcome::kRunning;
  }

  void begin_round() {
    double rarest = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      rarest = std::max(rarest, 1.0 * shape_.actions(role) / shape_.count(role));
    }
    const Index small = std::max(kSmallRound, static_cast<Index>(4 * kFewestSightings * rarest));
    const Index spent = queries_ - attempt_began_;
    round_draws_ = std::max(std::clamp(spent, kFirstRound, small), spent / kSpentOverRound);
    round_end_ = queries_ + round_draws_;
    std::fill(round_.sightings.begin(), round_.sightings.end(), 0.0);
    std::fill(round_.means.begin(), round_.means.end(), 0.0);
    for (int role = 0; role < shape_.roles(); ++role) {
      double *x = &x_[shape_.start(role)], sum = 0;
      for (Index a = 0; a < shape_.actions(role); ++a)
        sum += x[a] = std::max(x[a], floor(role) / 2);
      for (Index a = 0; a < shape_.actions(role); ++a) x[a] /= sum;
    }
  }

  // The probability at which even a hopeless action is still seen.
  double floor(int role) const {
    return std::min(kFewestSightings / round_draws_ / shape_.count(role),
                    0.1 / shape_.actions(role));
  }

  Tally tally(Index draws) {
    Tally batch{Vector(x_.size(), 0.0), Vector(x_.size(), 0.0)};
    // Differences from the first draw keep the digits that a common offset would take.
    const double* first = play_.payoffs(0);
    Vector origins;
    for (int player = 0; player < shape_.players(); ++player) {
      origins.push_back(first[shape_.first_player(shape_.role_of(player))]);
    }
    for (Index draw = 0; draw < draws; ++draw) {
      const Action* joint = play_.joint(draw);
      const double* payoffs = play_.payoffs(draw);
      for (size_t player = 0; player < starts_.size(); ++player) {
        const Index i = starts_[player] + joint[player];
        batch.sightings[i] += 1;
        batch.means[i] += payoffs[player] - origins[player];
      }
    }
    for (int role = 0; role < shape_.roles(); ++role) {
      for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
        batch.means[i] /= std::max(batch.sightings[i], 1.0);
        batch.means[i] += origins[shape_.first_player(role)];
      }
    }
    return batch;
  }

  bool controls() const {
    return !control_.empty() && round_draws_ >= kControlledDraws * shape_.size();
  }

  // The batch's means, less what the last round's H blames on the luck of the others' draws.
  Vector controlled(const Tally& batch, Index draws) {
    Vector means = batch.means;
    if (!controls()) return means;
    ControlVariates variates(shape_, control_, x_);
    Vector sums(x_.size(), 0.0), luck(starts_.size());
    for (Index draw = 0; draw < draws; ++draw) {
      const Action* joint = play_.joint(draw);
      variates.find_luck(joint, luck.data());
      for (size_t p = 0; p < luck.size(); ++p) sums[starts_[p] + joint[p]] += luck[p];
    }
    for (size_t i = 0; i < x_.size(); ++i) means[i] -= sums[i] / std::max(batch.sightings[i], 1.0);
    return means;
  }

  // The effects of the control variates, which the last certificate uses too.
  void learn_control() {
    const Index size = shape_.size();
    Vector axis(size, 0.0), column(size);
    for (int other = 0; other < shape_.roles(); ++other) {
      for (Index j = shape_.start(other); j < shape_.start(other) + shape_.actions(other); ++j) {
        axis[j] = 1;
        jacobian_->multiply(axis.data(), column.data());
        axis[j] = 0;
        for (int role = 0; role < shape_.roles(); ++role) {
          const double rivals = std::max<double>(shape_.opponents(role, other), 1);
          for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
            control_[i * size + j] = column[i] * units_[role] / rivals;
          }
        }
      }
    }
  }

  // Each action's mean payoff over its role's: the round's, pooled with the forecast.
  Vector advantages(const Tally& round, Vector& evidence, Vector& fresh) const {
    Vector result = fresh = advantages_;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double* seen = &round.sightings[start];
      const double origin = round.means[start + (std::max_element(seen, seen + m) - seen)];
      double mean = 0;
      for (Index a = 0; a < m; ++a) mean += seen[a] * (round.means[start + a] - origin);
      mean /= 1.0 * round_draws_ * shape_.count(role);
      for (Index a = 0; a < m; ++a) {
        evidence[start + a] = evidence_[start + a] + seen[a];
        if (seen[a] == 0) continue;
        fresh[start + a] = round.means[start + a] - origin - mean;
        result[start + a] += (fresh[start + a] - result[start + a]) * seen[a] / evidence[start + a];
      }
    }
    return result;
  }

  // Turns the batch's payoffs into residuals, and returns each role's unit: their mean size, plus
  // the median advantage, which one ruinous action cannot inflate. Adds their variance in that
  // unit.
  Vector centre(const Tally& batch, Index draws, const Vector& advantages, Vector& variances) {
    const size_t players = starts_.size();
    Vector sizes(players, 0.0), units, inverse;
    for (Index draw = 0; draw < draws; ++draw) {
      const Action* joint = play_.joint(draw);
      double* payoffs = play_.payoffs(draw);
      for (size_t p = 0; p < players; ++p) {
        sizes[p] += std::abs(payoffs[p] -= batch.means[starts_[p] + joint[p]]);
      }
    }
    for (int role = 0; role < shape_.roles(); ++role) {
      const double *own = &advantages[shape_.start(role)],
                   *size = &sizes[shape_.first_player(role)];
      Vector gaps(own, own + shape_.actions(role));
      for (double& gap : gaps) gap = std::abs(gap);
      std::nth_element(gaps.begin(), gaps.begin() + gaps.size() / 2, gaps.end());
      const Index count = shape_.count(role);
      const double unit =
          std::accumulate(size, size + count, 0.0) / draws / count + gaps[gaps.size() / 2];
      const double largest = *std::max_element(gaps.begin(), gaps.end());
      units.push_back(largest > 1e-290 ? std::max(unit, 1e-12 * largest) : units_[role]);
      inverse.insert(inverse.end(), count, 1 / units.back());
    }
    std::fill(sizes.begin(), sizes.end(), 0.0);
    for (Index draw = 0; draw < draws; ++draw) {
      double* payoffs = play_.payoffs(draw);
      for (size_t p = 0; p < players; ++p) sizes[p] += std::pow(payoffs[p] *= inverse[p], 2);
    }
    for (int player = 0; player < shape_.players(); ++player) {
      const int role = shape_.role_of(player);
      variances[role] += sizes[player] / draws / shape_.count(role);
    }
    return units;
  }

  void move(const Tally& round, const Tally& batch, Index draws, bool last) {
    Vector evidence(x_.size()), noise(shape_.roles()), fresh;
    const Vector gains = advantages(round, evidence, fresh),
                 units = centre(batch, draws, gains, noise);
    double steepest = 0;
    Vector g(x_.size()), tau(x_.size());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double sightings = 1.0 * round_draws_ * shape_.count(role);
      const double squares = dot(&x_[start], &x_[start], m);
      const double level =
          std::max(kBarrierOverNoise * std::sqrt((noise[role] + 1e-12) / sightings / m),
                   kBarrierOverResidual * residual_ * squares / m);
      steepest += noise[role] * shape_.count(role) / squares / shape_.roles();
      for (Index i = start; i < start + m; ++i) {
        g[i] = gains[i] / units[role];
        tau[i] = std::max(level, -g[i] * floor(role));
      }
    }
    const CentredPlay play{play_.joint(0), play_.payoffs(0),       draws,
                           x_.data(),      batch.sightings.data(), noise.data()};
    // Few draws can overstate H, whose size the spread of the payoffs limits.
    const double strength = std::min(jacobian_->observe(play, memory_), std::sqrt(steepest));
    const BarrierStep next = barrier_step({shape_, x_, g, *jacobian_}, tau, strength);

    Vector dx(x_.size()), predicted(x_.size());
    for (size_t i = 0; i < x_.size(); ++i) dx[i] = next.x[i] - x_[i];
    jacobian_->multiply(dx.data(), predicted.data());
    for (size_t i = 0; i < x_.size(); ++i) predicted[i] += g[i];

    const Pool pool = pooled(fresh);
    const bool settled =
        shape_.size() <= kLargestPooled && pool.draws >= kFewestPooledRounds * round_draws_;
    const bool due = settled && (last || rounds_ % kRoundsAnAnswer == 0);
    const Vector answer = due ? pooled_answer(pool, units, noise) : profile_;

    // Nothing below can be interrupted, so the state changes as a whole.
    jacobian_->commit();
    const double moved =
        std::sqrt(dot(dx.data(), dx.data(), dx.size()) / dot(x_.data(), x_.data(), x_.size()));
    memory_ = kJacobianMemory * std::exp(-kForgettingByMove * moved);
    units_ = units, residual_ = next.residual;
    forecast(next.x, predicted, evidence);
    average(next.answer);
    if (controls()) learn_control();
    record_gain(gains, units, noise);
    if (is_best() && (due || !settled)) {
      profile_ = settled ? answer : average_;
      answers_control_ = control_;
    }
    x_ = next.x, pool_ = pool;
  }

  // The exploitability that the rounds see, and when that last fell.
  void record_gain(const Vector& gains, const Vector& units, const Vector& noise) {
    double largest = gain_error_ = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double error = std::sqrt(noise[role] * m / round_draws_ / shape_.count(role));
      largest = std::max(largest, gain(&gains[start], &x_[start], m));
      gain_error_ = std::max(gain_error_, error * units[role]);
    }
    recent_gain_ += std::max(kLatestAnswerShare, 2.0 / (rounds_ + 1)) * (largest - recent_gain_);
    if (rounds_ == 1 || recent_gain_ < kProgress * marked_gain_)
      marked_gain_ = recent_gain_, marked_at_ = round_end_;
  }

  // In a local minimum of the residual, or cycling. A large game is too slow to settle for this to
  // be told, and a random profile sets it far back.
  bool is_stuck() const {
    if (shape_.size() > kLargestPooled) return false;
    const Index spent = queries_ - attempt_began_;
    return recent_gain_ > kStuckGain * gain_error_ && rounds_ > kFewestRounds &&
           spent > kPatience * (marked_at_ - attempt_began_) && spent > kShortestAttempt * queries_;
  }

  // An earlier attempt may have done better, and so may this one before it wandered off.
  bool is_best() {
    if (round_draws_ >= best_draws_) best_gain_ *= kAgeing;
    if (recent_gain_ <= best_gain_ || round_draws_ >= kOldestAnswer * best_draws_)
      best_gain_ = recent_gain_, best_draws_ = round_draws_;
    return recent_gain_ <= kNearlyBest * best_gain_;
  }

  // From a random profile, with short rounds again.
  void begin_attempt(Stream stream) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      double sum = 0;
      for (Index i = start; i < end; ++i)
        sum += x_[i] = 0.1 + std::pow(std::log(stream.uniform(i)), 2);
      for (Index i = start; i < end; ++i) x_[i] /= sum, advantages_[i] = evidence_[i] = 0;
    }
    attempt_began_ = queries_, rounds_ = 0;
    pool_.draws = memory_ = residual_ = 0;
  }

  // The squared move of each role relative to its strategy, for each of its players, on average.
  double distance(const Vector& from, const Vector& to) const {
    double total = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      double squares = 0;
      for (Index i = start; i < start + m; ++i) squares += std::pow(to[i] - from[i], 2);
      total += shape_.count(role) * squares / dot(&from[start], &from[start], m);
    }
    return total / shape_.roles();
  }

  // The pool with this round. The error of a linear model between the two discounts the old draws.
  Pool pooled(const Vector& fresh) const {
    Pool pool = pool_;
    const double error = kCurvature * distance(x_, pool.x);
    const double sightings = pool.draws * shape_.players() / shape_.size();
    pool.draws = pool.draws / (1 + sightings * error * error) + round_draws_;
    for (size_t i = 0; i < x_.size(); ++i) {
      pool.x[i] += (x_[i] - pool.x[i]) * round_draws_ / pool.draws;
      pool.advantages[i] += (fresh[i] - pool.advantages[i]) * round_draws_ / pool.draws;
    }
    return pool;
  }

  // The model holds only near the pool's profile, so the descent may be best before its end.
  Vector pooled_answer(const Pool& pool, const Vector& units, const Vector& noise) const {
    Vector g(x_.size()), margins(x_.size());
    for (int role = 0; role < shape_.roles(); ++role) {
      for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
        const double sightings = pool.draws * shape_.count(role) * pool.x[i];
        g[i] = pool.advantages[i] / units[role];
        margins[i] = kMargin * std::sqrt(noise[role] * std::max(1 - pool.x[i], 0.0) / sightings);
      }
    }
    const LinearModel model{shape_, pool.x, g, *jacobian_};
    Hedge hedge(model, margins, average_);
    Vector best = average_;
    double least = Tolerance::kNone;
    for (Index step = 0; step < kHedgingSteps; ++step, hedge.step()) {
      const double moved = distance(pool.x, hedge.x());
      const double doubt = kCurvature * moved + std::sqrt(moved * shape_.size() / pool.draws);
      const double risk = hedge.largest_gain() + kModelDoubt * doubt;
      if (risk < least) least = risk, best = hedge.x();
    }
    return best;
  }

  // Carries the model's payoffs to the next profile, as so many sightings. The model's error, which
  // grows with the χ² distance of the move, adds to their variance.
  void forecast(const Vector& next, const Vector& predicted, const Vector& evidence) {
    double distance = 0;
    for (size_t i = 0; i < x_.size(); ++i) {
      distance += 2 * (next[i] - x_[i]) * (next[i] - x_[i]) / (next[i] + x_[i]) / shape_.roles();
    }
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double mean = dot(&predicted[start], &next[start], m);
      const double error = distance * shape_.count(role) / kForecastTrust;
      for (Index i = start; i < start + m; ++i) {
        advantages_[i] = (predicted[i] - mean) * units_[role];
        evidence_[i] = kForecastMemory * evidence[i] / (1 + evidence[i] * error);
      }
    }
  }

  // The mean of the latest answers has less noise than the last.
  void average(const Vector& answer) {
    const double share = std::max(kLatestAnswerShare, 2.0 / (++rounds_ + 1));
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      double sum = 0;
      for (Index i = start; i < end; ++i) {
        average_[i] += share * (answer[i] - average_[i]);
        if (answer[i] == 0 && average_[i] < floor(role)) average_[i] = 0;
        sum += average_[i];
      }
      for (Index i = start; i < end; ++i) average_[i] /= sum;
    }
  }

  const Shape& shape_;
  const Stream stream_;
  Play play_;
  const std::unique_ptr<SampledJacobian> jacobian_;
  const std::vector<Index> starts_ = shape_.player_starts();
  Vector x_;                      // the profile that is being played
  Vector average_;                // of the latest answers, for while the pool is small
  Vector advantages_, evidence_;  // their forecast at x_, and how many sightings it is worth
  Vector units_;                  // per role
  Tally round_;
  Pool pool_;
  Vector control_, answers_control_ = control_;
  double recent_gain_ = 0, best_gain_ = 0;  // the exploitability seen in the rounds
  Index best_draws_ = 0;
  double gain_error_ = 0;   // in the latest round
  double marked_gain_ = 0;  // as of the last progress
  Index marked_at_ = 0, attempt_began_ = 0;
  double memory_ = 0, residual_ = 0;
  Index rounds_ = 0, round_draws_ = 0, round_end_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_sampled_newton(const Game& game, const std::vector<double>& start,
                                            Stream stream) {
  return std::make_unique<SampledNewton>(game, start, stream);
}

}  // namespace nashfast
