#include "loss/objective.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"

namespace nashfast {

Objective::Objective(const Shape& shape, double common_tau, const std::vector<double>& eta)
    : tau(shape.roles(), common_tau), weight(shape.roles()) {
  if (eta.size() != 1 && eta.size() != weight.size()) {
    throw std::invalid_argument("eta: expected a number, or one for each of the " +
                                std::to_string(shape.roles()) + " roles, got " +
                                std::to_string(eta.size()));
  }
  for (int role = 0; role < shape.roles(); ++role) {
    weight[role] = eta[eta.size() == 1 ? 0 : role] * shape.count(role);
  }
}

double Objective::to_residual(const Shape& shape, Point point, double* g) const {
  double loss = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), m = shape.actions(role);
    if (tau[role] > 0) {
      for (Index i = start; i < start + m; ++i) g[i] -= tau[role] * point.log_x[i];
    }
    project_to_tangent(g + start, m);
    loss += weight[role] * dot(g + start, g + start, m);
  }
  return loss;
}

void Objective::weigh(const Shape& shape, const double* r, double* w) const {
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role);
    for (Index i = start; i < start + shape.actions(role); ++i) w[i] = weight[role] * r[i];
  }
}

void Objective::gradient(const Shape& shape, const double* x, const double* w, const double* pulled,
                         Coordinates coordinates, double* out) const {
  for (int role = 0; role < shape.roles(); ++role) {
    const Index start = shape.start(role), m = shape.actions(role);
    const double t = tau[role];
    if (coordinates == Coordinates::kLogits) {
      // The softmax's Jacobian cancels the 1/x, so a probability that underflowed does no harm.
      const double mean = dot(x + start, pulled + start, m);
      for (Index i = start; i < start + m; ++i) out[i] = 2 * (x[i] * (pulled[i] - mean) - t * w[i]);
      continue;
    }
    for (Index i = start; i < start + m; ++i) {
      out[i] = 2 * (pulled[i] - (t > 0 ? t * w[i] / x[i] : 0));
    }
    if (coordinates == Coordinates::kTangent) project_to_tangent(out + start, m);
  }
}

double exact_loss(const ExactGame& game, const Objective& objective, Point point) {
  Scratch scratch;
  double* g = scratch.take(game.shape().size());
  game.deviations(point.x, g);
  return objective.to_residual(game.shape(), point, g);
}

void dense_jacobian(const ExactGame& game, const double* x, double* out) {
  const Shape& shape = game.shape();
  const Index size = shape.size();
  std::vector<double> g(size);
  Blocks h;
  game.contract(x, ActiveSet::everything(shape), g.data(), h);
  for_each_run(size * size, 1 << 20, cost::kCopyPayoff * size * size,
               [&](Index first, Index count) { std::fill_n(out + first, count, 0.0); });
  for (const Blocks::Block& block : h.list) {
    const Index m = shape.actions(block.role);
    const double offset = game.offset(block.role) * shape.opponents(block.role, block.other);
    double* corner = out + shape.start(block.role) * size + shape.start(block.other);
    for (Index a = 0; a < m; ++a) {
      if (a % 256 == 255) poll_interrupt();
      for (Index b = 0; b < shape.actions(block.other); ++b) {
        corner[a * size + b] = h.values[block.start + b * padded(m) + a] + offset;
      }
    }
  }
}

}  // namespace nashfast
