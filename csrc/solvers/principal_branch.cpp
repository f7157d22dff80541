#include "solvers/principal_branch.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/support_newton.hpp"
#include "continuation/symmetry.hpp"
#include "core/cost.hpp"

namespace nashfast {
namespace {

constexpr Index kMostSteps = 5'000'000;
constexpr int kMostTilts = 4;
// Below this share of the payoffs, τ is too near to rounding for a fork to be told from noise.
constexpr double kNearRounding = 1e-7;
constexpr double kNoiseInPivots = 1e-11;

}  // namespace

PrincipalBranch::PrincipalBranch(const ExactGame& game, double tau, bool record)
    : Solver(game, game.shape().uniform()),
      model_(game),
      path_(model_, record ? LogitPath::kExact : LogitPath::kFaithful,
            std::vector<double>(game.shape().roles(), 1.0), tau),
      target_(tau),
      records_(record),
      next_pause_(cost::kShortestChunk) {}

void PrincipalBranch::survey() {
  records_ = true;
  path_.mark_turns();
}

void PrincipalBranch::cool_to(double tau) {
  if (!arrived_ || !(tau < target_))
    throw std::invalid_argument("the branch cannot go on to there");
  arrived_ = false;
  path_.head_for(target_ = tau);
}

void PrincipalBranch::progress(Archive& archive) {
  archive(path_, model_.queries, model_.nanoseconds, begun_, forked_, tilted_, tilts_, next_try_,
          next_pause_, watching_, less_alike_, signs_[0], signs_[1]);
}

Outcome PrincipalBranch::step(Index queries_left) {
  model_.max_queries = queries_ + queries_left;
  const double began = model_.nanoseconds;
  Outcome outcome = Outcome::kRunning;
  try {
    if (begun_) {
      outcome = iterations_ < kMostSteps ? follow() : Outcome::kMaxSteps;
    } else {
      begin(alike_actions(model_));
    }
  } catch (const OutOfQueries&) {
    outcome = Outcome::kMaxQueries;
  }
  queries_ = model_.queries;
  last_step_ = model_.nanoseconds - began;
  if (outcome != Outcome::kRunning || model_.nanoseconds < next_pause_) return outcome;
  const double judging = cost::judge_chunk(model_.game().exact_queries());
  next_pause_ = model_.nanoseconds +
                std::max(std::min(model_.nanoseconds, cost::kLongestChunk), 20 * judging);
  return Outcome::kPause;
}

// At a fork with no way straight on, the branch is not defined. A prior that is all but uniform
// follows it that far, and then meets no fork.
void PrincipalBranch::begin(std::vector<Index> alike) {
  std::vector<double> log_prior(tilted_ ? profile_.size() : 0);
  for (std::size_t i = 0; i < log_prior.size(); ++i) {
    const double draw = Stream{}.child(tilts_).uniform(alike.empty() ? i : alike[i]);
    log_prior[i] = 1e-7 * std::pow(10, tilts_) * draw;
  }
  if (!tilted_) points_.clear(), path_.set_target(target_);
  // Slack would show forks where the determinant only comes close to zero.
  if (!alike.empty()) path_.set_style(LogitPath::kExact);
  path_.begin(log_prior, std::move(alike));
  begun_ = true;
  watching_ = false;
  signs_[0] = signs_[1] = 0;
  next_try_ = Tolerance::kNone;
}

Outcome PrincipalBranch::follow() {
  const LogitPath::Event event = path_.advance();
  // A faithful path that has jumped onto a closed loop would go round for ever.
  const bool wanders =
      path_.style() != LogitPath::kExact && iterations_ > 1000 * model_.shape().size();
  if (wanders) return recover();
  if (event == LogitPath::kSearching) return Outcome::kRunning;
  if (event == LogitPath::kLost || (target_ == 0 && path_.tau() < 1e-306)) return recover();
  if (!are_still_alike(model_, path_.evaluated().data(), path_.alike()))
    return begin({}), Outcome::kRunning;
  if (tilted_ && event != LogitPath::kArrived && path_.target() > 0) return Outcome::kRunning;
  if (tilted_ && event == LogitPath::kArrived) {
    tilted_ = false;
    path_.set_target(target_);
    path_.level_prior();
    return Outcome::kRunning;
  }
  if (records_ && path_.repeated() && !points_.empty()) {
    // A rough point has hidden a turn, which is now too late to mark.
    if (points_.back().cools != path_.cools()) return recover();
    points_.pop_back();
  }
  if (records_) points_.push_back(path_.point());
  profile_ = records_ ? points_.back().x : path_.profile();
  arrived_ = event == LogitPath::kArrived;
  const bool near = target_ == 0 && path_.tau() < next_try_ && near_limit();
  if (!forked_) watch_for_forks();
  if (near && path_.style() != LogitPath::kExact) {
    // On a continuum, the last point's slack would stay in the answer.
    path_.set_style(LogitPath::kExact);
  } else if (near) {
    arrived_ = jump_to_limit(1e-5);
    next_try_ = path_.tau() / 4;
  }
  return arrived_ ? Outcome::kStalled : Outcome::kRunning;
}

Outcome PrincipalBranch::recover() {
  if (path_.style() != LogitPath::kExact) {
    path_.set_style(LogitPath::kExact);
    forked_ = false;
  } else {
    // Rounding ends a path that creeps towards a degenerate limit, by when it is close.
    arrived_ = target_ == 0 && jump_to_limit(3e-3);
    if (!arrived_ && target_ == 0 && !records_ && warm_large_players())
      return begin(path_.alike()), Outcome::kRunning;
    if (arrived_ || tilts_ == kMostTilts) return Outcome::kStalled;
    if (!tilted_) path_.set_target(std::max(0.5 * path_.tau(), target_));
    // Where rounding decides all the way down, only a tilt that stays gets to a limit.
    if (tilts_ > 0 && target_ == 0 && !records_) path_.set_target(0);
    forked_ = tilted_ = true;
    ++tilts_;
  }
  begin(path_.alike());
  return Outcome::kRunning;
}

// At one temperature, a player with far larger payoffs than another turns corners too sharp for
// floating point. The limit hardly depends on how large such a ratio is, so this shrinks it.
bool PrincipalBranch::warm_large_players() {
  constexpr double kLargeGap = 1e4, kWidestRatio = 1e10;
  std::vector<double> scales(model_.shape().roles()), &units = path_.units();
  if (*std::max_element(units.begin(), units.end()) > 1) return false;
  model_.evaluate(profile_.data());
  model_.scales_in_play(profile_.data(), scales.data());
  std::vector<double> sorted = scales;
  std::sort(sorted.begin(), sorted.end());
  if (sorted.back() / kWidestRatio < sorted.front()) return false;
  int gaps = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) gaps += sorted[i] / kLargeGap > sorted[i - 1];
  const double allowed = std::max(std::pow(kWidestRatio, 1.0 / std::max(gaps, 1)), kLargeGap);
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    const double excess = sorted[i] / allowed / sorted[i - 1];
    for (std::size_t role = 0; role < scales.size() && excess > 1; ++role) {
      if (scales[role] >= sorted[i]) units[role] = std::min(units[role] * excess, 1e300);
    }
  }
  return gaps > 0;
}

// A branch that breaks the symmetry leaves where the determinant changes sign outside it. Many may
// leave at once, and cancel in the sign, so it is also watched with only one action set apart.
void PrincipalBranch::watch_for_forks() {
  const std::vector<Index>& alike = path_.alike();
  if (!path_.crossed_fork() && alike.empty()) return;
  if (path_.tau() < kNearRounding * smallest_scale()) return;
  forked_ = path_.crossed_fork();
  if (alike.empty()) return;
  if (!watching_) {
    Index place = alike.size() - 1;
    while (alike[place] == place) --place;
    less_alike_ = alike_actions_without(model_, alike, place);
    watching_ = true;
  }
  for (int whole = less_alike_.empty(); whole < 2; ++whole) {
    const int sign = path_.sign() * path_.factor_within(whole ? std::vector<Index>() : less_alike_);
    if (model_.smallest_pivot() < kNoiseInPivots) continue;
    forked_ |= sign == -signs_[whole];
    signs_[whole] = sign;
  }
}

double PrincipalBranch::smallest_scale() {
  std::vector<double> scales(model_.shape().roles());
  model_.scales_in_play(path_.evaluated().data(), scales.data());
  for (std::size_t role = 0; role < scales.size(); ++role) scales[role] /= path_.units()[role];
  return *std::min_element(scales.begin(), scales.end());
}

bool PrincipalBranch::near_limit() {
  const double coldness = path_.tau() / smallest_scale();
  if (coldness < kNearRounding) return true;
  // A symmetric branch may stand still at its limit long before it forks.
  if (!forked_ && !path_.alike().empty() && coldness > 1e-4) return false;
  return meets(model_.game(), path_.evaluated().data(), model_.g(), {1e-8, Tolerance::kNone, 1e-8});
}

// Newton's method finds an equilibrium, which is the limit only if it is where the path already is.
bool PrincipalBranch::jump_to_limit(double farthest) {
  std::vector<double> x(profile_.size());
  for (const bool extrapolated : {true, false}) {
    x = profile_;
    if (extrapolated) path_.extrapolate(x.data());
    if (!renormalise(model_.shape(), x.data()) || !newton_on_support(model_, x.data())) continue;
    const auto close = [&](double a, double b) { return std::abs(a - b) <= farthest; };
    if (!std::equal(x.begin(), x.end(), profile_.begin(), close)) continue;
    profile_ = x;
    return true;
  }
  return false;
}

}  // namespace nashfast
