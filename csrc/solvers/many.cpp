#include "solvers/many.hpp"

#include <algorithm>

#include "continuation/support_newton.hpp"
#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "solvers/logit_layer.hpp"
#include "solvers/portfolio/default_solver.hpp"
#include "solvers/portfolio/pure_scan.hpp"

namespace nashfast {
namespace {

// Returns whether the profile is a Nash equilibrium, to rounding error.
bool record(const DenseGame& game, Index i, Answers answers) {
  const Shape& shape = game.shape();
  const Verdict verdict = judge(game, answers.profiles + i * shape.size(), kToRoundingError);
  std::copy_n(verdict.payoffs.data(), shape.players(), answers.payoffs + i * shape.players());
  answers.exploitabilities[i] = verdict.exploitability;
  return verdict.converged;
}

// The default method would find the same one, but takes longer to set up than this scan.
bool find_pure_if_tiny(const DenseGame& game, double* x) {
  if (game.exact_queries() >= cost::kPayoffsWorthProbing) return false;
  PureScan scan(*game.table());
  if (!scan.next(Index{1} << 62)) return false;
  const Shape& shape = game.shape();
  std::fill_n(x, shape.size(), 0.0);
  for (int k = 0; k < shape.players(); ++k) x[shape.start(k) + scan.equilibrium()[k]] = 1;
  return true;
}

}  // namespace

void Stack::for_each(bool lenient, const std::function<bool(Index)>& wanted,
                     const std::function<void(Index, const DenseGame&)>& visit) const {
  double entries = actions.size();
  for (const Index m : actions) entries *= m;
  const StridedTensor one{
      nullptr, {payoffs.strides.begin() + 2, payoffs.strides.end()}, payoffs.read};
  const Index each = 1 + static_cast<Index>(std::min(4000 / entries, games / 64.0));
  for_each_run(games, each, games * cost::solve_small_game(entries), [&](Index first, Index count) {
    std::vector<StridedTensor> tensors(actions.size(), one);
    for (Index i = first; i < first + count; ++i) {
      poll_interrupt();
      if (wanted && !wanted(i)) continue;
      for (size_t player = 0; player < actions.size(); ++player) {
        tensors[player].data = payoffs.data + i * payoffs.strides[0] + player * payoffs.strides[1];
      }
      try {
        visit(i, DenseGame(actions, kFloat64, tensors.data()));
      } catch (const std::invalid_argument& error) {
        if (!lenient)
          throw std::invalid_argument("game " + std::to_string(i) + ": " + error.what());
      }
    }
  });
}

void solve_many(const Stack& stack, const double* taus, bool principal, bool warm,
                Answers answers) {
  stack.for_each(false, {}, [&](Index i, const DenseGame& game) {
    const Index size = game.shape().size();
    double* x = answers.profiles + i * size;
    if (principal || taus[i] > 0) {
      const bool arrived =
          (warm && newton_to_logit(game, taus[i], x)) || principal_logit(game, taus[i], x);
      const bool nash = record(game, i, answers);
      answers.converged[i] = taus[i] > 0 ? arrived : nash;
      return;
    }
    if (warm || !find_pure_if_tiny(game, x)) {
      const auto solver = make_default_solver(game, {x, x + (warm ? size : 0)}, kToRoundingError);
      while (solver->advance(Index{1} << 62) == Outcome::kRunning) continue;
      std::copy_n(solver->profile().data(), size, x);
    }
    answers.converged[i] = record(game, i, answers);
  });
}

void judge_the_rest(const Stack& stack, Answers answers) {
  const auto unjudged = [&](Index i) { return std::isnan(answers.exploitabilities[i]); };
  stack.for_each(false, unjudged,
                 [&](Index i, const DenseGame& game) { record(game, i, answers); });
}

}  // namespace nashfast
