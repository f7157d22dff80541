#include "solvers/logit_fit.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <optional>
#include <queue>
#include <utility>

#include "core/parallel.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

using Point = LogitPath::Point;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Of the log-likelihood, for each choice: what is smaller may be rounding.
constexpr double kRounding = 1e-12;

// The log-likelihood at one λ, its derivative, and the root of Fisher's information.
struct Height {
  double lambda, value = 0, slope = 0, root_information = 0;
};

// From one of a survey's points to another of higher λ, or on from its last to infinity.
struct Stretch {
  Height low, high;
  int low_point, high_point;  // -1 for λ = 0 and for infinity
  double least, most;         // of the log-likelihood along it

  double width() const { return high.lambda - low.lambda; }
  double rise() const { return high.value - low.value; }
  // An end's slope times the width, within what a parabola in arclength allows beside a turn.
  double pull(const Height& end) const {
    const double gentler = width() * std::min(std::abs(low.slope), std::abs(high.slope));
    const double wildest = 4 * (std::abs(rise()) + gentler);
    return std::clamp(width() * end.slope, -wildest, wildest);
  }
  // Hermite's cubic.
  double guess(double lambda) const {
    if (high.lambda == kInfinity)
      return low.value + std::min(low.slope, 0.0) * (lambda - low.lambda);
    const double t = (lambda - low.lambda) / width();
    const double bend = (1 - t) * (pull(low) - rise()) - t * (pull(high) - rise());
    return low.value + t * (rise() + (1 - t) * bend);
  }
};

// One treatment's likelihood along its branch.
class Curve {
 public:
  explicit Curve(const Treatment& treatment)
      : branch_(*treatment.branch),
        model_(require_exact(branch_.game())),
        shape_(model_.shape()),
        path_(model_, LogitPath::kExact, std::vector<double>(shape_.roles(), 1.0)),
        counts_(treatment.counts) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const double* own = counts_ + shape_.start(role);
      totals_.push_back(std::accumulate(own, own + shape_.actions(role), 0.0));
    }
    find_ends();
    cut_into_stretches();
  }

  double choices() const { return std::accumulate(totals_.begin(), totals_.end(), 0.0); }
  double widest_range() const {
    return *std::max_element(model_.scales().begin(), model_.scales().end());
  }
  bool has_limit() const { return branch_.arrived(); }
  bool flat() const { return flat_; }
  const std::vector<Stretch>& stretches() const { return stretches_; }

  // The point of that stretch at λ, or null if the path loses its way. λ = 0 and infinity need
  // none.
  const Point* visit(int stretch, double lambda) {
    if (lambda == 0) return &origin_;
    if (lambda == kInfinity) return &limit_;
    const Stretch& own = stretches_[stretch];
    if (adjoins(stretch) && walk(stretch, lambda)) return &here_;
    const bool nearer_low = lambda - own.low.lambda < own.high.lambda - lambda;
    for (const bool low : {nearer_low, !nearer_low}) {
      const int from = low ? own.low_point : own.high_point;
      if (from < 0) continue;
      path_.begin_at(branch_.points()[from], branch_.alike());
      if (arrives(false) && walk(stretch, lambda)) return &here_;
    }
    // Right at a turn, λ does not pin a point down, and the survey's own is as good.
    const int nearest = nearer_low ? own.low_point : own.high_point;
    if (nearest >= 0 && branch_.points()[nearest].slack < 1e-6 &&
        std::abs(lambda * branch_.points()[nearest].tau - 1) < 1e-8) {
      return &branch_.points()[nearest];
    }
    // Far out, rounding hides what little is left of the way.
    return own.high_point < 0 ? &limit_ : nullptr;
  }

  void add(const Point& point, Height& height) const {
    for (int role = 0; role < shape_.roles(); ++role) {
      double root = 0;
      for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
        if (point.x[i] > 0) root = std::hypot(root, std::sqrt(point.x[i]) * point.slope[i]);
      }
      height.root_information =
          std::hypot(height.root_information, std::sqrt(totals_[role]) * root);
    }
    height.value += weighted(point.log_x);
    height.slope += weighted(point.slope);
  }

 private:
  double weighted(const std::vector<double>& values) const {
    double total = 0;
    for (Index i = 0; i < shape_.size(); ++i) total += counts_[i] > 0 ? counts_[i] * values[i] : 0;
    return total;
  }

  void find_ends() {
    const std::vector<double> zeros(shape_.size());
    origin_ = {kInfinity, shape_.uniform(), zeros, zeros, 0, true};
    limit_ = {0, branch_.profile(), zeros, zeros, 0, true};
    for (Point* end : {&origin_, &limit_}) {
      for (Index i = 0; i < shape_.size(); ++i) end->log_x[i] = std::log(end->x[i]);
    }
    model_.game().deviations(origin_.x.data(), origin_.slope.data());
    for (int role = 0; role < shape_.roles(); ++role) {
      project_to_tangent(&origin_.slope[shape_.start(role)], shape_.actions(role));
    }
  }

  // How far a rough point's likelihood may be off. To first order, what fits the counts cancels.
  double roughness(const Point& point) const {
    const double error = 0.02 * std::sqrt(point.slack);
    double total = 0;
    for (int role = 0; role < shape_.roles() && error > 0; ++role) {
      total += totals_[role] * error;
      for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
        total += std::abs(counts_[i] - totals_[role] * point.x[i]) * (1 - point.log_x[i]);
      }
    }
    return total * error;
  }

  void cut_into_stretches() {
    const std::vector<Point>& points = branch_.points();
    stretches_.reserve(points.size() + 1);
    const Height origin{0, weighted(origin_.log_x), weighted(origin_.slope)};
    Height last = origin;
    double last_roughness = 0;
    for (int i = 0; i < static_cast<int>(points.size()); ++i) {
      const Point& point = points[i];
      const Height next{1 / point.tau, weighted(point.log_x), weighted(point.slope)};
      const double rough = roughness(point), margin = std::max(rough, last_roughness);
      // The step round a turn is too short to matter.
      if (point.cools == (i == 0 || points[i - 1].cools)) {
        point.cools ? add_stretch({last, next, i - 1, i, 0, 0}, margin)
                    : add_stretch({next, last, i, i - 1, 0, 0}, margin);
      }
      flat_ = flat_ && std::abs(next.value - origin.value) <= kRounding * choices();
      last = next, last_roughness = rough;
    }
    if (!has_limit() || points.empty()) return;
    // What is still to be gained fades at least as 1/√λ does.
    const Height limit{kInfinity, weighted(limit_.log_x)};
    const double most = last.value + 2 * last.lambda * std::max(last.slope, 0.0) + last_roughness;
    stretches_.push_back({last, limit, static_cast<int>(points.size()) - 1, -1, -kInfinity,
                          std::max(most, limit.value)});
  }

  void add_stretch(Stretch stretch, double margin) {
    if (!(stretch.width() > 0)) return;
    const double first = stretch.pull(stretch.low), last = stretch.pull(stretch.high);
    const double rise = stretch.rise();
    // Fritsch and Carlson's test of a cubic.
    const bool monotone =
        first * rise >= 0 && last * rise >= 0 && std::abs(first + last) <= 3 * std::abs(rise);
    if (!monotone) margin += 0.5 * std::max(std::abs(first), std::abs(last));
    stretch.least = std::min(stretch.low.value, stretch.high.value) - margin;
    stretch.most = std::max(stretch.low.value, stretch.high.value) + margin;
    stretches_.push_back(stretch);
  }

  // Whether the path stands on that stretch, or on one that runs into it without a turn.
  bool adjoins(int stretch) const {
    if (standing_on_ < 0) return false;
    const Stretch &own = stretches_[standing_on_], &other = stretches_[stretch];
    return stretch == standing_on_ || (own.low_point >= 0 && own.low_point == other.high_point) ||
           (own.high_point >= 0 && own.high_point == other.low_point);
  }

  bool walk(int stretch, double lambda) {
    standing_on_ = -1;
    if (std::abs(lambda * path_.tau() - 1) > 4e-16) {
      path_.head_for(1 / lambda);
      if (!arrives(path_.cools())) return false;
    }
    standing_on_ = stretch;
    here_ = path_.point();
    return true;
  }

  // Gives up if the path turns.
  bool arrives(bool cools) {
    constexpr int kMostSteps = 2000;
    for (int step = 0; step < kMostSteps; ++step) {
      poll_interrupt();
      const LogitPath::Event event = path_.advance();
      if (event == LogitPath::kArrived) return true;
      if (event == LogitPath::kLost || (event == LogitPath::kNewPoint && path_.cools() != cools))
        break;
    }
    standing_on_ = -1;
    return false;
  }

  const PrincipalBranch& branch_;
  Linearisation model_;
  const Shape& shape_;
  LogitPath path_;
  const double* counts_;
  std::vector<double> totals_;
  std::vector<Stretch> stretches_;
  Point origin_, limit_, here_;
  int standing_on_ = -1;
  bool flat_ = true;
};

// A stretch for each of the first few treatments. `most` counts the others at their highest.
struct Box {
  double low, high, most;
  std::vector<int> stretches;
  bool operator<(const Box& other) const { return most < other.most; }
};

class Climber {
 public:
  Climber(const std::vector<Treatment>& treatments, LogitFit& best) : best_(best) {
    for (const Treatment& treatment : treatments) {
      const Curve& curve = curves_.emplace_back(treatment);
      choices_ += curve.choices();
      widest_range_ = std::max(widest_range_, curve.widest_range());
      best_.flat = best_.flat && curve.flat();
    }
    visited_.resize(curves_.size());
  }

  void search() {
    const Box ends{0, kInfinity, 0, std::vector<int>(curves_.size())};
    offer(*probe(ends, 0));
    const auto has_limit = [](const Curve& curve) { return curve.has_limit(); };
    if (std::all_of(curves_.begin(), curves_.end(), has_limit)) offer(*probe(ends, kInfinity));
    if (best_.flat) return;

    // The most that the treatments from each one on can add.
    std::vector<double> rest(curves_.size() + 1);
    for (std::size_t t = curves_.size(); t-- > 0;) {
      double most = -kInfinity;
      for (const Stretch& stretch : curves_[t].stretches()) most = std::max(most, stretch.most);
      rest[t] = rest[t + 1] + most;
    }
    for (boxes_.push({0, kInfinity, rest[0], {}}); !boxes_.empty() && boxes_.top().most > score_;) {
      poll_interrupt();
      const Box box = boxes_.top();
      boxes_.pop();
      box.stretches.size() < curves_.size() ? divide(box, rest[box.stretches.size() + 1])
                                            : climb(box);
    }
    best_.lost = unclimbed_ > score_;
  }

 private:
  // By the next treatment's stretches, but for those that another beats all across the box.
  void divide(const Box& box, double rest) {
    const std::vector<Stretch>& stretches = curves_[box.stretches.size()].stretches();
    double floor = -kInfinity;
    for (const Stretch& own : stretches) {
      if (own.low.lambda <= box.low && own.high.lambda >= box.high)
        floor = std::max(floor, own.least);
    }
    for (std::size_t t = 0; t < box.stretches.size(); ++t) rest += stretch(box, t).most;
    for (std::size_t i = 0; i < stretches.size(); ++i) {
      const Stretch& own = stretches[i];
      const double low = std::max(box.low, own.low.lambda),
                   high = std::min(box.high, own.high.lambda);
      if (low >= high || own.most < floor || !(rest + own.most > score_)) continue;
      Box part{low, high, rest + own.most, box.stretches};
      part.stretches.push_back(static_cast<int>(i));
      boxes_.push(std::move(part));
    }
  }

  const Stretch& stretch(const Box& box, std::size_t treatment) const {
    return curves_[treatment].stretches()[box.stretches[treatment]];
  }

  double likeliest_guess(const Box& box) const {
    constexpr int kParts = 32;
    double likeliest = box.low, highest = -kInfinity;
    for (int part = 0; part <= kParts && box.high < kInfinity; ++part) {
      const double lambda = box.low + (box.high - box.low) * part / kParts;
      double value = 0;
      for (std::size_t t = 0; t < curves_.size(); ++t) value += stretch(box, t).guess(lambda);
      if (value > highest) highest = value, likeliest = part == kParts ? box.high : lambda;
    }
    return likeliest;
  }

  // Fisher's scoring and then the secant method on the slope, with bisection if they dawdle.
  void climb(const Box& box) {
    constexpr int kMostSteps = 200;
    constexpr double kPrecision = 1e-10;
    std::optional<Height> here = probe(box, likeliest_guess(box));
    if (!here) here = probe(box, 0.5 * (box.low + box.high));
    if (!here) return void(unclimbed_ = std::max(unclimbed_, box.most));
    double ends[] = {box.low, box.high}, steps[] = {kInfinity, kInfinity};
    bool tried[] = {false, false};
    double step = here->slope / here->root_information / here->root_information;
    for (int round = 0; round < kMostSteps; ++round) {
      const double lambda = here->lambda;
      const bool up = here->slope > 0;
      ends[!up] = lambda, tried[!up] = true;
      const double end = ends[up] < kInfinity ? ends[up] : 4 * lambda;
      const bool level =
          std::abs(here->slope) * std::max(lambda, end) < 1e-3 * kRounding * choices_;
      const bool settled = std::abs(step) <= kPrecision * std::min(lambda, unit(*here));
      if (level || settled || std::abs(end - lambda) <= 1e-15 * lambda) break;
      const double share = step / (end - lambda);
      const bool trusted = share > 0 && share < 1 && std::abs(step) < 0.5 * steps[1];
      const double next = trusted ? lambda + step : tried[up] ? 0.5 * (lambda + end) : end;
      steps[1] = std::exchange(steps[0], std::abs(next - lambda));
      if (const std::optional<Height> there = probe(box, next)) {
        step = (next - lambda) * (there->slope / (here->slope - there->slope));
        here = there;
      } else {
        ends[up] = next, tried[up] = true;
        if (!(here = probe(box, lambda))) return void(unclimbed_ = std::max(unclimbed_, box.most));
      }
    }
    if (offer(*here)) best_.standard_error = standard_error(box, *here);
  }

  // The change of λ over which the profiles change by a good part.
  double unit(const Height& height) const { return std::sqrt(choices_) / height.root_information; }

  // From the observed information, or from the expected where the likelihood has no curvature.
  double standard_error(const Box& box, const Height& top) {
    const double step = 1e-6 * std::min(unit(top), top.lambda + 1 / widest_range_);
    const double inwards = top.lambda - box.low < box.high - top.lambda ? 1 : -1;
    const std::optional<Height> beside = probe(box, top.lambda + inwards * step);
    const double fall = beside ? inwards * (top.slope - beside->slope) : 0;
    return fall > 0 ? std::sqrt(step) / std::sqrt(fall) : 1 / top.root_information;
  }

  std::optional<Height> probe(const Box& box, double lambda) {
    Height height{lambda};
    for (std::size_t t = 0; t < curves_.size(); ++t) {
      if (!(visited_[t] = curves_[t].visit(box.stretches[t], lambda))) return {};
      curves_[t].add(*visited_[t], height);
    }
    return height;
  }

  // Takes the latest probe. To within rounding, zero wins a tie, and infinity after it.
  bool offer(const Height& height) {
    const double lambda = height.lambda;
    const double noise = 2 * kRounding + std::min(1e-15 * lambda * widest_range_, 1e-7);
    const double handicap = lambda == 0 ? 0 : lambda == kInfinity ? kRounding : noise;
    const double score = height.value - handicap * choices_;
    if (!(score > score_)) return false;
    score_ = score;
    best_.lambda = lambda, best_.log_likelihood = height.value;
    best_.profiles.clear();
    for (const Point* point : visited_) best_.profiles.push_back(point->x);
    return true;
  }

  LogitFit& best_;
  std::deque<Curve> curves_;  // which cannot move
  std::vector<const Point*> visited_;
  std::priority_queue<Box> boxes_;
  double choices_ = 0, widest_range_ = 0, score_ = -kInfinity, unclimbed_ = -kInfinity;
};

}  // namespace

void fit_logit(const std::vector<Treatment>& treatments, LogitFit& best) {
  for (const auto& [branch, counts] : treatments) {
    const std::vector<double>& x = best.profiles.emplace_back(branch->game().shape().uniform());
    for (std::size_t i = 0; i < x.size(); ++i) best.log_likelihood += counts[i] * std::log(x[i]);
  }
  Climber(treatments, best).search();
}

}  // namespace nashfast
