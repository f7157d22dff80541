// Joint actions drawn from a profile in constant time each, by Walker's alias method.
#pragma once

#include "core/memory.hpp"
#include "core/random.hpp"
#include "core/shape.hpp"

namespace nashfast {

class Sampler {
 public:
  // Lives in `scratch`.
  Sampler(const Shape& shape, Scratch& scratch);

  void set_profile(const double* x);

  // Writes draws number first, ..., first + count - 1 of the stream, as (count, players).
  void draw(Stream stream, Index first, Index count, Action* joints) const;

 private:
  struct Column {
    std::uint64_t threshold;
    Action choices[2];
  };
  const Shape& shape_;
  Column* columns_;
  double* mass_;
  Action* pending_;
};

}  // namespace nashfast
