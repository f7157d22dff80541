// Takes out of each payoff what a linear model blames on the luck of the other players' draws.
//
// What is taken out has a mean of zero whatever the player's own action, so a wrong model adds
// noise and no bias. It costs players² operations a draw.
#pragma once

#include <vector>

#include "sampling/play.hpp"

namespace nashfast {

class ControlVariates {
 public:
  // effects[i · size + j] is what one other player on action j adds to the payoff of action i.
  // The draws come from x. With no effects, it does nothing.
  ControlVariates(const Shape& shape, std::vector<double> effects, const std::vector<double>& x);

  bool empty() const { return effects_.empty(); }
  // For each player of a joint action.
  void find_luck(const Action* joint, double* luck);
  // The most that a player of the role can have.
  double swing(int role) const { return swings_[role]; }

 private:
  std::vector<double> effects_;  // about their means under x
  std::vector<double> swings_;
  std::vector<Index> starts_, played_;
  Index size_;
};

}  // namespace nashfast
