#include "solvers/logit_layer.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "solvers/principal_branch.hpp"

namespace nashfast {
namespace {

constexpr double kSlowest = 0.85;  // of the contractions that are trusted, in a round

// x <- softmax(g / τ). Returns the largest change, and writes the widest spread of a role's logits.
double respond(const Shape& shape, const double* g, double tau, double* x, double& widest) {
  Scratch scratch;
  double *weights = scratch.take(shape.size()), change = widest = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), end = start + shape.actions(role);
    const double best = *std::max_element(g + start, g + end);
    double total = 0;
    for (Index i = start; i < end; ++i) {
      const double gap = (best - g[i]) / tau;
      widest = std::max(widest, gap);
      total += weights[i] = std::exp(-gap);
    }
    for (Index i = start; i < end; ++i) {
      change = std::max(change, std::abs(weights[i] / total - x[i]));
      x[i] = weights[i] / total;
    }
  }
  return change;
}

// In logits, a step ends at the logit response to the payoffs that the linearised game foresees.
bool newton(Linearisation& model, double tau, double last_change, double* x) {
  constexpr int kMostSteps = 12;
  const Shape& shape = model.shape();
  Scratch scratch;
  double *b = scratch.take(shape.size()), *dx = scratch.take(shape.size());
  double *g = scratch.take(shape.size()), widest;
  for (int step = 0; step < kMostSteps; ++step) {
    poll_interrupt();
    model.evaluate(x);
    if (model.factor_logit(x, tau) == 0) return false;
    for (int role = 0; role < shape.roles(); ++role) {
      for (Index j = model.first_unknown(role); j < model.first_unknown(role + 1); ++j) {
        const Index i = model.unknown(j), reference = model.reference(role);
        const double residual =
            model.g()[i] - model.g()[reference] - tau * std::log(x[i] / x[reference]);
        b[j] = model.row_scale(role) * residual;
      }
    }
    model.solve(b);
    for (Index j = 0; j < model.unknowns(); ++j) b[j] *= x[model.unknown(j)];
    model.spread(b, dx);
    model.respond(dx, g);
    for (Index i = 0; i < shape.size(); ++i) g[i] += model.g()[i];
    if (!std::all_of(g, g + shape.size(), [](double value) { return std::isfinite(value); })) break;
    // The step's own error is about the square of this.
    if (respond(shape, g, tau, x, widest) <= last_change) return true;
  }
  return false;
}

// Whether logit responses shrink a small change of x, by power iteration.
bool attracts(const Linearisation& model, double tau, const double* x) {
  constexpr int kRounds = 12, kMeasured = 4;
  const Shape& shape = model.shape();
  Scratch scratch;
  double *dx = scratch.take(shape.size()), *dg = scratch.take(shape.size()), earlier = 0;
  for (Index i = 0; i < shape.size(); ++i) dg[i] = tau * Stream{}.uniform(i);
  for (int round = 0;; ++round) {
    for (int role = 0; role < shape.roles(); ++role) {
      const Index start = shape.start(role), m = shape.actions(role);
      const double mean = dot(x + start, dg + start, m);
      for (Index i = start; i < start + m; ++i) dx[i] = x[i] * (dg[i] - mean) / tau;
    }
    if (round == kRounds - kMeasured) earlier = dot(dx, dx, shape.size());
    if (round == kRounds)
      return dot(dx, dx, shape.size()) <= earlier * std::pow(kSlowest, 2 * kMeasured);
    model.respond(dx, dg);
  }
}

// At a high τ, logit responses contract from the uniform profile to the branch, for far less than
// following it costs, and Newton's method finishes. Sharp or slow ones could lead elsewhere.
bool contract_from_uniform(const ExactGame& game, double tau, double* x) {
  constexpr double kWidestLogits = 3, kNear = 2e-3;
  const Shape& shape = game.shape();
  Scratch scratch;
  double *g = scratch.take(shape.size()), allowed = 1, change = 1, widest;
  std::copy_n(shape.uniform().data(), shape.size(), x);
  for (int round = 0; change > kNear; ++round) {
    game.deviations(x, g);
    change = respond(shape, g, tau, x, widest);
    if (widest > kWidestLogits || !(change <= allowed)) return false;
    allowed = round == 0 ? change : kSlowest * allowed;
  }
  Linearisation model(game);
  return newton(model, tau, 1e-6, x) && attracts(model, tau, x);
}

bool has_derivative(const ExactGame& game, double tau, const double* x) {
  // Beyond this, rounding errors in x leave the derivative few digits, and next to none at a turn.
  constexpr double kLargestSensitivity = 3e5;
  const Shape& shape = game.shape();
  Linearisation model(game);
  model.evaluate(x);
  if (model.factor_logit(x, tau) == 0) return false;

  Scratch scratch;
  double *probe = scratch.take(shape.size()), *sensitivity = scratch.take(shape.size());
  for (Index i = 0; i < shape.size(); ++i) probe[i] = Stream{}.uniform(i);
  model.pull_back(probe, sensitivity);
  for (int role = 0; role < shape.roles(); ++role) {
    const double unit = tau > 0 ? tau : model.scale(role), value = model.g()[model.reference(role)];
    for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
      if (!(std::abs(sensitivity[i]) * unit <= kLargestSensitivity)) return false;
      // Without entropy, an unplayed action that ties with the best makes a kink.
      if (tau == 0 && x[i] == 0 && value - model.g()[i] <= 1e-12 * unit) return false;
    }
  }
  return true;
}

}  // namespace

bool principal_logit(const ExactGame& game, double tau, double* x, bool differentiable) {
  if (tau > 0 && contract_from_uniform(game, tau, x)) return true;
  PrincipalBranch branch(game, tau, false);
  while (branch.advance(Index{1} << 62) == Outcome::kRunning) continue;
  std::copy(branch.profile().begin(), branch.profile().end(), x);
  return branch.arrived() && (!differentiable || has_derivative(game, tau, x));
}

bool newton_to_logit(const ExactGame& game, double tau, double* x) {
  Linearisation model(game);
  return newton(model, tau, 1e-10, x);
}

void differentiate_logit(const ExactGame& game, double tau, const double* x,
                         const double* cotangent, double* w) {
  Linearisation model(game);
  model.evaluate(x);
  if (model.factor_logit(x, tau) != 0) model.pull_back(cotangent, w);
}

}  // namespace nashfast
