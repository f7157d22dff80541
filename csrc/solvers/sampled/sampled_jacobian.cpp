#include "solvers/sampled/sampled_jacobian.hpp"

#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "sampling/sampling.hpp"

namespace nashfast {
namespace {

constexpr Index kLargestMatrix = 1200;
constexpr Index kParts = 8;

// The sum of x_a (v_a - v̄)² over one role.
double scatter(const double* x, const double* v, Index m) {
  const double mean = dot(x, v, m);
  double total = 0;
  for (Index a = 0; a < m; ++a) total += x[a] * (v[a] - mean) * (v[a] - mean);
  return total;
}

// All three matrices are by columns.
class PooledJacobian final : public SampledJacobian {
 public:
  explicit PooledJacobian(const Shape& shape)
      : shape_(shape),
        size_(shape.size()),
        kept_{std::vector<double>(size_ * size_), std::vector<double>(size_ * size_), {0, 0}},
        next_(kept_),
        h_(size_ * size_) {}

  double observe(const CentredPlay& play, double memory) override {
    tally(play);
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0, at = j * size_; i < size_; ++i, ++at) {
        next_.sums[at] += memory * kept_.sums[at];
        next_.weights[at] = memory * kept_.weights[at] + play.sightings[i] * play.x[j];
      }
    }
    next_.draws = {memory * kept_.draws[0] + play.draws,
                   memory * memory * kept_.draws[1] + play.draws};
    double strength = 0;
    for (int other = 0; other < shape_.roles(); ++other) {
      for (int role = 0; role < shape_.roles(); ++role) strength += shrink_block(play, role, other);
    }
    return std::sqrt(strength / shape_.roles());
  }

  void commit() override { std::swap(kept_, next_); }

  void multiply(const double* v, double* out) const override {
    std::fill_n(out, size_, 0.0);
    for (Index j = 0; j < size_; ++j) {
      const double *column = &h_[j * size_], weight = v[j];
      for (Index i = 0; i < size_; ++i) out[i] += weight * column[i];
    }
  }

  void multiply_transposed(const double* w, double* out) const override {
    for (Index j = 0; j < size_; ++j) out[j] = dot(&h_[j * size_], w, size_);
  }

  int most_products() const override { return 100; }

  std::vector<Field> state() override {
    return {{"sums", &kept_.sums}, {"weights", &kept_.weights}, {"draws", &kept_.draws}};
  }

 private:
  struct Pool {
    std::vector<double> sums, weights;
    std::vector<double> draws;  // summed with the batches' weights, and with their squares
  };

  // next_.sums[b, a] = Σ over draws of (the players of b) · (the residuals of the players of a).
  // A role's columns add up to zero, so that of its likeliest action follows from the others.
  void tally(const CentredPlay& play) {
    const Index players = shape_.players();
    std::vector<double>& sums = next_.sums;
    std::fill(sums.begin(), sums.end(), 0.0);
    std::vector<char> implied(size_, false);
    for (int role = 0; role < shape_.roles(); ++role) {
      const double* x = play.x + shape_.start(role);
      implied[std::max_element(x, x + shape_.actions(role)) - play.x] = true;
    }
    const std::vector<Index> starts = shape_.player_starts();
    std::vector<Index> played(players), columns(players), place(size_, -1);
    std::vector<double> residuals(players), counts(players);
    for (Index draw = 0; draw < play.draws; ++draw) {
      if (draw % 256 == 0) poll_interrupt();
      Index distinct = 0, wanted = 0;
      for (Index player = 0, at = draw * players; player < players; ++player, ++at) {
        const Index i = starts[player] + play.joints[at];
        if (place[i] < 0) {
          columns[wanted] = place[i] = distinct;
          wanted += !implied[i];
          played[distinct] = i, residuals[distinct] = counts[distinct] = 0;
          ++distinct;
        }
        residuals[place[i]] += play.residuals[at];
        counts[place[i]] += 1;
      }
      for (Index c = 0; c < wanted; ++c) {
        double *column = &sums[played[columns[c]] * size_], count = counts[columns[c]];
        for (Index r = 0; r < distinct; ++r) column[played[r]] += count * residuals[r];
      }
      for (Index r = 0; r < distinct; ++r) place[played[r]] = -1;
    }
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), end = start + shape_.actions(role);
      double* rest =
          &sums[(std::find(&implied[start], &implied[end - 1], true) - &implied[0]) * size_];
      for (Index j = start; j < end; ++j) {
        for (Index i = 0; i < size_ && !implied[j]; ++i) rest[i] -= sums[j * size_ + i];
      }
    }
  }

  // The posterior mean of a block whose entries are normal, with a variance fitted to the block.
  // Returns its share of the square of H's typical size, before shrinking.
  double shrink_block(const CentredPlay& play, int role, int other) {
    const Index first_row = shape_.start(role), rows = shape_.actions(role);
    const Index first = shape_.start(other), end = first + shape_.actions(other);
    const double noise =
        play.variances[role] * shape_.opponents(role, other) * next_.draws[1] / next_.draws[0];
    double squares = 0, weight = 0, strength = 0;
    for (Index j = first; j < end; ++j) {
      const Index top = j * size_ + first_row;
      for (Index at = top; at < top + rows; ++at) {
        const bool known = next_.weights[at] > 0 && shape_.opponents(role, other) > 0;
        h_[at] = known ? next_.sums[at] / next_.weights[at] : 0;
        squares += h_[at] * next_.sums[at];
        weight += next_.weights[at];
      }
      strength += play.x[j] * scatter(play.x + first_row, &h_[top], rows);
    }
    const double signal = (squares - noise * rows * (end - first - 1)) / weight;
    for (Index j = first; j < end; ++j) {
      for (Index at = j * size_ + first_row, a = 0; a < rows; ++a, ++at) {
        const double evidence = signal * next_.weights[at];
        h_[at] *= evidence > 0 ? evidence / (evidence + noise) : 0;
      }
    }
    return strength / dot(play.x + first, play.x + first, end - first);
  }

  const Shape& shape_;
  const Index size_;
  Pool kept_, next_;
  std::vector<double> h_;
};

class BatchJacobian final : public SampledJacobian {
 public:
  explicit BatchJacobian(const Shape& shape) : shape_(shape), starts_(shape.player_starts()) {}

  // Two halves of the batch agree on a product only as far as it is signal.
  double observe(const CentredPlay& play, double) override {
    play_ = play;
    const Index size = shape_.size(), half = play.draws / 2;
    std::vector<double> probe(size), one(size), another(size), both(size);
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      const double squares = dot(play.x + start, play.x + start, m);
      for (Index i = start; i < start + m; ++i) {
        probe[i] = (Stream{}.word(i) & 1 ? 1 : -1) / std::sqrt(play.x[i] * squares);
      }
      const double mean = dot(play.x + start, &probe[start], m);
      for (Index i = start; i < start + m; ++i) probe[i] -= mean;
    }
    covary(0, half, probe.data(), false, one.data());
    covary(half, play.draws, probe.data(), false, another.data());
    for (Index i = 0; i < size; ++i) {
      const double sightings = std::max(play.sightings[i], 1.0);
      both[i] = (one[i] + another[i]) / sightings;
      one[i] = (one[i] - another[i]) / sightings;
    }
    double total = 0, noise = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index start = shape_.start(role), m = shape_.actions(role);
      total += scatter(play.x + start, &both[start], m);
      noise += scatter(play.x + start, &one[start], m);
    }
    shrinkage_ = total > noise ? 1 - noise / total : 0;
    return std::sqrt(total / shape_.roles());
  }

  void multiply(const double* v, double* out) const override {
    std::vector<double> scores(shape_.size());
    for (Index j = 0; j < shape_.size(); ++j) scores[j] = v[j] / play_.x[j];
    covary(0, play_.draws, scores.data(), false, out);
    for (Index i = 0; i < shape_.size(); ++i) out[i] *= row_factor(i);
  }

  void multiply_transposed(const double* w, double* out) const override {
    std::vector<double> weights(shape_.size());
    for (Index i = 0; i < shape_.size(); ++i) weights[i] = w[i] * row_factor(i);
    covary(0, play_.draws, weights.data(), true, out);
    for (Index j = 0; j < shape_.size(); ++j) out[j] /= play_.x[j];
  }

  int most_products() const override { return 16; }

 private:
  double row_factor(Index i) const { return shrinkage_ / std::max(play_.sightings[i], 1.0); }

  // out_a = Σ over a's players of their residual · Σ over the others of `values` at their action.
  // Transposed, the residuals are the others'.
  void covary(Index first, Index end, const double* values, bool transposed, double* out) const {
    const Index size = shape_.size(), players = shape_.players();
    Scratch scratch;
    double* parts = scratch.zeros(kParts * size);
    parallel_for(kParts, cost::kVisitAction * (end - first) * players, [&](Index part) {
      double* sums = parts + part * size;
      const Index last = first + part_start(end - first, kParts, part + 1);
      for (Index draw = first + part_start(end - first, kParts, part); draw < last; ++draw) {
        const Action* joint = play_.joints + draw * players;
        const double* residuals = play_.residuals + draw * players;
        const auto term = [&](Index p) {
          return values[starts_[p] + joint[p]] * (transposed ? residuals[p] : 1);
        };
        double total = 0;
        for (Index p = 0; p < players; ++p) total += term(p);
        for (Index p = 0; p < players; ++p) {
          sums[starts_[p] + joint[p]] += (total - term(p)) * (transposed ? 1 : residuals[p]);
        }
      }
    });
    add_groups(parts, kParts, size, out);
  }

  const Shape& shape_;
  std::vector<Index> starts_;
  CentredPlay play_{};
  double shrinkage_ = 0;
};

}  // namespace

std::unique_ptr<SampledJacobian> make_sampled_jacobian(const Shape& shape) {
  if (shape.size() <= kLargestMatrix) return std::make_unique<PooledJacobian>(shape);
  return std::make_unique<BatchJacobian>(shape);
}

}  // namespace nashfast
