#include "solvers/sampled/barrier_step.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "loss/verdict.hpp"

namespace nashfast {
namespace {

using Vector = std::vector<double>;

// Both grow with the residual. The drift turns the step into gradient play where H says nothing.
constexpr double kDamping = 0.5, kDrift = 1.2;
constexpr double kLongestMove = 0.4;  // relative to the strategy's own norm
constexpr double kStepShare = 0.6;    // a whole step would also follow the whole noise

double inner(const Vector& a, const Vector& b) { return dot(a.data(), b.data(), a.size()); }

// The x that has x - μ/x = z - level, at the level that makes it sum to one.
void to_strategy(const double* z, const double* mu, Index m, double* x) {
  // The sum is convex and falling in the level, so Newton's steps rise to its root.
  double level = *std::max_element(z, z + m) - 1, sum = 0;
  for (int step = 0; step < 100 && std::abs(sum - 1) > 1e-9; ++step) {
    double slope = sum = 0;
    for (Index a = 0; a < m; ++a) {
      const double w = z[a] - level, root = std::sqrt(w * w + 4 * mu[a]);
      sum += x[a] = w > 0 ? (w + root) / 2 : 2 * mu[a] / (root - w);
      slope += x[a] / root;
    }
    level += (sum - 1) / slope;
  }
  for (Index a = 0; a < m; ++a) x[a] /= sum;
}

class NormalMap {
 public:
  NormalMap(const LinearModel& model, const Vector& tau, double stiffness)
      : model_(model), shape_(model.shape), stiffness_(stiffness) {
    for (size_t i = 0; i < tau.size(); ++i) {
      const double x = model.x[i], mu = tau[i] / stiffness;
      mu_.push_back(mu);
      slopes_.push_back(x * x / (x * x + mu));
      residual_.push_back(model.g[i] / stiffness + mu / x);
    }
    shares_ = slopes_;
    for (int role = 0; role < shape_.roles(); ++role) {
      double* own = &shares_[shape_.start(role)];
      const double sum = std::accumulate(own, own + shape_.actions(role), 0.0);
      for (Index a = 0; a < shape_.actions(role); ++a) own[a] /= sum;
    }
    centre(residual_);
  }

  // The residual of the actions that are or should be in play, relative to the profile's norm.
  double error() const {
    double squares = 0;
    for (size_t i = 0; i < mu_.size(); ++i) {
      const double entering = std::max(residual_[i] - mu_[i] / model_.x[i], 0.0);
      squares += slopes_[i] * residual_[i] * residual_[i] + (1 - slopes_[i]) * entering * entering;
    }
    return std::sqrt(squares / inner(model_.x, model_.x));
  }

  // argmin ‖residual + A dz‖² + damping ‖dx‖², by conjugate gradients on the normal equations.
  Vector least_squares(double damping, double drift) const {
    Vector dz(mu_.size(), 0.0), slack = pull_back(residual_, drift, Vector(mu_.size(), 0.0));
    for (double& value : slack) value = -value;
    Vector direction = slack;
    double squares = inner(slack, slack);
    const double enough = 1e-4 * std::min(squares, damping * damping * inner(model_.x, model_.x));
    for (int step = 0; step < model_.h.most_products() && squares > enough; ++step) {
      poll_interrupt();
      Vector dx = move(direction);
      const Vector change = push_forward(direction, dx, drift);
      for (double& value : dx) value *= damping;
      const Vector curved = pull_back(change, drift, dx);
      const double length = squares / inner(direction, curved);
      if (!(length > 0 && std::isfinite(length))) break;
      for (size_t i = 0; i < dz.size(); ++i) {
        dz[i] += length * direction[i];
        slack[i] -= length * curved[i];
      }
      const double before = std::exchange(squares, inner(slack, slack));
      for (size_t i = 0; i < dz.size(); ++i) {
        direction[i] = slack[i] + squares / before * direction[i];
      }
    }
    return dz;
  }

  // Each role goes as far along dz as the trust region lets it.
  Vector moved(const Vector& dz, double longest) const {
    Vector x(dz.size()), z(dz.size());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double* old = &model_.x[start];
      const double allowed = kLongestMove * kLongestMove * dot(old, old, m);
      for (double length = longest, squares = allowed + 1; !(squares <= allowed); length *= 0.7) {
        if (length < 1e-6) {
          std::copy_n(old, m, &x[start]);
          break;
        }
        for (Index i = start; i < start + m; ++i) {
          z[i] = model_.x[i] - mu_[i] / model_.x[i] + length * dz[i];
        }
        to_strategy(&z[start], &mu_[start], m, &x[start]);
        squares = 0;
        for (Index a = 0; a < m; ++a) squares += std::pow(x[start + a] - old[a], 2);
      }
    }
    return x;
  }

  // Of several ways to drop the actions whose slack exceeds their probability, the model's best.
  Vector purified(const Vector& x) const {
    Vector best = x, dx(x.size()), g(x.size());
    double least = Tolerance::kNone;
    for (const double ratio : {1.0, 0.1, 0.01, 1e-3, 0.0}) {
      Vector kept = x;
      for (int role = 0; role < shape_.roles(); ++role) {
        const Index start = shape_.start(role), end = start + shape_.actions(role);
        const double largest = *std::max_element(&x[start], &x[start] + (end - start));
        double sum = 0;
        for (Index i = start; i < end; ++i) {
          sum += kept[i] = x[i] < largest && x[i] * x[i] < ratio * mu_[i] ? 0 : x[i];
        }
        for (Index i = start; i < end; ++i) dx[i] = (kept[i] /= sum) - model_.x[i];
      }
      model_.h.multiply(dx.data(), g.data());
      for (size_t i = 0; i < g.size(); ++i) g[i] += model_.g[i];
      double worst = 0;
      for (int role = 0; role < shape_.roles(); ++role) {
        const Index start = shape_.start(role);
        worst = std::max(worst, gain(&g[start], &kept[start], shape_.actions(role)));
      }
      if (worst < least) least = worst, best = kept;
    }
    return best;
  }

 private:
  // Takes off each role's level, which is free.
  void centre(Vector& v) const {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double level = dot(&shares_[start], &v[start], m);
      for (Index i = start; i < start + m; ++i) v[i] -= level;
    }
  }

  void centre_transposed(Vector& v) const {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double sum = std::accumulate(&v[start], &v[start] + m, 0.0);
      for (Index i = start; i < start + m; ++i) v[i] -= sum * shares_[i];
    }
  }

  // dx = D dz, where D is symmetric.
  Vector move(Vector dz) const {
    centre(dz);
    for (size_t i = 0; i < dz.size(); ++i) dz[i] *= slopes_[i];
    return dz;
  }

  // A dz = centre(H dx/κ + ds - drift · dx), where ds = dx - dz.
  Vector push_forward(const Vector& dz, const Vector& dx, double drift) const {
    Vector out(dz.size());
    model_.h.multiply(dx.data(), out.data());
    for (size_t i = 0; i < dz.size(); ++i) {
      out[i] = out[i] / stiffness_ + (1 - drift) * dx[i] - dz[i];
    }
    centre(out);
    return out;
  }

  // Aᵀ w + D extra.
  Vector pull_back(Vector w, double drift, const Vector& extra) const {
    centre_transposed(w);
    Vector out(w.size());
    model_.h.multiply_transposed(w.data(), out.data());
    for (size_t i = 0; i < w.size(); ++i) {
      out[i] = out[i] / stiffness_ + (1 - drift) * w[i] + extra[i];
    }
    out = move(out);
    for (size_t i = 0; i < w.size(); ++i) out[i] -= w[i];
    return out;
  }

  const LinearModel& model_;
  const Shape& shape_;
  const double stiffness_;
  Vector mu_, slopes_, shares_, residual_;
};

}  // namespace

BarrierStep barrier_step(const LinearModel& model, const Vector& tau, double strength) {
  // Where payoffs hardly depend on the others, the residual itself sets the scale.
  const double residual = NormalMap(model, tau, 1).error();
  const double stiffness = std::max({strength, 2 * residual, 1e-6});
  const NormalMap map(model, tau, stiffness);
  const double error = map.error();
  const Vector x = map.moved(map.least_squares(kDamping * error, kDrift * error), kStepShare);
  return {x, map.purified(x), error * stiffness};
}

}  // namespace nashfast
