// The one source of the kernels in kernels.hpp, for every instruction set.
//
// To add a kernel, write its loop with vec.hpp, and name it in Kernels and in make_kernels().
#pragma once

#include "simd/lu_loops.hpp"
#include "simd/product_loops.hpp"
#include "simd/residual_loops.hpp"
#include "simd/table_loops.hpp"

namespace nashfast {
namespace {

template <class T>
constexpr TableKernels table_kernels() {
  return {add_rows<T, false>, add_rows<T, true>, fold<T>, dot_rows<T>, widen<T>};
}

constexpr Kernels make_kernels(const char* name) {
  Kernels all{};
  all.name = name;
  all.table[kFloat64] = table_kernels<double>();
  all.table[kFloat32] = table_kernels<float>();
  all.table[kInt16] = table_kernels<std::int16_t>();
  all.table[kInt8] = table_kernels<std::int8_t>();
  all.lu = {factor_columns, eliminate, solve, solve_transposed};
  all.extend = extend;
  all.add_residuals = add_residuals;
  all.subtract_product = subtract_product;
  return all;
}

}  // namespace
}  // namespace nashfast
