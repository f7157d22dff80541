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
  enum Style {
    kExact,     // every point is exact
    kFaithful,  // on the same branch, but only as exact as the next step needs, and at the target
    kHasty,     // long steps that may jump to another branch, for when any equilibrium will do
  };
  enum Event { kSearching, kNewPoint, kArrived, kLost };

  struct Point {
    double tau;
    std::vector<double> x, log_x;
    std::vector<double> slope;  // d ln x / dλ, for λ = 1/τ
    double slack;               // 0 if it is exact, and 1 if it is as rough as its style allows
    bool cools;                 // whether τ falls from here on
  };

  // Role k's temperature is tau() · units[k]. The path ends where tau() first reaches `target`.
  LogitPath(Linearisation& model, Style style, std::vector<double> units, double target = 0);

  // An empty prior is uniform, and gives the principal branch. The path keeps the symmetry `alike`,
  // as from alike_actions(), which the prior must have.
  void begin(const std::vector<double>& log_prior = {}, std::vector<Index> alike = {});
  // Ends at once, at the logit equilibrium next to a point of an earlier path.
  void begin_at(const Point& point, std::vector<Index> alike);
  // After arriving: sets off for another target, which may be on either side.
  void head_for(double target);
  // From now on, only a very short step may go round a turn.
  void mark_turns() { marks_turns_ = true; }
  // Goes on from the latest point with a uniform prior, which must be close to the one so far.
  void level_prior();
  double target() const { return target_; }
  void set_target(double target) { target_ = target; }
  void set_style(Style style) { style_ = style; }
  std::vector<double>& units() { return units_; }  // a change counts from the next begin()
  Style style() const { return style_; }

  // Evaluates one Jacobian.
  Event advance();

  // Of the latest point on the path.
  double tau() const { return anchor_.tau; }
  std::vector<double> profile() const;
  Point point() const;
  bool cools() const { return tangent_.tau < 0; }
  // Whether it is the one before it again, but more exact.
  bool repeated() const { return repeated_; }
  // The sign of the Jacobian's determinant there, within the symmetry.
  int sign() const { return sign_; }
  // Whether another branch crossed this one in the last step, within the symmetry.
  bool crossed_fork() const { return crossed_fork_; }
  const std::vector<Index>& alike() const { return alike_; }
  // The profile at which the model was last evaluated, without its negligible actions.
  const std::vector<double>& evaluated() const { return x_; }
  // After a new point: factorises its Jacobian within another symmetry, as factor_logit() does.
  int factor_within(const std::vector<Index>& alike);

  // After a new point: the support and probabilities that the tangent points to at τ = 0. Returns
  // how ambiguous that support is: near 0 when every action is plainly in or plainly out.
  double extrapolate(double* x) const;

  void state(Archive& archive);

 private:
  // A point (ln x, τ), or a change (δ ln x, δ ln τ) of one.
  struct Vector {
    std::vector<double> z;
    double tau = 0;
    void state(Archive& archive) { archive(z, tau); }
    double inner(const Vector& other) const;
    double length() const;
    void add(double amount, const Vector& other);
    void assign(double amount, const Vector& other);
  };
  // What the corrector is converging to: the first point, the latest one again but more exactly,
  // the next one, or one beyond a crossing of several branches.
  enum Aim { kFirst, kAnchor, kNext, kLeap };

  // Positive until τ has reached the target.
  double short_of_target(double tau) const { return side_ * (tau - target_); }
  double slack() const;
  void evaluate();
  int find_directions();
  void solve(const double* residual, Vector& out) const;
  void measure(const Vector& change, Vector& out) const;
  void move(Vector& point, const Vector& change, double amount) const;
  void update_knees();
  Event accept(int sign);
  Event reject(double shrink = 0.4);
  void predict();
  void aim(Aim aim);

  Linearisation& model_;
  const Shape& shape_;
  Style style_;
  std::vector<double> units_;
  double target_;
  double log_reach_ = 0;  // of the most that a probability can move a payoff, in units of τ
  std::vector<Index> alike_;
  std::vector<double> log_prior_, x_, log_knees_, couplings_, weights_;
  Vector point_, anchor_, tangent_, new_tangent_, correction_;
  Vector course_, new_course_, error_;  // the last three, each as measured where it was found
  Vector heading_;                      // the last tangent from before the steps grew short
  double step_ = 0, first_error_ = 0, last_error_ = 0, noise_ = 0, anchor_slack_ = 0,
         evaluated_tau_ = 0;
  int corrections_ = 0, orientation_ = 0, sign_ = 0, failed_starts_ = 0, leaps_ = 0;
  Aim aim_ = kFirst;
  bool landing_ = false, shortened_ = false, crossed_fork_ = false;
  // No checkpoint holds these, as a run that has one goes to τ = 0 and records nothing.
  int side_ = 1;
  double stride_ = 0;  // the step that a landing or a turn cut short
  bool marks_turns_ = false, repeated_ = false, revisits_ = false;
};

}  // namespace nashfast
