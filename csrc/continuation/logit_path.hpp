// Follows the zeros of the paper's residual, g_k - τ ln(x_k / prior_k) = constant, as τ falls.
//
// A predictor and a Gauss-Newton corrector move along arclength, because the path turns back in τ
// (Allgower and Georg, 1990; for games, Turocy, 2005).
// Actions too unlikely to affect a payoff leave the contraction and the linear system.
#pragma once

#include <vector>

#include "continuation/linearisation.hpp"
#include "core/archive.hpp"

namespace nashfast {

class LogitPath {
 public:
  // A faithful path never jumps to another branch, and its points are exact. A hasty one takes long
  // steps with about one Jacobian each, for when any equilibrium will do.
  enum Style { kFaithful, kHasty };
  enum Event { kSearching, kNewPoint, kArrived, kLost };

  // Role k's temperature is tau() · units[k]. The path ends where tau() first reaches `target`.
  LogitPath(Linearisation& model, Style style, std::vector<double> units, double target = 0);

  // An empty prior is uniform, and gives the principal branch.
  void begin(const std::vector<double>& log_prior = {});
  // Evaluates one Jacobian.
  Event advance();

  // Of the latest point on the path.
  double tau() const { return anchor_.tau; }
  std::vector<double> profile() const;
  // The profile at which the model was last evaluated, without its negligible actions.
  const std::vector<double>& evaluated() const { return x_; }

  // After a new point: the support and probabilities that the tangent points to at τ = 0. Returns
  // how ambiguous that support is: near 0 when every action is plainly in or plainly out.
  double extrapolate(double* x) const;

  void state(Archive& archive) {
    archive(log_prior_, log_knees_, couplings_, weights_, point_, anchor_, tangent_, heading_,
            step_, first_error_, last_error_, corrections_, orientation_, failed_starts_, leaps_,
            started_, landing_, shortened_, leaping_);
  }

 private:
  // A point (ln x, τ), or a change (δ ln x, δ ln τ) of one.
  struct Vector {
    std::vector<double> z;
    double tau = 0;
    void state(Archive& archive) { archive(z, tau); }
  };
  void evaluate();
  int find_directions();
  void complete(const double* change, const double* residual, Vector& out);
  double component(const Vector& change, Index i) const;
  double inner(const Vector& a, const Vector& b) const;
  double length(const Vector& change) const;
  void move(Vector& point, const Vector& change, double amount) const;
  void update_knees();
  Event accept(int sign, double tangent_squared);
  Event reject();
  void predict();

  Linearisation& model_;
  const Shape& shape_;
  const Style style_;
  const std::vector<double> units_;
  const double target_;
  double negligible_;
  std::vector<double> log_prior_, x_, log_knees_, couplings_, weights_;
  Vector point_, anchor_, tangent_, new_tangent_, correction_;
  Vector heading_;  // the last tangent from before the steps grew short
  double step_ = 0, first_error_ = 0, last_error_ = 0, noise_ = 0;
  int corrections_ = 0, orientation_ = 0, failed_starts_ = 0, leaps_ = 0;
  bool started_ = false, landing_ = false, shortened_ = false, leaping_ = false;
};

}  // namespace nashfast
