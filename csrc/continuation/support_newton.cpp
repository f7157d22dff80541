#include "continuation/support_newton.hpp"

#include <algorithm>
#include <cmath>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace nashfast {
namespace {

constexpr int kMostSteps = 60;
constexpr double kLastDigit = 4e-16;

// Lets in each role's best reply if it beats the support by more than the support's own spread.
// Returns whether there was one.
bool admit_best_replies(Linearisation& model, double* x) {
  const Shape& shape = model.shape();
  const double* g = model.g();
  bool admitted = false;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), end = start + shape.actions(role);
    const Index best = std::max_element(g + start, g + end) - g;
    if (x[best] > 0) continue;
    double low = g[best], high = g[model.reference(role)];
    for (Index i = start; i < end; ++i) {
      if (x[i] > 0) low = std::min(low, g[i]), high = std::max(high, g[i]);
    }
    if (g[best] - high <= high - low + 1e-14 * std::abs(high)) continue;
    x[best] = 1e-200;
    admitted = true;
  }
  return admitted;
}

bool take_step(Linearisation& model, const double* scales, bool hasty, double* x) {
  const Shape& shape = model.shape();
  const Index n = model.unknowns();
  Scratch scratch;
  double* row_scale = scratch.take(shape.roles());
  double* step = scratch.take(n);
  double* dx = scratch.zeros(shape.size());
  double squared = 0;
  const auto measure = [&] {
    squared = 0;
    for (int role = 0; role < shape.roles(); ++role) {
      for (Index j = model.first_unknown(role); j < model.first_unknown(role + 1); ++j) {
        step[j] =
            (model.g()[model.unknown(j)] - model.g()[model.reference(role)]) * row_scale[role];
        squared += step[j] * step[j];
      }
    }
  };
  for (int role = 0; role < shape.roles(); ++role) row_scale[role] = 1 / scales[role];
  measure();

  double size = 0, typical = 1;
  const bool regular = model.factor({row_scale}) != 0;
  if (regular) {
    model.solve(step);
    for (Index j = 0; j < n; ++j) size = std::max(std::abs(step[j]), size);
  }
  for (int role = 0; role < shape.roles(); ++role) {
    if (model.coupling(role) > 0) typical = std::min(typical, model.coupling(role) / scales[role]);
  }
  // A linear game then has no equilibrium with this support. Damping might still lead to another,
  // but it costs a larger factorisation.
  const bool misses = regular && size >= 2 && model.smallest_pivot() > 1e-8 * typical;
  if (hasty && misses && model.game().linear()) return false;
  // Close to a continuum the matrix is singular by about the residual, and Newton's step is wild.
  const double weakest =
      std::max(1e-11 * typical, std::min(3 * std::sqrt(squared), 1e-3 * typical));
  if (!regular || model.smallest_pivot() < weakest || !(size < 2)) {
    for (int role = 0; role < shape.roles(); ++role) {
      // The payoffs in play set the scale, unless they differ only by rounding.
      const double coupling = model.coupling(role);
      if (coupling > 1e-13 * scales[role]) row_scale[role] = 1 / coupling;
    }
    measure();
    if (!model.solve_damped({row_scale}, std::max(0.1 * squared, 1e-14 * n), step)) return false;
  }
  model.spread(step, dx);
  for (Index i = 0; i < shape.size(); ++i) {
    // What is left of a probability that the step cancels is rounding error.
    x[i] = x[i] + dx[i] > 1e-13 * x[i] ? x[i] + dx[i] : 0;
  }
  return renormalise(shape, x);
}

bool at_last_digit(const Linearisation& model, const double* x) {
  const Shape& shape = model.shape();
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role);
    const double limit = kLastDigit * std::abs(model.g()[model.reference(role)]);
    if (gain(model.g() + start, x + start, shape.actions(role)) > limit) return false;
  }
  return true;
}

// Rounding leaves traces on actions that are tied but not played. Where the payoffs in play are
// all zero, those traces are the whole gain.
bool remove_traces(const Shape& shape, double* x) {
  bool found = false;
  for (Index i = 0; i < shape.size(); ++i) {
    if (x[i] > 0 && x[i] < 1e-14) x[i] = 0, found = true;
  }
  return found && renormalise(shape, x);
}

// An action may be worse than the best only by some power of its own probability, as a bid is that
// wins only against itself. Newton's method then stalls long before that probability is a trace.
bool remove_fading(const Shape& shape, const double* g, double* x) {
  bool found = false;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), end = start + shape.actions(role);
    const double best = *std::max_element(g + start, g + end);
    for (Index i = start; i < end; ++i) {
      if (x[i] > 0 && x[i] < 1e-2 && best - g[i] > 1e-6 * std::abs(best)) x[i] = 0, found = true;
    }
  }
  return found && renormalise(shape, x);
}

// Leaves the deviation payoffs at x in best_g.
bool converge(Linearisation& model, double* x, double* best_g, int patience) {
  const Shape& shape = model.shape();
  const Index size = shape.size();
  Scratch scratch;
  double* trial = scratch.take(size);
  double* scales = scratch.take(shape.roles());
  std::copy_n(x, size, trial);
  double best = Tolerance::kNone;
  const bool hasty = patience == 0;
  for (int step = 0; step < kMostSteps; ++step) {
    if (size > 200) poll_interrupt();
    model.evaluate(trial);
    if (step == 0) model.scales_in_play(trial, scales);
    const double reached = model.relative_gain(trial, scales);
    const bool halved = reached < 0.5 * best;
    if (reached < best || step == 0) {
      best = reached;
      std::copy_n(trial, size, x);
      std::copy_n(model.g(), size, best_g);
      if (at_last_digit(model, x)) break;
    }
    if (!halved &&
        (--patience < 0 || (best < 1e-13 && meets(model.game(), x, best_g, kToRoundingError))))
      break;
    if (admit_best_replies(model, trial)) model.evaluate(trial);
    if (!take_step(model, scales, hasty, trial)) break;
  }
  if (!(best <= kToRoundingError.of_range)) return false;

  std::copy_n(x, size, trial);
  if (remove_traces(shape, trial)) {
    model.evaluate(trial);
    if (meets(model.game(), trial, model.g(), kToRoundingError)) {
      std::copy_n(trial, size, x);
      return true;
    }
  }
  return meets(model.game(), x, best_g, kToRoundingError);
}

}  // namespace

bool renormalise(const Shape& shape, double* x) {
  for (int role = 0; role < shape.roles(); ++role) {
    double *p = x + shape.start(role), total = 0;
    for (Index a = 0; a < shape.actions(role); ++a) total += p[a] = std::max(p[a], 0.0);
    if (!(total > 0 && total < 1e300)) return false;
    for (Index a = 0; a < shape.actions(role) && total != 1; ++a) p[a] /= total;
  }
  return true;
}

bool newton_on_support(Linearisation& model, double* x, int patience) {
  const Shape& shape = model.shape();
  Scratch scratch;
  double *g = scratch.take(shape.size()), *trial = scratch.take(shape.size());
  if (converge(model, x, g, patience)) return true;
  if (!meets(model.game(), x, g, {kToRoundingError.of_range})) return false;
  std::copy_n(x, shape.size(), trial);
  if (!remove_fading(shape, g, trial) || !converge(model, trial, g, patience)) return false;
  std::copy_n(trial, shape.size(), x);
  return true;
}

}  // namespace nashfast
