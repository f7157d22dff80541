// The unknown y has an action's probability where it is played, and elsewhere how much less it
// earns, in typical gaps. So x is the projection of y onto the simplex, and a step that changes a
// sign changes the support. Deflation (Farrell, Birkisson and Funke, 2015) multiplies the equations
// by Π (1 + s² / ‖x - known‖²), which only rescales Newton's step.
#include "enumeration/deflated_newton.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/support_newton.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"

namespace nashfast::enumeration {
namespace {

constexpr int kMostSteps = 60;
constexpr double kLongestStep = 0.25, kDeflationRadius = 0.3;
// The probability that a typical gap in payoffs counts for.
constexpr double kGapWeight = 0.4;

// The derivative of the deflation's logarithm along dx.
double deflation_slope(const Collection& known, const double* x, const double* dx) {
  double slope = 0;
  for (const Index place : known.sharing_support(x)) {
    const std::vector<double>& root = known.all()[place].x;
    double squared = 1e-30, along = 0;
    for (std::size_t i = 0; i < root.size(); ++i) {
      squared += (x[i] - root[i]) * (x[i] - root[i]);
      along += (x[i] - root[i]) * dx[i];
    }
    slope -= 2 * along / squared / (1 + squared / (kDeflationRadius * kDeflationRadius));
  }
  return slope;
}

// Shifts each role's y so that its positive part, x, sums to one.
void project(const Shape& shape, double* y, double* x) {
  std::copy_n(y, shape.size(), x);
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), m = shape.actions(role);
    project_to_simplex(x + start, m);
    const Index top = std::max_element(x + start, x + start + m) - x;
    const double shift = y[top] - x[top];
    for (Index i = start; i < start + m; ++i) y[i] = x[i] > 0 ? x[i] : y[i] - shift;
  }
}

}  // namespace

std::vector<double> typical_gaps(const ExactGame& game) {
  const Shape& shape = game.shape();
  std::vector<std::vector<double>> seen(shape.roles());
  std::vector<double> g(shape.size()), gaps;
  for (int sample = 0; sample < 8; ++sample) {
    poll_interrupt();
    game.deviations(random_profile(shape, Stream{}.child(sample)).data(), g.data());
    for (int role = 0; role < shape.roles(); ++role) {
      const double *own = g.data() + shape.start(role), *end = own + shape.actions(role);
      for (const double best = *std::max_element(own, end); own < end; ++own) {
        if (best - *own > 1e-13 * std::abs(best) + 1e-300) seen[role].push_back(best - *own);
      }
    }
  }
  for (int role = 0; role < shape.roles(); ++role) {
    std::vector<double>& own = seen[role];
    std::sort(own.begin(), own.end());
    const double width = game.range(role).width();
    gaps.push_back(!own.empty() ? 2 * own[own.size() / 3] : width > 1e-300 ? width : 1);
  }
  return gaps;
}

std::vector<double> random_profile(const Shape& shape, Stream stream) {
  std::vector<double> x(shape.size());
  const double density = stream.uniform(0);
  for (int role = 0; role < shape.roles(); ++role) {
    const Stream own = stream.child(role);
    const Index m = shape.actions(role);
    // Roles get supports of about one size, as those of equilibria tend to be.
    const double wanted = std::pow(m + 1.0, density) + own.uniform(0) - 0.5;
    Index left = std::clamp<Index>(static_cast<Index>(wanted), 1, m);
    for (Index a = 0; a < m; ++a) {
      if (own.below(2 * a + 1, m - a) >= left) continue;
      x[shape.start(role) + a] = -std::log(own.uniform(2 * a + 2));
      --left;
    }
  }
  renormalise(shape, x.data());
  return x;
}

std::vector<double> nearby_profile(const ExactGame& game, const std::vector<double>& gaps,
                                   std::vector<double> x, Stream stream) {
  const Shape& shape = game.shape();
  std::vector<double> g(shape.size());
  game.deviations(x.data(), g.data());
  const double reach = std::pow(stream.uniform(shape.size()), 2);
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), m = shape.actions(role);
    const double best = *std::max_element(&g[start], &g[start] + m);
    const double noise = reach * dot(&x[start], &x[start], m);
    for (Index i = start; i < start + m; ++i) {
      x[i] += noise * (2 * stream.uniform(i) - 1) - kGapWeight * (best - g[i]) / gaps[role];
    }
    project_to_simplex(&x[start], m);
  }
  return x;
}

bool deflated_newton(Linearisation& model, const std::vector<double>& gaps, const Collection* known,
                     bool keeps_course, double* x) {
  const Shape& shape = model.shape();
  const Index size = shape.size();
  Scratch scratch;
  double *y = scratch.take(size), *step = scratch.take(size), *change = scratch.take(size);
  double *dx = scratch.take(size), *dg = scratch.take(size), *ones = scratch.take(size);
  double *row_scale = scratch.take(shape.roles()), *diagonal = scratch.take(shape.roles());
  double* zeros = scratch.zeros(shape.roles());
  std::fill_n(ones, size, 1.0);
  for (int role = 0; role < shape.roles(); ++role) {
    row_scale[role] = kGapWeight / gaps[role];
    // Where supports differ in size the equations are singular. With this, the step is then long,
    // and so changes the support.
    diagonal[role] = 1e-7 * gaps[role];
  }
  int orientation = 1;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    poll_interrupt();
    model.evaluate(x);
    const double* g = model.g();
    double error = 0;
    for (int role = 0; role < shape.roles(); ++role) {
      const Index start = shape.start(role), m = shape.actions(role);
      const double level = g[model.reference(role)];
      error = std::max(error, gain(g + start, x + start, m) / gaps[role]);
      for (Index j = model.first_unknown(role); j < model.first_unknown(role + 1); ++j) {
        change[j] = (g[model.unknown(j)] - level) * row_scale[role];
      }
      for (Index i = start; i < start + m && steps == 0; ++i) {
        y[i] = x[i] > 0 ? x[i] : -std::abs(g[i] - level) * row_scale[role];
      }
    }
    if (error < 1e-6) return newton_on_support(model, x);
    int sign = 1;
    if (model.unknowns() > 0) {
      if ((sign = model.factor({row_scale, ones, diagonal, zeros})) == 0) return false;
      model.solve(change);
    }
    if (steps == 0) orientation = sign;
    std::fill_n(dx, size, 0.0);
    model.spread(change, dx);
    model.respond(dx, dg);

    const double turned = keeps_course ? sign * orientation : 1;
    const double deflated = turned * (known ? 1 / (1 - deflation_slope(*known, x, dx)) : 1);
    const double overshoot = keeps_course ? 0.01 : 0.05;
    double excess = 1;
    for (int role = 0; role < shape.roles(); ++role) {
      const double level = g[model.reference(role)] + dg[model.reference(role)];
      for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
        step[i] = deflated * (x[i] > 0 ? dx[i] : (g[i] + dg[i] - level) * row_scale[role] - y[i]);
        if (!std::isfinite(step[i])) return false;
        // The equations change with the support, so a step ends soon after the first change.
        if ((x[i] > 0) != (step[i] > 0)) {
          excess = std::max(excess, std::abs(step[i]) / (std::abs(y[i]) + overshoot));
        }
        if (x[i] > 0) excess = std::max(excess, std::abs(step[i]) / kLongestStep);
      }
    }
    for (Index i = 0; i < size; ++i) y[i] += step[i] / excess;
    project(shape, y, x);
  }
  return false;
}

}  // namespace nashfast::enumeration
