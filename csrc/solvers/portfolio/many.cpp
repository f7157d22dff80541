// The default solver on a stack of small games of one shape, each on one thread.
#include <algorithm>
#include <stdexcept>

#include "continuation/support_newton.hpp"
#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/dense/dense.hpp"
#include "solvers/portfolio/default_solver.hpp"

namespace nashfast {
namespace {

DenseGame game_at(const StridedTensor& stack, Index game, const std::vector<Index>& actions,
                  StridedTensor& tensor) {
  DenseTable table(actions, kFloat64);
  for (int player = 0; player < table.shape().players(); ++player) {
    tensor.data = stack.data + game * stack.strides[0] + player * stack.strides[1];
    table.copy_in(player, tensor);
  }
  try {
    return DenseGame(std::move(table));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument("game " + std::to_string(game) + ": " + error.what());
  }
}

}  // namespace

void solve_many(const StridedTensor& stack, Index games, const std::vector<Index>& actions,
                double* profiles, double* payoffs, double* exploitabilities, bool* converged) {
  const Shape shape(actions);
  double entries = shape.players();
  for (const Index m : actions) entries *= m;
  const Index each = 1 + static_cast<Index>(1000 / entries);
  parallel_for(ceil_div(games, each), games * cost::solve_small_game(entries), [&](Index task) {
    StridedTensor tensor{nullptr, {stack.strides.begin() + 2, stack.strides.end()}, stack.read};
    for (Index i = task * each; i < std::min(games, (task + 1) * each); ++i) {
      const DenseGame game = game_at(stack, i, actions, tensor);
      const auto solver = make_default_solver(game, {}, kToRoundingError);
      while (solver->advance(Index{1} << 62) == Outcome::kRunning) continue;
      const Verdict verdict = judge(game, solver->profile().data(), kToRoundingError);
      std::copy_n(solver->profile().data(), shape.size(), profiles + i * shape.size());
      std::copy_n(verdict.payoffs.data(), shape.players(), payoffs + i * shape.players());
      exploitabilities[i] = verdict.exploitability;
      converged[i] = verdict.converged;
    }
  });
}

}  // namespace nashfast
