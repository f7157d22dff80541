// A game of private types in agent form (Harsanyi, 1967; Selten, 1975): each type of each player is
// a role, whose payoffs are conditional on that type.
#pragma once

#include "core/memory.hpp"
#include "games/exact_game.hpp"

namespace nashfast {

class BayesianGame final : public ExactGame {
 public:
  // In C order. An axis that the values do not depend on has an extent of 1.
  struct Tensor {
    const double* values;
    std::vector<Index> extents;
  };
  // The probability of the others' types, given a role, is the prior's entry times their factors,
  // over the role's evidence. So independent types need no joint array.
  struct Type {
    int player;
    std::vector<Action> choices;  // its actions, as positions among the player's
    double factor, evidence;
    double low, high;  // bounds on its payoffs
  };
  // `types` come player by player. The prior has an axis for each player. A player's payoffs have
  // the axes (own type, another's type, their action, ..., own action), with the others in order.
  BayesianGame(std::vector<Type> types, const Tensor& prior, const std::vector<Tensor>& payoffs);

  const std::vector<Index>& extents(int player) const { return tables_.at(player).extents; }
  void copy_out(int player, double* out) const;

  std::vector<RolePair> pairs() const override;

  Batching batching() const override;
  void payoffs(const Action* joints, Index batch, Stream noise, double* out) const override;
  void rows(const Action* joints, Index batch, Stream noise, const double** rows,
            double* space) const override;
  void sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                        double* const* out) const override;

  double exact_queries() const override { return queries_; }
  double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const override;
  bool linear() const override { return players() <= 2; }
  bool has_cheap_blocks() const override { return false; }
  void pullback(const double* x, const double* w, double* out) const override;
  void second(const double* x, const double* w, double* s) const override;

 private:
  // One player's payoffs: for each own type, or for all alike, a slab of rows over own actions.
  struct Table {
    std::vector<Index> extents;
    Index rows = 1, length = 1;   // of a slab, and of a row
    std::vector<double> offsets;  // of each slab
    Buffer values;
  };
  class View;

  int players() const { return static_cast<int>(tables_.size()); }
  void store(int player, const Tensor& payoffs);
  void expected_rows(const double* x, bool absolute, double* out) const override;
  // Calls visit(i, x) with the i-th joint action as a profile.
  template <class Visit>
  void for_each_pure(const Action* joints, Index batch, const Visit& visit) const;

  std::vector<Type> types_;
  std::vector<int> first_;  // each player's first role, and one more for the end
  std::vector<double> prior_;
  std::vector<Index> prior_extents_;
  std::vector<Table> tables_;
  double queries_ = 0;
};

}  // namespace nashfast
