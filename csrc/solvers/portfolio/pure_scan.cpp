#include "solvers/portfolio/pure_scan.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace nashfast {

PureScan::PureScan(const DenseTable& table, Index part, Index parts)
    : table_(table), joint_(table.shape().players(), 0) {
  // The player with the most actions has the fewest best replies.
  const Shape& shape = table.shape();
  for (int player = 1; player < shape.players(); ++player) {
    if (shape.actions(player) > shape.actions(lead_)) lead_ = player;
  }
  const Index all = table.joint_actions() / shape.actions(lead_);
  row_ = part_start(all, parts, part), rows_ = part_start(all, parts, part + 1);
  for (Index axis = shape.players() - 1, rest = row_; rest > 0 && row_ < all; --axis) {
    if (axis == lead_) continue;
    joint_[axis] = static_cast<Action>(rest % shape.actions(axis));
    rest /= shape.actions(axis);
  }
}

const double* PureScan::read(Index first, Index count, double* space) {
  queries_ += count;
  if (table_.storage() == kFloat64) return static_cast<const double*>(table_.data()) + first;
  table_.read(first, count, space);
  return space;
}

bool PureScan::others_reply_best(double* space) {
  const Shape& shape = table_.shape();
  for (int player = 0; player < shape.players(); ++player) {
    if (player == lead_) continue;
    const Index m = shape.actions(player), own = joint_[player];
    const double* row = read(table_.element(player, joint_.data()) - own, m, space);
    for (Index a = 0; a < m; ++a) {
      if (row[a] > row[own]) return false;
    }
  }
  return true;
}

bool PureScan::next(Index max_queries) {
  constexpr Index kQueriesBetweenPolls = 1 << 20;
  const Shape& shape = table_.shape();
  const Index m = shape.actions(lead_);
  Scratch scratch;
  double* own_space = scratch.take(m);
  double* other_space = scratch.take(m);
  for (Index polled = queries_; row_ < rows_; ++row_, next_action_ = 0) {
    if (queries_ + m > max_queries) return false;
    const double* row = read(table_.tensor_start(lead_) + row_ * m, m, own_space);
    // Two running maxima halve the chain of dependent comparisons.
    double best = row[0], second_half = row[m - 1];
    for (Index a = 0; a < m / 2; ++a) {
      best = std::max(best, row[a]);
      second_half = std::max(second_half, row[m / 2 + a]);
    }
    best = std::max(best, second_half);
    for (Index a = next_action_; a < m; ++a) {
      if (row[a] != best) continue;
      next_action_ = a;
      if (queries_ + shape.size() - m > max_queries) return false;
      if (queries_ - polled > kQueriesBetweenPolls) polled = queries_, poll_interrupt();
      joint_[lead_] = static_cast<Action>(a);
      ++next_action_;
      if (others_reply_best(other_space)) return true;
    }
    for (int axis = shape.players() - 1; axis >= 0; --axis) {
      if (axis == lead_) continue;
      if (++joint_[axis] < shape.actions(axis)) break;
      joint_[axis] = 0;
    }
  }
  return false;
}

}  // namespace nashfast
