// Symmetric positive definite systems, with every sum in a fixed order.
#pragma once

#include <vector>

#include "core/memory.hpp"

namespace nashfast {

// Part of a row-major matrix.
struct Submatrix {
  double* first;
  Index stride;
};

// Rows of `length` values, each followed by zeros up to a padded length.
struct PaddedRows {
  const double* first;
  Index length, stride;
};

// out += Σ weights[i] · a_i b_iᵀ over `count` rows. Where a is b, only the upper triangle is valid.
void add_outer_products(PaddedRows a, PaddedRows b, const double* weights, Index count,
                        Submatrix out);

// The upper triangle of a matrix whose leading part is block diagonal, and whose tail is dense.
// It can be replaced by its Cholesky factor, which has the same pattern.
class ArrowCholesky {
 public:
  // Makes it the zero matrix. Throws TooLarge.
  void reset(const std::vector<Index>& blocks, Index tail);

  // What begins at row i and column j >= i. A row may be written up to a padded length.
  Submatrix at(Index i, Index j);

  // Leaves out each equation that rounding has made depend on those before it.
  void factor();
  void solve(double* b) const;

 private:
  // The rows of one block, or of the tail: their own square, and from `border` their tail columns.
  struct Panel {
    Index first, size, border, stride, start;
  };
  void factor_rows(const Panel& panel, Index first, Index last);

  std::vector<Panel> panels_;
  std::vector<Index> panel_of_;
  AlignedVector values_;
  std::vector<double> inverse_pivots_;
};

}  // namespace nashfast
