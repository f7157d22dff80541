// An order of elimination that keeps a sparse matrix's factors sparse: always a node with the
// fewest neighbours next (Tinney and Walker, 1967).
#pragma once

#include <vector>

namespace nashfast {

// Each node's neighbours, ascending. Every edge is listed at both ends.
using Graph = std::vector<std::vector<int>>;

// A dense factorisation is so much faster that it pays once a node meets this share of the rest.
constexpr double kDenseShare = 0.15;

struct EliminationOrder {
  std::vector<int> nodes;
  int sparse = 0;  // those after this many are so entangled that they are best taken as dense
};

EliminationOrder minimum_degree(Graph graph);

}  // namespace nashfast
