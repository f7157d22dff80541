// SGD, and the three solvers that the paper compares it with.
#include "solvers/descent/descent.hpp"

#include "bindings/solver.hpp"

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

void bind_descent(py::module_& m) {
  bind_method(m, "sgd", make_sgd);
  bind_method(m, "regret_matching", make_regret_matching);
  bind_method(m, "ftrl", make_ftrl);
  bind_method(m, "adidas", make_adidas);
}

const Registration descent_registration(bind_descent);

}  // namespace
}  // namespace nashfast::bindings
