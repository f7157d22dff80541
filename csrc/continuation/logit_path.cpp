#include "continuation/logit_path.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

// Lengths are in the largest entry of measure(), which is roughly a relative change.
struct Limits {
  double negligible;  // an action is left out if it moves no payoff by this fraction of τ
  double longest_step, largest_fall, aimed_error, accepted_error, largest_error, smallest_cosine;
  double fork_step;  // the orientation may flip only within a step this short
  int corrections;
};
// By style. What a faithful path neglects and accepts shrinks with its step: see slack().
constexpr Limits kLimits[] = {{1e-15, 0.5, 0.7, 0.01, 1e-10, 0.05, 0.9, 1e-5, 12},
                              {0.01, 0.8, 0.8, 0.05, 0.06, 0.2, 0.8, 1e-5, 12},
                              {0.5, 2, 0.7, 0.1, 0.25, 2, -0.8, 0.02, 3}};
constexpr const Limits& kExactLimits = kLimits[LogitPath::kExact];
constexpr double kShortestStep = 1e-9, kStepRoundTurn = 1e-5;
// Where an earlier path has shown the way, the last correction may be this large: it squares it.
constexpr double kErrorOnRevisit = 1e-7;
constexpr int kMostFailedStarts = 20;
// No ln x is lower, however ruinous its action, so that none overflows.
constexpr double kLowestLog = -1e100;

}  // namespace

void LogitPath::Vector::add(double amount, const Vector& other) {
  tau += amount * other.tau;
  for (std::size_t i = 0; i < z.size(); ++i) z[i] += amount * other.z[i];
}

void LogitPath::Vector::assign(double amount, const Vector& other) {
  tau = amount * other.tau;
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = amount * other.z[i];
}

double LogitPath::Vector::inner(const Vector& other) const {
  return tau * other.tau + dot(z.data(), other.z.data(), z.size());
}

double LogitPath::Vector::length() const {
  double largest = std::abs(tau), total = 0;
  for (const double entry : z) largest = std::max(largest, std::abs(entry)), total += entry;
  return std::isfinite(total) ? largest : 1e300;
}

LogitPath::LogitPath(Linearisation& model, Style style, std::vector<double> units, double target)
    : model_(model),
      shape_(model.shape()),
      style_(style),
      units_(std::move(units)),
      target_(target),
      x_(shape_.size()),
      log_knees_(shape_.roles()),
      couplings_(shape_.roles()),
      weights_(shape_.size()) {
  for (Vector* v : {&point_, &anchor_, &tangent_, &heading_, &new_tangent_, &correction_, &course_,
                    &new_course_, &error_}) {
    v->z.resize(shape_.size());
  }
}

void LogitPath::state(Archive& archive) {
  archive(style_, units_, log_reach_, target_, alike_, log_prior_, couplings_, point_, anchor_,
          tangent_, heading_, course_, step_, first_error_, last_error_, anchor_slack_,
          corrections_, orientation_, failed_starts_, leaps_, aim_, landing_, shortened_);
}

void LogitPath::begin(const std::vector<double>& log_prior, std::vector<Index> alike) {
  log_prior_ = log_prior;
  log_prior_.resize(shape_.size());
  alike_ = std::move(alike);
  anchor_.tau = 0;
  log_reach_ = -1e300;
  for (int role = 0; role < shape_.roles(); ++role) {
    softmax(&log_prior_[shape_.start(role)], shape_.actions(role), &x_[shape_.start(role)]);
    const double reach = model_.scale(role) / units_[role];
    log_reach_ = std::max(log_reach_, std::log(reach * shape_.count(role)));
    // Above this the logit response is a contraction, and so has one fixed point.
    const double unique = 2.0 * shape_.players() * reach;
    anchor_.tau = std::max(anchor_.tau, style_ == kHasty ? 0.08 * reach : unique);
    couplings_[role] = model_.scale(role);
  }
  anchor_.tau = std::max(anchor_.tau, target_);
  anchor_.z = log_prior_;
  failed_starts_ = leaps_ = 0;
  stride_ = 0;
  step_ = (style_ == kFaithful ? 1 : 0.5) * kLimits[style_].longest_step;
  aim(kFirst);
}

void LogitPath::begin_at(const Point& point, std::vector<Index> alike) {
  begin({}, std::move(alike));
  anchor_.z = point.log_x;
  target_ = anchor_.tau = point.tau;
  failed_starts_ = kMostFailedStarts;
  // Until the first Jacobian shows them: a ruinous action's range would dwarf them.
  for (double& coupling : couplings_) coupling = std::min(coupling, 1e6 * point.tau);
  revisits_ = true;
  aim(kFirst);
}

void LogitPath::head_for(double target) {
  target_ = target;
  side_ = target < anchor_.tau ? 1 : -1;
  if (side_ * tangent_.tau > 0) {
    orientation_ = -orientation_;
    for (Vector* v : {&tangent_, &course_, &heading_}) v->assign(-1, *v);
  }
  step_ = std::max(step_, stride_);
  aim(kNext);
  predict();
}

void LogitPath::level_prior() {
  std::fill(log_prior_.begin(), log_prior_.end(), 0.0);
  failed_starts_ = kMostFailedStarts;
  aim(kFirst);
}

std::vector<double> LogitPath::profile() const {
  std::vector<double> z = anchor_.z, x(z.size());
  for (int role = 0; role < shape_.roles(); ++role) {
    softmax(&z[shape_.start(role)], shape_.actions(role), &x[shape_.start(role)]);
  }
  return x;
}

LogitPath::Point LogitPath::point() const {
  Point point{anchor_.tau, anchor_.z, anchor_.z, new_tangent_.z, anchor_slack_, cools()};
  for (int role = 0; role < shape_.roles(); ++role) {
    softmax(&point.log_x[shape_.start(role)], shape_.actions(role), &point.x[shape_.start(role)]);
  }
  for (double& slope : point.slope) slope *= -anchor_.tau;
  return point;
}

// The share of its style's allowances that a point gets. Two branches that pass at a distance d
// make the steps about that short, and an error of d² would tell them apart wrongly.
double LogitPath::slack() const {
  if (style_ == kHasty) return 1;
  if (style_ == kExact || short_of_target(point_.tau) <= 0 || aim_ == kLeap) return 0;
  return std::min(10 * step_ * step_, 1.0);
}

void LogitPath::evaluate() {
  const double negligible = std::max(slack() * kLimits[style_].negligible, kExactLimits.negligible);
  const double cutoff = std::log(negligible) + std::log(point_.tau) - log_reach_;
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index m = shape_.actions(role);
    double *z = &point_.z[shape_.start(role)], *x = &x_[shape_.start(role)], total = 0;
    const double top = *std::max_element(z, z + m);
    // While τ is high, leaving out many unlikely actions together would be no small change.
    const double lowest = std::max(top + std::min(cutoff, -5.0), -700.0);
    for (Index a = 0; a < m; ++a) total += x[a] = z[a] >= lowest ? std::exp(z[a] - top) : 0;
    const double shift = top + std::log(total), inverse = 1 / total;
    for (Index a = 0; a < m; ++a) z[a] -= shift, x[a] *= inverse;
  }
  // Rounding must not break a symmetry.
  for (std::size_t i = 0; i < alike_.size(); ++i) {
    point_.z[i] = point_.z[alike_[i]];
    x_[i] = x_[alike_[i]];
  }
  model_.evaluate(x_.data(), alike_);
  evaluated_tau_ = point_.tau;
  model_.nanoseconds += cost::logit_step(shape_.size());
}

// The change of every ln x that cancels this residual.
void LogitPath::solve(const double* residual, Vector& out) const {
  std::copy_n(residual, shape_.size(), out.z.data());
  model_.solve_logit(x_.data(), out.z.data());
  // How the others move could overflow a ruinous action's logarithm, so that is left out.
  for (int role = 0; role < shape_.roles(); ++role) {
    const double base = out.z[model_.reference(role)], tau = point_.tau * units_[role];
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      if (point_.z[i] <= kLowestLog) out.z[i] = base + residual[i] / tau;
    }
  }
}

int LogitPath::factor_within(const std::vector<Index>& alike) {
  model_.evaluate(x_.data(), alike);
  return model_.factor_logit(x_.data(), evaluated_tau_, {units_.data(), couplings_.data(), &alike});
}

// Newton's correction at a fixed τ, and the tangent for δ ln τ = 1. Returns the determinant's sign.
int LogitPath::find_directions() {
  const int sign =
      model_.factor_logit(x_.data(), point_.tau, {units_.data(), couplings_.data(), &alike_});
  if (sign == 0) return 0;
  const double* g = model_.g();
  Scratch scratch;
  double *residual = scratch.take(shape_.size()), *slope = scratch.take(shape_.size());
  noise_ = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role), reference = model_.reference(role);
    const double tau = point_.tau * units_[role];
    const double level = point_.z[reference] - log_prior_[reference];
    noise_ = std::max(noise_, 1e-14 * (std::abs(g[reference]) + couplings_[role]) / tau);
    for (Index i = start; i < start + shape_.actions(role); ++i) {
      const bool ruinous =
          point_.z[i] < 0.01 * kLowestLog && (g[i] - g[reference]) / tau < 0.01 * kLowestLog;
      if (ruinous) point_.z[i] = kLowestLog;
      slope[i] = -tau * (point_.z[i] - log_prior_[i] - level);
      residual[i] = ruinous ? 0 : g[i] - g[reference] + slope[i];
      if (!alike_.empty()) residual[i] = residual[alike_[i]];
    }
  }
  solve(residual, correction_);
  solve(slope, new_tangent_);
  correction_.tau = 0;
  new_tangent_.tau = 1;
  return sign;
}

// Above its role's knee a probability moves linearly along the path, and below it the logarithm
// does. The knee is where the entropy's curvature τ/x equals the game's.
void LogitPath::update_knees() {
  Scratch scratch;
  double* in_play = nullptr;
  for (int role = 0; role < shape_.roles(); ++role) {
    if (model_.coupling(role) > 0) couplings_[role] = model_.coupling(role);
    // A huge payoff that is hardly played says nothing of the other actions' knees.
    if (couplings_[role] >
        1e8 * (std::abs(model_.g()[model_.reference(role)]) + point_.tau * units_[role])) {
      if (!in_play) model_.scales_in_play(x_.data(), in_play = scratch.take(shape_.roles()));
      couplings_[role] = std::min(couplings_[role], in_play[role]);
    }
    const double knee = (style_ == kHasty ? 0.5 : 1) * point_.tau * units_[role] / couplings_[role];
    log_knees_[role] = std::log(std::min(knee, 1.0));
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      weights_[i] = 1 / (1 + std::max(log_knees_[role] - point_.z[i], 0.0));
    }
  }
}

// The relative change of a probability above the knee, and of the payoff gap far below it.
void LogitPath::measure(const Vector& change, Vector& out) const {
  out.tau = change.tau;
  for (Index i = 0; i < shape_.size(); ++i) {
    out.z[i] = weights_[i] * (change.z[i] + change.tau) - change.tau;
  }
}

// Linear in τ, in x above the knee and in τ ln x below it, as the path itself is at low τ.
void LogitPath::move(Vector& point, const Vector& change, double amount) const {
  const double ratio = std::max(1 + amount * change.tau, 0.1);
  for (int role = 0; role < shape_.roles(); ++role) {
    const double knee = log_knees_[role];
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      double& z = point.z[i];
      const double dz = amount * change.z[i];
      if (z <= knee) {
        z += dz / ratio;
        if (z > knee) z = knee + std::log1p(z - knee);
      } else if (z + 2 * dz > knee && dz > -0.5) {
        z += std::log1p(dz);
      } else {
        const double over_knee = std::exp(z - knee) * (1 + dz);
        z = knee + (over_knee > 1 ? std::log(over_knee) : over_knee - 1);
      }
    }
  }
  point.tau *= ratio;
}

void LogitPath::aim(Aim aim) {
  aim_ = aim;
  point_ = anchor_;
  corrections_ = 0;
  landing_ = aim == kFirst;
  if (aim == kFirst) shortened_ = false;
}

void LogitPath::predict() {
  const Limits& limits = kLimits[style_];
  if (tangent_.tau < 0) step_ = std::min(step_, limits.largest_fall / -tangent_.tau);
  landing_ = short_of_target(anchor_.tau * (1 + step_ * tangent_.tau)) <= 0;
  if (landing_) stride_ = std::exchange(step_, (target_ / anchor_.tau - 1) / tangent_.tau);
  move(point_, tangent_, step_);
  if (landing_) point_.tau = target_;
}

LogitPath::Event LogitPath::reject(double shrink) {
  if (aim_ == kFirst) {
    if (++failed_starts_ > kMostFailedStarts) return kLost;
    anchor_.tau *= 4;
    aim(kFirst);
    return kSearching;
  }
  if (aim_ == kAnchor) return kLost;
  step_ = aim_ == kLeap ? 0 : shrink * step_;
  shortened_ = true;
  aim(kNext);
  if (step_ < (style_ == kHasty ? 1e-4 : kShortestStep)) {
    // Where several branches cross at once no short step converges, but a longer one clears them.
    if (style_ == kHasty || ++leaps_ > 4) return kLost;
    step_ = 1e-5 * std::pow(10, leaps_);
    tangent_ = heading_;
    measure(tangent_, course_);
    aim_ = kLeap;
  } else if (slack() < 0.1 * anchor_slack_ && anchor_slack_ > 1e-9) {
    aim_ = kAnchor;
    return kSearching;
  }
  predict();
  return kSearching;
}

LogitPath::Event LogitPath::advance() {
  const Limits& limits = kLimits[style_];
  evaluate();
  const int sign = find_directions();
  if (sign == 0) return reject();
  update_knees();
  measure(new_tangent_, new_course_);
  measure(correction_, error_);
  // Of all the corrections, which differ by the tangent, Gauss-Newton takes the shortest.
  if (!landing_) {
    const double along = -error_.inner(new_course_) / new_course_.inner(new_course_);
    correction_.add(along, new_tangent_);
    error_.add(along, new_course_);
  }
  const double error = error_.length();
  const bool leaping = aim_ == kLeap;
  const bool contracting = corrections_ == 0 || error < (leaping ? 2 : 0.6) * last_error_;
  const double exact = revisits_ ? kErrorOnRevisit : kExactLimits.accepted_error;
  const bool settled = error <= std::max(std::sqrt(slack()) * limits.accepted_error, exact) ||
                       (!contracting && error < std::min(noise_ + 1e-8, 1e-2));
  if (corrections_ == 0) first_error_ = error;
  double largest = aim_ == kNext ? limits.largest_error : 2;
  if (aim_ == kNext && style_ != kHasty)
    largest = std::min(largest, (style_ == kExact ? 0.25 : 0.4) * step_ + noise_);
  if (!settled &&
      (!contracting || error > largest || corrections_ == (leaping ? 60 : limits.corrections))) {
    return reject();
  }
  move(point_, correction_, 1);
  ++corrections_;
  last_error_ = error;
  return settled ? accept(sign) : kSearching;
}

LogitPath::Event LogitPath::accept(int sign) {
  const Limits& limits = kLimits[style_];
  // Along one branch, the sign of δτ changes exactly when the determinant's does.
  if (aim_ == kFirst) orientation_ = -sign;
  double direction = orientation_ * sign;
  const double slack = this->slack();
  bool fork = false, marked = false;
  double cosine = 1;
  if (aim_ != kFirst) {
    cosine = direction * new_course_.inner(course_) /
             std::sqrt(new_course_.inner(new_course_) * course_.inner(course_));
    // A reversal is a jump to another branch, or a fork, which is crossed straight ahead.
    const bool leaping = aim_ == kLeap;
    fork = leaping || (cosine < -0.9 && step_ < limits.fork_step);
    if (!fork && !(cosine > (aim_ == kAnchor ? 0 : limits.smallest_cosine))) return reject();
    if (fork && cosine < 0) direction = -direction;
    const bool turned = tangent_.tau * direction < 0 && aim_ != kAnchor;
    // A turn could dip past the target and return within one step.
    const bool turned_near_target =
        turned && step_ > 1e-6 &&
        short_of_target(anchor_.tau * (1 + 1.5 * step_ * tangent_.tau)) < 0;
    if (short_of_target(point_.tau) < 0 || turned_near_target) return reject();
    if (marks_turns_ && !fork && aim_ != kAnchor && step_ > kStepRoundTurn) {
      const double before = std::abs(tangent_.tau), after = 1 / new_course_.length();
      if (turned) {
        // The next try stops just short of where δτ passes through zero.
        const double wanted = 0.95 * step_ * before / (before + after);
        stride_ = std::max(stride_, step_);
        return reject(std::min(std::max(wanted, 0.9 * kStepRoundTurn) / step_, 0.9));
      }
      // If τ has moved far less than both tangents say, it may have turned twice.
      const double moved = direction * (point_.tau / anchor_.tau - 1);
      if (3 * moved < step_ * (before + after) - noise_) return reject();
    }
    marked = turned && marks_turns_ && !fork;
    orientation_ = static_cast<int>(direction) * sign;
  }
  if (aim_ == kNext || aim_ == kLeap) {
    double growth = std::sqrt(limits.aimed_error / (first_error_ + 1e-12));
    if (style_ != kHasty && !fork) {
      // Both the turn and the error's share of the step grow with it. Aim well within their limits.
      growth = std::min(growth, 0.6 * std::sqrt((1 - limits.smallest_cosine) / (1.0001 - cosine)));
      growth = std::min(growth, 0.15 * step_ / (std::max(first_error_ - noise_, 0.0) + 1e-300));
    }
    step_ = std::min(step_ * std::clamp(growth, 0.5, shortened_ ? 1.0 : 2.0), limits.longest_step);
    shortened_ = false;
  }
  if (marked) step_ = std::max(step_, 0.25 * std::exchange(stride_, 0));
  anchor_ = point_;
  anchor_slack_ = slack, sign_ = sign, crossed_fork_ = fork, repeated_ = aim_ == kAnchor;
  direction /= new_course_.length();
  tangent_.assign(direction, new_tangent_);
  course_.assign(direction, new_course_);
  if (style_ != kHasty && step_ > 1e-3 && (step_ > 0.1 || leaps_ == 0))
    heading_ = tangent_, leaps_ = 0;
  if (short_of_target(anchor_.tau) <= 0) return kArrived;
  aim(kNext);
  predict();
  return kNewPoint;
}

double LogitPath::extrapolate(double* x) const {
  double ambiguous = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    double doubt = 0;
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      // d ln x / d ln τ tends to 0 for an action in play, and to 1 or more for any other.
      const double elasticity = new_tangent_.z[i];
      x[i] = elasticity < 0.7 ? x_[i] * (1 - elasticity) : 0;
      doubt += x_[i] * std::abs(elasticity);
    }
    if (x[model_.reference(role)] == 0) x[model_.reference(role)] = x_[model_.reference(role)];
    ambiguous = std::max(ambiguous, doubt);
  }
  return ambiguous;
}

}  // namespace nashfast
