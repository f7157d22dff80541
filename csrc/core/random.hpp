// A counter-based generator: every random word is a pure function of a key and a position.
#pragma once

#include <cstdint>

#include "core/types.hpp"

#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace nashfast {

// SplitMix64 (Steele, Lea and Flood, 2014), read at any position.
struct Stream {
  std::uint64_t key = 0;

  std::uint64_t word(std::uint64_t position) const {
    std::uint64_t z = key + (position + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  // An independent stream for one item of work.
  Stream child(std::uint64_t item) const { return {Stream{~key}.word(item)}; }

  // In the open interval (0, 1).
  double uniform(std::uint64_t position) const { return ((word(position) >> 12) + 0.5) * 0x1p-52; }

  // In [0, bound). `fraction` gets the unused bits, as a uniform word.
  Index below(std::uint64_t position, Index bound, std::uint64_t* fraction = nullptr) const {
    const std::uint64_t random = word(position);
    if (fraction) *fraction = random * static_cast<std::uint64_t>(bound);
#if defined(_MSC_VER)
    return static_cast<Index>(__umulh(random, bound));
#else
    return static_cast<Index>(
        (static_cast<__uint128_t>(random) * static_cast<std::uint64_t>(bound)) >> 64);
#endif
  }
};

}  // namespace nashfast
