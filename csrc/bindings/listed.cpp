// Games that list their entries or their edges, to and from flat arrays.
#include "bindings/common.hpp"
#include "games/polymatrix/polymatrix.hpp"
#include "games/sparse/sparse.hpp"

namespace nashfast::bindings {
namespace {

void check_shape(const py::array& array, const std::vector<py::ssize_t>& shape, const char* name) {
  if (!std::equal(shape.begin(), shape.end(), array.shape(), array.shape() + array.ndim())) {
    throw py::value_error(std::string(name) + ": the shape does not match the game's");
  }
}

std::unique_ptr<SparseGame> from_entries(const std::vector<Index>& actions,
                                         const Array<Index>& joints, const Doubles& payoffs,
                                         const Doubles& defaults) {
  const Index n = actions.size(), count = joints.shape(0);
  check_shape(joints, {count, n}, "joint_actions");
  check_shape(payoffs, {count, n}, "payoffs");
  check_shape(defaults, {n}, "default");
  return run(0, [&] {
    return std::make_unique<SparseGame>(actions, joints.data(), payoffs.data(), count,
                                        defaults.data());
  });
}

py::tuple to_entries(const SparseGame& game) {
  const Index n = game.shape().players();
  require_memory(16.0 * game.entries() * n, "the list of entries");
  Array<Index> joints({game.entries(), n});
  Doubles payoffs({game.entries(), n}), defaults(n);
  Index* joints_out = joints.mutable_data();
  double *payoffs_out = payoffs.mutable_data(), *defaults_out = defaults.mutable_data();
  run(0, [&] { game.copy_out(joints_out, payoffs_out, defaults_out); });
  return py::make_tuple(joints, payoffs, defaults);
}

std::unique_ptr<PolymatrixGame> from_edges(const std::vector<Index>& actions,
                                           const Array<Index>& edges, const Doubles& values,
                                           const Doubles& constants) {
  const Index count = edges.shape(0), size = values.size();
  check_shape(edges, {count, 2}, "edges");
  check_shape(constants, {static_cast<Index>(actions.size())}, "constants");
  return run(0, [&] {
    return std::make_unique<PolymatrixGame>(actions, edges.data(), count, values.data(), size,
                                            constants.data());
  });
}

py::tuple to_edges(const PolymatrixGame& game, bool centred) {
  Array<Index> edges({game.edge_count(), Index{2}});
  Doubles values = new_doubles({game.stored()}, "the matrices"), constants(game.shape().players());
  Index* edges_out = edges.mutable_data();
  double *values_out = values.mutable_data(), *constants_out = constants.mutable_data();
  run(0, [&] { game.copy_out(centred, edges_out, values_out, constants_out); });
  return py::make_tuple(edges, values, constants);
}

void bind_listed(py::module_& m) {
  py::class_<SparseGame, ExactGame>(m, "SparseGame")
      .def(py::init(&from_entries))
      .def_property_readonly("bytes", &SparseGame::bytes)
      .def("to_arrays", to_entries);
  py::class_<PolymatrixGame, ExactGame>(m, "PolymatrixGame")
      .def(py::init(&from_edges))
      .def_property_readonly("bytes", &PolymatrixGame::bytes)
      .def("to_arrays", to_edges);
}

const Registration listed_registration(bind_listed);

}  // namespace
}  // namespace nashfast::bindings
