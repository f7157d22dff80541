// The constraints of correlated equilibria, and the distribution that spreads most within them.
#include "bindings/common.hpp"
#include "correlated/slices.hpp"
#include "correlated/spreader.hpp"

namespace nashfast::bindings {
namespace {

using correlated::Constraints;
using correlated::Spreader;

const double* of_size(const Doubles& values, Index size) {
  if (values.size() != size) throw std::invalid_argument("an array has the wrong size");
  return values.data();
}

Doubles gains_of(const Constraints& constraints, const Doubles& joint, int threads) {
  const double* p = of_size(joint, constraints.cells());
  Doubles gains = new_doubles({constraints.rows()});
  run(threads, [&, out = gains.mutable_data()] { constraints.gains(p, out); });
  return gains;
}

Doubles charges_of(const Constraints& constraints, const Doubles& multipliers, int threads) {
  const double* prices = of_size(multipliers, constraints.rows());
  Doubles charges = new_doubles({constraints.cells()});
  run(threads, [&, out = charges.mutable_data()] { constraints.charges(prices, out); });
  return charges;
}

// (values, rows, where each column begins), as SciPy's csc_array takes them.
py::tuple columns_of(const Constraints& constraints, const std::vector<Index>& cells) {
  std::vector<Index> rows, starts{0};
  std::vector<double> values;
  for (const Index cell : cells) {
    if (cell < 0 || cell >= constraints.cells()) throw std::out_of_range("no such cell");
    constraints.column(cell, rows, values);
    starts.push_back(rows.size());
  }
  return py::make_tuple(to_array(values), Array<Index>(rows.size(), rows.data()),
                        Array<Index>(starts.size(), starts.data()));
}

Doubles joint_payoffs(const ExactGame& game, const Doubles& joint, int threads) {
  const correlated::Slices slices(game);
  const double* p = of_size(joint, slices.cells());
  std::vector<double> payoffs = run(threads, [&] { return slices.expected_payoffs(p); });
  for (int k = 0; k < slices.players(); ++k) payoffs[k] += game.offset(k);
  return to_array(payoffs);
}

const char* advance_spreader(Spreader& spreader, double seconds, int threads) {
  using correlated::Progress;
  Progress progress{};
  if (!within(seconds, threads, [&] { progress = spreader.advance(); })) return "max_time";
  return progress == Progress::kRunning  ? "running"
         : progress == Progress::kSolved ? "solved"
                                         : "stalled";
}

// Without a copy, as it may be a third the size of the game.
Doubles release_joint(Spreader& spreader) {
  auto* joint = new correlated::Vector(spreader.release_joint());
  const py::capsule owner(joint, [](void* p) { delete static_cast<correlated::Vector*>(p); });
  return Doubles(joint->size(), joint->data(), owner);
}

void bind_correlated(py::module_& m) {
  py::class_<Constraints>(m, "Constraints")
      .def(py::init([](const ExactGame& game, bool coarse) {
             return coarse ? correlated::coarse_constraints(game)
                           : correlated::swap_constraints(game);
           }),
           py::keep_alive<1, 2>())
      .def(py::init([](const Doubles& columns) {
        if (columns.ndim() != 2 || !columns.size()) throw std::invalid_argument("not a matrix");
        return correlated::matrix_constraints(columns.data(), columns.shape(1), columns.shape(0));
      }))
      .def_property_readonly("cells", &Constraints::cells)
      .def_property_readonly("units", [](const Constraints& c) { return to_array(c.units()); })
      .def("gains", gains_of)
      .def("charges", charges_of)
      .def("columns", columns_of);

  py::class_<Spreader>(m, "Spreader")
      .def(py::init([](const Constraints& constraints, const Doubles& bounds, bool gini) {
             const double* first = of_size(bounds, constraints.rows());
             return std::make_unique<Spreader>(
                 constraints, correlated::Vector(first, first + constraints.rows()),
                 gini ? correlated::Spread::kGini : correlated::Spread::kEntropy);
           }),
           py::keep_alive<1, 2>())
      .def("advance", advance_spreader)
      .def("release_joint", release_joint)
      .def_property_readonly("steps", &Spreader::steps);

  m.def("joint_payoffs", joint_payoffs);
}

const Registration correlated_registration(bind_correlated);

}  // namespace
}  // namespace nashfast::bindings
