#include "continuation/logit_path.hpp"

#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

// Lengths are in the largest component(), which is roughly a relative change.
struct Limits {
  double negligible;  // an action is left out if it moves no payoff by this fraction of τ
  double longest_step, aimed_error, accepted_error, largest_error, smallest_cosine;
  double fork_step;  // the orientation may flip only within a step this short
  int corrections;
};
constexpr Limits kFaithfulLimits{1e-15, 0.5, 0.01, 1e-10, 0.05, 0.9, 1e-5, 12};
constexpr Limits kHastyLimits{0.5, 2, 0.1, 0.25, 2, -0.8, 0.02, 3};
constexpr double kShortestStep = 1e-9;

const Limits& limits_of(LogitPath::Style style) {
  return style == LogitPath::kFaithful ? kFaithfulLimits : kHastyLimits;
}

}  // namespace

LogitPath::LogitPath(Linearisation& model, Style style, std::vector<double> units, double target)
    : model_(model),
      shape_(model.shape()),
      style_(style),
      units_(std::move(units)),
      target_(target),
      negligible_(1e300),
      x_(shape_.size()),
      log_knees_(shape_.roles()),
      couplings_(shape_.roles()),
      weights_(shape_.size()) {
  for (int role = 0; role < shape_.roles(); ++role) {
    const double reach = model.scale(role) / units_[role] * shape_.count(role);
    negligible_ = std::min(negligible_, limits_of(style).negligible / reach);
  }
  for (Vector* v : {&point_, &anchor_, &tangent_, &heading_, &new_tangent_, &correction_}) {
    v->z.resize(shape_.size());
  }
}

void LogitPath::begin(const std::vector<double>& log_prior) {
  log_prior_ = log_prior;
  log_prior_.resize(shape_.size());
  anchor_.tau = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    softmax(&log_prior_[shape_.start(role)], shape_.actions(role), &x_[shape_.start(role)]);
    anchor_.tau = std::max(anchor_.tau, model_.scale(role) / units_[role]);
    couplings_[role] = model_.scale(role);
  }
  // A faithful path starts where the logit response is a contraction, and so has one fixed point.
  anchor_.tau *= style_ == kFaithful ? 2.0 * shape_.players() : 0.08;
  anchor_.tau = std::max(anchor_.tau, target_);
  anchor_.z = log_prior_;
  point_ = anchor_;
  started_ = shortened_ = leaping_ = false;
  landing_ = true;
  corrections_ = failed_starts_ = leaps_ = 0;
  step_ = 0.5 * limits_of(style_).longest_step;
}

std::vector<double> LogitPath::profile() const {
  std::vector<double> z = anchor_.z, x(z.size());
  for (int role = 0; role < shape_.roles(); ++role) {
    softmax(&z[shape_.start(role)], shape_.actions(role), &x[shape_.start(role)]);
  }
  return x;
}

void LogitPath::evaluate() {
  const double cutoff = std::log(negligible_ * point_.tau);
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
  model_.evaluate(x_.data());
  model_.nanoseconds += cost::logit_step(shape_.size());
}

// The change of every ln x, from that of the unknowns. `residual` is what the change must cancel.
void LogitPath::complete(const double* change, const double* residual, Vector& out) {
  Scratch scratch;
  double* moved = scratch.take(model_.unknowns());
  double* dx = scratch.take(shape_.size());
  double* dg = scratch.take(shape_.size());
  for (Index j = 0; j < model_.unknowns(); ++j) moved[j] = x_[model_.unknown(j)] * change[j];
  model_.spread(moved, dx);
  if (model_.active.size() < shape_.size()) model_.respond(dx, dg);
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role), reference = model_.reference(role);
    const double base = dx[reference] / x_[reference], inverse = 1 / (point_.tau * units_[role]);
    if (model_.active.size(role) < shape_.actions(role)) {
      for (Index i = start; i < start + shape_.actions(role); ++i) {
        out.z[i] = base + (residual[i] + dg[i] - dg[reference]) * inverse;
      }
    }
    out.z[reference] = base;
  }
  for (Index j = 0; j < model_.unknowns(); ++j) out.z[model_.unknown(j)] = change[j];
}

// Newton's correction at a fixed τ, and the tangent for δ ln τ = 1. Returns the determinant's sign.
int LogitPath::find_directions() {
  const int sign = model_.factor_logit(x_.data(), point_.tau, units_.data());
  if (sign == 0) return 0;
  const Index n = model_.unknowns();
  const double* g = model_.g();
  Scratch scratch;
  double *residual = scratch.take(shape_.size()), *slope = scratch.take(shape_.size());
  double *fix = scratch.take(n), *along = scratch.take(n);
  noise_ = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role), reference = model_.reference(role);
    const double tau = point_.tau * units_[role];
    const double level = point_.z[reference] - log_prior_[reference];
    noise_ = std::max(noise_, 1e-14 * (std::abs(g[reference]) + couplings_[role]) / tau);
    for (Index i = start; i < start + shape_.actions(role); ++i) {
      slope[i] = -tau * (point_.z[i] - log_prior_[i] - level);
      residual[i] = g[i] - g[reference] + slope[i];
    }
    for (Index j = model_.first_unknown(role); j < model_.first_unknown(role + 1); ++j) {
      const Index i = model_.unknown(j);
      fix[j] = residual[i] * model_.row_scale(role);
      along[j] = slope[i] * model_.row_scale(role);
    }
  }
  model_.solve(fix);
  model_.solve(along);
  complete(fix, residual, correction_);
  complete(along, slope, new_tangent_);
  correction_.tau = 0;
  new_tangent_.tau = 1;
  return sign;
}

// Above its role's knee a probability moves linearly along the path, and below it the logarithm
// does. The knee is where the entropy's curvature τ/x equals the game's.
void LogitPath::update_knees() {
  for (int role = 0; role < shape_.roles(); ++role) {
    if (model_.coupling(role) > 0) couplings_[role] = model_.coupling(role);
    const double knee = 0.5 * point_.tau * units_[role] / couplings_[role];
    log_knees_[role] = std::log(std::min(knee, 1.0));
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      weights_[i] = 1 / (1 + std::max(log_knees_[role] - point_.z[i], 0.0));
    }
  }
}

// The relative change of a probability above the knee, and of the payoff gap far below it.
double LogitPath::component(const Vector& change, Index i) const {
  return weights_[i] * change.z[i] + (weights_[i] - 1) * change.tau;
}

double LogitPath::inner(const Vector& a, const Vector& b) const {
  double sum = a.tau * b.tau;
  for (Index i = 0; i < shape_.size(); ++i) sum += component(a, i) * component(b, i);
  return sum;
}

double LogitPath::length(const Vector& change) const {
  double largest = std::abs(change.tau), total = 0;
  for (Index i = 0; i < shape_.size(); ++i) {
    const double size = std::abs(component(change, i));
    largest = std::max(largest, size);
    total += size;
  }
  return std::isfinite(total) ? largest : 1e300;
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

void LogitPath::predict() {
  constexpr double kLargestFall = 0.7;
  if (tangent_.tau < 0) step_ = std::min(step_, kLargestFall / -tangent_.tau);
  landing_ = anchor_.tau * (1 + step_ * tangent_.tau) <= target_;
  if (landing_) step_ = (target_ / anchor_.tau - 1) / tangent_.tau;
  point_ = anchor_;
  move(point_, tangent_, step_);
  if (landing_) point_.tau = target_;
  corrections_ = 0;
}

LogitPath::Event LogitPath::reject() {
  if (!started_) {
    if (++failed_starts_ > 20) return kLost;
    anchor_.tau *= 4;
    point_ = anchor_;
    corrections_ = 0;
    return kSearching;
  }
  step_ = leaping_ ? 0 : 0.4 * step_;
  shortened_ = true;
  if (step_ < (style_ == kFaithful ? kShortestStep : 1e-4)) {
    // Where several branches cross at once no short step converges, but a longer one clears them.
    if (style_ == kHasty || ++leaps_ > 4) return kLost;
    step_ = 1e-5 * std::pow(10, leaps_);
    tangent_ = heading_;
    leaping_ = true;
  }
  predict();
  return kSearching;
}

LogitPath::Event LogitPath::advance() {
  const Limits& limits = limits_of(style_);
  evaluate();
  const int sign = find_directions();
  if (sign == 0) return reject();
  update_knees();
  const double tangent_squared = inner(new_tangent_, new_tangent_);
  if (!landing_) {
    // Of all the corrections, which differ by the tangent, Gauss-Newton takes the shortest.
    correction_.tau = -inner(correction_, new_tangent_) / tangent_squared;
    for (Index i = 0; i < shape_.size(); ++i)
      correction_.z[i] += correction_.tau * new_tangent_.z[i];
  }
  const double error = length(correction_);
  const bool contracting = corrections_ == 0 || error < (leaping_ ? 2 : 0.6) * last_error_;
  const bool settled =
      error <= limits.accepted_error || (!contracting && error < std::min(noise_ + 1e-8, 1e-2));
  if (corrections_ == 0) first_error_ = error;
  const double largest = !started_ || leaping_ ? 2
                         : style_ == kHasty ? limits.largest_error
                                            : std::min(limits.largest_error, 0.25 * step_ + noise_);
  if (!settled &&
      (!contracting || error > largest || corrections_ == (leaping_ ? 60 : limits.corrections))) {
    return reject();
  }
  move(point_, correction_, 1);
  ++corrections_;
  last_error_ = error;
  return settled ? accept(sign, tangent_squared) : kSearching;
}

LogitPath::Event LogitPath::accept(int sign, double tangent_squared) {
  const Limits& limits = limits_of(style_);
  // Along one branch, the sign of δτ changes exactly when the determinant's does.
  if (!started_) orientation_ = -sign;
  double direction = orientation_ * sign;
  if (started_) {
    const double cosine = direction * inner(new_tangent_, tangent_) /
                          std::sqrt(tangent_squared * inner(tangent_, tangent_));
    // A reversal is a jump to another branch, or a fork, which is crossed straight ahead.
    const bool fork = leaping_ ? cosine < 0 : cosine < -0.9 && step_ < limits.fork_step;
    if (!fork && !leaping_ && !(cosine > limits.smallest_cosine)) return reject();
    if (fork) direction = -direction;
    // A turn could dip below the target and return within one step.
    const bool turned_near_target = tangent_.tau < 0 && direction > 0 && step_ > 1e-6 &&
                                    anchor_.tau * (1 + 1.5 * step_ * tangent_.tau) < target_;
    if (point_.tau < target_ || turned_near_target) return reject();
    orientation_ = static_cast<int>(direction) * sign;
    const double growth = std::sqrt(limits.aimed_error / (first_error_ + 1e-12));
    step_ = std::min(step_ * std::clamp(growth, 0.5, shortened_ ? 1.0 : 2.0), limits.longest_step);
  }
  started_ = true;
  shortened_ = leaping_ = false;
  anchor_ = point_;
  if (anchor_.tau <= target_) return kArrived;
  const double scale = direction / length(new_tangent_);
  tangent_.tau = scale;
  for (Index i = 0; i < shape_.size(); ++i) tangent_.z[i] = scale * new_tangent_.z[i];
  if (style_ == kFaithful && step_ > 1e-3 && (step_ > 0.1 || leaps_ == 0))
    heading_ = tangent_, leaps_ = 0;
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
