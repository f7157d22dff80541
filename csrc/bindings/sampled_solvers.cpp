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

py::tuple plan(const Certifier& certifier, Index queries) {
  const Certifier::Plan chosen = certifier.plan(queries);
  return py::make_tuple(chosen.shared, Array<Index>(chosen.paired.size(), chosen.paired.data()));
}

void add(Certifier& certifier, const Array<Action>& joints, const Doubles& payoffs,
         const Array<Index>& switches) {
  const Index players = certifier.game().shape().players(), shared = joints.size() / players;
  if (payoffs.size() != (shared + 2 * switches.size()) * players) {
    throw py::value_error("payoffs: expected a row for each shared draw, and two for each pair");
  }
  certifier.add({shared, switches.size(), joints.data(), payoffs.data(), switches.data()});
}

// False if the time ran out first. However it ends, the rows that were answered are in `out`.
bool payoffs_in_time(const Game& game, const Array<Action>& actions, Doubles out, std::uint64_t key,
                     double seconds, int threads) {
  if (actions.ndim() != 2 || actions.shape(1) != game.shape().players() ||
      out.size() != actions.size()) {
    throw py::value_error("actions: expected shape (batch, players)");
  }
  const Index batch = actions.shape(0), players = actions.shape(1);
  double* payoffs = out.mutable_data();
  const auto add_offsets = [&] {
    for (int player = 0; player < players; ++player) {
      const double offset = game.offset(game.shape().role_of(player));
      for (Index i = 0; i < batch && offset != 0; ++i) payoffs[i * players + player] += offset;
    }
  };
  try {
    const auto ask = [&] { game.payoffs(actions.data(), batch, Stream{key}, payoffs); };
    const bool in_time = within(seconds, threads, ask);
    add_offsets();
    return in_time;
  } catch (...) {
    add_offsets();
    throw;
  }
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
      .def("control",
           [](Certifier& own, const Doubles& effects) {
             own.control({effects.data(), effects.data() + effects.size()});
           })
      .def("plan", plan)
      .def("add", add)
      .def_readwrite("horizon", &Certifier::horizon)
      .def("aim",
           [](Certifier& own, double of_range, double absolute) {
             own.tolerance.of_range = of_range, own.tolerance.absolute = absolute;
           })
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
