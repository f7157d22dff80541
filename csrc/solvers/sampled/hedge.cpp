#include "solvers/sampled/hedge.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

using Vector = std::vector<double>;

// The estimate of the curvature doubles until a step keeps its promise, and sinks between steps.
constexpr double kCurvatureDecay = 0.8;
constexpr int kMostDoublings = 30;

}  // namespace

Hedge::Hedge(const LinearModel& model, Vector margins, const Vector& start)
    : model_(model), shape_(model.shape), margins_(std::move(margins)), x_(start), ahead_(start) {}

Hedge::Gains Hedge::gains(const Vector& x) const {
  Vector dx(x.size());
  for (size_t i = 0; i < x.size(); ++i) dx[i] = x[i] - model_.x[i];
  Gains at{dx, dx};
  model_.h.multiply(dx.data(), at.payoffs.data());
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role), m = shape_.actions(role);
    for (Index i = start; i < start + m; ++i) at.payoffs[i] += model_.g[i];
    const double mean = dot(&x[start], &at.payoffs[start], m);
    for (Index i = start; i < start + m; ++i) {
      at.payoffs[i] -= mean;
      at.excesses[i] = std::max(at.payoffs[i] + margins_[i], 0.0);
      at.loss += at.excesses[i] * at.excesses[i] / 2;
    }
  }
  return at;
}

Vector Hedge::gradient(const Vector& x, const Gains& at) const {
  Vector totals(x.size()), weights(x.size()), result(x.size());
  for (int role = 0; role < shape_.roles(); ++role) {
    const double* own = &at.excesses[shape_.start(role)];
    std::fill_n(&totals[shape_.start(role)], shape_.actions(role),
                std::accumulate(own, own + shape_.actions(role), 0.0));
  }
  for (size_t i = 0; i < x.size(); ++i) weights[i] = at.excesses[i] - totals[i] * x[i];
  model_.h.multiply_transposed(weights.data(), result.data());
  for (size_t i = 0; i < x.size(); ++i) result[i] -= totals[i] * at.payoffs[i];
  return result;
}

void Hedge::step() {
  poll_interrupt();
  const Gains at = gains(ahead_);
  const Vector slope = gradient(ahead_, at);
  Vector next(x_.size());
  curvature_ *= kCurvatureDecay;
  for (int doubling = 0;; ++doubling, curvature_ *= 2) {
    if (doubling == kMostDoublings) return;
    for (size_t i = 0; i < next.size(); ++i) next[i] = ahead_[i] - slope[i] / curvature_;
    for (int role = 0; role < shape_.roles(); ++role) {
      project_to_simplex(&next[shape_.start(role)], shape_.actions(role));
    }
    double promised = at.loss * (1 + 1e-9);
    for (size_t i = 0; i < next.size(); ++i) {
      promised += (next[i] - ahead_[i]) * (slope[i] + curvature_ / 2 * (next[i] - ahead_[i]));
    }
    if (gains(next).loss <= promised) break;
  }
  const double momentum = steps_ / (steps_ + 3.0);
  for (size_t i = 0; i < next.size(); ++i) ahead_[i] = next[i] + momentum * (next[i] - x_[i]);
  x_ = next, ++steps_;
}

double Hedge::largest_gain() const {
  const Vector excesses = gains(x_).excesses;
  return *std::max_element(excesses.begin(), excesses.end());
}

}  // namespace nashfast
