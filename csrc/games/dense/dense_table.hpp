// The storage of a dense game: one tensor per player, with that player's own action last.
#pragma once

#include <vector>

#include "core/shape.hpp"
#include "games/payoff_array.hpp"

namespace nashfast {

class Game;

// One player's payoffs as someone else holds them, with axes (a_1, ..., a_n).
struct StridedTensor {
  const char* data;
  std::vector<Index> strides;  // in bytes
  // Converts `rows` rows of `length` values each, to consecutive ones.
  void (*read)(const char* first, Index row_stride, Index rows, Index stride, Index length,
               double* out);
  bool negated = false;
};

class DenseTable : public PayoffArray {
 public:
  // Uninitialised. Throws TooLarge.
  DenseTable(const std::vector<Index>& actions, Storage storage);

  // Every joint action's payoffs in a deterministic game, with one role per player.
  static DenseTable of(const Game& game);

  const Shape& shape() const { return shape_; }
  Index joint_actions() const { return joint_actions_; }

  // An element's index is tensor_start(player) + Σ stride(player, axis) · action of `axis`.
  Index tensor_start(int player) const { return player * joint_actions_; }
  Index stride(int player, int axis) const { return strides_[player * shape_.players() + axis]; }
  Index element(int player, const Action* joint) const;

  // The joint action to which a player's element belongs.
  std::vector<Action> joint_action_of(int player, Index element) const;

  // Returns the extent of what it read.
  Extent copy_in(int player, const StridedTensor& source);
  // out has axes (a_1, ..., a_n), in C order.
  void copy_out(int player, double offset, double* out) const;

 private:
  struct Tile;
  // Calls visit(tile, extent) on tiles that cover a player's payoffs, on several threads, and
  // merges the extents. `strides` are those of the tensor at the other end of the copy.
  template <class Visit>
  Extent for_each_tile(int player, const std::vector<Index>& strides, const Visit& visit) const;

  Shape shape_;
  Index joint_actions_ = 1;
  std::vector<Index> strides_;
};

}  // namespace nashfast
