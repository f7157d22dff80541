// Symmetric games, filled from a Python function or by a compiled one.
#include "games/symmetric/symmetric.hpp"

#include "bindings/common.hpp"
#include "games/dense/dense.hpp"
#include "games/symmetric/blotto.hpp"
#include "games/symmetric/interchangeable.hpp"

namespace nashfast::bindings {
namespace {

void check_role(const Shape& shape, int role) {
  if (role < 0 || role >= shape.roles()) throw py::value_error("role: out of range");
}

Array<Index> counts(const Configurations& configurations, int role, Index first, Index count) {
  const Index size = configurations.shape().size();
  check_role(configurations.shape(), role);
  if (first < 0 || count < 0 || count > configurations.rows(role) - first) {
    throw py::value_error("rows: out of range");
  }
  require_memory(8.0 * count * size, "the list of configurations");
  Array<Index> result({count, size});
  Index* out = result.mutable_data();
  run(1, [&] {
    for (Index i = 0; i < count; ++i) {
      if (i % 1024 == 1023) poll_interrupt();
      configurations.counts(role, first + i, out + i * size);
    }
  });
  return result;
}

// rows(role, first, count) returns (count, actions) values.
std::unique_ptr<SymmetricGame> from_rows(const std::vector<Index>& actions,
                                         const std::vector<Index>& players,
                                         const py::function& rows, int storage,
                                         double denominator) {
  if (storage < 0 || storage >= kStorageKinds) throw py::value_error("unknown storage");
  if (!(denominator >= 1)) throw py::value_error("denominator: expected at least 1");
  const Shape shape(actions, players);
  const auto fill = [&](const Configurations&, int role, Index first, Index count, double* out) {
    const WithGil held;
    const Doubles values(call_python(rows, py::make_tuple(role, first, count)));
    if (values.size() != count * shape.actions(role)) throw py::value_error("rows: wrong size");
    std::copy_n(values.data(), values.size(), out);
  };
  const SymmetricGame::Source source{fill, false, static_cast<Storage>(storage), denominator};
  return run(0, [&] { return std::make_unique<SymmetricGame>(shape, source); });
}

Doubles numerators(const SymmetricGame& game, int role) {
  check_role(game.shape(), role);
  Doubles result = new_doubles({game.configurations().rows(role), game.shape().actions(role)},
                               "the array of payoffs");
  double* out = result.mutable_data();
  run(0, [&] { game.copy_out(role, out); });
  return result;
}

std::unique_ptr<SymmetricGame> blotto_game(Index players, const Array<std::int32_t>& bids,
                                           int threads) {
  if (bids.ndim() != 2) throw py::value_error("bids: expected shape (fields, actions)");
  return run(threads, [&] { return blotto(players, bids.data(), bids.shape(0), bids.shape(1)); });
}

// The game, and the players of each of its roles.
auto from_table(const DenseGame& game) {
  return run(0, [&] {
    const Interchangeable found = find_interchangeable(game, Scrutiny::kEveryPayoff);
    return std::pair(merge_players(game, found), found.roles);
  });
}

void bind_symmetric(py::module_& m) {
  m.def("count_multisets", count_multisets);
  py::class_<Configurations>(m, "Configurations")
      .def(py::init([](const std::vector<Index>& actions, const std::vector<Index>& players,
                       double bytes) { return Configurations(Shape(actions, players), bytes); }))
      .def("rows",
           [](const Configurations& configurations, int role) {
             check_role(configurations.shape(), role);
             return configurations.rows(role);
           })
      .def("counts", counts);
  py::class_<SymmetricGame, ExactGame>(m, "SymmetricGame")
      .def(py::init(&from_rows))
      .def_static("from_table", from_table)
      .def_static("blotto", blotto_game)
      .def_property_readonly(
          "storage", [](const SymmetricGame& game) { return static_cast<int>(game.storage()); })
      .def_property_readonly("denominator", &SymmetricGame::denominator)
      .def("numerators", numerators);
}

const Registration symmetric_registration(bind_symmetric);

}  // namespace
}  // namespace nashfast::bindings
