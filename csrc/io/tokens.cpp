#include "io/tokens.hpp"

#include <array>
#include <charconv>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "core/parallel.hpp"
#include "io/numbers.hpp"

namespace nashfast::io {
namespace {

constexpr std::size_t kBlock = 1 << 17;
constexpr std::size_t kLongestString = 1 << 24;
constexpr std::size_t kLongestExcerpt = 24;

enum Kind : char { kWord, kSpace, kMark };

constexpr std::array<Kind, 256> kKinds = [] {
  std::array<Kind, 256> kinds{};
  // 26 is the mark with which DOS ends a file.
  for (const char c : {' ', '\t', '\n', '\r', '\v', '\f', '\x1a'}) kinds[c] = kSpace;
  for (const char c : {'{', '}', '"', ','}) kinds[c] = kMark;
  return kinds;
}();

Kind kind_of(char c) { return kKinds[static_cast<unsigned char>(c)]; }

// Short and in ASCII, whatever the file holds.
std::string excerpt(std::string_view text) {
  std::string shown = "'";
  for (const char c : text.substr(0, kLongestExcerpt)) {
    const auto byte = static_cast<unsigned char>(c);
    const char* hex = "0123456789abcdef";
    shown += byte >= ' ' && byte <= '~' ? std::string{c}
                                        : std::string{'\\', 'x', hex[byte >> 4], hex[byte & 15]};
  }
  return shown + (text.size() > kLongestExcerpt ? "...'" : "'");
}

}  // namespace

Tokens::Tokens(Source source)
    : source_(std::move(source)), buffer_(kBlock), next_(buffer_.data()), end_(next_) {
  if (peek() == kEnd) fail("the file is empty");
}

bool Tokens::refill() {
  if (exhausted_) return false;
  poll_interrupt();
  const std::size_t kept = end_ - next_;
  next_ = static_cast<char*>(std::memmove(buffer_.data(), next_, kept));
  const std::size_t added = source_(next_ + kept, kBlock - kept);
  end_ = next_ + kept + added;
  exhausted_ = added == 0;
  return !exhausted_;
}

int Tokens::peek() {
  do {
    for (; next_ < end_; ++next_) {
      if (kind_of(*next_) != kSpace) return static_cast<unsigned char>(*next_);
      line_ += *next_ == '\n';
    }
  } while (refill());
  return kEnd;
}

bool Tokens::take(char mark) {
  const bool found = peek() == mark;
  next_ += found;
  return found;
}

void Tokens::expect(char mark, const char* what) {
  if (!take(mark)) unexpected(what);
}

std::string_view Tokens::next_word() {
  std::size_t length = 0;
  do {
    while (next_ + length < end_ && kind_of(next_[length]) == kWord) ++length;
  } while (next_ + length == end_ && length <= kLongestNumber && refill());
  next_ += length;
  return {next_ - length, length};
}

std::string_view Tokens::word(const char* what) {
  if (peek() == kEnd || kind_of(*next_) == kMark) unexpected(what);
  return next_word();
}

std::string Tokens::quoted(const char* what) {
  expect('"', what);
  const Index first_line = line_;
  std::string text;
  bool escaped = false;
  while (text.size() <= kLongestString && (next_ < end_ || refill())) {
    const char c = *next_++;
    line_ += c == '\n';
    if (c == '"' && !escaped) return text;
    const bool replaces = escaped && (c == '"' || c == '\\');
    if (replaces || (c == '\n' && !text.empty() && text.back() == '\r')) text.pop_back();
    text += c;
    escaped = c == '\\' && !escaped;
  }
  line_ = first_line;
  fail(text.size() > kLongestString
           ? "the string that opens here is longer than the limit of 16 MB"
           : "the file ends inside the string that opens here: it is cut off, or lacks a quote");
}

double Tokens::number(const char* what) {
  const std::string_view text = word(what);
  double value;
  switch (parse_number(text, value)) {
    case Parsed::kNumber:
      return value;
    case Parsed::kOutOfRange:
      fail(excerpt(text) +
           " is out of range: a number must be 0 or from 5e-324 to 1e300 in size, in at most " +
           std::to_string(kLongestNumber) + " characters");
    case Parsed::kZeroDenominator:
      fail(excerpt(text) + " divides by zero");
    default:
      reject(std::string(what) + " (a finite number)", text);
  }
}

Index Tokens::integer(const char* what, Index least, Index most) {
  const std::string_view text = word(what);
  const char* end = text.data() + text.size();
  Index value = 0;
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end || value < least || value > most ||
      text.size() > kLongestNumber) {
    reject(std::string(what) + " from " + std::to_string(least) + " to " + std::to_string(most),
           text);
  }
  return value;
}

void Tokens::fail(const std::string& cause) const {
  throw std::invalid_argument("line " + std::to_string(line_) + ": " + cause);
}

void Tokens::reject(const std::string& what, std::string_view found) const {
  fail("expected " + what + ", found " + excerpt(found));
}

void Tokens::unexpected(const std::string& what) {
  if (peek() == kEnd) fail("the file is cut off: it ends where " + what + " should be");
  reject(what, kind_of(*next_) == kMark ? std::string_view(next_, 1) : next_word());
}

}  // namespace nashfast::io
