// The pulls of BLiN and StoSOO.
#include <algorithm>

#include "bindings/common.hpp"
#include "core/cost.hpp"
#include "sampling/sampling.hpp"

namespace nashfast::bindings {
namespace {

// The queries in a sample, and the samples to ask for in one call.
py::tuple pull_cost(const Game& game) {
  const Game::Batching batching = game.batching();
  const double queries =
      std::max<double>(batching.queries, cost::kBanditCall / batching.nanoseconds);
  const Index each = residual_queries(game, Estimator::kOthers);
  return py::make_tuple(each, static_cast<Index>(queries / each));
}

// None if time runs out. Each `call` has a random stream of its own.
py::object pull(const Game& game, const Doubles& x, const Array<Index>& samples, std::uint64_t key,
                std::uint64_t call, double seconds, int threads) {
  const Shape& shape = game.shape();
  const Index arms = count_profiles(shape, x);
  const Index* counts = samples.data();
  const auto usable = [](Index count) { return count >= 1 && count <= Index{1} << 61; };
  if (samples.size() != arms || !std::all_of(counts, counts + arms, usable)) {
    throw py::value_error("samples: expected a count from 1 to 2**61 for each profile");
  }
  Doubles sums = new_doubles({arms, shape.size()}), squares = new_doubles({arms, shape.roles()});
  const double* profiles = x.data();
  double *sum = sums.mutable_data(), *square = squares.mutable_data();
  const auto ask = [&] {
    pull_arms(game, profiles, counts, arms, Stream{key}.child(call), sum, square);
  };
  if (!within(seconds, threads, ask)) return py::none();
  return py::make_tuple(sums, squares);
}

void bind_bandits(py::module_& m) {
  m.def("pull_cost", pull_cost);
  m.def("pull_arms", pull);
}

const Registration bandits_registration(bind_bandits);

}  // namespace
}  // namespace nashfast::bindings
