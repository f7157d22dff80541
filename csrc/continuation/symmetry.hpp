// The actions that the logit response never tells apart, by colour refinement (Weisfeiler and
// Leman, 1968) with deviation payoffs at random profiles as the colours. That covers every exchange
// of actions and players that keeps the game, also up to payoffs that a player cannot affect.
#pragma once

#include <vector>

#include "continuation/linearisation.hpp"

namespace nashfast {

// For each place in a flat profile, the first of its class. Empty if each is alone, or if the
// classes take too long to settle. If a profile is the same on each class, so is its response.
std::vector<Index> alike_actions(Linearisation& model);

// The same, within `alike`, once the action at `place` is set apart.
std::vector<Index> alike_actions_without(Linearisation& model, std::vector<Index> alike,
                                         Index place);

// Whether the payoffs at the x last evaluated are the same on each class. Random profiles can miss
// a difference that shows only in a corner.
bool are_still_alike(Linearisation& model, const double* x, const std::vector<Index>& alike);

}  // namespace nashfast
