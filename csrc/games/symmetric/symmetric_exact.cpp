// A symmetric game's expectations. Differentiating by x_b pins one opponent to action b, so
// deviation payoffs and their derivatives are all one kind of sum, and none divides by x_b.
#include <algorithm>
#include <new>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "games/symmetric/multinomial.hpp"
#include "games/symmetric/symmetric.hpp"

namespace nashfast {
namespace {

constexpr Index kMostParts = 32;
// No game that fits in memory has more roles with a choice of action.
constexpr int kMostVaryingRoles = 64;
constexpr int kNoRole = -1;

// The multinomials of one profile, each made when it is first needed.
class Draws {
 public:
  Draws(const Shape& shape, const double* x, const ActiveSet& active, Scratch& scratch)
      : shape_(shape),
        x_(x),
        active_(active),
        scratch_(scratch),
        known_(scratch.zeros<const Multinomial*>(kMostAbsent * shape.roles())) {}

  const Multinomial& of(int role, Index players) {
    const Multinomial*& known = known_[kMostAbsent * role + shape_.count(role) - players];
    if (known) return *known;
    return *(known = new (scratch_.take<Multinomial>(1)) Multinomial(
                 x_ + shape_.start(role), active_.of(role), active_.size(role), players, scratch_));
  }

 private:
  static constexpr int kMostAbsent = 4;  // from none to the player and two pinned opponents

  const Shape& shape_;
  const double* x_;
  const ActiveSet& active_;
  Scratch& scratch_;
  const Multinomial** known_;
};

}  // namespace

// A role's deviation payoffs, or their derivative by the strategies of one or two roles.
class SymmetricGame::Expectation {
 public:
  Expectation(const SymmetricGame& game, Draws& draws, int role, int first = kNoRole,
              int second = kNoRole)
      : game_(game), role_(role), length_(game.shape_.actions(role)) {
    const Shape& shape = game.shape_;
    for (int other = 0; other < shape.roles(); ++other) {
      Index players = shape.opponents(role, other);
      if (players == 0) continue;
      const bool varies = shape.actions(other) > 1;
      for (int pin = 0; pin < 2; ++pin) {
        if (other != (pin ? second : first)) continue;
        scale_ *= players--;
        if (varies) pinned_[pin] = count_;
      }
      const Multinomial& drawn = draws.of(other, players);
      scale_ *= drawn.scale;
      rows_ *= drawn.terms();
      if (!varies) continue;
      roles_[count_++] = {&drawn, &game.configurations_.multisets(other),
                          game.configurations_.stride(role, other) * length_};
    }
  }

  double payoffs_read() const { return rows_ * length_; }
  double work() const { return cost::multinomial_sum(rows_, length_); }

  // Writes the derivative by actions b and c, where b <= c within a role.
  void evaluate(Action b, Action c, bool absolute, double* out) const {
    Scratch scratch;
    Opponents* roles = scratch.take<Opponents>(count_);
    std::copy_n(roles_, count_, roles);
    if (pinned_[0] != kNoRole) roles[pinned_[0]].pins[0] = b;
    if (pinned_[1] != kNoRole) roles[pinned_[1]].pins[pinned_[0] == pinned_[1]] = c;

    const PayoffArray& table = game_.tables_[role_];
    const auto add = absolute ? table.loops().add_absolute_rows : table.loops().add_rows;
    const Index parts = std::clamp<Index>(static_cast<Index>(work() / cost::kTask), 1, kMostParts);
    double* sum = scratch.zeros(padded(length_));
    sum_in_parts(parts, work(), padded(length_), sum, [&](Index part, double* own) {
      add_weighted_rows(roles, count_, {part, parts}, table.data(), length_, add, own);
    });
    const double scale = scale_ / game_.denominator_;
    for (Index a = 0; a < length_; ++a) out[a] = scale * sum[a];
  }

 private:
  const SymmetricGame& game_;
  const int role_;
  const Index length_;
  Opponents roles_[kMostVaryingRoles];
  int count_ = 0, pinned_[2] = {kNoRole, kNoRole};
  double scale_ = 1, rows_ = 1;
};

void SymmetricGame::expected_rows(const double* x, bool absolute, double* out) const {
  ActiveSet active;
  active.assign_support(shape_, x, true);
  Scratch scratch;
  Draws draws(shape_, x, active, scratch);
  for (int role = 0; role < shape_.roles(); ++role) {
    Expectation(*this, draws, role).evaluate(0, 0, absolute, out + shape_.start(role));
  }
}

double SymmetricGame::contract(const double* x, const ActiveSet& active, double* g,
                               Blocks& h) const {
  h.lay_out(*this, active);
  if (shape_.players() == 1) {
    deviations(x, g);
    return exact_queries();
  }
  Scratch scratch;
  Draws draws(shape_, x, active, scratch);
  double read = 0;
  for (const Blocks::Block& block : h.list) {
    const Expectation derivative(*this, draws, block.role, block.other);
    const Index columns = active.size(block.other), width = padded(shape_.actions(block.role));
    // A long column is shared out by itself, which also keeps the tasks short.
    const double work = derivative.work() > 1e7 ? 0 : columns * derivative.work();
    parallel_for(columns, work, [&](Index j) {
      derivative.evaluate(active.of(block.other)[j], 0, false, &h.values[block.start + j * width]);
    });
    read += columns * derivative.payoffs_read();
  }
  for (int role = 0; role < shape_.roles(); ++role) deviations_from_blocks(role, x, active, h, g);
  return read;
}

void SymmetricGame::second(const double* x, const double* w, double* s) const {
  const ActiveSet active = ActiveSet::everything(shape_);
  const Index size = shape_.size();
  Scratch scratch;
  Draws draws(shape_, x, active, scratch);
  const auto add_block = [&](int k, int l, int q) {
    const Expectation derivative(*this, draws, k, l, q);
    const Index m = shape_.actions(k);
    const double work = derivative.work() * shape_.actions(l) * shape_.actions(q);
    parallel_for(shape_.actions(l), derivative.work() > 1e6 ? 0 : work, [&](Index b) {
      Scratch own;
      double* row = own.take(padded(m));
      for (Index c = l == q ? b : 0; c < shape_.actions(q); ++c) {
        derivative.evaluate(static_cast<Action>(b), static_cast<Action>(c), false, row);
        const double value = dot(w + shape_.start(k), row, m);
        const Index i = shape_.start(l) + b, j = shape_.start(q) + c;
        s[i * size + j] += value;
        if (i != j) s[j * size + i] += value;
      }
    });
  };
  for (int k = 0; k < shape_.roles(); ++k) {
    if (shape_.actions(k) == 1) continue;  // its weight is zero
    for (int l = 0; l < shape_.roles(); ++l) {
      poll_interrupt();
      for (int q = l; q < shape_.roles() && shape_.opponents(k, l) > 0; ++q) {
        if (shape_.opponents(k, q) > (l == q)) add_block(k, l, q);
      }
    }
  }
}

}  // namespace nashfast
