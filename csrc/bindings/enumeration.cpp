// The searches behind `equilibria` and `select`, and the kernels of dominance.
#include <numeric>

#include "bindings/common.hpp"
#include "enumeration/enumerator.hpp"
#include "linalg/matrix_game.hpp"
#include "solvers/portfolio/dominance.hpp"

namespace nashfast::bindings {
namespace {

using enumeration::Doubt;
using enumeration::Enumerator;
using enumeration::PureSearch;
using KeptActions = std::vector<std::vector<Action>>;

// (profiles, payoffs, exploitabilities, whether each is regular)
py::tuple gather(const Enumerator& search, const std::vector<Index>& places) {
  const Shape& shape = search.game().shape();
  const py::ssize_t count = places.size();
  Doubles x = new_doubles({count, shape.size()}), payoffs = new_doubles({count, shape.roles()});
  Doubles exploitabilities(count);
  Array<bool> regular(count);
  for (py::ssize_t i = 0; i < count; ++i) {
    const auto& one = search.found()[places[i]];
    std::copy(one.x.begin(), one.x.end(), x.mutable_data(i));
    std::copy(one.verdict.payoffs.begin(), one.verdict.payoffs.end(), payoffs.mutable_data(i));
    exploitabilities.mutable_at(i) = one.verdict.exploitability;
    regular.mutable_at(i) = one.regular;
  }
  return py::make_tuple(x, payoffs, exploitabilities, regular);
}

py::tuple found_since(const Enumerator& search, std::size_t first) {
  std::vector<Index> places(search.found().size() - std::min(first, search.found().size()));
  std::iota(places.begin(), places.end(), first);
  return gather(search, places);
}

const std::map<Doubt, const char*> kDoubts{
    {Doubt::kNone, "none"},           {Doubt::kUnfinished, "unfinished"},
    {Doubt::kTooLarge, "too_large"},  {Doubt::kTooMany, "too_many"},
    {Doubt::kUndecided, "undecided"}, {Doubt::kContinuum, "continuum"}};

bool polish(Enumerator& search, const Doubles& start, double seconds, int threads, bool wanted) {
  const std::vector<double> x = optional_profile(search.game().shape(), start);
  return within(seconds, threads, [&] { return search.polish(x, wanted); });
}

void check_actions(Index m, const std::vector<Action>& actions) {
  const auto is_absent = [&](Action a) { return a < 0 || a >= m; };
  if (actions.empty() || std::any_of(actions.begin(), actions.end(), is_absent)) {
    throw std::invalid_argument("expected some of the role's actions");
  }
}

ActiveSet as_active_set(const Shape& shape, const KeptActions& kept) {
  ActiveSet active{{}, {0}};
  for (int role = 0; role < shape.roles(); ++role) {
    const std::vector<Action>& own = kept.at(role);
    check_actions(shape.actions(role), own);
    active.actions.insert(active.actions.end(), own.begin(), own.end());
    active.starts.push_back(active.actions.size());
  }
  return active;
}

// The (actions, payoffs, exploitabilities) of what some hundredths of a second find.
py::tuple next_pure_equilibria(PureSearch& search) {
  const ExactGame& game = search.game();
  const Shape& shape = game.shape();
  std::vector<double> actions, payoffs, gains;
  run(1, [&] {
    for (const Index until = search.lookups() + (1 << 22);
         !search.finished() && search.lookups() < until; poll_interrupt()) {
      enumeration::PureProfile* pure = search.next();
      if (!pure) continue;
      double& gain = gains.emplace_back();
      for (int role = 0; role < shape.roles(); ++role) {
        const double *row = pure->row(role), own = row[pure->actions()[role]];
        actions.push_back(pure->actions()[role]);
        payoffs.push_back(own + game.offset(role));
        gain = std::max(gain, *std::max_element(row, row + shape.actions(role)) - own);
      }
    }
  });
  return py::make_tuple(to_array(actions), to_array(payoffs), to_array(gains));
}

Doubles response_table(const ExactGame& game, const KeptActions& kept, int role,
                       const std::vector<Action>& actions) {
  const ActiveSet active = as_active_set(game.shape(), kept);
  if (role < 0 || role >= game.shape().roles()) throw std::invalid_argument("no such role");
  check_actions(game.shape().actions(role), actions);
  const Index m = actions.size();
  const double rows = enumeration::count_configurations(game.shape(), active, role);
  require_memory(8 * rows * m, "a role's payoffs as one table");
  Doubles table = new_doubles({static_cast<Index>(rows), m});
  double *first = table.mutable_data(), *end = first + table.size();
  run(1, [&] {
    enumeration::tabulate(game, active, role, actions, first);
    for (double* payoff = first; payoff < end; ++payoff) *payoff += game.offset(role);
  });
  return table;
}

void require_matrix(const Doubles& array) {
  if (array.ndim() != 2 || array.size() == 0) throw std::invalid_argument("expected a matrix");
}

std::vector<Index> rivals_in(const Doubles& payoffs, bool weak, double precision) {
  require_matrix(payoffs);
  return run(1, [&] {
    return find_rivals(payoffs.data(), payoffs.shape(0), payoffs.shape(1),
                       weak ? Dominance::kWeak : Dominance::kStrict, {precision});
  });
}

py::tuple matrix_game(const Doubles& entries) {
  require_matrix(entries);
  std::vector<double> rows(entries.shape(0)), columns(entries.shape(1));
  run(1, [&] {
    solve_matrix_game(entries.data(), rows.size(), columns.size(), rows.data(), columns.data());
  });
  return py::make_tuple(to_array(rows), to_array(columns));
}

void bind_enumeration(py::module_& m) {
  m.def("response_table", response_table);
  m.def("find_rivals", rivals_in);
  m.def("matrix_game", matrix_game);
  m.def("summation_errors", [](const ExactGame& game) {
    return run(1, [&] { return enumeration::summation_errors(game); });
  });
  py::class_<PureSearch>(m, "PureSearch")
      .def(py::init([](const ExactGame& game, std::uint64_t key) {
             return std::make_unique<PureSearch>(game, Stream{key});
           }),
           py::keep_alive<1, 2>())
      .def("advance", next_pure_equilibria)
      .def_property_readonly("finished", &PureSearch::finished)
      .def_property_readonly("queries", &PureSearch::lookups);
  py::class_<Enumerator>(m, "Enumerator")
      .def(py::init([](const ExactGame& game, std::uint64_t key, double seconds) {
             return std::make_unique<Enumerator>(game, Stream{key}, seconds);
           }),
           py::keep_alive<1, 2>())
      .def("advance",
           [](Enumerator& search, double seconds, int threads) {
             return within(seconds, threads, [&] { return search.advance(); });
           })
      .def("polish", polish)
      .def("narrow",
           [](Enumerator& search, const KeptActions& kept) {
             search.narrow(as_active_set(search.game().shape(), kept));
           })
      .def_property_readonly("exhaustive", &Enumerator::is_exhaustive)
      .def("found_since", found_since)
      .def("listed", [](const Enumerator& search) { return gather(search, search.listed()); })
      .def_property_readonly("doubt", [](const Enumerator& own) { return kDoubts.at(own.doubt()); })
      .def("__len__", [](const Enumerator& search) { return search.found().size(); })
      .def_property_readonly("nanoseconds", &Enumerator::nanoseconds)
      .def_property_readonly("starts", &Enumerator::starts)
      .def_property_readonly("queries", &Enumerator::queries);
}

const Registration enumeration_registration(bind_enumeration);

}  // namespace
}  // namespace nashfast::bindings
