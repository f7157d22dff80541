// A table's equilibrium as the end of a path of smoothed complementarity problems (Chen and
// Mangasarian, 1996), followed by a predictor and one Gauss-Newton correction a step.
//
// Each action has a number z. At an equilibrium its probability is max(z, 0), and its payoff falls
// short of the best by max(-z, 0) units. The path rounds that corner to a parabola (Zang, 1980)
// over |z| < t times a typical probability, adds a slight ridge ∝ t², and lets t fall to 0.
//
// Entropy holds back the likely actions too, whereas this pushes only on the unlikely ones. So the
// actions part early into those in play and the rest, and the path turns back far less often: on
// random games with hundreds of actions in play it takes a half to a tenth of the logit path's
// steps. The figures below were fitted to covariant games of two to six players.
#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

constexpr double kRidge = 0.025;
constexpr double kHighest = 1e3, kLowest = 1e-3;
// Lengths are root mean squares, in typical probabilities. Below this t they shrink with it.
constexpr double kWide = 1.5, kAimedError = 0.075, kShortestStep = 0.03;

class SmoothingHomotopy final : public Search {
 public:
  SmoothingHomotopy(Linearisation& model, Stream stream, bool even)
      : model_(model),
        shape_(model.shape()),
        size_(shape_.size()),
        stream_(stream),
        even_(even),
        units_(shape_.roles()),
        x_(size_),
        slopes_(size_),
        susceptibility_(size_),
        typical_(size_),
        weights_(size_ + 1),
        fix_(size_ + 1),
        along_(size_ + 1) {}

  void step(Findings& findings) override {
    if (--steps_left_ < 0) begin();
    evaluate();
    findings.consider(model_, x_.data());
    const int sign = find_directions();
    if (sign == 0) return land_again();
    if (landing_) {
      const double error = std::sqrt(inner(fix_, fix_));
      move(fix_, std::min(1.0, 0.5 / error));
      if (!(error < 0.1)) return ++tries_ < 6 ? void() : land_again();
      orientation_ = -sign, length_ = 0.3, tries_ = 0, landing_ = false;
    } else if (!correct(sign)) {
      return;
    }
    if (t() < 0.6) try_to_finish(findings);
    predict(sign);
    if (!(t() > kLowest && t() < kHighest)) steps_left_ = 0;
  }

  void state(Archive& archive) override {
    archive(units_, typical_, point_, anchor_, tangent_, support_, tried_, landing_, length_,
            start_, orientation_, tries_, attempt_, steps_left_);
  }

 private:
  // Each z over its typical probability, and last t, or a change of those and of ln t.
  using Vector = std::vector<double>;

  double t() const { return point_[size_]; }
  double narrowing() const { return std::min(1.0, t() / kWide); }

  void begin() {
    const Stream stream = stream_.child(attempt_);
    for (int role = 0; role < shape_.roles(); ++role) {
      for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
        typical_[i] =
            (attempt_ == 0 && even_ ? 2 : 1.4 + 1.2 * stream.uniform(i)) / shape_.actions(role);
      }
    }
    steps_left_ = static_cast<Index>(100 + 0.3 * size_) * luby(attempt_++);
    start_ = 0;
    land_again();
  }

  void land_again() {
    if (!landing_ && start_ > 0) steps_left_ = 0;
    start_ = start_ > 0 ? 3 * start_ : 5;
    if (start_ > kHighest) steps_left_ = 0;
    point_.assign(size_, 0);
    point_.push_back(start_);
    landing_ = true;
    tries_ = 0;
  }

  // A player's unit is about how far their payoffs move when all the others' probabilities move by
  // their own size. With more players that grows as the supports shrink, so it allows for that.
  void measure_units() {
    const Blocks& h = model_.blocks();
    for (const Blocks::Block& block : h.list) {
      const Index m = shape_.actions(block.role), columns = model_.active.size(block.other);
      constexpr Index kSamples = 64;
      double squares = 0;
      for (Index i = 0; i < kSamples && m > 1 && columns > 1; ++i) {
        const Index a = stream_.below(2 * i, m), b = (a + 1 + i % (m - 1)) % m;
        const Index c = stream_.below(2 * i + 1, columns),
                    d = (c + 1 + i % (columns - 1)) % columns;
        const double *one = &h.values[block.start + c * padded(m)],
                     *two = &h.values[block.start + d * padded(m)];
        squares += std::pow((one[a] - one[b] - two[a] + two[b]) / model_.scale(block.role), 2);
      }
      units_[block.role] += squares / kSamples * columns;
    }
    for (int role = 0; role < shape_.roles(); ++role) {
      const double growth =
          std::pow(std::min(1.4, 1 + 0.04 * shape_.actions(role)), shape_.roles() - 2);
      units_[role] = model_.scale(role) * std::max(0.28 * growth * std::sqrt(units_[role]), 1e-6);
    }
  }

  // Shifts each player's z until their probabilities sum to one, and sets fix_ to the residual.
  void evaluate() {
    const double t = this->t(), ridge = kRidge * t * t;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      double shift = std::max(0.0, -*std::max_element(&point_[start], &point_[end]));
      for (int i = 0; i < 50; ++i) {
        double sum = 0, slope = 0;
        for (Index a = start; a < end; ++a) {
          const double z = point_[a] += shift;
          slopes_[a] = std::clamp(0.5 + 0.5 / t * z, 0.0, 1.0);
          sum += x_[a] = typical_[a] * std::max(z, t * slopes_[a] * slopes_[a]);
          slope += typical_[a] * slopes_[a];
        }
        if (!(std::abs(shift = (1 - sum) / slope) > 1e-13)) break;
      }
    }
    model_.evaluate(x_.data());
    model_.nanoseconds += cost::logit_step(size_);
    if (units_[0] == 0) measure_units();
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      const double level = model_.g()[model_.reference(role)], unit = units_[role];
      for (Index a = start; a < end; ++a) {
        fix_[a] = model_.g()[a] - level + unit * ((1 - ridge) * x_[a] - typical_[a] * point_[a]);
        along_[a] = -unit * (2 * ridge * x_[a] + typical_[a] * drift(a));
        susceptibility_[a] = slopes_[a] / stiffness(a);
      }
    }
  }

  // The change of an action's payoff with z, and that of z with ln t at a fixed probability.
  double stiffness(Index a) const { return 1 - slopes_[a] + kRidge * t() * t() * slopes_[a]; }
  double drift(Index a) const { return slopes_[a] > 0 ? t() * (slopes_[a] - 1) : 0; }

  // Newton's correction at a fixed t, and the tangent for δ ln t = 1. Returns the determinant's
  // sign. The equations are those of a logit path, with susceptibilities for its probabilities.
  int find_directions() {
    const int sign = model_.factor_logit(susceptibility_.data(), 1,
                                         {units_.data(), units_.data(), nullptr}, true);
    if (sign == 0) return 0;
    model_.solve_logit(susceptibility_.data(), fix_.data());
    model_.solve_logit(susceptibility_.data(), along_.data());
    for (Index a = 0; a < size_; ++a) {
      const double inverse = 1 / (stiffness(a) * typical_[a]);
      fix_[a] *= inverse;
      along_[a] = along_[a] * inverse + drift(a);
      weights_[a] = 1 / (size_ * (1 + 0.3 * point_[a] * point_[a]));
    }
    fix_[size_] = 0, along_[size_] = 1, weights_[size_] = 0.08;
    return std::isfinite(inner(fix_, fix_) + inner(along_, along_)) ? sign : 0;
  }

  double inner(const Vector& a, const Vector& b) const {
    double sum = 0;
    for (Index i = 0; i <= size_; ++i) sum += weights_[i] * a[i] * b[i];
    return sum;
  }

  void move(const Vector& change, double amount) {
    for (Index a = 0; a < size_; ++a) point_[a] += amount * change[a];
    point_[size_] *= std::max(1 + amount * change[size_], 0.2);
  }

  // Goes back for a shorter step, or takes the shortest correction and returns true. The shortest
  // step is never refused: any branch will do, and the next one is usually near.
  bool correct(int sign) {
    const double squared = inner(along_, along_), overlap = inner(fix_, along_) / squared;
    for (Index i = 0; i <= size_; ++i) fix_[i] -= overlap * along_[i];
    const double error = std::sqrt(inner(fix_, fix_)) / (kAimedError * narrowing());
    const double cosine = orientation_ * sign * inner(along_, tangent_) / std::sqrt(squared);
    const double shortest = kShortestStep * narrowing();
    if ((error > 5 || cosine < -0.8) && length_ > shortest && tries_++ < 4) {
      length_ = std::max(0.4 * length_, shortest);
      point_ = anchor_;
      move(tangent_, length_);
      return false;
    }
    move(fix_, std::min(1.0, 3 / error));
    length_ *= std::clamp(1 / std::sqrt(error), 0.5, tries_ > 0 ? 1.0 : 2.0);
    length_ = std::clamp(length_, shortest, 1.0);
    tries_ = 0;
    return true;
  }

  // Along one branch, t turns exactly where the determinant changes sign.
  void predict(int sign) {
    const double scale = orientation_ * sign / std::sqrt(inner(along_, along_));
    anchor_ = point_, tangent_ = along_;
    for (double& entry : tangent_) entry *= scale;
    length_ = std::min(length_, 0.7 / std::abs(scale));
    move(tangent_, length_);
  }

  // Newton's method costs several steps, so it waits until two tangents point to one new support.
  void try_to_finish(Findings& findings) {
    std::vector<char> support(size_);
    Index balance = 0;
    for (Index a = 0; a < size_; ++a) {
      x_[a] = typical_[a] * (point_[a] - along_[a]);
      support[a] = x_[a] > 0;
      balance += a < shape_.actions(0) ? support[a] : -support[a];
    }
    // Without ties, two players' supports have one size. With them, that shows at a lower t.
    const bool plausible = shape_.roles() > 2 || balance == 0 || t() < 30 * kLowest;
    if (plausible && support == support_ && support != tried_) {
      tried_ = support;
      findings.polish(model_, x_.data(), 1);
    }
    support_ = std::move(support);
  }

  Linearisation& model_;
  const Shape& shape_;
  const Index size_;
  const Stream stream_;
  const bool even_;
  std::vector<double> units_, x_, slopes_, susceptibility_, typical_;
  Vector weights_, fix_, along_, point_, anchor_, tangent_;
  std::vector<char> support_, tried_;
  bool landing_ = true;
  double length_ = 0, start_ = 0;
  int orientation_ = 0, tries_ = 0;
  Index attempt_ = 0, steps_left_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_smoothing_homotopy(Linearisation& model, Stream stream, bool even) {
  return std::make_unique<SmoothingHomotopy>(model, stream, even);
}

}  // namespace nashfast
