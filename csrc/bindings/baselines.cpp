// What the paper compares itself with: three solvers, and the earlier losses.
#include "bindings/solver.hpp"
#include "sampling/earlier_losses.hpp"
#include "solvers/descent/adidas.hpp"
#include "solvers/descent/no_regret.hpp"

namespace nashfast::bindings {
namespace {

using Number = std::optional<double>;
using Start = std::optional<Doubles>;

Minibatch minibatch(Index samples, bool all) {
  if (samples < 0) throw py::value_error("samples: expected at least 0");
  return {samples, all ? Estimator::kAll : Estimator::kOthers};
}

std::unique_ptr<Solver> regret_matching(const Game& game, Index samples, bool all, Index steps,
                                        const Start& start, std::uint64_t key, bool optimistic,
                                        bool average, bool plus) {
  return make_regret_matching(game, {minibatch(samples, all), optimistic, average, steps}, plus,
                              optional_profile(game.shape(), start), Stream{key});
}

std::unique_ptr<Solver> ftrl(const Game& game, Index samples, bool all, Index steps,
                             const Start& start, std::uint64_t key, bool optimistic, bool average,
                             Number learning_rate, bool mirror) {
  return make_ftrl(game, {minibatch(samples, all), optimistic, average, steps}, learning_rate,
                   mirror, optional_profile(game.shape(), start), Stream{key});
}

std::unique_ptr<Solver> adidas(const Game& game, Index samples, bool all, Index steps,
                               const Start& start, std::uint64_t key, Number learning_rate,
                               Number tau, Number threshold, Number tracking, bool mirror) {
  return make_adidas(
      game, {learning_rate, tau, threshold, tracking, minibatch(samples, all), mirror, steps},
      optional_profile(game.shape(), start), Stream{key});
}

// (profiles,) if `samples` is 0, and otherwise (profiles, 2): the means and their standard errors.
Doubles earlier_losses(const Game& game, const Doubles& x, int kind, double parameter,
                       Index samples, std::uint64_t key, int threads) {
  if (kind < 0 || kind > EarlierLoss::kGradientNikaidoIsoda || samples < 0) {
    throw py::value_error("earlier_losses: no such loss, or negative samples");
  }
  const EarlierLoss loss{static_cast<EarlierLoss::Kind>(kind), parameter};
  const Index profiles = count_profiles(game.shape(), x);
  const double* points = x.data();
  Doubles result = samples ? Doubles({profiles, Index{2}}) : Doubles(profiles);
  double* out = result.mutable_data();
  run(threads, [&] {
    if (samples == 0) return exact_earlier_losses(require_exact(game), loss, points, profiles, out);
    sampled_earlier_losses(game, loss, points, profiles, samples, Stream{key},
                           reinterpret_cast<Estimate*>(out));
  });
  return result;
}

void bind_baselines(py::module_& m) {
  m.def("regret_matching", regret_matching, py::keep_alive<0, 1>());
  m.def("ftrl", ftrl, py::keep_alive<0, 1>());
  m.def("adidas", adidas, py::keep_alive<0, 1>());
  m.def("earlier_losses", earlier_losses);
}

const Registration baselines_registration(bind_baselines);

}  // namespace
}  // namespace nashfast::bindings
