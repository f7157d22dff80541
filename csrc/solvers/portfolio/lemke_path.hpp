// Lemke's algorithm (1965) with a random covering vector: the equilibria of a two-player game in
// which every action earns a bonus, followed exactly while the bonuses shrink to nothing. In a
// zero-sum game it is Dantzig's parametric self-dual simplex method (1963), and can begin from any
// supports. It is the path of govindan_wilson.cpp, but a step updates a tableau in quadratic time,
// where that one factorises the support's Jacobian, which pays only while supports are small.
//
// On a grid of prices, bids or times, the bonuses first pick a few scattered points and then ever
// more. So the path goes from a coarse grid to the fine one without knowing the actions' order, and
// takes a few pivots for each action, where Lemke-Howson's paths sweep the grid again and again.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/random.hpp"
#include "linalg/tableau.hpp"

namespace nashfast {

class LemkePath {
 public:
  // Writes a player's payoffs, of size about one, against one action of the other.
  using Payoffs = std::function<void(int player, Index against, double* out)>;
  enum class Progress { kUnderWay, kArrived, kLost };

  // A zero-sum game is asked only for the first player's payoffs. Throws TooLarge.
  LemkePath(Index rows, Index columns, bool zero_sum, Payoffs payoffs);

  // Begins with bonuses so large that they alone decide.
  void begin(Stream stream);
  // Begins at the supports of a flat profile, or as much of them as is well conditioned,
  // with the least bonuses that make that an equilibrium. For zero-sum games.
  void begin_near(const double* x, Stream stream);

  // Goes on to the next change of the supports.
  Progress step();

  // The flat profile at the end. In a degenerate game some probabilities are zero but for rounding,
  // and their errors cancel in the payoffs. With `traces` they are kept, by the least bonuses that
  // leave none negative.
  void write_profile(bool traces, double* x) const;
  // Removes the rounding error that the pivots have gathered, given that profile and its deviation
  // payoffs, each player's up to a constant. The path may then go a little further.
  void refine(const double* x, const double* g);
  Index exchanges() const { return exchanges_; }
  void state(Archive& archive);

 private:
  static constexpr Index kFree = -1;

  // A player's payoffs against the other's strategy. Its variables are how far each own action
  // falls short of the best, and the other's probabilities, labelled by their actions' places in a
  // flat profile. Of the two variables with one label, one on each side, one must be zero.
  struct Side {
    Tableau* tableau;
    std::vector<Index> basic, nonbasic;
    // A basic variable is base + bonus · slope.
    std::vector<double> base, slope;
    std::vector<double> column;
    std::vector<Index> column_of;
  };

  bool is_probability(int player, Index label) const { return (label >= actions_[0]) != player; }
  void lay_out(Index row_action, Index column_action);
  void fetch(int player, Index column);
  void pivot(int player, Index row, Index column, bool last_of_pair);
  void pivot_both(Index row, Index column);
  Index blocking_row(int player) const;
  void lift_negatives(Side& side, Index except) const;

  const Index actions_[2];
  const bool zero_sum_;
  const double leeway_;
  const Payoffs payoffs_;
  std::vector<Tableau> tableaux_;
  Side sides_[2];
  double bonus_ = 0, direction_ = -1, rounding_ = 0;
  Index exchanges_ = 0;
};

}  // namespace nashfast
