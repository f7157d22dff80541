// Stacks of games: their equilibria, and the kernels of nashfast.torch and nashfast.jax.
#include "solvers/many.hpp"

#include "bindings/arrays.hpp"
#include "core/cost.hpp"
#include "sampling/oracle.hpp"
#include "solvers/logit_layer.hpp"

namespace nashfast::bindings {
namespace {

Stack stack_of(const py::array& payoffs, const Doubles& taus) {
  if (payoffs.ndim() < 3 || payoffs.shape(1) != payoffs.ndim() - 2 ||
      taus.size() != payoffs.shape(0)) {
    throw py::value_error(
        "payoffs: expected shape (games, players, m_1, ..., m_n), and a tau for each");
  }
  return {tensor_of(payoffs),
          payoffs.shape(0),
          {payoffs.shape() + 2, payoffs.shape() + payoffs.ndim()}};
}

const double* rows_of(const Doubles& values, Index rows, const Shape& shape) {
  if (count_profiles(shape, values) != rows) throw py::value_error("expected a row for each game");
  return values.data();
}

Doubles unknown(const std::vector<py::ssize_t>& shape) {
  Doubles values = new_doubles(shape);
  std::fill_n(values.mutable_data(), values.size(), NAN);
  return values;
}

// (payoffs, exploitabilities, converged). x holds the starts, and gets the answers.
py::tuple solve_stack(const py::array& payoffs, const Doubles& taus, bool principal, bool warm,
                      Doubles x, double seconds, int threads) {
  const Stack stack = stack_of(payoffs, taus);
  const Shape shape(stack.actions);
  rows_of(x, stack.games, shape);
  Doubles values = unknown({stack.games, shape.players()}), gains = unknown({stack.games});
  Array<bool> converged(stack.games);
  std::fill_n(converged.mutable_data(), stack.games, false);
  const Answers answers{x.mutable_data(), values.mutable_data(), gains.mutable_data(),
                        converged.mutable_data()};
  if (seconds <= 0 || !within(seconds, threads,
                              [&] { solve_many(stack, taus.data(), principal, warm, answers); })) {
    within(cost::kLastJudging * 1e-9, threads, [&] { judge_the_rest(stack, answers); });
  }
  return py::make_tuple(values, gains, converged);
}

// Each game's logit equilibrium, or NaN unless it was reached and has a derivative.
Doubles logit_layer(const py::array& payoffs, const Doubles& taus) {
  const Stack stack = stack_of(payoffs, taus);
  const Index size = Shape(stack.actions).size();
  Doubles result = unknown({stack.games, size});
  double* out = result.mutable_data();
  const double* tau = taus.data();
  run(0, [&] {
    stack.for_each(
        true, [&](Index i) { return tau[i] >= 0; },
        [&](Index i, const DenseGame& game) {
          double* x = out + i * size;
          if (!principal_logit(game, tau[i], x, true)) std::fill_n(x, size, NAN);
        });
  });
  return result;
}

// From cotangents of logit_layer's x to those of a bonus on each action.
Doubles logit_layer_pullback(const py::array& payoffs, const Doubles& taus, const Doubles& profiles,
                             const Doubles& cotangents) {
  const Stack stack = stack_of(payoffs, taus);
  const Shape shape(stack.actions);
  const Index size = shape.size();
  const double *x = rows_of(profiles, stack.games, shape), *tau = taus.data();
  const double* cotangent = rows_of(cotangents, stack.games, shape);
  Doubles result = unknown({stack.games, size});
  double* w = result.mutable_data();
  run(0, [&] {
    stack.for_each(
        true, [&](Index i) { return !std::isnan(x[i * size]); },
        [&](Index i, const DenseGame& game) {
          differentiate_logit(game, tau[i], x + i * size, cotangent + i * size, w + i * size);
        });
  });
  return result;
}

// For each profile, in one game or in its own of a stack: the loss, its gradient by the logits or
// on the tangent space, and w = η r. All are NaN where τ is.
py::tuple loss_layer(const py::object& games, const Doubles& taus, const Doubles& profiles,
                     const Doubles& logs, const std::vector<double>& eta, bool logits) {
  const ExactGame* one =
      py::isinstance<py::array>(games) ? nullptr : games.cast<const ExactGame*>();
  const Stack stack = one ? Stack{} : stack_of(games, taus);
  const Shape shape = one ? one->shape() : Shape(stack.actions);
  const Index count = taus.size(), size = shape.size();
  const Point points{rows_of(profiles, count, shape), rows_of(logs, count, shape)};
  Doubles losses = unknown({count}), gradients = unknown({count, size}),
          weighted = unknown({count, size});
  double *loss = losses.mutable_data(), *gradient = gradients.mutable_data(),
         *w = weighted.mutable_data();
  const double* tau = taus.data();
  const auto valid = [&](Index i) { return tau[i] >= 0; };
  const auto evaluate = [&](Index i, const ExactGame& game) {
    const Objective objective(shape, tau[i], eta);
    const Point point = points + i * size;
    Scratch scratch;
    double *own = gradient + i * size, *g = scratch.take(size);
    loss[i] = Oracle(game, {}, 0, true).evaluate(objective, point, {}, g, w + i * size, own);
    objective.gradient(shape, point.x, w + i * size, own,
                       logits ? Coordinates::kLogits : Coordinates::kTangent, own);
  };
  run(0, [&] {
    if (!one) return stack.for_each(true, valid, evaluate);
    parallel_for(count, count * cost::evaluate_profile(one->exact_queries()), [&](Index i) {
      if (valid(i)) evaluate(i, *one);
    });
  });
  return py::make_tuple(losses, gradients, weighted);
}

void bind_many(py::module_& m) {
  m.def("solve_many", solve_stack);
  m.def("logit_layer", logit_layer);
  m.def("logit_layer_pullback", logit_layer_pullback);
  m.def("loss_layer", loss_layer);
}

const Registration many_registration(bind_many);

}  // namespace
}  // namespace nashfast::bindings
