// The loss, its derivatives and its estimators, on flat profiles.
#include "bindings/common.hpp"
#include "core/memory.hpp"
#include "loss/verdict.hpp"
#include "sampling/estimators.hpp"

namespace nashfast::bindings {
namespace {

using Logs = std::optional<Doubles>;
using Eta = std::vector<double>;

Point point_of(const Doubles& x, const Logs& log_x, double tau) {
  if (log_x ? log_x->size() != x.size() : tau != 0) throw py::value_error("tau > 0 needs ln x");
  return {x.data(), log_x ? log_x->data() : nullptr};
}

Estimator estimator_of(bool all, Index samples) {
  if (samples < 1) throw py::value_error("samples: expected at least 1");
  return all ? Estimator::kAll : Estimator::kOthers;
}

Estimate* as_estimates(Doubles& pairs) { return reinterpret_cast<Estimate*>(pairs.mutable_data()); }

// One value for each profile in x, from a function of its offset there.
template <class Value>
Doubles map_profiles(const ExactGame& game, const Doubles& x, int threads, const Value& value) {
  const Index profiles = count_profiles(game.shape(), x);
  const double work = profiles * (100 + 0.3 * game.exact_queries());
  const Index parts = std::min(profiles, 1 + static_cast<Index>(work / 2e4));
  Doubles result(profiles);
  double* out = result.mutable_data();
  run(threads, [&] {
    parallel_for(parts, work, [&](Index part) {
      const Index end = part_start(profiles, parts, part + 1);
      for (Index p = part_start(profiles, parts, part); p < end; ++p) {
        out[p] = value(p * game.shape().size());
      }
    });
  });
  return result;
}

Doubles exploitabilities(const ExactGame& game, const Doubles& x, double tau, int threads) {
  const double* profiles = x.data();
  return map_profiles(game, x, threads,
                      [&](Index offset) { return exploitability(game, profiles + offset, tau); });
}

Doubles losses(const ExactGame& game, const Doubles& x, const Logs& log_x, double tau,
               const Eta& eta, int threads) {
  const Objective objective(game.shape(), tau, eta);
  const Point points = point_of(x, log_x, tau);
  return map_profiles(game, x, threads,
                      [&](Index offset) { return exact_loss(game, objective, points + offset); });
}

py::tuple loss_and_gradient(const ExactGame& game, const Doubles& x, const Logs& log_x, double tau,
                            const Eta& eta, int coordinates, int threads) {
  const Shape& shape = game.shape();
  one_profile(shape, x);
  const Objective objective(shape, tau, eta);
  const Point point = point_of(x, log_x, tau);
  Doubles gradient(shape.size());
  double* out = gradient.mutable_data();
  double queries = 0;
  const double loss = run(threads, [&] {
    Scratch scratch;
    double* w = scratch.take(shape.size());
    ExactGradient exact(game);
    const double value = exact.evaluate(objective, point, scratch.take(shape.size()), w, out);
    objective.gradient(shape, point.x, w, out, static_cast<Coordinates>(coordinates), out);
    queries = exact.queries();
    return value;
  });
  return py::make_tuple(loss, gradient, queries);
}

// The residual r, and the part of the Hessian's S that comes from the game's second derivatives.
py::tuple residual_and_second(const ExactGame& game, const Doubles& x, const Logs& log_x,
                              double tau, const Eta& eta, int threads) {
  const Shape& shape = game.shape();
  const Index size = shape.size();
  one_profile(shape, x);
  const Objective objective(shape, tau, eta);
  const Point point = point_of(x, log_x, tau);
  require_memory(4 * 8.0 * size * size, "the Hessian");
  Doubles residual(size), second({size, size});
  double *r = residual.mutable_data(), *s = second.mutable_data();
  run(threads, [&] {
    std::vector<double> w(size);
    game.deviations(point.x, r);
    objective.to_residual(shape, point, r);
    objective.weigh(shape, r, w.data());
    std::fill_n(s, size * size, 0.0);
    game.second(point.x, w.data(), s);
  });
  return py::make_tuple(residual, second);
}

py::tuple sampled_losses(const Game& game, const Doubles& x, const Logs& log_x, double tau,
                         const Eta& eta, bool all, Index samples, std::uint64_t key, int threads) {
  const Index profiles = count_profiles(game.shape(), x);
  const Objective objective(game.shape(), tau, eta);
  const Point points = point_of(x, log_x, tau);
  const Estimator estimator = estimator_of(all, samples);
  Doubles result({profiles, Index{2}});
  Estimate* out = as_estimates(result);
  run(threads, [&] {
    estimate_losses(game, objective, points, profiles, estimator, samples, Stream{key}, out);
  });
  return py::make_tuple(result, residual_queries(game, estimator));
}

py::tuple sampled_gradient(const Game& game, const Doubles& x, const Logs& log_x, double tau,
                           const Eta& eta, bool all, Index samples, std::uint64_t key,
                           int coordinates, int threads) {
  one_profile(game.shape(), x);
  const Objective objective(game.shape(), tau, eta);
  const Point point = point_of(x, log_x, tau);
  const Estimator estimator = estimator_of(all, samples);
  Doubles gradient({game.shape().size(), Index{2}});
  Estimate* out = as_estimates(gradient);
  const Estimate loss = run(threads, [&] {
    return estimate_gradient(game, objective, point, estimator, samples, Stream{key},
                             static_cast<Coordinates>(coordinates), out);
  });
  return py::make_tuple(loss.value, loss.standard_error, gradient,
                        residual_queries(game, estimator) + pullback_queries(game, estimator));
}

py::tuple loss_of_pairs(const std::vector<Doubles>& first, const std::vector<Doubles>& second,
                        const Doubles& x, const Logs& log_x, double tau, const Eta& eta,
                        int threads) {
  std::vector<Index> actions;
  std::vector<const double*> ones, others;
  for (size_t role = 0; role < first.size(); ++role) {
    if (first.size() != second.size() || first[role].ndim() != 2 ||
        first[role].shape(0) != first[0].shape(0) || first[role].shape(0) < 1 ||
        first[role].size() != second[role].size()) {
      throw py::value_error("first and second: expected (samples, actions) for each role");
    }
    actions.push_back(first[role].shape(1));
    ones.push_back(first[role].data());
    others.push_back(second[role].data());
  }
  const Shape shape(actions);
  one_profile(shape, x);
  const Objective objective(shape, tau, eta);
  const Point point = point_of(x, log_x, tau);
  const Index samples = first[0].shape(0);
  const Estimate loss = run(threads, [&] {
    return paired_loss(shape, objective, point, ones.data(), others.data(), samples);
  });
  return py::make_tuple(loss.value, loss.standard_error);
}

void bind_loss(py::module_& m) {
  m.def("exploitabilities", exploitabilities);
  m.def("losses", losses);
  m.def("loss_and_gradient", loss_and_gradient);
  m.def("residual_and_second", residual_and_second);
  m.def("sampled_losses", sampled_losses);
  m.def("sampled_gradient", sampled_gradient);
  m.def("loss_of_pairs", loss_of_pairs);
}

const Registration loss_registration(bind_loss);

}  // namespace
}  // namespace nashfast::bindings
