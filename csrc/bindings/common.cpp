#include "bindings/common.hpp"

#include "core/memory.hpp"

namespace nashfast::bindings {

void check_signals() {
  const py::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

Doubles new_doubles(const std::vector<py::ssize_t>& shape, const char* what) {
  double bytes = sizeof(double);
  for (const py::ssize_t length : shape) bytes *= length;
  if (bytes > 1e6) require_memory(bytes, what);
  return Doubles(shape);
}

Doubles to_array(const std::vector<double>& values) {
  Doubles array(values.size());
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

Index count_profiles(const Shape& shape, const Doubles& x) {
  if (x.ndim() < 1 || x.ndim() > 2 || x.shape(x.ndim() - 1) != shape.size()) {
    throw py::value_error("profile: expected " + std::to_string(shape.size()) + " probabilities");
  }
  return x.size() / shape.size();
}

const double* one_profile(const Shape& shape, const Doubles& x) {
  if (count_profiles(shape, x) != 1) throw py::value_error("profile: expected one, not a batch");
  return x.data();
}

std::vector<double> optional_profile(const Shape& shape, const std::optional<Doubles>& x) {
  if (!x) return {};
  const double* first = one_profile(shape, *x);
  return {first, first + shape.size()};
}

}  // namespace nashfast::bindings
