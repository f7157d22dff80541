// The storage of a dense game: one tensor per player, with that player's own action last.
#pragma once

#include <vector>

#include "core/memory.hpp"
#include "core/shape.hpp"
#include "simd/kernels.hpp"

namespace nashfast {

class Game;

// One player's payoffs as someone else holds them, with axes (a_1, ..., a_n).
struct StridedTensor {
  const char* data;
  std::vector<Index> strides;  // in bytes
  void (*read)(const char* first, Index stride, Index count, double* out);
  bool negated = false;
};

class DenseTable {
 public:
  // Uninitialised. Throws TooLarge.
  DenseTable(const std::vector<Index>& actions, Storage storage);

  // Every joint action's payoffs in a deterministic game, with one role per player.
  static DenseTable of(const Game& game);

  const Shape& shape() const { return shape_; }
  Storage storage() const { return storage_; }
  const TableKernels& loops() const { return kernels().table[storage_]; }
  Index joint_actions() const { return joint_actions_; }
  Index element_size() const;
  void* data() const { return buffer_.as<void>(); }

  // An element's index is tensor_start(player) + Σ stride(player, axis) · action of `axis`.
  Index tensor_start(int player) const { return player * joint_actions_; }
  Index stride(int player, int axis) const { return strides_[player * shape_.players() + axis]; }
  Index element(int player, const Action* joint) const;

  double at(Index element) const;
  void read(Index first, Index count, double* out) const {
    loops().widen(data(), first, count, out);
  }
  void write(Index first, Index count, const double* values);

  // The joint action to which a player's element belongs.
  std::vector<Action> joint_action_of(int player, Index element) const;

  void copy_in(int player, const StridedTensor& source);
  // out has axes (a_1, ..., a_n), in C order.
  void copy_out(int player, double offset, double* out) const;

 private:
  // Calls visit(element, position) for each of a player's rows, on several threads, where
  // `position` is the row's start in a tensor with the given strides.
  template <class Visit>
  void for_each_row(int player, const std::vector<Index>& strides, const Visit& visit) const;

  Shape shape_;
  Storage storage_;
  Index joint_actions_ = 1;
  std::vector<Index> strides_;
  Buffer buffer_;
};

}  // namespace nashfast
