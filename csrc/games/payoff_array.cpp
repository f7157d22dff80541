#include "games/payoff_array.hpp"

#include <type_traits>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/game.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

template <class Use>
auto with_elements(Storage storage, void* data, const Use& use) {
  switch (storage) {
    case kFloat32:
      return use(static_cast<float*>(data));
    case kInt16:
      return use(static_cast<std::int16_t*>(data));
    case kInt8:
      return use(static_cast<std::int8_t*>(data));
    default:
      return use(static_cast<double*>(data));
  }
}

}  // namespace

void Extent::add(const double* values, Index count) { kernels().extend(values, count, low, high); }
bool Extent::is_valid() const { return is_payoff(low) && is_payoff(high); }

const TableKernels& PayoffArray::loops() const { return kernels().table[storage_]; }

Index PayoffArray::element_size(Storage storage) {
  return with_elements(storage, nullptr, [](auto* p) { return Index{sizeof *p}; });
}

double PayoffArray::at(Index element) const {
  return with_elements(storage_, data(), [&](auto* p) { return static_cast<double>(p[element]); });
}

void PayoffArray::read(Index first, Index count, double* out) const {
  loops().widen(data(), first, count, out);
}

void PayoffArray::write(Index first, Index count, const double* values) {
  with_elements(storage_, data(first), [=](auto* p) {
    using Element = std::remove_pointer_t<decltype(p)>;
    for (Index i = 0; i < count; ++i) p[i] = static_cast<Element>(values[i]);
  });
}

void PayoffArray::subtract(Index first, Index count, double offset) {
  if (offset == 0) return;
  for_each_run(count, 1 << 18, cost::kCopyPayoff * count, [&](Index start, Index some) {
    with_elements(storage_, data(first + start), [=](auto* p) {
      const auto own = static_cast<std::remove_pointer_t<decltype(p)>>(offset);
      for (Index i = 0; i < some; ++i) p[i] -= own;
    });
  });
}

void PayoffArray::point_to_rows(const Index* starts, Index count, Index length, double unit,
                                const double** rows, double* space) const {
  if (storage_ == kFloat64 && unit == 1) {
    for (Index i = 0; i < count; ++i) rows[i] = buffer_.as<double>() + starts[i];
    return;
  }
  constexpr Index kLead = 8;
  const Index bytes = length * element_size_;
  const auto widen = loops().widen;
  for (Index i = 0; i < count; ++i, space += length) {
    const char* ahead = static_cast<char*>(data(starts[std::min(i + kLead, count - 1)]));
    for (Index byte = 0; byte < bytes + 63; byte += 64) prefetch(ahead + std::min(byte, bytes - 1));
    widen(data(), starts[i], length, space);
    for (Index a = 0; a < length && unit != 1; ++a) space[a] *= unit;
    rows[i] = space;
  }
}

}  // namespace nashfast
