// Sampled play, which is all that every game offers. See also ExactGame and DenseTable.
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

class ExactGame;

// Two roles whose strategies may affect each other's payoffs, with role <= other.
struct RolePair {
  int role, other;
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

// Where a player faces only a few others, their payoff costs far less than everyone's.
struct LocalPayoffs {
  struct Switch {
    int player;
    Action action;
  };
  // The payoff of own.player, once both have switched from the joint action.
  virtual double local_payoff(const Action* joint, Switch own, Switch other) const = 0;

 protected:
  ~LocalPayoffs() = default;
};

class Game {
 public:
  virtual ~Game() = default;

  const Shape& shape() const { return shape_; }
  const PayoffRange& range(int role) const { return ranges_[role]; }
  double offset(int role) const { return ranges_[role].offset; }

  // Sorted. By default, every pair that has two players.
  virtual std::vector<RolePair> pairs() const;

  struct Batching {
    Index queries = 1 << 15;  // about how many to ask for in one call
    bool concurrent = true;   // whether several threads may call at once
    bool distant = false;     // whether the rows handed out are unlikely to be in the cache
    double nanoseconds = 5;   // the rough cost of a query
  };
  virtual Batching batching() const = 0;

  // out is (batch, players). A noisy game takes all its randomness for a call from `noise`.
  virtual void payoffs(const Action* joints, Index batch, Stream noise, double* out) const = 0;

  // For each role, its first player's payoff for each own action against the others in each joint
  // action. Points rows[role * batch + i] into the game's own memory, or into `space`, which has
  // room for (batch, size) values. A vector load must be able to overrun a row.
  virtual void rows(const Action* joints, Index batch, Stream noise, const double** rows,
                    double* space) const = 0;

  // out[i] += Σ_k w[i]_kᵀ H_kl for each l, with H taken at the i-th joint action.
  // Entries of `out` may repeat.
  virtual void sampled_pullback(const Action* joints, Index batch, Stream noise,
                                const double* const* w, double* const* out) const = 0;

  // What else the game offers, or null.
  virtual const ExactGame* exact() const { return nullptr; }
  virtual const LocalPayoffs* local() const { return nullptr; }

 protected:
  // Ranges start as unknown.
  explicit Game(Shape shape);
  // Batches whose rows fit the cache or, in a large game, are enough to pay for a pass over it.
  Batching batching_of_rows(bool distant, double nanoseconds) const;

  Shape shape_;
  std::vector<PayoffRange> ranges_;
};

}  // namespace nashfast
