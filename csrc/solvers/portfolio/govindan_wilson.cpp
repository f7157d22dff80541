// Continuation at τ = 0, on the support alone. Each action gets a random bonus, so large at first
// that the equilibrium is pure, and the equilibria are followed as the bonuses shrink to nothing
// (Govindan and Wilson, 2003). Supports stay small, so a step reads little of the game, and the
// bonuses break every tie along the way. On a linear game this is Lemke's algorithm.
#include <algorithm>
#include <cmath>

#include "core/memory.hpp"
#include "core/simplex.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

// Marks an action as in the support while its probability is still zero.
constexpr double kTrace = 1e-100;

class GovindanWilson final : public Search {
 public:
  GovindanWilson(Linearisation& model, Stream stream, const std::vector<double>& start)
      : model_(model),
        shape_(model.shape()),
        stream_(stream),
        linear_(model.game().linear()),
        x_(start),
        bonus_(shape_.size()),
        row_scale_(shape_.roles()),
        generic_row_(shape_.size()),
        warm_(!start.empty()) {
    x_.resize(shape_.size());
    for (Index i = 0; i < shape_.size(); ++i) generic_row_[i] = stream.uniform(i) - 0.5;
    for (int role = 0; role < shape_.roles(); ++role) row_scale_[role] = 1 / model.scale(role);
  }

  void step(Findings& findings) override {
    const bool begins = steps_left_ <= 0;
    if (begins && !warm_) begin_cold();
    model_.evaluate(x_.data());
    if (begins && warm_) begin_warm();
    if (steps_left_ % 8 == 0) findings.consider(model_, x_.data());
    --steps_left_;
    if (!follow()) {
      steps_left_ = 0;
    } else if (weight_ <= 0) {
      findings.polish(model_, x_.data(), 2);
      steps_left_ = 0;
    }
  }

  void state(Archive& archive) override {
    archive(x_, bonus_, warm_, weight_, reach_, orientation_, attempt_, steps_left_, last_event_);
  }

 private:
  void begin_cold() {
    const Stream stream = stream_.child(attempt_);
    std::fill(x_.begin(), x_.end(), 0.0);
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const Index favourite = start + stream.below(shape_.size() + role, m);
      for (Index i = start; i < start + m; ++i) {
        bonus_[i] = -model_.scale(role) * (1 + stream.uniform(i));
      }
      bonus_[favourite] = 0;
      x_[favourite] = 1;
    }
    weight_ = 2;
    begin(static_cast<Index>(20 + 0.5 * shape_.size()) * luby(attempt_++));
  }

  void begin_warm() {
    const double* g = model_.g();
    const double jitter = 0.01 * model_.relative_gain(x_.data());
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role);
      for (Index i = start; i < start + shape_.actions(role); ++i) {
        bonus_[i] = g[model_.reference(role)] - g[i];
        if (x_[i] > 0) continue;
        const double margin = jitter * model_.scale(role) * (1 + stream_.uniform(i));
        bonus_[i] = std::min(bonus_[i], 0.0) - margin;
      }
    }
    weight_ = 1;
    warm_ = false;
    begin(100 + 4 * shape_.size());
    orientation_ = 0;
  }

  void begin(Index steps) {
    steps_left_ = steps;
    orientation_ = -1;
    reach_ = 0.3;
    last_event_ = -1;
  }

  // Linearises the path, and goes along that line until an action enters or leaves, the bonuses are
  // gone, or the line can no longer be trusted. Returns false if the path is lost.
  bool follow() {
    const Index n = model_.unknowns(), size = shape_.size();
    const double* g = model_.g();
    Scratch scratch;
    // The last entry of each is the change in the weight. It cannot serve as the path's parameter:
    // it stands still while one role trades two actions against pure opponents.
    double *fix = scratch.take(n + 1), *along = scratch.zeros(n + 1), *pull = scratch.take(n);
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index reference = model_.reference(role);
      for (Index j = model_.first_unknown(role); j < model_.first_unknown(role + 1); ++j) {
        const Index i = model_.unknown(j);
        pull[j] = (bonus_[reference] - bonus_[i]) * row_scale_[role];
        fix[j] = (g[i] - g[reference]) * row_scale_[role] - weight_ * pull[j];
      }
    }
    fix[n] = 0;
    along[n] = 1;
    const int sign =
        model_.factor({row_scale_.data(), nullptr, nullptr, nullptr, pull, generic_row_.data()});
    if (sign == 0) return false;
    model_.solve(fix);
    model_.solve(along);
    // The determinant's sign keeps one direction along the whole path.
    if (orientation_ == 0) orientation_ = along[n] * sign > 0 ? -1 : 1;

    // The line is x + offset + s · slope, at weight + s · direction, with s = 0 nearest to here.
    const double shift = -dot(fix, along, n + 1) / dot(along, along, n + 1);
    double error = 0, speed = 0;
    for (Index j = 0; j <= n; ++j) {
      fix[j] += shift * along[j];
      along[j] *= orientation_ * sign;
      if (j == n) break;
      error = std::max(std::abs(fix[j]), error);
      speed = std::max(std::abs(along[j]), speed);
    }
    if (!(error < 0.3)) return false;
    const double direction = along[n];
    weight_ += fix[n];
    double *offset = scratch.take(size), *slope = scratch.take(size);
    double *g_offset = scratch.take(size), *g_slope = scratch.take(size);
    model_.spread(fix, offset);
    model_.spread(along, slope);
    model_.respond(offset, g_offset);
    model_.respond(slope, g_slope);

    reach_ = std::clamp(reach_ * (error > 0.03 ? 0.7 : 1.4), 0.01, 0.3);
    const double trusted = linear_ ? 1e300 : reach_ / (speed + 1e-300);
    constexpr Index kNothing = -1, kEnd = -2;
    double distance = trusted;
    Index event = kNothing;
    const double still = 1e-11 * (speed + std::abs(direction));  // a rate that is only rounding
    const auto limit = [&](double room, double rate, Index what) {
      if (linear_) room = std::max(room, 0.0);
      if (rate < -still && room < -rate * distance) distance = room / -rate, event = what;
    };
    limit(weight_, direction, kEnd);
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), r = model_.reference(role);
      const double level = g[r] + g_offset[r] + weight_ * bonus_[r];
      const double level_rate = g_slope[r] + direction * bonus_[r];
      for (Index i = start; i < start + shape_.actions(role); ++i) {
        if (x_[i] > 0) {
          limit(x_[i] + offset[i], slope[i], i);
        } else {
          limit((level - g[i] - g_offset[i] - weight_ * bonus_[i]) * row_scale_[role],
                (level_rate - g_slope[i] - direction * bonus_[i]) * row_scale_[role], i);
        }
      }
    }
    distance = std::max(distance, -trusted);
    if (event >= 0 && event == last_event_) return false;
    last_event_ = event;

    weight_ = event == kEnd ? 0 : weight_ + distance * direction;
    for (Index i = 0; i < size; ++i) {
      if (x_[i] > 0) x_[i] = std::max(x_[i] + offset[i] + distance * slope[i], kTrace);
    }
    if (event >= 0) x_[event] = x_[event] > 0 ? 0 : kTrace;
    return weight_ < 1e6 && renormalise(shape_, x_.data());
  }

  Linearisation& model_;
  const Shape& shape_;
  const Stream stream_;
  const bool linear_;
  std::vector<double> x_, bonus_, row_scale_, generic_row_;
  bool warm_;
  double weight_ = 0, reach_ = 0;
  int orientation_ = 0;
  Index attempt_ = 0, steps_left_ = 0, last_event_ = -1;
};

}  // namespace

std::unique_ptr<Search> make_govindan_wilson(Linearisation& model, Stream stream,
                                             const std::vector<double>& start) {
  return std::make_unique<GovindanWilson>(model, stream, start);
}

}  // namespace nashfast
