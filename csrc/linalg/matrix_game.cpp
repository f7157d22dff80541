// It maximises Σ y over y ≥ 0 with yᵀ(entries + 2) ≤ 1. The multipliers are the columns' weights.
#include "linalg/matrix_game.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/tableau.hpp"

namespace nashfast {

void solve_matrix_game(const double* entries, Index rows, Index columns, double* row_weights,
                       double* column_weights) {
  constexpr double kLeastGain = 1e-13, kLeastPivot = 1e-10;
  // Each column's slack and then the objective, in terms of each y and then the constant 1.
  Tableau tableau(columns + 1, rows + 1);
  tableau.assign([&](Index j, double* out) {
    for (Index i = 0; i < columns; ++i) out[i] = j < rows ? -2 - entries[j * columns + i] : 1;
    out[columns] = j < rows;
  });
  std::vector<Index> nonbasic(rows), basic(columns);
  std::iota(nonbasic.begin(), nonbasic.end(), 0);
  std::iota(basic.begin(), basic.end(), rows);
  std::vector<double> gains(rows), values(columns);
  for (Index steps = 0;; ++steps) {
    poll_interrupt();
    std::copy_n(tableau.row(columns), rows, gains.begin());
    std::copy_n(tableau.column(rows), columns, values.begin());
    const Index entering = std::max_element(gains.begin(), gains.end()) - gains.begin();
    if (!(gains[entering] > kLeastGain) || steps > 20 * (rows + columns)) break;
    const double* slopes = tableau.column(entering);
    Index leaving = -1;
    double reach = 0;
    for (Index i = 0; i < columns; ++i) {
      if (!(slopes[i] < -kLeastPivot)) continue;
      // Of rows that tie at zero, this prefers the largest pivot.
      const double own = (std::max(values[i], 0.0) + 1e-16) / -slopes[i];
      if (leaving < 0 || own < reach) leaving = i, reach = own;
    }
    if (leaving < 0) break;
    tableau.exchange(leaving, entering);
    std::swap(basic[leaving], nonbasic[entering]);
  }
  std::fill_n(row_weights, rows, 0.0);
  std::fill_n(column_weights, columns, 0.0);
  for (Index i = 0; i < columns; ++i) {
    if (basic[i] < rows && values[i] > 0) row_weights[basic[i]] = values[i];
  }
  for (Index j = 0; j < rows; ++j) {
    if (nonbasic[j] >= rows && gains[j] < 0) column_weights[nonbasic[j] - rows] = -gains[j];
  }
}

}  // namespace nashfast
