// Rows as the kernels see them: how they are stored, and how long they must be for whole vectors.
#pragma once

#include "core/types.hpp"

namespace nashfast {

// How a table's payoffs are stored. Sums are always in double.
enum Storage { kFloat64, kFloat32, kInt16, kInt8, kStorageKinds };

// Rows of a table, each by the index of its first element, with a weight for each.
struct WeightedRows {
  const Index* starts;
  const double* weights;
  Index count;
};

// The same for every instruction set: one with wider vectors ends a row with a part of one.
// Static, so that a file built with wider flags emits no copy that another file could link to.
template <class T = double>
static constexpr Index padded(Index length) {
  constexpr Index kUnit = 32 / sizeof(T);
  return (length + kUnit - 1) & -kUnit;
}

}  // namespace nashfast
