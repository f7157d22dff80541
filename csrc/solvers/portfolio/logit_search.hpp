// Hasty logit paths from one prior after another, with Newton's method once the support settles.
#pragma once

#include <memory>

#include "solvers/portfolio/search.hpp"

namespace nashfast {

std::unique_ptr<Search> make_logit_search(Linearisation& model, Stream stream);

}  // namespace nashfast
