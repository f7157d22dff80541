#include "core/memory.hpp"

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <new>
#include <vector>

#include "core/machine.hpp"
#include "core/shape.hpp"

#if !defined(_WIN32)
#include <sys/mman.h>
#endif
#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#endif

namespace nashfast {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = 2 << 20;
constexpr std::size_t kFirstBlock = 256 << 10;
constexpr std::size_t kLargestKeptBlock = 64 << 20;

std::string describe_bytes(double bytes) {
  if (!std::isfinite(bytes)) return "more than 1e308 bytes";
  char text[48];
  std::snprintf(text, sizeof text, "%.3g GB", bytes / 1e9);
  return text;
}

}  // namespace

void require_memory(double bytes, const std::string& what) {
  static const double installed = machine_bytes();
  const double limit = std::min(installed, container_limits().bytes);
  if (!(bytes <= limit)) {
    throw TooLarge(what + " is too large: it needs " + describe_bytes(bytes) +
                   " of memory, and this machine has " + describe_bytes(limit) +
                   (limit < installed ? " for this container" : ""));
  }
}

void require_table(double bytes, const char* kind, double payoffs) {
  if (bytes < 1e6) return;  // the message alone would cost more than a small game
  const std::string size = payoffs < 1e300 ? describe_number(std::round(payoffs)) : "over 1e300";
  require_memory(bytes, kind + (" of " + size + " payoffs"));
}

Buffer::Buffer(std::size_t bytes) : bytes_(bytes) {
  const std::size_t alignment = bytes >= 2 * kHugePage ? kHugePage : kCacheLine;
  owner_.reset(new (std::nothrow) char[bytes + alignment + kCacheLine]);
  if (!owner_)
    throw TooLarge("out of memory: could not get another " + describe_bytes(1.0 * bytes) +
                   kMemoryAdvice);
  const auto address = reinterpret_cast<std::uintptr_t>(owner_.get());
  data_ = owner_.get() + (alignment - address % alignment) % alignment;
#if defined(MADV_HUGEPAGE)
  if (alignment == kHugePage) madvise(data_, bytes, MADV_HUGEPAGE);
#endif
  std::memset(data_ + bytes, 0, kCacheLine);
}

struct Scratch::Stack {
  std::vector<Buffer> blocks;
  std::size_t block = 0, used = 0;
};

namespace {

Scratch::Stack& this_threads_stack() {
  thread_local Scratch::Stack stack;
  return stack;
}

}  // namespace

Scratch::Scratch() : stack_(this_threads_stack()), block_(stack_.block), used_(stack_.used) {}

Scratch::~Scratch() {
  stack_.block = block_;
  stack_.used = used_;
  if (block_ == 0 && used_ == 0) {
    for (Buffer& block : stack_.blocks) {
      if (block.bytes() > kLargestKeptBlock) block = Buffer();
    }
  }
}

void* Scratch::take_bytes(std::size_t bytes) {
#if defined(__SANITIZE_ADDRESS__)
  // Arrays share a block, so without a forbidden gap the sanitizer would not see one overflow.
  const std::size_t readable = bytes + kCacheLine / 2;
  bytes = readable + kCacheLine;
#endif
  bytes = (bytes / kCacheLine + 1) * kCacheLine;
  if (stack_.used > 0 && stack_.used + bytes > stack_.blocks[stack_.block].bytes()) {
    ++stack_.block;
    stack_.used = 0;
  }
  if (stack_.block == stack_.blocks.size()) stack_.blocks.emplace_back();
  Buffer& block = stack_.blocks[stack_.block];
  if (block.bytes() < bytes) {
    require_memory(static_cast<double>(bytes), "a kernel's work space");
    block = Buffer(std::max(bytes, kFirstBlock << std::min<std::size_t>(stack_.block, 6)));
  }
  void* array = block.as<char>() + stack_.used;
  stack_.used += bytes;
#if defined(__SANITIZE_ADDRESS__)
  ASAN_POISON_MEMORY_REGION(array, bytes);
  ASAN_UNPOISON_MEMORY_REGION(array, readable);
#endif
  return array;
}

}  // namespace nashfast
