// Stored payoffs in any of the kernels' types, read and written as doubles.
#pragma once

#include <limits>

#include "core/memory.hpp"
#include "simd/padding.hpp"

namespace nashfast {

struct TableKernels;

// The least and the greatest of some payoffs.
struct Extent {
  double low = std::numeric_limits<double>::infinity(), high = -low;

  void add(const double* values, Index count);
  void add(Extent other) { low = std::min(low, other.low), high = std::max(high, other.high); }
  // Whether all were finite, and none too large.
  bool is_valid() const;
};

class PayoffArray {
 public:
  // Uninitialised.
  PayoffArray(Index size, Storage storage) : storage_(storage), buffer_(size * element_size()) {}

  Storage storage() const { return storage_; }
  const TableKernels& loops() const;
  static Index element_size(Storage storage);
  Index element_size() const { return element_size_; }
  void* data(Index element = 0) const { return buffer_.as<char>() + element * element_size_; }

  double at(Index element) const;
  void read(Index first, Index count, double* out) const;
  // The storage must hold the values exactly.
  void write(Index first, Index count, const double* values);
  // On several threads.
  void subtract(Index first, Index count, double offset);

  // Points rows[i] to `unit` times the row at starts[i]: in place if it can, or else in `space`.
  void point_to_rows(const Index* starts, Index count, Index length, double unit,
                     const double** rows, double* space) const;

 private:
  Storage storage_;
  Index element_size_ = element_size(storage_);
  Buffer buffer_;
};

}  // namespace nashfast
