// The default solver; the principal logit branch, and what is computed along it.
#include "bindings/solver.hpp"
#include "solvers/logit_fit.hpp"
#include "solvers/logit_layer.hpp"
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

// A row for each recorded point: its τ, followed by its profile.
Doubles recorded_points(const PrincipalBranch& branch) {
  const py::ssize_t count = branch.points().size();
  Doubles rows = new_doubles({count, 1 + branch.game().shape().size()});
  double* out = rows.mutable_data();
  for (const LogitPath::Point& point : branch.points()) {
    *out = point.tau;
    out = std::copy(point.x.begin(), point.x.end(), out + 1);
  }
  return rows;
}

// None if there is none in time.
py::object logit_near(const ExactGame& game, double tau, const Doubles& start, double seconds,
                      int threads) {
  std::vector<double> x = optional_profile(game.shape(), start);
  if (!within(seconds, threads, [&] { return nearby_logit(game, tau, x.data()); }))
    return py::none();
  return to_array(x);
}

// The derivative, or else a word for why there is none.
py::object equilibrium_derivative(const ExactGame& game, double tau, const Doubles& profile,
                                  const Doubles& bonuses, int threads) {
  const double *x = one_profile(game.shape(), profile), *bonus = one_profile(game.shape(), bonuses);
  std::vector<double> dx(game.shape().size());
  const Regularity found =
      run(threads, [&] { return push_forward(game, tau, x, bonus, dx.data()); });
  if (found == Regularity::kRegular) return to_array(dx);
  if (found == Regularity::kNoEquilibrium) return py::str("no_equilibrium");
  return py::str(found == Regularity::kTie ? "tie" : "singular");
}

// (outcome, λ, standard error, log-likelihood, profiles, flat), from pairs of a branch and counts.
py::tuple fit_branches(const std::vector<std::pair<const PrincipalBranch*, Doubles>>& pairs,
                       double seconds, int threads) {
  std::vector<Treatment> treatments;
  for (const auto& [branch, counts] : pairs) {
    treatments.push_back({branch, one_profile(branch->game().shape(), counts)});
  }
  LogitFit fit;
  const bool in_time = within(seconds, threads, [&] { fit_logit(treatments, fit); });
  const char* outcome = !in_time ? "max_time" : fit.lost ? "stalled" : "converged";
  py::list profiles;
  for (const std::vector<double>& x : fit.profiles) profiles.append(to_array(x));
  return py::make_tuple(outcome, fit.lambda, fit.standard_error, fit.log_likelihood, profiles,
                        fit.flat);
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
      .def("survey", &PrincipalBranch::survey)
      .def("cool_to", &PrincipalBranch::cool_to)
      .def("points", recorded_points);
  m.def("logit_near", logit_near);
  m.def("equilibrium_derivative", equilibrium_derivative);
  m.def("fit_branches", fit_branches);
}

const Registration exact_solvers_registration(bind_exact_solvers);

}  // namespace
}  // namespace nashfast::bindings
