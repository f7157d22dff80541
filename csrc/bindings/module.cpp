// The extension module: its registry of bindings, its errors, and facts about this machine.
#include "bindings/common.hpp"
#include "core/machine.hpp"
#include "core/memory.hpp"
#include "simd/kernels.hpp"

namespace nashfast::bindings {
namespace {

using Binder = void (*)(py::module_&);

std::vector<Binder>& binders(Registration::Stage stage) {
  static std::vector<Binder> stages[2];
  return stages[stage];
}

void bind_module(py::module_& m) {
  // It is a bad argument and a lack of memory at once, and callers catch either.
  py::register_exception<TooLarge>(
      m, "TooLargeError",
      py::make_tuple(py::handle(PyExc_ValueError), py::handle(PyExc_MemoryError)));
  py::register_local_exception_translator([](std::exception_ptr error) {
    try {
      std::rethrow_exception(error);
    } catch (const std::bad_alloc&) {
      const std::string message = "out of memory: could not get the work space for this call";
      PyErr_SetString(PyExc_MemoryError, (message + kMemoryAdvice).c_str());
    }
  });
  m.def("read_container_limits", read_container_limits);
  m.def("require_memory", require_memory);
  m.def("default_threads", default_threads);
  m.def("has_openmp", has_openmp);
  m.def("instruction_set", [] { return kernels().name; });
  m.def("instruction_sets", [] {
    std::vector<std::string> names;
    for (auto set = available_kernels(); *set; ++set) names.push_back((*set)->name);
    return names;
  });
  m.def("use_instruction_set", [](const std::string& name) {
    for (auto set = available_kernels(); *set; ++set) {
      if (name == (*set)->name) return use_kernels(**set);
    }
    throw py::value_error("this CPU or build has no instruction set named '" + name + "'");
  });
  for (const auto stage : {Registration::kBases, Registration::kRest}) {
    for (const Binder bind : binders(stage)) bind(m);
  }
}

}  // namespace

Registration::Registration(void (*bind)(py::module_&), Stage stage) {
  binders(stage).push_back(bind);
}

}  // namespace nashfast::bindings

PYBIND11_MODULE(_core, m) { nashfast::bindings::bind_module(m); }
