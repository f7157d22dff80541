// What solves and certifies a game from samples alone.
#include "bindings/common.hpp"
#include "solvers/sampled/certifier.hpp"
#include "solvers/sampled/sampled_newton.hpp"

namespace nashfast::bindings {
namespace {

// Unlike Solver.advance, this computes nothing exactly. Returns whether a round was played.
bool play_round(Certifier& certifier, double seconds, Index max_queries, int threads) {
  return run(threads, [&] { return certifier.advance(max_queries); }, seconds) == Outcome::kRunning;
}

py::tuple summary(const Certifier& certifier) {
  const Certifier::Summary all = certifier.summary();
  return py::make_tuple(to_array(all.estimates), to_array(all.lowers), to_array(all.uppers),
                        to_array(all.payoffs), to_array(all.widths));
}

// False if the time ran out first.
bool payoffs_in_time(const Game& game, const Array<Action>& actions, Doubles out, std::uint64_t key,
                     double seconds, int threads) {
  if (actions.ndim() != 2 || actions.shape(1) != game.shape().players() ||
      out.size() != actions.size()) {
    throw py::value_error("actions: expected shape (batch, players)");
  }
  const Index batch = actions.shape(0), players = actions.shape(1);
  double* payoffs = out.mutable_data();
  const auto ask = [&] { game.payoffs(actions.data(), batch, Stream{key}, payoffs); };
  if (!within(seconds, threads, ask)) return false;
  for (int player = 0; player < players; ++player) {
    const double offset = game.offset(game.shape().role_of(player));
    for (Index i = 0; i < batch && offset != 0; ++i) payoffs[i * players + player] += offset;
  }
  return true;
}

void bind_sampled_solvers(py::module_& m) {
  py::class_<Certifier, Solver>(m, "Certifier")
      .def(py::init([](const Game& game, const Doubles& x, double risk, std::uint64_t key,
                       std::uint64_t number) {
             return new Certifier(game, optional_profile(game.shape(), x), risk,
                                  Stream{~key}.child(number));
           }),
           py::keep_alive<1, 2>())
      .def("play_round", play_round)
      .def("summary", summary)
      .def("logit_residuals", [](const Certifier& own) { return to_array(own.logit_residuals()); })
      .def_readwrite("tau", &Certifier::tau)
      .def_property_readonly("queries", [](const Certifier& own) { return own.queries(); })
      .def_property_readonly("rigorous", &Certifier::rigorous);
  m.def(
      "sampled_newton",
      [](const Game& game, const std::optional<Doubles>& start, std::uint64_t key) {
        return make_sampled_newton(game, optional_profile(game.shape(), start), Stream{key});
      },
      py::keep_alive<0, 1>());
  m.def("payoffs_in_time", payoffs_in_time);
}

const Registration sampled_solvers_registration(bind_sampled_solvers);

}  // namespace
}  // namespace nashfast::bindings
