// Simulators: compiled ones, and those whose calls Python makes.
#include "games/simulator/simulator.hpp"

#include "bindings/common.hpp"

namespace nashfast::bindings {
namespace {

using Bounds = std::vector<std::pair<double, double>>;

// Python's handle on a batch. A traceback can outlive the batch, so the handle is closed with it.
class OpenCalls {
 public:
  OpenCalls(const Simulator& game, const Calls& calls)
      : game_(game), calls_(&calls), count_(calls.count()), progress_(count_, kWaiting) {}

  Index count() const { return count_; }
  Index rows(Index call) const { return checked(call).rows(call); }
  std::uint64_t seed(Index call) const { return checked(call).seed(call); }

  Array<std::int64_t> actions(Index call) {
    const Index players = game_.shape().players();
    Array<std::int64_t> result({rows(call), players});
    if (progress_[call] == kWaiting) game_.count_asked(rows(call));
    progress_[call] = std::max(progress_[call], kAsked);
    Scratch scratch;
    const Action* joints = calls_->joints(call, scratch);
    std::copy_n(joints, result.size(), result.mutable_data());
    return result;
  }

  void answer(Index call, const Doubles& payoffs) {
    if (payoffs.size() != rows(call) * game_.shape().players()) {
      throw py::value_error("payoffs: expected one for each row and player");
    }
    game_.accept(*calls_, call, payoffs.data());
    progress_[call] = kAnswered;
  }

  // Whether everything was answered.
  bool close() {
    calls_ = nullptr;
    return std::count(progress_.begin(), progress_.end(), kAnswered) == count_;
  }

 private:
  enum Progress { kWaiting, kAsked, kAnswered };

  const Calls& checked(Index call) const {
    if (!calls_ || call < 0 || call >= count_) throw py::index_error("no such call is open");
    return *calls_;
  }

  const Simulator& game_;
  const Calls* calls_;
  Index count_;
  std::vector<Progress> progress_;
};

bool out_of_time() {
  try {
    poll_interrupt();
  } catch (const OutOfTime&) {
    return true;
  }
  return false;
}

// make_calls(calls) answers them all, or returns early because it is out_of_time().
class PythonSimulator final : public Simulator {
 public:
  PythonSimulator(Shape shape, SimulatorSettings settings, py::object make_calls)
      : Simulator(std::move(shape), std::move(settings)), make_calls_(std::move(make_calls)) {}

  py::object make_calls_;

 private:
  void answer(const Calls& calls) const override {
    const WithGil held;
    const py::object handle = py::cast(OpenCalls(*this, calls));
    OpenCalls& open = handle.cast<OpenCalls&>();
    try {
      call_python(make_calls_, py::make_tuple(handle));
    } catch (...) {
      open.close();
      throw;
    }
    if (!open.close()) throw OutOfTime();
  }
};

// A function often refers to its own game, as a method of the object that holds it. The collector
// must see that cycle.
void enable_collection(PyHeapTypeObject* heap_type) {
  PyTypeObject* type = &heap_type->ht_type;
  type->tp_flags |= Py_TPFLAGS_HAVE_GC;
  type->tp_traverse = [](PyObject* self, visitproc visit, void* arg) {
    Py_VISIT(Py_TYPE(self));
    if (py::detail::is_holder_constructed(self)) {
      Py_VISIT(py::cast<PythonSimulator&>(py::handle(self)).make_calls_.ptr());
    }
    return 0;
  };
}

CompiledFunction compiled(std::uintptr_t address, std::uintptr_t data) {
  if (address == 0) throw py::value_error("fn: the function pointer is null");
  return {reinterpret_cast<nashfast_simulator>(address), reinterpret_cast<void*>(data)};
}

Doubles call_compiled(std::uintptr_t address, std::uintptr_t data, const Array<Action>& actions,
                      std::uint64_t seed) {
  if (actions.ndim() != 2 || actions.size() == 0) throw py::value_error("actions: expected rows");
  const CompiledFunction function = compiled(address, data);
  const Index rows = actions.shape(0), players = actions.shape(1);
  Doubles payoffs = new_doubles({rows, players});
  double* out = payoffs.mutable_data();
  run(1, [&] { function(actions.data(), rows, static_cast<int>(players), seed, out); });
  return payoffs;
}

// (signature, function, data)
py::tuple open_capsule(const py::capsule& capsule) {
  return py::make_tuple(capsule.name() ? capsule.name() : "",
                        reinterpret_cast<std::uintptr_t>(capsule.get_pointer()),
                        reinterpret_cast<std::uintptr_t>(PyCapsule_GetContext(capsule.ptr())));
}

void bind_simulator(py::module_& m) {
  py::class_<OpenCalls>(m, "Calls")
      .def("__len__", &OpenCalls::count)
      .def("rows", &OpenCalls::rows)
      .def("seed", &OpenCalls::seed)
      .def("actions", &OpenCalls::actions)
      .def("answer", &OpenCalls::answer);
  py::class_<Simulator, Game>(m, "Simulator")
      .def_property_readonly("asked", &Simulator::asked)
      .def_readwrite("may_fail", &Simulator::may_fail);
  py::class_<PythonSimulator, Simulator>(m, "PythonSimulator",
                                         py::custom_type_setup(enable_collection))
      .def(py::init([](const std::vector<Index>& actions, const std::vector<Index>& counts,
                       Bounds bounds, Index batch_size, double shift, double scale,
                       py::object make_calls) {
        return new PythonSimulator(Shape(actions, counts), {bounds, batch_size, shift, scale},
                                   make_calls);
      }))
      .def_readwrite("make_calls", &PythonSimulator::make_calls_);
  py::class_<CompiledSimulator, Simulator>(m, "CompiledSimulator")
      .def(py::init([](const std::vector<Index>& actions, const std::vector<Index>& counts,
                       Bounds bounds, Index batch_size, double shift, double scale,
                       std::uintptr_t address, std::uintptr_t data) {
        return new CompiledSimulator(Shape(actions, counts), {bounds, batch_size, shift, scale},
                                     compiled(address, data));
      }));
  m.def("out_of_time", out_of_time);
  m.def("call_compiled", call_compiled);
  m.def("open_capsule", open_capsule);
  m.attr("SIMULATOR_SIGNATURE") = NASHFAST_SIGNATURE;
}

const Registration simulator_registration(bind_simulator);

}  // namespace
}  // namespace nashfast::bindings
