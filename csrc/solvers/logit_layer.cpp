#include "solvers/logit_layer.hpp"

#include <algorithm>

#include "continuation/support_newton.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "loss/logit_residual.hpp"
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

// After factor_logit(): the change of x that cancels a change of each action's residual.
void solve_for_change(const Linearisation& model, double tau, const double* x,
                      const double* residual, double* dx) {
  Scratch scratch;
  double* b = scratch.take(model.unknowns());
  for (int role = 0; role < model.shape().roles(); ++role) {
    for (Index j = model.first_unknown(role); j < model.first_unknown(role + 1); ++j) {
      b[j] = model.row_scale(role) * (residual[model.unknown(j)] - residual[model.reference(role)]);
    }
  }
  model.solve(b);
  for (Index j = 0; j < model.unknowns() && tau > 0; ++j) b[j] *= x[model.unknown(j)];
  std::fill_n(dx, model.shape().size(), 0.0);
  model.spread(b, dx);
}

// In logits, a step ends at the logit response to the payoffs that the linearised game foresees.
bool newton(Linearisation& model, double tau, double last_change, double* x) {
  constexpr int kMostSteps = 12;
  const Shape& shape = model.shape();
  Scratch scratch;
  double *residual = scratch.take(shape.size()), *dx = scratch.take(shape.size());
  double *g = scratch.take(shape.size()), widest;
  for (int step = 0; step < kMostSteps; ++step) {
    poll_interrupt();
    model.evaluate(x);
    if (model.factor_logit(x, tau) == 0) return false;
    for (Index i = 0; i < shape.size(); ++i) {
      residual[i] = x[i] > 0 ? model.g()[i] - tau * std::log(x[i]) : 0;
    }
    solve_for_change(model, tau, x, residual, dx);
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

double distance(const std::vector<double>& a, const double* b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

// Ever shorter steps towards the logit response, with a try of Newton's method now and then.
bool learn_logit(const ExactGame& game, double tau, std::vector<double>& x) {
  constexpr int kMostRounds = 4096;
  constexpr double kNear = 0.2;
  std::vector<double> g(x.size()), next(x.size());
  double widest;
  for (int round = 1, next_try = 16; round <= kMostRounds; ++round) {
    poll_interrupt();
    game.deviations(x.data(), g.data());
    respond(game.shape(), g.data(), tau, next.data(), widest);
    const double step = 0.3 * std::pow(round, -0.6);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += step * (next[i] - x[i]);
    if (round < next_try) continue;
    next_try *= 2;
    // From the response, Newton's method stays at a strict equilibrium, which from x it may leave.
    for (std::vector<double> guess : {x, next}) {
      if (newton_to_logit(game, tau, guess.data()) && distance(guess, x.data()) < kNear)
        return x = guess, true;
    }
  }
  return false;
}

// Of the equilibrium x. It leaves the model factorised there.
Regularity regularity(Linearisation& model, double tau, const double* x) {
  constexpr double kTied = 1e-12, kHardlyPlayed = 1e-10;
  const Shape& shape = model.shape();
  Scratch scratch;
  double *probe = scratch.take(shape.size()), *sensitivity = scratch.take(shape.size());
  double* units = scratch.take(shape.roles());
  model.evaluate(x);
  tau > 0 ? void(std::fill_n(units, shape.roles(), tau)) : model.scales_in_play(x, units);
  // Without entropy, an unplayed action that ties with the best makes a kink.
  for (int role = 0; role < shape.roles() && tau == 0; ++role) {
    const double value = model.g()[model.reference(role)];
    for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
      const bool tied = value - model.g()[i] <= kTied * units[role];
      if (x[i] < kHardlyPlayed && tied) return Regularity::kTie;
    }
  }
  if (model.factor_logit(x, tau) == 0) return Regularity::kSingular;

  // Beyond this, rounding errors in x leave the derivative few digits, and next to none at a turn.
  // Linear equations have no turns, and the same matrix at every x.
  const double largest = tau == 0 && model.game().linear() ? 1e9 : 3e5;
  for (Index i = 0; i < shape.size(); ++i) probe[i] = Stream{}.uniform(i);
  model.pull_back(probe, sensitivity);
  for (int role = 0; role < shape.roles(); ++role) {
    for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
      if (!(std::abs(sensitivity[i]) * units[role] <= largest)) return Regularity::kSingular;
    }
  }
  return Regularity::kRegular;
}

}  // namespace

bool principal_logit(const ExactGame& game, double tau, double* x, bool differentiable) {
  if (tau > 0 && contract_from_uniform(game, tau, x)) return true;
  PrincipalBranch branch(game, tau, false);
  while (branch.advance(Index{1} << 62) == Outcome::kRunning) continue;
  std::copy(branch.profile().begin(), branch.profile().end(), x);
  if (!branch.arrived() || !differentiable) return branch.arrived();
  Linearisation model(game);
  return regularity(model, tau, x) == Regularity::kRegular;
}

bool newton_to_logit(const ExactGame& game, double tau, double* x) {
  Linearisation model(game);
  // A response magnifies the rounding in the payoffs by 1/τ.
  const double widest = *std::max_element(model.scales().begin(), model.scales().end());
  return newton(model, tau, std::clamp(1e-15 * widest / tau, 1e-10, 1e-7), x);
}

bool nearby_logit(const ExactGame& game, double tau, double* x) {
  constexpr double kNearEnough = 1e-2;
  std::vector<double> by_newton(x, x + game.shape().size()), learnt = by_newton;
  const bool found = newton_to_logit(game, tau, by_newton.data());
  const double moved = found ? distance(by_newton, x) : 2;
  const bool nearer =
      moved > kNearEnough && learn_logit(game, tau, learnt) && distance(learnt, x) < moved;
  if (nearer || found) std::copy_n((nearer ? learnt : by_newton).data(), learnt.size(), x);
  return nearer || found;
}

Regularity push_forward(const ExactGame& game, double tau, const double* given, const double* bonus,
                        double* dx) {
  constexpr double kFarthest = 1e-4;
  const Shape& shape = game.shape();
  Linearisation model(game);
  std::vector<double> x(given, given + shape.size()), change(shape.size());
  const bool polished =
      tau > 0 ? newton_to_logit(game, tau, x.data()) : newton_on_support(model, x.data());
  if (!polished || distance(x, given) > kFarthest) {
    // Newton's method fails at a singular equilibrium too.
    game.deviations(given, change.data());
    const bool met = tau > 0 ? logit_residual(game, given, change.data(), tau, kToRoundingError).met
                             : meets(game, given, change.data(), kToRoundingError);
    if (!met) return Regularity::kNoEquilibrium;
    x.assign(given, given + shape.size());
  }
  const Regularity found = regularity(model, tau, x.data());
  if (found != Regularity::kRegular) return found;
  solve_for_change(model, tau, x.data(), bonus, dx);
  return found;
}

void differentiate_logit(const ExactGame& game, double tau, const double* x,
                         const double* cotangent, double* w) {
  Linearisation model(game);
  model.evaluate(x);
  if (model.factor_logit(x, tau) != 0) model.pull_back(cotangent, w);
}

}  // namespace nashfast
