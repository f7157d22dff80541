#include "enumeration/big_integer.hpp"

#include <algorithm>
#include <cmath>

namespace nashfast::enumeration {
namespace {

using Limb = std::uint32_t;
using Wide = std::uint64_t;
constexpr int kLimbBits = 32;

bool is_less(const std::vector<Limb>& a, const std::vector<Limb>& b) {
  if (a.size() != b.size()) return a.size() < b.size();
  return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// The inverse of an odd number modulo 2^32. Each Newton step doubles the correct bits.
Limb inverse(Limb odd) {
  Limb result = odd;
  for (int step = 0; step < 4; ++step) result *= 2 - odd * result;
  return result;
}

// The magnitude, divided by 2^32 for each limb but the highest.
double leading(const std::vector<Limb>& limbs) {
  double value = 0;
  for (std::size_t i = limbs.size() > 3 ? limbs.size() - 3 : 0; i < limbs.size(); ++i) {
    value = value * 0x1p-32 + limbs[i];
  }
  return value;
}

}  // namespace

int fraction_bits(double value) {
  int exponent;
  auto digits = static_cast<Wide>(std::ldexp(std::frexp(std::abs(value), &exponent), 53));
  int bits = 53 - exponent;
  for (; digits % 2 == 0; digits /= 2) --bits;
  return bits;
}

BigInteger::BigInteger(double value, int shift) : negative_(value < 0) {
  if (value == 0) return;
  const int bits = fraction_bits(value), zeros = shift - bits;
  limbs_.assign(zeros / kLimbBits, 0);
  double rest = std::ldexp(std::abs(value), bits + zeros % kLimbBits);
  for (; rest > 0; rest = std::floor(rest * 0x1p-32)) {
    limbs_.push_back(static_cast<Limb>(std::fmod(rest, 0x1p32)));
  }
}

void BigInteger::trim() {
  while (!limbs_.empty() && limbs_.back() == 0) limbs_.pop_back();
}

BigInteger& BigInteger::operator-=(const BigInteger& other) {
  const bool adds = negative_ != other.negative_;
  const bool flips = !adds && is_less(limbs_, other.limbs_);
  limbs_.resize(std::max(limbs_.size(), other.limbs_.size()) + adds);
  Wide carry = 0;
  for (std::size_t i = 0; i < limbs_.size(); ++i) {
    const Wide a = limbs_[i], b = i < other.limbs_.size() ? other.limbs_[i] : 0;
    const Wide total = adds ? a + b + carry : (flips ? b - a : a - b) - carry;
    limbs_[i] = static_cast<Limb>(total);
    carry = total >> kLimbBits & 1;
  }
  if (flips) negate();
  trim();
  return *this;
}

void BigInteger::assign_product(const BigInteger& a, const BigInteger& b) {
  const int length = b.limbs();
  limbs_.assign(a.limbs() + length, 0);
  for (int i = 0; i < a.limbs(); ++i) {
    const Wide factor = a.limbs_[i];
    Wide carry = 0;
    for (int j = 0; j < length; ++j) {
      const Wide total = factor * b.limbs_[j] + limbs_[i + j] + carry;
      limbs_[i + j] = static_cast<Limb>(total);
      carry = total >> kLimbBits;
    }
    limbs_[i + length] = static_cast<Limb>(carry);
  }
  negative_ = a.negative_ != b.negative_;
  trim();
}

void BigInteger::shift_down(int bits) {
  limbs_.erase(limbs_.begin(), limbs_.begin() + bits / kLimbBits);
  for (int i = 0; i < limbs(); ++i) {
    const Wide above = i + 1 < limbs() ? limbs_[i + 1] : 0;
    limbs_[i] = static_cast<Limb>((above << kLimbBits | limbs_[i]) >> bits % kLimbBits);
  }
  trim();
}

// Jebelean (1993): without a remainder, the quotient's limbs follow from the lowest upwards.
void BigInteger::divide_exactly(const BigInteger& divisor) {
  if (limbs_.empty()) return;
  int zeros = 0;
  while (!(divisor.limbs_[zeros / kLimbBits] >> zeros % kLimbBits & 1)) ++zeros;
  thread_local BigInteger odd;
  odd = divisor;
  odd.shift_down(zeros);
  shift_down(zeros);

  const std::vector<Limb>& by = odd.limbs_;
  const int length = limbs() - odd.limbs() + 1, own = odd.limbs();
  const Limb reciprocal = inverse(by[0]);
  for (int i = 0; i < length; ++i) {
    const Limb digit = limbs_[i] * reciprocal;
    Wide borrow = 0;
    for (int j = 0; i + j < length && (j < own || borrow); ++j) {
      const Wide owed = (j < own ? Wide{digit} * by[j] : 0) + borrow;
      borrow = (owed >> kLimbBits) + (limbs_[i + j] < static_cast<Limb>(owed));
      limbs_[i + j] -= static_cast<Limb>(owed);
    }
    limbs_[i] = digit;
  }
  limbs_.resize(length);
  negative_ = negative_ != divisor.negative_;
  trim();
}

void BigInteger::eliminate(const BigInteger& a, const BigInteger& b, const BigInteger& c,
                           const BigInteger& divisor) {
  thread_local BigInteger first, second;
  first.assign_product(*this, a);
  second.assign_product(b, c);
  first -= second;
  first.divide_exactly(divisor);
  *this = first;
}

int compare_products(const BigInteger& a, const BigInteger& b, const BigInteger& c,
                     const BigInteger& d) {
  thread_local BigInteger first, second;
  first.assign_product(a, b);
  second.assign_product(c, d);
  return (first -= second).sign();
}

double ratio(const BigInteger& a, const BigInteger& b) {
  const double quotient = a.sign() * b.sign() * leading(a.limbs_) / leading(b.limbs_);
  return std::ldexp(quotient, kLimbBits * (a.limbs() - b.limbs()));
}

}  // namespace nashfast::enumeration
