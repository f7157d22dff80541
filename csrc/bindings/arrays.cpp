#include "bindings/arrays.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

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
void read_values(const char* first, Index row_stride, Index rows, Index stride, Index length,
                 double* out) {
  // The usual arrays are read a vector at a time: along their rows, or in small transposed blocks.
  if constexpr (!kSwapped && (std::is_same_v<T, double> || std::is_same_v<T, float>)) {
    const auto at = [](const char* place, Index i) {
      T value;
      std::memcpy(&value, place + i * sizeof value, sizeof value);
      return value;
    };
    if (stride == sizeof(T)) {
      if (row_stride == length * stride) length *= rows, rows = 1;
      for (; rows > 0; --rows, first += row_stride, out += length) {
        for (Index i = 0; i < length; ++i) out[i] = at(first, i);
      }
    }
    for (; rows >= 4 && row_stride == sizeof(T);
         rows -= 4, first += 4 * sizeof(T), out += 4 * length) {
      Index i = 0;
      for (; i + 2 <= length; i += 2) {
        T block[2][4];
        for (int c = 0; c < 2; ++c)
          std::memcpy(block[c], first + (i + c) * stride, sizeof block[c]);
        for (int r = 0; r < 4; ++r)
          out[r * length + i] = block[0][r], out[r * length + i + 1] = block[1][r];
      }
      for (int r = 0; r < 4 && i < length; ++r) out[r * length + i] = at(first + i * stride, r);
    }
  }
  for (; rows > 0; --rows, first += row_stride) {
    for (Index i = 0; i < length; ++i) {
      char bytes[sizeof(T)];
      std::memcpy(bytes, first + i * stride, sizeof bytes);
      if (kSwapped) std::reverse(bytes, bytes + sizeof bytes);
      T value;
      std::memcpy(&value, bytes, sizeof value);
      *out++ = static_cast<double>(value);
    }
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

}  // namespace

StridedTensor tensor_of(const py::array& array) {
  return {static_cast<const char*>(array.data()),
          {array.strides(), array.strides() + array.ndim()},
          reader_for(array.dtype())};
}

}  // namespace nashfast::bindings
