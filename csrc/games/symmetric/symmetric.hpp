// A game of interchangeable players, with one row of payoffs per configuration of the others.
#pragma once

#include <functional>

#include "games/exact_game.hpp"
#include "games/payoff_array.hpp"
#include "games/symmetric/configurations.hpp"

namespace nashfast {

class SymmetricGame final : public ExactGame {
 public:
  struct Source {
    // Writes `count` of a role's rows, from row `first`, in units of 1 / denominator.
    std::function<void(const Configurations&, int role, Index first, Index count, double* out)>
        fill;
    bool concurrent = false;
    // Must hold every value exactly. With a denominator, simple fractions fit in small integers.
    Storage storage = kFloat64;
    double denominator = 1;
  };
  SymmetricGame(const Shape& shape, const Source& source);

  const Configurations& configurations() const { return configurations_; }
  Storage storage() const { return tables_[0].storage(); }
  double denominator() const { return denominator_; }
  // All that the source wrote for a role.
  void copy_out(int role, double* out) const;

  Batching batching() const override;
  void payoffs(const Action* joints, Index batch, Stream noise, double* out) const override;
  void rows(const Action* joints, Index batch, Stream noise, const double** rows,
            double* space) const override;
  void sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                        double* const* out) const override;

  double exact_queries() const override;
  double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const override;
  void second(const double* x, const double* w, double* s) const override;

 private:
  class Expectation;

  void fill(int role, const Source& source);
  Index elements(int role) const { return configurations_.rows(role) * shape_.actions(role); }
  // The rank of a role's players in a joint action, without the first `skipped` of them.
  Index rank(const Action* joint, int role, Index skipped, Index* bins, Action* sorted) const;
  // The row that `role` faces, from every role's rank and its own rank without one player.
  Index row_of(int role, const Index* ranks, Index own) const;
  void expected_rows(const double* x, bool absolute, double* out) const override;

  Configurations configurations_;
  double denominator_;
  std::vector<PayoffArray> tables_;
};

}  // namespace nashfast
