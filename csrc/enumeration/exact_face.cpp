#include "enumeration/exact_face.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "core/cost.hpp"
#include "core/parallel.hpp"

namespace nashfast::enumeration {
namespace {

constexpr double kMostWorkOnVertices = 5e7;

int place_in(const std::vector<int>& list, int value) {
  const auto found = std::find(list.begin(), list.end(), value);
  return found == list.end() ? -1 : static_cast<int>(found - list.begin());
}

// The rows at which sign · values / slopes is highest. Their slopes are negative.
std::vector<int> extreme_ratios(const std::vector<int>& rows, const std::vector<BigInteger>& values,
                                const std::vector<BigInteger>& slopes, int sign) {
  std::vector<int> best;
  for (const int i : rows) {
    const int lead = best.empty() ? 1
                                  : sign * compare_products(values[i], slopes[best[0]],
                                                            values[best[0]], slopes[i]);
    if (lead > 0) best.clear();
    if (lead >= 0) best.push_back(i);
  }
  return best;
}

}  // namespace

ExactFace::ExactFace(const Responses& responses) : configurations_(responses.configurations) {
  const int m = responses.actions;
  const double* payoffs = responses.payoffs;
  for (int i = 0; i < configurations_ * m; ++i) {
    if (payoffs[i] != 0) shift_ = std::max(shift_, fraction_bits(payoffs[i]));
  }
  const int best = static_cast<int>(std::max_element(payoffs, payoffs + m) - payoffs);
  for (int c = 0; c < configurations_; ++c) {
    Column column(m, BigInteger(payoffs[c * m + best], shift_));
    for (int a = 0; a < m; ++a) {
      column[a] -= BigInteger(payoffs[c * m + a], shift_);
      if (c > 0) column[a] -= columns_[0][a];
    }
    column[best] = BigInteger(c == 0 ? 1 : -1);
    columns_.push_back(std::move(column));
    nonbasic_.push_back(c == 0 ? -1 : c);
  }
  columns_.emplace_back(m, BigInteger(1.0))[best] = {};
  nonbasic_.push_back(configurations_ + best);
  for (int a = 0; a < m; ++a) basic_.push_back(a == best ? 0 : configurations_ + a);
}

int ExactFace::row_of(int variable) const { return place_in(basic_, variable); }
int ExactFace::column_of(int variable) const { return place_in(nonbasic_, variable); }

// Bareiss's rule, under which every entry stays a minor of the first tableau.
void ExactFace::pivot(int row, int column) {
  Column& entering = columns_[column];
  const bool negative = entering[row].sign() < 0;
  if (negative) {
    for (BigInteger& entry : entering) entry.negate();
  }
  for (Column& own : columns_) {
    if (&own == &entering) continue;
    if (determinant_.limbs() > 8) poll_interrupt();
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (i != row) own[i].eliminate(entering[row], entering[i], own[row], determinant_);
    }
    if (!negative) own[row].negate();
  }
  std::swap(determinant_, entering[row]);
  if (negative) entering[row].negate();
  std::swap(basic_[row], nonbasic_[column]);
  work_ += cost::exact_pivot(columns_.size() * basic_.size(), determinant_.limbs());
}

std::vector<int> ExactFace::blocking_rows(int column) const {
  std::vector<int> rows;
  for (int i = 0; i < static_cast<int>(basic_.size()); ++i) {
    if (columns_[column][i].sign() < 0) rows.push_back(i);
  }
  return extreme_ratios(rows, columns_[0], columns_[column], 1);
}

int ExactFace::lexicographic_row(int column, const std::vector<int>& basis) const {
  std::vector<int> rows = blocking_rows(column);
  for (std::size_t i = 0; i < basis.size() && rows.size() > 1; ++i) {
    if (const int loosened = column_of(basis[i]); loosened >= 0) {
      rows = extreme_ratios(rows, columns_[loosened], columns_[column], -1);
    } else {
      rows.erase(std::remove(rows.begin(), rows.end(), row_of(basis[i])), rows.end());
    }
  }
  return rows.at(0);
}

bool ExactFace::fix(int variable, bool at_once) {
  // Bland's rule, of the lowest variable first, cannot cycle.
  for (int row; (row = row_of(variable)) >= 0;) {
    const bool is_zero = columns_[0][row].sign() == 0, reached = is_zero || at_once;
    int column = 0;
    for (int j = 1; j < static_cast<int>(columns_.size()); ++j) {
      const int slope = columns_[j][row].sign();
      if (slope == 0 || (slope > 0 && !reached)) continue;
      if (column == 0 || nonbasic_[j] < nonbasic_[column]) column = j;
    }
    if (column == 0) return is_zero;
    if (!reached) {
      const std::vector<int> rows = blocking_rows(column);
      if (place_in(rows, row) < 0) {
        row = *std::min_element(rows.begin(), rows.end(),
                                [&](int a, int b) { return basic_[a] < basic_[b]; });
      }
    }
    pivot(row, column);
  }
  if (const int column = column_of(variable); column >= 0) {
    columns_.erase(columns_.begin() + column);
    nonbasic_.erase(nonbasic_.begin() + column);
  }
  return true;
}

double ExactFace::least(int variable) const {
  const double value = ratio(columns_[0][row_of(variable)], determinant_);
  return variable < configurations_ ? value : std::ldexp(value, -shift_);
}

bool ExactFace::is_feasible() const {
  return std::all_of(columns_[0].begin(), columns_[0].end(),
                     [](const BigInteger& value) { return value.sign() >= 0; });
}

bool ExactFace::vanishes(int variable) const {
  const int row = row_of(variable);
  if (row < 0) return column_of(variable) < 0;
  return std::all_of(columns_.begin(), columns_.end(),
                     [&](const Column& column) { return column[row].sign() == 0; });
}

bool ExactFace::is_positive(int variable) const {
  const int row = row_of(variable);
  return row >= 0 && columns_[0][row].sign() > 0;
}

// A walk over the bases that stay feasible under that perturbation. Each vertex has at least one,
// while a degenerate vertex can have exponentially many others.
ExactFace::Vertices ExactFace::vertices() {
  const auto sorted = [](std::vector<int> list) {
    std::sort(list.begin(), list.end());
    return list;
  };
  Vertices result;
  std::set<std::vector<int>> bases{sorted(basic_)}, supports;
  double work = 0;
  for (std::deque<ExactFace> queue{*this}; !queue.empty(); queue.pop_front()) {
    const ExactFace& face = queue.front();
    std::vector<int> support;
    std::vector<double> weights(configurations_);
    for (std::size_t row = 0; row < basic_.size(); ++row) {
      const int variable = face.basic_[row];
      const BigInteger& value = face.columns_[0][row];
      if (value.sign() > 0) support.push_back(variable);
      if (variable < configurations_) weights[variable] = ratio(value, face.determinant_);
    }
    if (supports.insert(sorted(support)).second) result.weights.push_back(std::move(weights));

    for (int column = 1; column < static_cast<int>(columns_.size()) && result.all; ++column) {
      const int row = face.lexicographic_row(column, basic_);
      std::vector<int> basis = face.basic_;
      basis[row] = face.nonbasic_[column];
      work += cost::kLookUpBasic * basis.size();
      if (bases.insert(sorted(basis)).second) {
        ExactFace& next = queue.emplace_back(face);
        next.work_ = 0;
        next.pivot(row, column);
        work += 2 * next.work_;
      }
      result.all = work < kMostWorkOnVertices;
    }
  }
  work_ += work;
  return result;
}

}  // namespace nashfast::enumeration
