// Colonel Blotto, written straight into a symmetric game's rows.
#pragma once

#include <memory>

#include "games/symmetric/symmetric.hpp"

namespace nashfast {

// `bids` is (fields, actions). A field goes to its sole highest bidder. Those with the most fields
// share +1, the others share -1, and if all tie, all get 0.
std::unique_ptr<SymmetricGame> blotto(Index players, const std::int32_t* bids, Index fields,
                                      Index actions);

}  // namespace nashfast
