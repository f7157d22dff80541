// Every kernel of every instruction set that this CPU has, against plain loops. See .ci/neon.
#include "simd/kernels.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "core/random.hpp"
#include "linalg/lu.hpp"

using namespace nashfast;
using Values = std::vector<double>;

namespace {

constexpr double kFence = 12345;  // just beyond what a kernel may write

void expect(double found, double wanted, const char* what, Index size) {
  if (std::abs(found - wanted) <= 1e-9 * (1 + std::abs(wanted))) return;
  std::printf("%s: %s of size %d gave %.17g for %.17g\n", kernels().name, what, int(size), found,
              wanted);
  std::exit(1);
}

Values random_values(Index count) {
  static Index position = 0;
  Values values(count);
  for (double& value : values) value = 2 * Stream{1}.uniform(position++) - 1;
  return values;
}

Values fenced_zeros(Index count) {
  Values values(count + 1);
  values[count] = kFence;
  return values;
}

template <class T>
void check_table(Storage storage, Index m) {
  constexpr Index kOuter = 6, kInner = 7, kRows = kOuter * kInner;
  const TableKernels& loops = kernels().table[storage];
  const Index width = padded(m);
  std::vector<T> table;
  for (const double value : random_values((kRows - 1) * m + width)) table.push_back(T(100 * value));
  const Values weights = random_values(kRows);
  Index starts[kRows], slices[kOuter];
  for (Index i = 0; i < kRows; ++i) starts[i] = i * m, slices[i / kInner] = i / kInner * kInner * m;
  Values w = random_values(m), sum = fenced_zeros(width), sizes = sum, dots(kRows), wide(m);
  w.resize(width);
  loops.add_rows(table.data(), {starts, weights.data(), kRows}, m, sum.data());
  loops.add_absolute_rows(table.data(), {starts, weights.data(), kRows}, m, sizes.data());
  loops.dot_rows(table.data(), 0, m, kRows, m, w.data(), dots.data());
  loops.widen(table.data(), 1, m, wide.data());
  for (Index a = 0; a < m; ++a) {
    expect(wide[a], table[1 + a], "widen", m);
    for (Index i = 0; i < kRows; ++i) {
      const double value = table[i * m + a];
      sum[a] -= weights[i] * value, sizes[a] -= weights[i] * std::abs(value),
          dots[i] -= w[a] * value;
    }
    expect(sum[a], 0, "add_rows", m), expect(sizes[a], 0, "add_absolute_rows", m);
  }
  for (const double left : dots) expect(left, 0, "dot_rows", m);
  expect(sum.back(), kFence, "add_rows' end", m);

  for (const bool streaming : {false, true}) {
    Values by_outer = fenced_zeros(kOuter * width), by_inner = fenced_zeros(kInner * width);
    loops.fold(table.data(), {slices, &weights[kInner], kOuter}, {starts, &weights[0], kInner}, m,
               streaming, by_outer.data(), by_inner.data());
    for (Index a = 0; a < m; ++a) {
      for (Index i = 0; i < kRows; ++i) {
        by_outer[i / kInner * width + a] -= weights[i % kInner] * table[i * m + a];
        by_inner[i % kInner * width + a] -= weights[kInner + i / kInner] * table[i * m + a];
      }
      for (Index o = 0; o < kOuter; ++o) expect(by_outer[o * width + a], 0, "fold", m);
      for (Index i = 0; i < kInner; ++i) expect(by_inner[i * width + a], 0, "fold", m);
    }
    expect(by_outer.back() + by_inner.back(), 2 * kFence, "fold's end", m);
  }
}

void check_residuals_and_extent(Index m) {
  constexpr Index kRows = 35;
  Values table = random_values(kRows * m + padded(1)), shift = random_values(padded(m));
  Values sum = fenced_zeros(padded(m));
  const double* rows[kRows];
  for (Index i = 0; i < kRows; ++i) rows[i] = &table[i * m];
  double squares = kernels().add_residuals(rows, kRows, m, shift.data(), m % 2, sum.data());
  for (const double* row : rows) {
    double total = 0;
    for (Index a = 0; a < m; ++a) {
      const double d = row[a] - row[0] - shift[a];
      sum[a] -= d, total += d, squares -= d * d;
    }
    squares += total * total / m;
  }
  expect(squares, 0, "add_residuals", m), expect(sum.back(), kFence, "add_residuals' end", m);
  for (Index a = 0; a < m; ++a) expect(sum[a], 0, "add_residuals' sum", m);

  double low = 9, high = -9;
  kernels().extend(table.data(), m, low, high);
  expect(low, *std::min_element(&table[0], &table[m]), "extend", m);
  expect(high, *std::max_element(&table[0], &table[m]), "extend", m);
  table[m / 2] = NAN;
  kernels().extend(table.data(), m, low, high);
  expect(std::isinf(high), true, "extend over a NaN", m);
}

// The rows of L U in reverse order have a known determinant, and need pivoting.
void check_lu(Index n) {
  const Values parts = random_values(n * n), x = random_values(n);
  Values b(n), c(n);
  DenseLu lu;
  lu.reset(n);
  int sign = n / 2 % 2 ? -1 : 1;
  for (Index k = 0; k < n; ++k) {
    const auto entry = [&](Index i, Index j) { return parts[i * n + j] / std::sqrt(n + 3.0); };
    const double pivot = entry(k, k) < 0 ? -1 : 1;
    sign *= pivot;
    for (Index j = k; j < n; ++j) {
      for (Index i = k; i < n; ++i)
        lu.at(n - 1 - i, j) += (i > k ? entry(i, k) : 1) * (j > k ? entry(k, j) : pivot);
    }
  }
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) b[i] += lu.at(i, j) * x[j], c[j] += lu.at(i, j) * x[i];
  }
  DenseLu singular = lu, poisoned = lu;
  std::fill_n(singular.column(n / 2), n, 0.0);
  poisoned.at(n / 3, n / 2) = NAN;
  expect(singular.factor(), 0, "a singular LU", n),
      expect(singular.smallest_pivot(), 0, "its pivot", n);
  expect(poisoned.factor(), 0, "an LU with a NaN", n);
  expect(lu.factor(), sign, "the determinant's sign", n);
  lu.solve(b.data());
  lu.solve_transposed(c.data());
  for (Index i = 0; i < n; ++i)
    expect(b[i], x[i], "solve", n), expect(c[i], x[i], "solve_transposed", n);
}

}  // namespace

int main() {
  for (auto set = available_kernels(); *set; ++set) {
    use_kernels(**set);
    for (Index m = 1; m < 300; m += m < 42 ? 1 : 77) {
      check_table<double>(kFloat64, m), check_table<float>(kFloat32, m);
      check_table<std::int16_t>(kInt16, m), check_table<std::int8_t>(kInt8, m);
      check_residuals_and_extent(m);
      check_lu(m);
    }
    std::printf("%s agrees with plain loops\n", kernels().name);
  }
}
