// Dense games, to and from NumPy arrays of any real type and memory order.
#include "games/dense/dense.hpp"

#include "bindings/arrays.hpp"

namespace nashfast::bindings {
namespace {

std::unique_ptr<DenseGame> from_tensors(const std::vector<Index>& actions,
                                        const std::vector<StridedTensor>& tensors, int storage) {
  if (storage < 0 || storage >= kStorageKinds) throw py::value_error("unknown storage");
  if (actions.size() != tensors.size()) {
    throw py::value_error("payoffs: expected shape (players, m_1, ..., m_n)");
  }
  return run(
      0, [&] { return std::make_unique<DenseGame>(actions, Storage(storage), tensors.data()); });
}

std::vector<Index> shape_of(const py::array& array) {
  return {array.shape(), array.shape() + array.ndim()};
}

std::unique_ptr<DenseGame> from_stack(const py::array& payoffs, int storage) {
  if (payoffs.ndim() < 2 || payoffs.shape(0) != payoffs.ndim() - 1) {
    throw py::value_error("payoffs: expected shape (players, m_1, ..., m_n)");
  }
  StridedTensor tensor = tensor_of(payoffs);
  tensor.strides.erase(tensor.strides.begin());
  std::vector<StridedTensor> tensors(payoffs.shape(0), tensor);
  for (size_t player = 0; player < tensors.size(); ++player) {
    tensors[player].data += static_cast<Index>(player) * payoffs.strides(0);
  }
  return from_tensors({payoffs.shape() + 1, payoffs.shape() + payoffs.ndim()}, tensors, storage);
}

std::unique_ptr<DenseGame> from_list(const std::vector<py::array>& payoffs, int storage) {
  std::vector<StridedTensor> tensors;
  for (const py::array& own : payoffs) {
    if (shape_of(own) != shape_of(payoffs[0])) throw py::value_error("payoffs is ragged");
    tensors.push_back(tensor_of(own));
  }
  return from_tensors(shape_of(payoffs.at(0)), tensors, storage);
}

std::unique_ptr<DenseGame> zero_sum(const py::array& matrix, int storage) {
  std::vector<StridedTensor> tensors(2, tensor_of(matrix));
  tensors[1].negated = true;
  return from_tensors(shape_of(matrix), tensors, storage);
}

Doubles export_table(const DenseGame& game) {
  const Shape& shape = game.shape();
  std::vector<py::ssize_t> axes{shape.players()};
  for (const Index m : shape.player_actions()) axes.push_back(m);
  Doubles result = new_doubles(axes, "the array of payoffs");
  double* out = result.mutable_data();
  run(0, [&] {
    for (int player = 0; player < shape.players(); ++player) {
      game.table()->copy_out(player, game.offset(player), out + game.table()->tensor_start(player));
    }
  });
  return result;
}

void bind_dense(py::module_& m) {
  py::tuple dtypes(int{kStorageKinds});
  dtypes[+kFloat64] = "float64", dtypes[+kFloat32] = "float32", dtypes[+kInt16] = "int16",
  dtypes[+kInt8] = "int8";
  m.attr("STORAGE") = dtypes;
  py::class_<DenseGame, ExactGame>(m, "DenseGame")
      .def(py::init(&from_stack))
      .def(py::init(&from_list))
      .def_static("zero_sum", zero_sum)
      .def_static("of",
                  [](const Game& game) {
                    return run(0,
                               [&] { return std::make_unique<DenseGame>(DenseTable::of(game)); });
                  })
      .def_property_readonly(
          "storage",
          [](const DenseGame& game) { return static_cast<int>(game.table()->storage()); })
      .def("rescaled",
           [](const DenseGame& game, double shift, double scale) {
             return run(0,
                        [&] { return std::make_unique<DenseGame>(game.rescaled(shift, scale)); });
           })
      .def("to_array", export_table);
}

const Registration dense_registration(bind_dense);

}  // namespace
}  // namespace nashfast::bindings
