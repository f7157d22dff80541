// Chambolle and Pock's primal-dual hybrid gradient (2011), over-relaxed as in Condat (2013). Under
// a hundred steps find nearly all of a zero-sum game's supports, which is all that it is for.
#pragma once

#include <vector>

#include "continuation/linearisation.hpp"

namespace nashfast {

// A rough equilibrium of a two-player table that is zero-sum once the second player's payoffs are
// multiplied by `ratio`.
std::vector<double> chambolle_pock(Linearisation& model, double ratio);

}  // namespace nashfast
