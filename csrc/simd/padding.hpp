// How long a row must be for the kernels to write it in whole vectors.
#pragma once

#include "core/types.hpp"

namespace nashfast {

// The same for every instruction set: one with wider vectors ends a row with a part of one.
// Static, so that a file built with wider flags emits no copy that another file could link to.
template <class T = double>
static constexpr Index padded(Index length) {
  constexpr Index kUnit = 32 / sizeof(T);
  return (length + kUnit - 1) & -kUnit;
}

}  // namespace nashfast
