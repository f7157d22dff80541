// A dense dictionary, basic = T · nonbasic, in which a basic and a nonbasic variable can be
// exchanged (Gauss-Jordan pivoting).
//
// An exchange is a rank-one update of every entry, which alone runs at the speed of memory. So the
// updates wait until there are enough for a matrix product, and meanwhile only the rows and columns
// that are asked for are brought up to date.
#pragma once

#include <vector>

#include "core/archive.hpp"
#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace nashfast {

class Tableau {
 public:
  // Throws TooLarge.
  Tableau(Index rows, Index columns);

  // Sets every column by fill(index, column).
  template <class Fill>
  void assign(const Fill& fill);

  // Each is valid until the next call of the same function, or the next exchange.
  const double* row(Index i);
  const double* column(Index j);

  void exchange(Index i, Index j);
  void state(Archive& archive);

 private:
  double* stored_column(Index j) const { return stored_.as<double>() + j * height_; }
  double* left(Index k) { return lefts_.data() + k * height_; }
  double* right(Index k) { return rights_.data() + k * width_; }
  void apply_updates();

  const Index rows_, columns_, height_, width_, most_waiting_;
  // T = stored - Σ left(k) right(k)ᵀ over the updates that wait. The next pair holds the column and
  // the row that were last asked for.
  Buffer stored_;
  std::vector<double> lefts_, rights_, weights_;
  Index waiting_ = 0, fetched_row_ = -1, fetched_column_ = -1;
};

template <class Fill>
void Tableau::assign(const Fill& fill) {
  waiting_ = 0, fetched_row_ = fetched_column_ = -1;
  for_each_run(columns_, ceil_div(1 << 16, rows_), cost::kCopyPayoff * rows_ * columns_,
               [&](Index first, Index count) {
                 for (Index j = first; j < first + count; ++j) {
                   std::fill(stored_column(j) + rows_, stored_column(j) + height_, 0.0);
                   fill(j, stored_column(j));
                 }
               });
}

}  // namespace nashfast
