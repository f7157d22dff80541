// The words, strings and braces of a text stream, read a block at a time.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace nashfast::io {

// Fills some of the buffer, and returns how much: 0 at the end.
using Source = std::function<std::size_t(char* buffer, std::size_t size)>;
using Sink = std::function<void(std::string_view text)>;

// Methods that take `what` throw std::invalid_argument, with the line, if it does not come next.
class Tokens {
 public:
  static constexpr int kEnd = -1;

  explicit Tokens(Source source);

  // The first character of the next token, or kEnd.
  int peek();
  // Moves past the mark, if it is next.
  bool take(char mark);
  void expect(char mark, const char* what);
  // Valid until the next call.
  std::string_view word(const char* what);
  std::string quoted(const char* what);
  double number(const char* what);
  // A quick way past the commonest token of a long file: one space or line end, and then up to
  // three digits before another. If anything else is next, this returns false and moves nowhere.
  bool take_short_integer(double& value) {
    const auto is_gap = [](char c) { return c == ' ' || c == '\n'; };
    if (end_ - next_ < 5 || !is_gap(next_[0])) return false;
    int length = 1, digits = 0;
    for (; length < 4 && next_[length] >= '0' && next_[length] <= '9'; ++length) {
      digits = 10 * digits + (next_[length] - '0');
    }
    if (length == 1 || !is_gap(next_[length])) return false;
    line_ += next_[0] == '\n';
    next_ += length;
    value = digits;
    return true;
  }
  Index integer(const char* what, Index least, Index most);

  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void unexpected(const std::string& what);

 private:
  // Moves the unread text to the front, and reads more after it. False if there is no more.
  bool refill();
  std::string_view next_word();
  [[noreturn]] void reject(const std::string& what, std::string_view found) const;

  Source source_;
  std::vector<char> buffer_;
  char *next_, *end_;
  bool exhausted_ = false;
  Index line_ = 1;
};

}  // namespace nashfast::io
