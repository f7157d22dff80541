// A game with every joint action's payoffs in a table.
#pragma once

#include "games/dense/dense_table.hpp"
#include "games/exact_game.hpp"

namespace nashfast {

struct Tensor;

class DenseGame final : public ExactGame {
 public:
  // Takes a filled table, refuses a payoff that is not finite, and removes the offsets in place.
  explicit DenseGame(DenseTable table);
  // The same from a tensor for each player, in one pass.
  DenseGame(const std::vector<Index>& actions, Storage storage, const StridedTensor* tensors);

  // A table of (payoff - shift) / scale.
  DenseTable rescaled(double shift, double scale) const;

  Batching batching() const override;
  void payoffs(const Action* joints, Index batch, Stream noise, double* out) const override;
  void rows(const Action* joints, Index batch, Stream noise, const double** rows,
            double* space) const override;
  void sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                        double* const* out) const override;

  double exact_queries() const override { return 1.0 * shape_.players() * table_.joint_actions(); }
  double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const override;
  bool has_cheap_blocks() const override;
  void pullback(const double* x, const double* w, double* out) const override;
  void second(const double* x, const double* w, double* s) const override;

  const DenseTable* table() const override { return &table_; }

 private:
  void set_range(int player, Extent extent);
  // starts[player * batch + i]: the element at which the player's row for joint action i begins.
  void find_rows(const Action* joints, Index batch, Index* starts) const;
  // The player's tensor, visiting the listed actions of the others or, without a list, those
  // played.
  Tensor tensor_of(int player, const double* x, const ActiveSet* active, Scratch& scratch) const;
  void expected_rows(const double* x, bool absolute, double* out) const override;

  DenseTable table_;
};

}  // namespace nashfast
