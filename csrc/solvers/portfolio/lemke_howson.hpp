// The algorithm of Lemke and Howson (1964) for two players, from one dropped label after another.
#pragma once

#include <memory>

#include "games/dense/dense_table.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {

std::unique_ptr<Search> make_pivot_search(Linearisation& model, const DenseTable& table,
                                          Stream stream);

}  // namespace nashfast
