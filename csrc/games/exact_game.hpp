// Exact expectations: deviation payoffs g, and their derivatives by the profile.
#pragma once

#include "core/memory.hpp"
#include "games/game.hpp"
#include "simd/padding.hpp"

namespace nashfast {

class DenseTable;

// The actions that a contraction visits: for each role, ascending and at least one.
struct ActiveSet {
  std::vector<Action> actions;  // role after role
  std::vector<Index> starts;    // into `actions`, and one more for its end

  static ActiveSet everything(const Shape& shape);
  // Keeps the actions with x > 0, or with x ≠ 0, and the first of a role that has none.
  void assign_support(const Shape& shape, const double* x, bool or_negative = false);

  const Action* of(int role) const { return actions.data() + starts[role]; }
  Index size(int role) const { return starts[role + 1] - starts[role]; }
  Index size() const { return starts.back(); }
};

// The blocks H_kl = ∂g_k/∂x_l. An absent block is zero.
struct Blocks {
  // Column j is the derivative by the j-th active action of `other`, of all of `role`'s deviation
  // payoffs. It begins at values[start + j * padded(actions(role))].
  struct Block {
    int role, other;
    Index start;
  };
  std::vector<Block> list;   // by role, then by other
  std::vector<Index> first;  // each role's first block in the list, and one more for its end
  AlignedVector values;

  // Makes room, not zeroed, for both blocks of each of the game's pairs.
  void lay_out(const Game& game, const ActiveSet& active);
};

class ExactGame : public Game {
 public:
  const ExactGame* exact() const final { return this; }
  // Null unless every joint action's payoffs are stored.
  virtual const DenseTable* table() const { return nullptr; }

  // The stored payoffs that one call of deviations() reads.
  virtual double exact_queries() const = 0;
  void deviations(const double* x, double* g) const { expected_rows(x, false, g); }
  // As deviations(), for the absolute values of the payoffs: the scale of its rounding errors.
  void magnitudes(const double* x, double* out) const { expected_rows(x, true, out); }
  // All deviation payoffs and the active columns of H. x is zero outside `active`.
  // Returns the number of stored payoffs read.
  virtual double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const = 0;
  // Whether H is the same at every profile, as in a polymatrix game.
  virtual bool linear() const { return shape_.players() <= 2; }
  // Whether contract() on everything costs less than deviations() and then pullback().
  virtual bool has_cheap_blocks() const { return true; }
  // out_l = Σ_k w_kᵀ H_kl, where each w_k sums to zero. By default from contract().
  virtual void pullback(const double* x, const double* w, double* out) const;
  // s += Σ_k w_k · ∂²g_k/∂x∂x, where s is (size, size) and each w_k sums to zero.
  virtual void second(const double* x, const double* w, double* s) const = 0;

 protected:
  using Game::Game;
  virtual void expected_rows(const double* x, bool absolute, double* out) const = 0;
  // One role's part of g. By Euler's theorem, H_kl x_l is g_k times the opponents in l, for any l.
  void deviations_from_blocks(int role, const double* x, const ActiveSet& active, const Blocks& h,
                              double* g) const;
};

// For where a setting, and not a signature, asks for exact payoffs. Throws if there are none.
const ExactGame& require_exact(const Game& game);

// out_l = Σ_k w_kᵀ H_kl, from blocks with every action active.
void pull_back_blocks(const Shape& shape, const Blocks& h, const double* w, double* out);

}  // namespace nashfast
