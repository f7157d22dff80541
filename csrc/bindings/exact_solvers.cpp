// The default solver, and the principal logit branch.
#include "bindings/solver.hpp"
#include "solvers/portfolio/default_solver.hpp"
#include "solvers/portfolio/portfolio.hpp"
#include "solvers/principal_branch.hpp"

namespace nashfast::bindings {
namespace {

std::unique_ptr<Solver> default_solver(const ExactGame& game, const std::optional<Doubles>& start,
                                       const ToleranceTuple& limits) {
  return make_default_solver(game, optional_profile(game.shape(), start), to_tolerance(limits));
}

// Whether the default method solves the game in time without one search, the seconds that
// each of the others took, and the modelled seconds of them all.
py::tuple probe_portfolio(const ExactGame& game, std::string without, double seconds, int threads) {
  Probe probe{std::move(without), {}};
  const auto solver = make_default_solver(game, {}, kToRoundingError, &probe);
  const bool solved = run(threads, [&] {
    const Execution timed(threads, check_signals, seconds);
    while (solver->advance(Index{1} << 62) == Outcome::kRunning) continue;
    const Execution untimed(threads, check_signals);
    return judge(game, solver->profile().data(), kToRoundingError).converged;
  });
  return py::make_tuple(solved, probe.seconds, 1e-9 * solver->nanoseconds());
}

void bind_exact_solvers(py::module_& m) {
  m.def("default_solver", default_solver, py::keep_alive<0, 1>());
  m.def("probe_portfolio", probe_portfolio);
  py::class_<PrincipalBranch, Solver>(m, "PrincipalBranch")
      .def(py::init([](const ExactGame& game, double tau, bool record) {
             return std::make_unique<PrincipalBranch>(game, tau, record);
           }),
           py::keep_alive<1, 2>())
      .def_property_readonly("arrived", &PrincipalBranch::arrived)
      .def_property_readonly("forked", &PrincipalBranch::forked)
      .def_property_readonly("tau", &PrincipalBranch::tau)
      .def("points", [](const PrincipalBranch& branch) { return to_array(branch.points()); });
}

const Registration exact_solvers_registration(bind_exact_solvers);

}  // namespace
}  // namespace nashfast::bindings
