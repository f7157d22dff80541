// A game's table, cut along one player's axis or two, beside an array over its joint actions.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "games/dense/dense_table.hpp"
#include "games/exact_game.hpp"

namespace nashfast::correlated {

class Slices {
 public:
  // Borrows a table of doubles, and widens any other.
  explicit Slices(const ExactGame& game);

  struct Player {
    const double* payoffs;  // a line of `actions` for each joint action of the others
    Index actions;
    Index step;           // between the cells of one line
    double range, scale;  // scale is 1 / range, or 0

    Index action(Index cell) const { return cell / step % actions; }
    const double* line(Index cell) const {
      return payoffs + (cell / (step * actions) * step + cell % step) * actions;
    }
  };
  int players() const { return players_.size(); }
  const Player& player(int k) const { return players_[k]; }
  Index cells() const { return table_->joint_actions(); }

  // Each player's expected payoff, with the offset removed.
  std::vector<double> expected_payoffs(const double* joint) const;

  // Some consecutive lines of a player, and the first cell of each.
  struct Tile {
    const double* payoffs;
    const Index* cells;
    Index lines;
  };
  // Calls visit(tile, sums) for all of a player's lines, on several threads, at `work` nanoseconds
  // a cell. Returns the total of the `width` sums, added in a fixed order.
  template <class Visit>
  std::vector<double> sum_tiles(int k, Index width, double work, const Visit& visit) const;

  // Where two players both take their first action: the cell, and each one's line.
  struct Corner {
    Index cell;
    const double *line, *other_line;
  };
  // One for each joint action of the rest. k may be l.
  std::vector<Corner> corners(int k, int l) const;
  // How far k's line moves with l's action.
  Index line_step(int k, int l) const { return k == l ? 0 : table_->stride(k, l); }

 private:
  std::optional<DenseTable> widened_;
  const DenseTable* table_;
  std::vector<Player> players_;
};

template <class Visit>
std::vector<double> Slices::sum_tiles(int k, Index width, double work, const Visit& visit) const {
  constexpr Index kCellsPerTile = 2048, kFewestLines = 32, kCellsPerPart = 1 << 16, kMostParts = 8;
  const Player& own = players_[k];
  const Index lines = cells() / own.actions;
  const Index size = std::min(lines, std::max(kFewestLines, kCellsPerTile / own.actions));
  const Index parts = std::clamp<Index>(cells() / std::max(kCellsPerPart, width), 1, kMostParts);
  std::vector<double> sums(width);
  sum_in_parts(parts, work * cells(), width, sums.data(), [&](Index part, double* sum) {
    Scratch scratch;
    Index* first_cells = scratch.take<Index>(size);
    const Index end = part_start(lines, parts, part + 1);
    for (Index first = part_start(lines, parts, part); first < end; first += size) {
      const Index count = std::min(size, end - first);
      Index outer = first / own.step * own.step * own.actions, inner = first % own.step;
      for (Index r = 0; r < count; ++r) {
        first_cells[r] = outer + inner;
        if (++inner == own.step) outer += own.step * own.actions, inner = 0;
      }
      visit(Tile{own.payoffs + first * own.actions, first_cells, count}, sum);
      if (work * cells() > cost::kBetweenPolls) poll_interrupt();
    }
  });
  return sums;
}

}  // namespace nashfast::correlated
