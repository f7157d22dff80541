// SGD, and the three solvers that the paper compares it with.
#include "solvers/descent/descent.hpp"

#include "bindings/solver.hpp"
#include "loss/logit_residual.hpp"

namespace nashfast::bindings {
namespace {

// Binds a factory, whose settings come as the tuple of Baseline._shared.
template <class... Own>
void bind_method(py::module_& m, const char* name,
                 std::unique_ptr<Solver> (*make)(const Game&, const DescentSettings&, Own...)) {
  using Shared =
      std::tuple<bool, Index, Index, std::optional<Doubles>, std::uint64_t, ToleranceTuple>;
  const auto begin = [make](const Game& game, const Shared& shared, Own... own) {
    const auto& [all, samples, steps, start, key, limits] = shared;
    return make(game,
                {all ? Estimator::kAll : Estimator::kOthers,
                 samples,
                 steps,
                 optional_profile(game.shape(), start),
                 {key},
                 to_tolerance(limits)},
                own...);
  };
  m.def(name, begin, py::keep_alive<0, 1>());
}

// The queries of one exact step if `samples` is 0, and otherwise of a step on so many.
Index step_queries(const Game& game, bool all, Index samples, bool pulls_back) {
  return Oracle(game, all ? Estimator::kAll : Estimator::kOthers, samples, pulls_back).queries();
}

// The largest residual, relative to its role's range, and whether all meet the tolerance.
py::tuple judge_logit(const ExactGame& game, const Doubles& x, double tau,
                      const ToleranceTuple& limits, int threads) {
  const double* profile = one_profile(game.shape(), x);
  std::vector<double> g(game.shape().size());
  run(threads, [&] { game.deviations(profile, g.data()); });
  const LogitResidual residual = logit_residual(game, profile, g.data(), tau, to_tolerance(limits));
  return py::make_tuple(residual.largest, residual.met);
}

void bind_descent(py::module_& m) {
  py::enum_<Look>(m, "Look")
      .value("play", Look::kPlay)
      .value("others", Look::kOthers)
      .value("all", Look::kAll);
  m.attr("MEASURING_QUERIES") = kMeasuringQueries;
  m.def("step_queries", step_queries);
  m.def("judge_logit", judge_logit);
  bind_method(m, "searching_descent", make_searching_descent);
  bind_method(m, "sampled_descent", make_sampled_descent);
  bind_method(m, "sgd", make_sgd);
  bind_method(m, "regret_matching", make_regret_matching);
  bind_method(m, "ftrl", make_ftrl);
  bind_method(m, "adidas", make_adidas);
}

const Registration descent_registration(bind_descent);

}  // namespace
}  // namespace nashfast::bindings
