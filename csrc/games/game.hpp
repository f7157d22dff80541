// The one interface through which the loss, the estimators and the solvers see a game.
//
// Profiles and per-action vectors are flat (see Shape). Joint actions are rows of (batch, players).
// Every payoff that passes through here has its role's offset() removed.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "core/shape.hpp"

namespace nashfast {

class DenseTable;

// Two roles whose strategies may affect each other's payoffs, with role <= other.
struct RolePair {
  int role, other;
};

// The actions that a contraction visits: for each role, ascending and at least one.
struct ActiveSet {
  std::vector<Action> actions;  // role after role
  std::vector<Index> starts;    // into `actions`, and one more for its end

  static ActiveSet everything(const Shape& shape);
  // Keeps the actions with x > 0.
  void assign_support(const Shape& shape, const double* x);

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
  std::vector<double> values;

  // Makes room, not zeroed, for both blocks of each of the game's pairs.
  void lay_out(const class Game& game, const ActiveSet& active);
};

struct PayoffRange {
  double low, high;  // with the offset; infinite if unknown
  double offset = 0;

  double width() const { return high - low; }
  // Payoffs that share their leading digits lose the rest in a sum. This picks an offset that
  // removes those digits, where subtracting it and adding it back are both exact.
  static PayoffRange with_exact_offset(double low, double high);
};

// Beyond this, the difference of two payoffs could overflow.
constexpr double kLargestPayoff = 1e300;

inline bool is_payoff(double value) { return std::abs(value) <= kLargestPayoff; }

[[noreturn]] inline void refuse_payoff(const std::string& place, double value) {
  throw std::invalid_argument(place + " is " + describe_number(value) +
                              "; payoffs must be finite, and at most 1e300 in size");
}

class Game {
 public:
  virtual ~Game() = default;

  const Shape& shape() const { return shape_; }
  const PayoffRange& range(int role) const { return ranges_[role]; }
  double offset(int role) const { return ranges_[role].offset; }

  // Sorted. By default, every pair that has two players.
  virtual std::vector<RolePair> pairs() const;

  // Sampled play. A noisy game takes all its randomness for the call from `noise`.

  struct Batching {
    Index queries = 1 << 15;  // about how many to ask for in one call
    bool concurrent = true;   // whether several threads may call at once
    bool distant = false;     // whether the rows handed out are unlikely to be in the cache
    double nanoseconds = 5;   // the rough cost of a query
  };
  virtual Batching batching() const { return {}; }

  // out is (batch, players).
  virtual void payoffs(const Action* joints, Index batch, Stream noise, double* out) const = 0;

  // Where a player faces only a few others, their payoff costs far less than everyone's.
  struct Switch {
    int player;
    Action action;
  };
  virtual bool has_local_payoffs() const { return false; }
  // The payoff of own.player, once both have switched from the joint action.
  virtual double local_payoff(const Action* joint, Switch own, Switch other) const;

  // For each role, its first player's payoff for each own action against the others in each joint
  // action. Points rows[role * batch + i] into the game's own memory, or into `space`, which has
  // room for (batch, size) values. A vector load must be able to overrun a row.
  virtual void rows(const Action* joints, Index batch, Stream noise, const double** rows,
                    double* space) const;

  // out[i] += Σ_k w[i]_kᵀ H_kl for each l, with H taken at the i-th joint action.
  // Entries of `out` may repeat.
  virtual void sampled_pullback(const Action* joints, Index batch, Stream noise,
                                const double* const* w, double* const* out) const;

  // Exact expectations. The defaults throw: a simulator has none.

  virtual bool exact() const { return false; }
  // The stored payoffs that one call of deviations() reads.
  virtual double exact_queries() const;
  virtual void deviations(const double* x, double* g) const;
  // As deviations(), for the absolute values of the payoffs: the scale of its rounding errors.
  virtual void magnitudes(const double* x, double* out) const;
  // All deviation payoffs and the active columns of H. x is zero outside `active`.
  // Returns the number of stored payoffs read.
  virtual double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const;
  // Whether H is the same at every profile, as in a polymatrix game.
  virtual bool linear() const { return shape_.players() <= 2; }
  // Whether contract() on everything costs less than deviations() and then pullback().
  virtual bool has_cheap_blocks() const { return true; }
  // out_l = Σ_k w_kᵀ H_kl, where each w_k sums to zero. By default from contract().
  virtual void pullback(const double* x, const double* w, double* out) const;
  // s += Σ_k w_k · ∂²g_k/∂x∂x, where s is (size, size) and each w_k sums to zero.
  virtual void second(const double* x, const double* w, double* s) const;

  // Null unless every joint action's payoffs are stored.
  virtual const DenseTable* table() const { return nullptr; }

 protected:
  // Ranges start as unknown.
  explicit Game(Shape shape);

  Shape shape_;
  std::vector<PayoffRange> ranges_;
};

// out_l = Σ_k w_kᵀ H_kl, from blocks with every action active.
void pull_back_blocks(const Shape& shape, const Blocks& h, const double* w, double* out);

}  // namespace nashfast
