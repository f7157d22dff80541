#include "io/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace nashfast::io {
namespace {

constexpr double kLargest = 1e300;
constexpr long kLargestExponent = 9999;
constexpr int kQuotientDigits = 40;
constexpr std::uint64_t kLargestExactInteger = std::uint64_t{1} << 53;
constexpr double kExactPowers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }

// Removes the leading digits from `text`, and appends them to `value`, which may wrap around.
std::string_view take_digits(std::string_view& text, std::uint64_t& value) {
  std::size_t count = 0;
  for (; count < text.size() && is_digit(text[count]); ++count) {
    value = value * 10 + (text[count] - '0');
  }
  const std::string_view digits(text.data(), count);
  text.remove_prefix(count);
  return digits;
}

bool take(std::string_view& text, char c) {
  const bool found = !text.empty() && text.front() == c;
  if (found) text.remove_prefix(1);
  return found;
}

bool take_minus(std::string_view& text) { return !take(text, '+') && take(text, '-'); }

std::string_view without_leading_zeros(std::string_view digits) {
  return digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
}

// The double nearest to the digits of `head` and then `tail`, times 10^exponent.
Parsed round_decimal(std::string_view head, std::string_view tail, long exponent, double& value) {
  value = 0;
  if (without_leading_zeros(head).empty() && without_leading_zeros(tail).empty()) {
    return Parsed::kNumber;
  }
  // With no decimal mark in it, this text means the same in every locale.
  char text[kLongestNumber + 32];
  char* end = std::copy(tail.begin(), tail.end(), std::copy(head.begin(), head.end(), text));
  *end++ = 'e';
  end = std::to_chars(end, end + 16, exponent).ptr;
  *end = '\0';
#if defined(__cpp_lib_to_chars)
  std::from_chars(text, end, value);
#endif
  // Some libraries' from_chars gives up on subnormal numbers.
  if (value == 0) value = std::strtod(text, nullptr);
  return value > 0 && value <= kLargest ? Parsed::kNumber : Parsed::kOutOfRange;
}

// Long division, since either side of a fraction may be beyond a double when their ratio is not.
Parsed divide(std::string_view dividend, std::string_view divisor, double& value) {
  std::string rest(without_leading_zeros(dividend)), unit(without_leading_zeros(divisor));
  long exponent = static_cast<long>(rest.size()) - static_cast<long>(unit.size()) + 1;
  const std::size_t width = std::max(rest.size(), unit.size());
  for (std::string* digits : {&rest, &unit}) {
    digits->resize(width, '0');
    digits->insert(0, 1, '0');
  }
  std::string quotient;
  for (int place = 0; place < kQuotientDigits; ++place, --exponent) {
    quotient += '0';
    for (; rest >= unit; ++quotient.back()) {
      int borrow = 0;
      for (std::size_t i = width + 1; i-- > 0;) {
        const int difference = rest[i] - unit[i] - borrow;
        borrow = difference < 0;
        rest[i] = static_cast<char>('0' + difference + 10 * borrow);
      }
    }
    rest.erase(0, 1).push_back('0');
  }
  return round_decimal(quotient, without_leading_zeros(rest).empty() ? "0" : "1", exponent - 1,
                       value);
}

Parsed parse_size(std::string_view text, char decimal_mark, double& value) {
  std::uint64_t digits = 0;
  const std::string_view whole = take_digits(text, digits);
  if (!whole.empty() && take(text, '/')) {
    std::uint64_t below = 0;
    const std::string_view divisor = take_digits(text, below);
    if (divisor.empty() || !text.empty()) return Parsed::kNotANumber;
    if (without_leading_zeros(divisor).empty()) return Parsed::kZeroDenominator;
    if (whole.size() > 15 || divisor.size() > 15) return divide(whole, divisor, value);
    value = static_cast<double>(digits) / static_cast<double>(below);
    return Parsed::kNumber;
  }
  const std::string_view part = take(text, decimal_mark) ? take_digits(text, digits) : "";
  if (whole.empty() && part.empty()) return Parsed::kNotANumber;
  long exponent = 0;
  if (!text.empty()) {
    if (!take(text, 'e') && !take(text, 'E')) return Parsed::kNotANumber;
    const bool negative = take_minus(text);
    std::uint64_t size = 0;
    const std::string_view power = take_digits(text, size);
    if (power.empty() || !text.empty()) return Parsed::kNotANumber;
    if (without_leading_zeros(power).size() > 9 || size > kLargestExponent) {
      return Parsed::kOutOfRange;
    }
    exponent = negative ? -static_cast<long>(size) : static_cast<long>(size);
  }
  exponent -= static_cast<long>(part.size());
  if (whole.size() + part.size() > 19 || digits > kLargestExactInteger || std::abs(exponent) > 22) {
    return round_decimal(whole, part, exponent, value);
  }
  // Both factors are exact, so the one rounding is the right one.
  const double exact = static_cast<double>(static_cast<std::int64_t>(digits));
  value = exponent < 0 ? exact / kExactPowers[-exponent] : exact * kExactPowers[exponent];
  return Parsed::kNumber;
}

}  // namespace

Parsed parse_number(std::string_view text, double& value, char decimal_mark) {
  if (text.size() > kLongestNumber) return Parsed::kOutOfRange;
  const bool negative = take_minus(text);
  const Parsed parsed = parse_size(text, decimal_mark, value);
  if (parsed == Parsed::kNumber) value *= negative ? -1.0 : 1.0;
  return parsed;
}

double number_or_nan(std::string_view text, char decimal_mark) {
  double value;
  return parse_number(text, value, decimal_mark) == Parsed::kNumber ? value : std::nan("");
}

void append_number(double value, std::string& text) {
  char digits[40];
  char* end;
  if (std::abs(value) < 1e15 && value == std::trunc(value)) {
    end = std::to_chars(digits, digits + sizeof digits, static_cast<std::int64_t>(value)).ptr;
  } else {
#if defined(__cpp_lib_to_chars)
    const bool fixed = std::abs(value) >= 1e-4 && std::abs(value) < 1e16;
    const auto format = fixed ? std::chars_format::fixed : std::chars_format::scientific;
    end = std::to_chars(digits, digits + sizeof digits, value, format).ptr;
#else
    end = digits + std::snprintf(digits, sizeof digits, "%.17g", value);
    std::replace(digits, end, ',', '.');
#endif
    end = std::remove(digits, end, '+');
  }
  text.append(digits, end);
}

}  // namespace nashfast::io
