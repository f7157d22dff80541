// What every file of bindings shares. Python validates values; sizes are checked again here.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <limits>
#include <vector>

#include "core/parallel.hpp"
#include "games/exact_game.hpp"

namespace nashfast::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Doubles = Array<double>;

// A static one of these adds a file's bindings to the module. Base classes come first.
struct Registration {
  enum Stage { kBases, kRest };
  explicit Registration(void (*bind)(py::module_&), Stage stage = kRest);
};

// Once the interpreter is shutting down, Python ends a daemon thread that wants the GIL by
// unwinding its stack. That would crash in our destructors, so with these three the thread sleeps
// instead.
class WithoutGil {
 public:
  WithoutGil();
  ~WithoutGil();

 private:
  PyThreadState* outer_;
};
// For the thread that called run(), whether or not it holds the GIL.
class WithGil {
 public:
  WithGil();
  ~WithGil();

 private:
  bool was_released_;
};
py::object call_python(py::handle function, const py::tuple& arguments);

// Raises KeyboardInterrupt, or whatever a signal handler raises. The GIL need not be held.
void check_signals();

// Runs kernel() without the GIL, on `threads` (0 for the default), open to Ctrl-C.
template <class Kernel>
auto run(int threads, const Kernel& kernel,
         double seconds = std::numeric_limits<double>::infinity()) {
  const WithoutGil released;
  const Execution execution(threads, check_signals, seconds);
  return kernel();
}

// run(), for at most so long. False if the time runs out, or if the kernel returns false.
template <class Kernel>
bool within(double seconds, int threads, const Kernel& kernel) {
  try {
    if constexpr (std::is_void_v<decltype(kernel())>) {
      return run(threads, kernel, seconds), true;
    } else {
      return run(threads, kernel, seconds);
    }
  } catch (const OutOfTime&) {
    return false;
  }
}

// A new array, refused with its size if it would not fit in memory.
Doubles new_doubles(const std::vector<py::ssize_t>& shape, const char* what = "the result");
Doubles to_array(const std::vector<double>& values);

// The number of flat profiles in x, which is (size,) or (batch, size).
Index count_profiles(const Shape& shape, const Doubles& x);
const double* one_profile(const Shape& shape, const Doubles& x);
// Empty for None.
std::vector<double> optional_profile(const Shape& shape, const std::optional<Doubles>& x);

}  // namespace nashfast::bindings
