// Dense linear systems. Every sum has a fixed order, so the number of threads changes no bit,
// which a BLAS does not promise.
#pragma once

#include <vector>

#include "core/memory.hpp"

namespace nashfast {

struct LuFactors;

// A square matrix by columns, which can be replaced by its LU factors.
class DenseLu {
 public:
  // Makes it the zero matrix. Throws TooLarge.
  void reset(Index size);

  Index size() const { return size_; }
  Index stride() const { return stride_; }
  double* column(Index j) { return values_.data() + j * stride_; }
  double& at(Index i, Index j) { return column(j)[i]; }

  // With partial pivoting. Returns the sign of the determinant, or 0 if a pivot is 0 or not finite.
  int factor();
  double smallest_pivot() const { return smallest_pivot_; }
  void solve(double* b) const;
  void solve_transposed(double* b) const;

  // Of the matrix before factor(), which it leaves as it is: b <- argmin ‖Ax - b‖² + damping ‖x‖².
  // Returns false if that fails.
  bool solve_damped(double damping, double* b) const;

 private:
  LuFactors factors() const;
  Index factor_columns(Index first, Index last);
  void eliminate(Index first, Index last, Index from, Index to);
  void update(Index row, Index row_end, Index first, Index last, Index from, Index to);

  Index size_ = 0, stride_ = 0;
  AlignedVector values_;
  std::vector<double> inverse_pivots_;
  std::vector<Index> swaps_;
  double smallest_pivot_ = 0;
};

}  // namespace nashfast
