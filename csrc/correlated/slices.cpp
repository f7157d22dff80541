#include "correlated/slices.hpp"

namespace nashfast::correlated {

Slices::Slices(const ExactGame& game) : table_(game.table()) {
  if (!table_) throw std::invalid_argument("correlated equilibria need a dense game");
  const Shape& shape = game.shape();
  if (table_->storage() != kFloat64) {
    std::vector<Index> actions;
    for (int k = 0; k < shape.roles(); ++k) actions.push_back(shape.actions(k));
    widened_.emplace(actions, kFloat64);
    table_->read(0, shape.roles() * cells(), static_cast<double*>(widened_->data()));
    table_ = &*widened_;
  }
  Index step = cells();
  for (int k = 0; k < shape.roles(); ++k) {
    const double range = game.range(k).width();
    players_.push_back({static_cast<const double*>(table_->data()) + table_->tensor_start(k),
                        shape.actions(k), step /= shape.actions(k), range,
                        range > 1 / kLargestPayoff ? 1 / range : 0});
  }
}

std::vector<double> Slices::expected_payoffs(const double* joint) const {
  std::vector<double> payoffs;
  for (int k = 0; k < players(); ++k) {
    const Player& own = players_[k];
    const auto add = [&](Tile tile, double* total) {
      double sum = 0;
      for (Index r = 0; r < tile.lines; ++r) {
        for (Index a = 0; a < own.actions; ++a) {
          sum += joint[tile.cells[r] + a * own.step] * tile.payoffs[r * own.actions + a];
        }
      }
      *total += sum;
    };
    payoffs.push_back(sum_tiles(k, 1, cost::kVisitCell, add)[0]);
  }
  return payoffs;
}

std::vector<Slices::Corner> Slices::corners(int k, int l) const {
  std::vector<Corner> list{{0, players_[k].payoffs, players_[l].payoffs}};
  for (int axis = players() - 1; axis >= 0; --axis) {
    if (axis == k || axis == l) continue;
    const Index size = list.size();
    for (Index i = 0; i < size * (players_[axis].actions - 1); ++i) {
      list.push_back({list[i].cell + players_[axis].step, list[i].line + line_step(k, axis),
                      list[i].other_line + line_step(l, axis)});
    }
  }
  return list;
}

}  // namespace nashfast::correlated
