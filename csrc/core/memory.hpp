// Large tables, per-thread scratch space, and the refusal of what would not fit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/types.hpp"

namespace nashfast {

struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
};

constexpr char kMemoryAdvice[] =
    ". Free some memory, raise the process's limit, or use a smaller game: float32 payoffs take "
    "half as "
    "much, and symmetric, sparse and polymatrix games far less";

// Throws TooLarge, with the size, if `bytes` exceeds this machine's or container's memory.
void require_memory(double bytes, const std::string& what);
// The same for `kind`, such as "a dense table", with so many payoffs.
void require_table(double bytes, const char* kind, double payoffs);

// Uninitialised, cache-line aligned bytes, followed by zeros so that a vector load may overrun.
// A large one asks for huge pages: random lookups otherwise miss the TLB every time.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t bytes);

  template <class T>
  T* as() const {
    return reinterpret_cast<T*>(data_);
  }
  std::size_t bytes() const { return bytes_; }

 private:
  std::unique_ptr<char[]> owner_;
  char* data_ = nullptr;
  std::size_t bytes_ = 0;
};

// A vector that begins on a cache line, so that no padded row of it straddles two in one load.
// The standard's aligned new takes several times as long as this.
template <class T>
struct AlignedAllocator {
  using value_type = T;
  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(AlignedAllocator<U>) {}

  T* allocate(std::size_t count) {
    char* block = new char[count * sizeof(T) + 64];
    const char gap = static_cast<char>(64 - reinterpret_cast<std::uintptr_t>(block) % 64);
    block[gap - 1] = gap;
    return reinterpret_cast<T*>(block + gap);
  }
  void deallocate(T* values, std::size_t) {
    char* first = reinterpret_cast<char*>(values);
    delete[] (first - first[-1]);
  }
  // resize() leaves new values uninitialised.
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(AlignedAllocator) const { return true; }
  bool operator!=(AlignedAllocator) const { return false; }
};
using AlignedVector = std::vector<double, AlignedAllocator<double>>;

// Temporary arrays from this thread's stack of blocks, all released when the Scratch dies.
// Only the newest Scratch of a thread may hand out arrays. A vector load may overrun any of them.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  template <class T = double>
  T* take(Index count) {
    return static_cast<T*>(take_bytes(count * sizeof(T)));
  }
  template <class T = double>
  T* zeros(Index count) {
    T* array = take<T>(count);
    std::fill_n(array, count, T{});
    return array;
  }

  struct Stack;

 private:
  void* take_bytes(std::size_t bytes);

  Stack& stack_;
  std::size_t block_, used_;
};

}  // namespace nashfast
