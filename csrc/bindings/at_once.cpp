// The default solver's first chunk on a tiny game, in one call. Such a game is solved in less time
// than Python takes to set up its loop.
#include "bindings/solver.hpp"
#include "continuation/support_newton.hpp"
#include "solvers/portfolio/default_solver.hpp"

namespace nashfast::bindings {
namespace {

// What the loop would offer first: (profile, iterations, queries, seconds, verdict). None if the
// game is not tiny, or if that is not yet an equilibrium.
py::object solve_at_once(const Game& any, int threads) {
  constexpr double kMostPayoffs = 2048;
  const ExactGame* game = any.exact();
  if (!game || !game->table() || game->exact_queries() > kMostPayoffs) return py::none();
  const double began = seconds_now();
  const auto solver = make_default_solver(*game, {}, kToRoundingError);
  const Verdict verdict = run(threads, [&] {
    solver->advance(Index{1} << 62);
    return judge(*game, solver->profile().data(), kToRoundingError);
  });
  if (!verdict.converged) return py::none();
  return py::make_tuple(to_array(solver->profile()), solver->iterations(), solver->queries(),
                        seconds_now() - began, to_tuple(verdict));
}

const Registration at_once_registration([](py::module_& m) {
  m.def("solve_at_once", solve_at_once);
});

}  // namespace
}  // namespace nashfast::bindings
