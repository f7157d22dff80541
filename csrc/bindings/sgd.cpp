#include "solvers/descent/sgd.hpp"

#include "bindings/solver.hpp"

namespace nashfast::bindings {
namespace {

std::unique_ptr<Solver> sgd(const Game& game, std::optional<double> learning_rate,
                            std::optional<double> tau, const std::vector<double>& eta,
                            Index samples, bool all, bool mirror, Index steps,
                            const std::optional<Doubles>& start, const ToleranceTuple& limits,
                            std::uint64_t key) {
  if (samples < 0) throw py::value_error("samples: expected at least 0");
  const Estimator estimator = all ? Estimator::kAll : Estimator::kOthers;
  return make_sgd(game, {learning_rate, tau, eta, samples, estimator, mirror, steps},
                  optional_profile(game.shape(), start), to_tolerance(limits), Stream{key});
}

void bind_sgd(py::module_& m) { m.def("sgd", sgd, py::keep_alive<0, 1>()); }

const Registration sgd_registration(bind_sgd);

}  // namespace
}  // namespace nashfast::bindings
