// The cells of a CSV file, split once and kept compactly.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace nashfast::io {

constexpr Index kMostColumns = 16384;

// Cells lose the spaces around them. Blank rows, and the empty cells that end a row, are dropped.
class Sheet {
 public:
  // Throws std::invalid_argument, with the line.
  Sheet(std::string_view text, char separator);

  Index rows() const { return static_cast<Index>(lines_.size()); }
  Index width(Index row) const { return row_starts_[row + 1] - row_starts_[row]; }
  // Where the row starts, counting from 1, and whether a blank row comes before it.
  Index line(Index row) const { return lines_[row]; }
  bool follows_gap(Index row) const { return gaps_[row]; }
  // Empty beyond the row's width.
  std::string_view cell(Index row, Index column) const;

  // For the rows from `first` on. A column's distinct texts in the order in which they appear, and
  // the index among them of each row's.
  std::vector<std::string_view> categories(Index column, Index first, Index* codes) const;
  // `blank` where a cell is empty, and NaN where it is not a plain number.
  void numbers(Index column, Index first, char decimal_mark, double blank, double* out) const;

 private:
  std::string text_;
  std::vector<std::uint32_t> cell_starts_{0}, row_starts_{0}, lines_;
  std::vector<bool> gaps_;
};

}  // namespace nashfast::io
