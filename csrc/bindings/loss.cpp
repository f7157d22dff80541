// The loss, its derivatives and its estimators, on flat profiles.
#include "bindings/common.hpp"
#include "core/cost.hpp"
#include "core/memory.hpp"
#include "sampling/earlier_losses.hpp"
#include "sampling/oracle.hpp"

namespace nashfast::bindings {
namespace {

// x, ln x where τ needs it, τ and η.
using LossArguments = std::tuple<Doubles, std::optional<Doubles>, double, std::vector<double>>;

struct LossAt {
  LossAt(const Shape& shape, const LossArguments& arguments, bool batch = false)
      : objective(shape, std::get<2>(arguments), std::get<3>(arguments)) {
    const auto& [x, log_x, tau, eta] = arguments;
    if (log_x ? log_x->size() != x.size() : tau != 0) throw py::value_error("tau > 0 needs ln x");
    profiles = count_profiles(shape, x);
    point = {batch ? x.data() : one_profile(shape, x), log_x ? log_x->data() : nullptr};
  }
  const Objective objective;
  Point point;
  Index profiles;
};

Coordinates coordinates_of(bool tangent, bool logits) {
  return logits ? Coordinates::kLogits : tangent ? Coordinates::kTangent : Coordinates::kRaw;
}

Estimate* as_estimates(Doubles& pairs) { return reinterpret_cast<Estimate*>(pairs.mutable_data()); }

// One value for each profile, from a function of its offset in the batch.
template <class Value>
Doubles map_profiles(const ExactGame& game, Index profiles, int threads, const Value& value) {
  const double each = cost::evaluate_profile(game.exact_queries());
  Doubles result(profiles);
  double* out = result.mutable_data();
  run(threads, [&] {
    for_each_run(profiles, 1 + cost::kShortestSamplingTask / each, profiles * each,
                 [&](Index first, Index count) {
                   if (first > 0) poll_interrupt();
                   for (Index p = first; p < first + count; ++p)
                     out[p] = value(p * game.shape().size());
                 });
  });
  return result;
}

Doubles losses(const ExactGame& game, const LossArguments& arguments, int threads) {
  const LossAt at(game.shape(), arguments, true);
  return map_profiles(game, at.profiles, threads, [&](Index offset) {
    return exact_loss(game, at.objective, at.point + offset);
  });
}

// The losses, the gradients in the shape of x, and the queries of each.
py::tuple loss_and_gradient(const ExactGame& game, const LossArguments& arguments, bool tangent,
                            bool logits, int threads) {
  const Shape& shape = game.shape();
  const LossAt at(shape, arguments, true);
  Doubles gradient = std::get<0>(arguments).ndim() == 1 ? Doubles(shape.size())
                                                        : new_doubles({at.profiles, shape.size()});
  double* gradients = gradient.mutable_data();
  Index queries = 0;
  const Doubles losses = map_profiles(game, at.profiles, threads, [&](Index offset) {
    Oracle oracle(game, Estimator::kOthers, 0, true);
    Scratch scratch;
    double *g = scratch.take(shape.size()), *w = scratch.take(shape.size()),
           *out = gradients + offset;
    const double loss = oracle.evaluate(at.objective, at.point + offset, {}, g, w, out);
    at.objective.gradient(shape, at.point.x + offset, w, out, coordinates_of(tangent, logits), out);
    if (offset == 0) queries = oracle.queries();
    return loss;
  });
  if (gradient.ndim() == 1) return py::make_tuple(losses.at(0), gradient, queries);
  return py::make_tuple(losses, gradient, queries);
}

// The residual r, and the part of the Hessian's S that comes from the game's second derivatives.
py::tuple residual_and_second(const ExactGame& game, const LossArguments& arguments, int threads) {
  const Shape& shape = game.shape();
  const Index size = shape.size();
  const LossAt at(shape, arguments);
  require_memory(4 * 8.0 * size * size, "the Hessian");
  Doubles residual(size), second({size, size});
  double *r = residual.mutable_data(), *s = second.mutable_data();
  run(threads, [&] {
    std::vector<double> w(size);
    game.deviations(at.point.x, r);
    at.objective.to_residual(shape, at.point, r);
    at.objective.weigh(shape, r, w.data());
    std::fill_n(s, size * size, 0.0);
    game.second(at.point.x, w.data(), s);
  });
  return py::make_tuple(residual, second);
}

py::tuple sampled_losses(const Game& game, const LossArguments& arguments, bool all, Index samples,
                         std::uint64_t key, int threads) {
  const LossAt at(game.shape(), arguments, true);
  const Estimator estimator = all ? Estimator::kAll : Estimator::kOthers;
  Doubles result({at.profiles, Index{2}});
  Estimate* out = as_estimates(result);
  run(threads, [&] {
    estimate_losses(game, at.objective, at.point, at.profiles, estimator, samples, {key}, out);
  });
  return py::make_tuple(result, residual_queries(game, estimator));
}

py::tuple sampled_gradient(const Game& game, const LossArguments& arguments, bool all,
                           Index samples, std::uint64_t key, bool tangent, bool logits,
                           int threads) {
  const LossAt at(game.shape(), arguments);
  const Estimator estimator = all ? Estimator::kAll : Estimator::kOthers;
  Doubles gradient({game.shape().size(), Index{2}});
  Estimate* out = as_estimates(gradient);
  const Estimate loss = run(threads, [&] {
    return estimate_gradient(game, at.objective, at.point, estimator, samples, {key},
                             coordinates_of(tangent, logits), out);
  });
  return py::make_tuple(loss.value, loss.standard_error, gradient,
                        residual_queries(game, estimator) + pullback_queries(game, estimator));
}

// (profiles,) if `samples` is 0, and otherwise (profiles, 2): the means and their standard errors.
Doubles earlier_losses(const Game& game, const Doubles& x, EarlierLoss::Kind kind, double parameter,
                       Index samples, std::uint64_t key, int threads) {
  const Shape& shape = game.shape();
  const EarlierLoss loss{kind, parameter};
  const Index profiles = count_profiles(shape, x);
  const double* points = x.data();
  if (samples <= 0) {
    return map_profiles(require_exact(game), profiles, threads, [&](Index offset) {
      Scratch scratch;
      double* g = scratch.take(shape.size());
      game.exact()->deviations(points + offset, g);
      return loss(shape, points + offset, g);
    });
  }
  Doubles result({profiles, Index{2}});
  Estimate* out = as_estimates(result);
  run(threads, [&] { sampled_earlier_losses(game, loss, points, profiles, samples, {key}, out); });
  return result;
}

void bind_loss(py::module_& m) {
  m.def("losses", losses);
  m.def("loss_and_gradient", loss_and_gradient);
  m.def("residual_and_second", residual_and_second);
  m.def("sampled_losses", sampled_losses);
  m.def("sampled_gradient", sampled_gradient);
  m.def("earlier_losses", earlier_losses);
  py::enum_<EarlierLoss::Kind>(m, "EarlierLoss")
      .value("exploitability", EarlierLoss::kExploitability)
      .value("nash_conv", EarlierLoss::kNashConv)
      .value("squared_gains", EarlierLoss::kSquaredGains)
      .value("gradient_nash_conv", EarlierLoss::kGradientNikaidoIsoda);
}

const Registration loss_registration(bind_loss);

}  // namespace
}  // namespace nashfast::bindings
