// SGD, and the three solvers that the paper compares it with.
#include "bindings/solver.hpp"
#include "solvers/descent/methods.hpp"

namespace nashfast::bindings {
namespace {

using Start = std::optional<Doubles>;

DescentSettings settings_of(const Game& game, Index samples, bool all, Index steps,
                            const Start& start, std::uint64_t key, Setting rate, bool mirror) {
  if (samples < 0) throw py::value_error("samples: expected at least 0");
  const Estimator estimator = all ? Estimator::kAll : Estimator::kOthers;
  return {estimator, samples, steps, optional_profile(game.shape(), start), {key}, rate, mirror};
}

std::unique_ptr<Solver> sgd(const Game& game, Setting rate, Setting tau,
                            const std::vector<double>& eta, Index samples, bool all, bool mirror,
                            Index steps, const Start& start, const ToleranceTuple& limits,
                            std::uint64_t key) {
  return make_sgd(game, settings_of(game, samples, all, steps, start, key, rate, mirror), tau, eta,
                  to_tolerance(limits));
}

std::unique_ptr<Solver> regret_matching(const Game& game, Index samples, bool all, Index steps,
                                        const Start& start, std::uint64_t key, bool optimistic,
                                        bool average, bool plus) {
  return make_regret_matching(game, settings_of(game, samples, all, steps, start, key, {}, false),
                              optimistic, average, plus);
}

std::unique_ptr<Solver> ftrl(const Game& game, Index samples, bool all, Index steps,
                             const Start& start, std::uint64_t key, bool optimistic, bool average,
                             Setting rate, bool mirror) {
  return make_ftrl(game, settings_of(game, samples, all, steps, start, key, rate, mirror),
                   optimistic, average);
}

std::unique_ptr<Solver> adidas(const Game& game, Index samples, bool all, Index steps,
                               const Start& start, std::uint64_t key, Setting rate, Setting tau,
                               Setting threshold, Setting tracking, bool mirror) {
  return make_adidas(game, settings_of(game, samples, all, steps, start, key, rate, mirror), tau,
                     threshold, tracking);
}

void bind_descent(py::module_& m) {
  m.def("sgd", sgd, py::keep_alive<0, 1>());
  m.def("regret_matching", regret_matching, py::keep_alive<0, 1>());
  m.def("ftrl", ftrl, py::keep_alive<0, 1>());
  m.def("adidas", adidas, py::keep_alive<0, 1>());
}

const Registration descent_registration(bind_descent);

}  // namespace
}  // namespace nashfast::bindings
