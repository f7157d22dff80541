// One minibatch's payoffs, set against their running means, and the pullback that comes with them.
//
// In logits, ∂g_a/∂θ_b is the covariance of action a's payoff with the number of others who play b
// (Williams, 1992). So the draws that show g also show Σ_a w_a ∂g_a/∂θ_b, at no further query, and
// without bias for any w that was fixed before they were made.
#pragma once

#include "sampling/sampling.hpp"

namespace nashfast {

// What one draw of everyone's actions is used for.
enum class Look {
  kPlay,    // one query, which shows every player the payoff of the action that they drew
  kOthers,  // as the estimators of those names
  kAll,
};

Index queries_per_draw(const Shape& shape, Look look);

struct Belief {
  const double* means;    // of each action's payoff, or NaN if it has not been seen
  const double* weights;  // w, per sighting
  const double* units;    // per role, in which payoffs are pulled back; 0 pulls back nothing
};

// For each action. The last three are means over the draws, which no payoff can overflow.
struct Sightings {
  std::vector<double> counts;
  std::vector<double> surprises;  // its payoffs, less its mean if it has one
  std::vector<double> spreads;    // their sizes, if it has one
  std::vector<double> pulled;     // the others' weighted surprises, whenever it was drawn
};

Sightings observe(const Game& game, Look look, const double* x, Index draws, const Belief& belief,
                  Stream stream);

}  // namespace nashfast
