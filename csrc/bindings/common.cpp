#include "bindings/common.hpp"

#include <chrono>
#include <thread>
#include <utility>

#include "core/memory.hpp"

namespace nashfast::bindings {

namespace {

thread_local PyThreadState* this_threads_state = nullptr;

// It must have a frame of its own: inside a destructor, unwinding ends the process first.
template <class Call>
PYBIND11_NOINLINE void sleep_if_unwound(const Call& call) {
  struct Sleeper {
    bool returned = false;
    ~Sleeper() {
      while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } sleeper;
  call();
  sleeper.returned = true;
}

void take_gil() {
  sleep_if_unwound([] { PyEval_RestoreThread(this_threads_state); });
}

}  // namespace

WithoutGil::WithoutGil() : outer_(std::exchange(this_threads_state, PyEval_SaveThread())) {}

WithoutGil::~WithoutGil() {
  take_gil();
  this_threads_state = outer_;
}

WithGil::WithGil()
    : was_released_(this_threads_state &&
                    py::detail::get_thread_state_unchecked() != this_threads_state) {
  if (was_released_) take_gil();
}

WithGil::~WithGil() {
  if (was_released_) PyEval_SaveThread();
}

py::object call_python(py::handle function, const py::tuple& arguments) {
  PyObject* result = nullptr;
  sleep_if_unwound([&] { result = PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (!result) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

void check_signals() {
  const WithGil held;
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
