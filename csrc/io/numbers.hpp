// Numbers as text. Neither direction depends on the locale, and a round trip keeps every bit.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace nashfast::io {

constexpr std::size_t kLongestNumber = 4096;

enum class Parsed { kNumber, kNotANumber, kOutOfRange, kZeroDenominator };

// The whole text as an integer, a decimal such as .2 or 8E-2, or a fraction such as -1/3.
// kOutOfRange is above 1e300 in size, or so small that a double would make it zero.
Parsed parse_number(std::string_view text, double& value, char decimal_mark = '.');
double number_or_nan(std::string_view text, char decimal_mark);

// Appends the fewest digits that read back as `value`, laid out as by Python but with no '+'.
void append_number(double value, std::string& text);

}  // namespace nashfast::io
