// Bayesian games, to and from arrays.
#include "games/bayesian/bayesian.hpp"

#include <tuple>

#include "bindings/common.hpp"

namespace nashfast::bindings {
namespace {

using TypeFields = std::tuple<int, std::vector<Action>, double, double, double, double>;

// Each axis must be unexpanded, or have its full extent.
BayesianGame::Tensor broadcast_tensor(const Doubles& array, const std::vector<Index>& full) {
  const auto fits = [](Index extent, Index given) { return given == 1 || given == extent; };
  if (!std::equal(full.begin(), full.end(), array.shape(), array.shape() + array.ndim(), fits)) {
    throw py::value_error("the shape of an array does not match the types and the actions");
  }
  return {array.data(), {array.shape(), array.shape() + array.ndim()}};
}

std::unique_ptr<BayesianGame> from_types(const std::vector<TypeFields>& fields,
                                         const std::vector<Index>& actions, const Doubles& prior,
                                         const std::vector<Doubles>& payoffs) {
  const int n = actions.size();
  std::vector<BayesianGame::Type> types;
  std::vector<Index> counts;
  for (const auto& [player, choices, factor, evidence, low, high] : fields) {
    if (player == static_cast<int>(counts.size())) counts.push_back(0);
    if (player < 0 || player >= n || player + 1 != static_cast<int>(counts.size())) {
      throw py::value_error("types: expected them player by player");
    }
    for (const Action choice : choices) {
      if (static_cast<std::uint64_t>(choice) >= static_cast<std::uint64_t>(actions[player])) {
        throw py::value_error("an action is out of range");
      }
    }
    ++counts.back();
    types.push_back({player, choices, factor, evidence, low, high});
  }
  if (n > 31 || counts.size() != actions.size() || payoffs.size() != actions.size()) {
    throw py::value_error("expected types, actions and payoffs for each of at most 31 players");
  }
  std::vector<BayesianGame::Tensor> tensors;
  for (int player = 0; player < n; ++player) {
    std::vector<Index> full{counts[player]};
    for (int other = 0; other < n; ++other) {
      if (other != player) full.insert(full.end(), {counts[other], actions[other]});
    }
    full.push_back(actions[player]);
    tensors.push_back(broadcast_tensor(payoffs[player], full));
  }
  const BayesianGame::Tensor joint = broadcast_tensor(prior, counts);
  return run(0, [&] { return std::make_unique<BayesianGame>(std::move(types), joint, tensors); });
}

Doubles export_payoffs(const BayesianGame& game, int player) {
  const std::vector<Index>& extents = game.extents(player);
  Doubles result = new_doubles({extents.begin(), extents.end()}, "the array of payoffs");
  double* out = result.mutable_data();
  run(0, [&] { game.copy_out(player, out); });
  return result;
}

void bind_bayesian(py::module_& m) {
  py::class_<BayesianGame, ExactGame>(m, "BayesianGame")
      .def(py::init(&from_types))
      .def("table", export_payoffs);
}

const Registration bayesian_registration(bind_bayesian);

}  // namespace
}  // namespace nashfast::bindings
