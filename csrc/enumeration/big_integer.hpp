// Integers of any size, with only what fraction-free pivoting needs.
#pragma once

#include <cstdint>
#include <vector>

namespace nashfast::enumeration {

class BigInteger {
 public:
  BigInteger() = default;
  // value · 2^shift, which must be whole.
  explicit BigInteger(double value, int shift = 0);

  int sign() const { return limbs_.empty() ? 0 : negative_ ? -1 : 1; }
  int limbs() const { return static_cast<int>(limbs_.size()); }
  void negate() { negative_ = !negative_; }

  BigInteger& operator-=(const BigInteger& other);
  // *this = (*this · a - b · c) / divisor, where the division leaves no remainder.
  void eliminate(const BigInteger& a, const BigInteger& b, const BigInteger& c,
                 const BigInteger& divisor);

  // The sign of a · b - c · d.
  friend int compare_products(const BigInteger& a, const BigInteger& b, const BigInteger& c,
                              const BigInteger& d);
  // a / b, to within a few units in the last place.
  friend double ratio(const BigInteger& a, const BigInteger& b);

 private:
  void assign_product(const BigInteger& a, const BigInteger& b);
  void divide_exactly(const BigInteger& divisor);
  // Divides by 2^bits.
  void shift_down(int bits);
  void trim();

  std::vector<std::uint32_t> limbs_;  // the magnitude, lowest first, without leading zeros
  bool negative_ = false;
};

// The least shift that makes value · 2^shift whole, for a value that is not zero.
int fraction_bits(double value);

}  // namespace nashfast::enumeration
