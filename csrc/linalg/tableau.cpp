#include "linalg/tableau.hpp"

#include <algorithm>
#include <utility>

#include "linalg/product.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

// Fetching costs more with each update that waits, and the product runs faster.
Index best_delay(Index rows, Index columns) {
  return std::clamp<Index>(std::min(rows, columns) / 16, 8, 48);
}

Buffer storage_for(Index height, Index columns) {
  require_memory(8.0 * height * columns, "the tableau");
  return Buffer(sizeof(double) * height * columns);
}

}  // namespace

Tableau::Tableau(Index rows, Index columns)
    : rows_(rows),
      columns_(columns),
      height_(padded(rows)),
      width_(padded(columns)),
      most_waiting_(best_delay(rows, columns)),
      stored_(storage_for(height_, columns)),
      lefts_(most_waiting_ * height_),
      rights_(most_waiting_ * width_),
      weights_(most_waiting_) {}

const double* Tableau::row(Index i) {
  double* out = right(waiting_);
  if (fetched_row_ == i) return out;
  fetched_row_ = i;
  for (Index j = 0; j < columns_; ++j) out[j] = stored_column(j)[i];
  std::fill(out + columns_, out + width_, 0.0);
  for (Index k = 0; k < waiting_; ++k) weights_[k] = left(k)[i];
  kernels().subtract_product(1, width_, waiting_, weights_.data(), 0, right(0), width_, out, 0);
  return out;
}

const double* Tableau::column(Index j) {
  double* out = left(waiting_);
  if (fetched_column_ == j) return out;
  fetched_column_ = j;
  std::copy_n(stored_column(j), height_, out);
  for (Index k = 0; k < waiting_; ++k) weights_[k] = right(k)[j];
  kernels().subtract_product(1, height_, waiting_, weights_.data(), 0, left(0), height_, out, 0);
  return out;
}

void Tableau::exchange(Index i, Index j) {
  row(i);
  const double inverse = 1 / column(j)[i];
  // The pivot's row and column are replaced and not updated, which would cancel their digits.
  std::fill_n(stored_column(j), rows_, 0.0);
  for (Index c = 0; c < columns_; ++c) stored_column(c)[i] = 0;
  for (Index k = 0; k < waiting_; ++k) left(k)[i] = right(k)[j] = 0;
  double* scaled = right(waiting_);
  for (Index c = 0; c < columns_; ++c) scaled[c] *= inverse;
  scaled[j] = -inverse;
  left(waiting_)[i] = 1;
  fetched_row_ = fetched_column_ = -1;
  if (++waiting_ == most_waiting_) apply_updates();
}

void Tableau::state(Archive& archive) {
  archive.numbers(stored_column(0), height_ * columns_);
  archive(lefts_, rights_, waiting_, fetched_row_, fetched_column_);
}

void Tableau::apply_updates() {
  if (rows_ * columns_ > 1e4) poll_interrupt();
  const Index depth = std::exchange(waiting_, 0);
  Scratch scratch;
  double* factors = scratch.take(columns_ * depth);
  for (Index j = 0; j < columns_; ++j) {
    for (Index k = 0; k < depth; ++k) factors[j * depth + k] = right(k)[j];
  }
  subtract_product(columns_, height_, depth, factors, depth, left(0), height_, stored_column(0),
                   height_);
}

}  // namespace nashfast
