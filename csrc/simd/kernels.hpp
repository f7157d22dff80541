// The innermost loops, built once per instruction set and chosen at run time.
//
// They work on whole vectors. So an input row may be read past its end, and an
// output row is padded(length) long, with meaningless values in the padding.
#pragma once

#include "simd/padding.hpp"

namespace nashfast {

struct TableKernels {
  // out += Σ weight · row.
  void (*add_rows)(const void* table, WeightedRows rows, Index length, double* out);
  // out += Σ weight · |row|.
  void (*add_absolute_rows)(const void* table, WeightedRows rows, Index length, double* out);
  // Reads the row at outer.starts[o] + inner.starts[i] once, for both of
  //   by_outer[o] += inner.weights[i] · row   and   by_inner[i] += outer.weights[o] · row.
  // `streaming` says that the rows are consecutive and not in the cache.
  void (*fold)(const void* table, WeightedRows outer, WeightedRows inner, Index length,
               bool streaming, double* by_outer, double* by_inner);
  // out[i] += w · (the row at first + i · stride). w is padded with zeros; out is not padded.
  void (*dot_rows)(const void* table, Index first, Index stride, Index count, Index length,
                   const double* w, double* out);
  // Converts `length` values. out is not padded.
  void (*widen)(const void* table, Index first, Index length, double* out);
};

// A square matrix by columns, with zeros up to padded(size) rows and columns, and its pivots.
struct LuFactors {
  double* values;
  Index size, stride;
  Index* swaps;
  double* inverse_pivots;  // padded with zeros
};

// `first` and `from` are padded lengths, as are `last` and `to` unless they are the size.
struct LuKernels {
  // Factorises columns [first, last) from row `first` down, and swaps whole rows. Returns `last`,
  // or else the column whose pivot is 0 or not finite.
  Index (*factor)(LuFactors lu, Index first, Index last);
  // Applies the inverse of L's diagonal block [first, last) to the columns [from, to).
  void (*eliminate)(LuFactors lu, Index first, Index last, Index from, Index to);
  // With L U or its transpose, without the swaps. b is padded with zeros.
  void (*solve)(LuFactors lu, double* b);
  void (*solve_transposed)(LuFactors lu, double* b);
};

struct Kernels {
  const char* name;
  TableKernels table[kStorageKinds];
  LuKernels lu;
  // Widens [low, high] to hold the values, which are not padded. A NaN makes `high` infinite.
  void (*extend)(const double* values, Index count, double& low, double& high);
  // With d = row - row[0] - shift for each row: sum += d, and the result is Σ ‖Pd‖².
  // `distant` says that the rows are unlikely to be in the cache.
  double (*add_residuals)(const double* const* rows, Index count, Index length, const double* shift,
                          bool distant, double* sum);
  // C -= A B for row-major matrices, where `columns` is a padded length.
  void (*subtract_product)(Index rows, Index columns, Index depth, const double* a, Index a_stride,
                           const double* b, Index b_stride, double* c, Index c_stride);
};

const Kernels& kernels();

// The kernels that this CPU can run, slowest first, ending in a null pointer.
const Kernels* const* available_kernels();
void use_kernels(const Kernels& chosen);

}  // namespace nashfast
