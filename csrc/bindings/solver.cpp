// The chunks, state and verdicts of any solver.
#include "bindings/solver.hpp"

#include "continuation/support_newton.hpp"
#include "core/cost.hpp"
#include "solvers/portfolio/default_solver.hpp"

namespace nashfast::bindings {
namespace {

const char* name_of(Outcome outcome) {
  switch (outcome) {
    case Outcome::kMaxTime:
      return "max_time";
    case Outcome::kMaxQueries:
      return "max_queries";
    case Outcome::kMaxSteps:
      return "max_steps";
    case Outcome::kStalled:
      return "stalled";
    default:
      return "running";
  }
}

// (outcome, profile, iterations, queries, verdict). The verdict is None unless the game is exact.
py::tuple advance(Solver& solver, double seconds, Index max_queries, const ToleranceTuple& limits,
                  int threads) {
  Outcome outcome;
  Verdict verdict;
  const ExactGame* exact = solver.game().exact();
  run(threads, [&] {
    {
      // The deadline is the solver's alone: its last profile is still judged.
      const Execution timed(threads, check_signals, seconds);
      outcome = solver.advance(max_queries);
    }
    if (exact) verdict = judge(*exact, solver.profile().data(), to_tolerance(limits));
  });
  return py::make_tuple(name_of(outcome), to_array(solver.profile()), solver.iterations(),
                        solver.queries(), exact ? py::object(to_tuple(verdict)) : py::none());
}

// The default method's first chunk: (profile, iterations, queries, seconds, verdict). None if the
// game is not tiny, or if that is not yet an equilibrium.
py::object solve_at_once(const Game& any, int threads) {
  const ExactGame* game = any.exact();
  if (!game || !game->table() || game->exact_queries() > cost::kPayoffsSolvedAtOnce)
    return py::none();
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

// Raise this number when any progress() changes its list, so that the old lists are not read.
constexpr const char* kProgress = "progress_1";

py::dict state(Solver& solver) {
  py::dict arrays;
  for (const Field& field : solver.state()) {
    py::object value;
    if (auto* count = std::get_if<Index*>(&field.value)) {
      value = Array<Index>(1, *count);
    } else if (auto* number = std::get_if<double*>(&field.value)) {
      value = to_array({**number});
    } else {
      value = to_array(*std::get<std::vector<double>*>(field.value));
    }
    arrays[field.name.c_str()] = value;
  }
  std::vector<double> numbers;
  Archive archive = Archive::saving(numbers);
  solver.progress(archive);
  if (!numbers.empty()) arrays[kProgress] = to_array(numbers);
  return arrays;
}

// Every array must have the size that it has in a new solver for the same game and settings.
void restore(Solver& solver, const py::dict& arrays) {
  if (arrays.empty()) return;  // version 0.1 kept nothing of the default method and of Logit
  if (arrays.contains(kProgress)) {
    const Doubles saved(arrays[kProgress]);
    std::vector<double> numbers(saved.data(), saved.data() + saved.size());
    Archive archive = Archive::loading(numbers);
    solver.progress(archive);
  }
  for (const Field& field : solver.state()) {
    auto* values = std::get_if<std::vector<double>*>(&field.value);
    const Index size = values ? (*values)->size() : 1;
    const char* name = field.name.c_str();
    if (!arrays.contains(name) || py::array(arrays[name]).size() != size) {
      throw py::value_error("the solver's state lacks '" + field.name + "', or its size is wrong");
    }
    if (auto* count = std::get_if<Index*>(&field.value)) {
      **count = *Array<Index>(arrays[name]).data();
    } else {
      const Doubles saved(arrays[name]);
      std::copy_n(saved.data(), size, values ? (*values)->data() : std::get<double*>(field.value));
    }
  }
}

void bind_solver(py::module_& m) {
  py::class_<Solver>(m, "Solver")
      .def("advance", advance)
      .def_property_readonly("nanoseconds", &Solver::nanoseconds)
      .def("state", state)
      .def("restore", restore);
  m.def("solve_at_once", solve_at_once);
  m.def("judge",
        [](const ExactGame& game, const Doubles& x, const ToleranceTuple& limits, int threads) {
          const double* profile = one_profile(game.shape(), x);
          return to_tuple(run(threads, [&] { return judge(game, profile, to_tolerance(limits)); }));
        });
}

const Registration solver_registration(bind_solver, Registration::kBases);

}  // namespace
}  // namespace nashfast::bindings
