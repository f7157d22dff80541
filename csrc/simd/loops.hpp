// The one source of the kernels in kernels.hpp. Each instruction set defines Vec and includes this.
#pragma once

namespace nashfast {
constexpr Index kLanes = 4;
}

#include "simd/limit_loops.hpp"
#include "simd/product_loops.hpp"
#include "simd/residual_loops.hpp"
#include "simd/table_loops.hpp"

namespace nashfast {
namespace {

template <class T>
constexpr TableKernels table_kernels() {
  return {add_rows<T, false>, add_rows<T, true>,   fold<T>,
          dot_rows<T>,        add_and_dot_rows<T>, widen<T>};
}

constexpr Kernels make_kernels(const char* name) {
  return {name,
          {table_kernels<double>(), table_kernels<float>(), table_kernels<std::int16_t>(),
           table_kernels<std::int8_t>()},
          add_residuals,
          subtract_product,
          read_plainly,
          multiply_and_add};
}

}  // namespace
}  // namespace nashfast
