// Dense games, to and from NumPy arrays of any real type and memory order.
#include "games/dense.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "bindings/common.hpp"

namespace nashfast::bindings {
namespace {

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31, fraction = bits & 1023;
    const double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                        : exponent == 0 ? std::ldexp(fraction, -24)
                                        : std::ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -size : size;
  }
};

struct Bool {
  std::uint8_t byte;

  explicit operator double() const { return byte != 0; }
};

template <class T, bool kSwapped>
void read_values(const char* first, Index stride, Index count, double* out) {
  for (Index i = 0; i < count; ++i) {
    char bytes[sizeof(T)];
    std::memcpy(bytes, first + i * stride, sizeof bytes);
    if (kSwapped) std::reverse(bytes, bytes + sizeof bytes);
    T value;
    std::memcpy(&value, bytes, sizeof value);
    out[i] = static_cast<double>(value);
  }
}

using Reader = decltype(StridedTensor::read);

template <class... Types>
Reader reader_of_size(const py::dtype& type) {
  const std::uint16_t one = 1;
  const bool little_endian = *reinterpret_cast<const char*>(&one);
  const bool swapped = type.byteorder() == (little_endian ? '>' : '<');
  Reader reader = nullptr;
  ((sizeof(Types) == type.itemsize() &&
    (reader = swapped ? read_values<Types, true> : read_values<Types, false>)) ||
   ...);
  return reader;
}

Reader reader_for(const py::dtype& type) {
  using namespace std;
  const char kind = type.kind();
  const Reader reader = kind == 'f'   ? reader_of_size<double, float, Half, long double>(type)
                        : kind == 'i' ? reader_of_size<int8_t, int16_t, int32_t, int64_t>(type)
                        : kind == 'u' ? reader_of_size<uint8_t, uint16_t, uint32_t, uint64_t>(type)
                        : kind == 'b' ? reader_of_size<Bool>(type)
                                      : nullptr;
  if (!reader) throw py::type_error("payoffs: expected real numbers");
  return reader;
}

std::unique_ptr<DenseGame> from_tensors(const std::vector<Index>& actions,
                                        const std::vector<StridedTensor>& tensors, int storage) {
  if (storage < 0 || storage >= kStorageKinds) throw py::value_error("unknown storage");
  if (actions.size() != tensors.size()) {
    throw py::value_error("payoffs: expected shape (players, m_1, ..., m_n)");
  }
  return run(0, [&] {
    DenseTable table(actions, static_cast<Storage>(storage));
    for (size_t player = 0; player < tensors.size(); ++player) {
      table.copy_in(player, tensors[player]);
    }
    return std::make_unique<DenseGame>(std::move(table));
  });
}

std::vector<Index> shape_of(const py::array& array) {
  return {array.shape(), array.shape() + array.ndim()};
}

StridedTensor tensor_of(const py::array& array) {
  return {static_cast<const char*>(array.data()),
          {array.strides(), array.strides() + array.ndim()},
          reader_for(array.dtype())};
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
  for (int player = 0; player < shape.players(); ++player) axes.push_back(shape.actions(player));
  Doubles result = new_doubles(axes, "the array of payoffs");
  double* out = result.mutable_data();
  run(0, [&] {
    for (int player = 0; player < shape.players(); ++player) {
      game.table()->copy_out(player, game.offset(player), out + game.table()->tensor_start(player));
    }
  });
  return result;
}

void bind(py::module_& m) {
  py::class_<DenseGame, Game>(m, "DenseGame")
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

const Registration registration(bind);

}  // namespace
}  // namespace nashfast::bindings
