// What every kind of game can do.
#include "bindings/common.hpp"
#include "core/cost.hpp"
#include "core/sampler.hpp"
#include "loss/objective.hpp"

namespace nashfast::bindings {
namespace {

Doubles payoffs(const Game& game, const Array<std::int64_t>& actions, std::uint64_t key,
                int threads) {
  const Shape& shape = game.shape();
  const int n = shape.players();
  if (actions.ndim() != 2 || actions.shape(1) != n) {
    throw py::value_error("actions: expected shape (batch, " + std::to_string(n) + ")");
  }
  const Index batch = actions.shape(0);
  Doubles result = new_doubles({batch, n});
  const std::int64_t* source = actions.data();
  double* out = result.mutable_data();
  const Game::Batching batching = game.batching();
  const double work = batching.concurrent ? batching.nanoseconds * batch * n : 0;
  run(threads, [&] {
    for_each_run(batch, batching.queries, work, [&](Index first, Index count) {
      Scratch scratch;
      Action* joints = scratch.take<Action>(count * n);
      for (Index i = 0; i < count; ++i) {
        for (int player = 0; player < n; ++player) {
          const Index action = source[(first + i) * n + player];
          const Index m = shape.actions(shape.role_of(player));
          if (action < 0 || action >= m) {
            throw std::invalid_argument("actions[" + std::to_string(first + i) + ", " +
                                        std::to_string(player) + "] is " + std::to_string(action) +
                                        ", out of range: player " + std::to_string(player) +
                                        " has actions 0 to " + std::to_string(m - 1));
          }
          joints[i * n + player] = static_cast<Action>(action);
        }
      }
      game.payoffs(joints, count, Stream{key}.child(first), out + first * n);
      for (int player = 0; player < n; ++player) {
        const double offset = game.offset(shape.role_of(player));
        for (Index i = first; i < first + count && offset != 0; ++i) out[i * n + player] += offset;
      }
    });
  });
  return result;
}

Doubles deviation_payoffs(const Game& game, const Doubles& x, int threads) {
  const Shape& shape = game.shape();
  const double* profile = one_profile(shape, x);
  Doubles result(shape.size());
  double* g = result.mutable_data();
  run(threads, [&] { require_exact(game).deviations(profile, g); });
  for (int role = 0; role < shape.roles(); ++role) {
    for (Index a = 0; a < shape.actions(role); ++a) g[shape.start(role) + a] += game.offset(role);
  }
  return result;
}

Doubles jacobian(const Game& game, const Doubles& x, int threads) {
  const Index size = game.shape().size();
  const double* profile = one_profile(game.shape(), x);
  Doubles result = new_doubles({size, size}, "the Jacobian as one matrix");
  double* out = result.mutable_data();
  run(threads, [&] { dense_jacobian(require_exact(game), profile, out); });
  return result;
}

Array<std::int64_t> sample_actions(const Game& game, const Doubles& x, Index size,
                                   std::uint64_t key, int threads) {
  const Shape& shape = game.shape();
  const Index n = shape.players(), each = ceil_div(1 << 14, n);
  const double* profile = one_profile(shape, x);
  require_memory(8.0 * size * n, "the array of sampled actions");
  Array<std::int64_t> result({size, n});
  std::int64_t* out = result.mutable_data();
  run(threads, [&] {
    Scratch shared;
    Sampler sampler(shape, shared);
    sampler.set_profile(profile);
    for_each_run(size, each, cost::kDrawAction * size * n, [&](Index first, Index count) {
      Scratch scratch;
      Action* joints = scratch.take<Action>(count * n);
      sampler.draw(Stream{key}, first, count, joints);
      std::copy_n(joints, count * n, out + first * n);
    });
  });
  return result;
}

template <Index (Shape::*kField)(int) const>
py::tuple per_role(const Game& game) {
  py::tuple values(game.shape().roles());
  for (int role = 0; role < game.shape().roles(); ++role) {
    values[role] = (game.shape().*kField)(role);
  }
  return values;
}

void bind_game(py::module_& m) {
  py::class_<Game>(m, "Game")
      .def_property_readonly("shape", per_role<&Shape::actions>)
      .def_property_readonly("counts", per_role<&Shape::count>)
      .def_property_readonly("exact", [](const Game& game) { return game.exact() != nullptr; })
      .def_property_readonly("exact_queries",
                             [](const Game& game) { return require_exact(game).exact_queries(); })
      .def_property_readonly("ranges",
                             [](const Game& game) {
                               std::vector<std::pair<double, double>> ranges;
                               for (int role = 0; role < game.shape().roles(); ++role) {
                                 ranges.emplace_back(game.range(role).low, game.range(role).high);
                               }
                               return ranges;
                             })
      .def("payoffs", payoffs)
      .def("deviation_payoffs", deviation_payoffs)
      .def("jacobian", jacobian)
      .def("sample_actions", sample_actions);
  py::class_<ExactGame, Game>(m, "ExactGame");
}

const Registration game_registration(bind_game, Registration::kBases);

}  // namespace
}  // namespace nashfast::bindings
