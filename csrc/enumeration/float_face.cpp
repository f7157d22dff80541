#include "enumeration/float_face.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/memory.hpp"

namespace nashfast::enumeration {
namespace {

// What counts as zero. No proof depends on it.
constexpr double kZero = 1e-10;

}  // namespace

FloatFace::FloatFace(const Responses& responses)
    : responses_(responses),
      tableau_((responses.configurations + 1) * responses.actions),
      basic_(responses.actions),
      nonbasic_(responses.configurations + 1, -1),
      rows_of_(responses.variables(), -1),
      fixed_(responses.variables()),
      live_(responses.configurations + 1) {
  // It starts from the first configuration and the best response, whose row holds that weight.
  const int configurations = responses.configurations, m = responses.actions;
  const double* payoffs = responses.payoffs;
  const int best = static_cast<int>(std::max_element(payoffs, payoffs + m) - payoffs);
  const auto [low, high] = std::minmax_element(payoffs, payoffs + configurations * m);
  const double scale = *high - *low > 1e-290 ? 1 / (*high - *low) : 1;
  for (int c = 0; c < configurations; ++c) {
    for (int a = 0; a < m; ++a) {
      const double lag = scale * (payoffs[c * m + best] - payoffs[c * m + a]);
      column_of(c)[a] = c == 0 ? lag : lag - at(a, 0);
    }
    column_of(c)[best] = c == 0 ? 1 : -1;
    if (c > 0) nonbasic_[c] = c;
  }
  nonbasic_[configurations] = configurations + best;
  for (int a = 0; a < m; ++a) {
    column_of(configurations)[a] = a != best;
    basic_[a] = a == best ? 0 : configurations + a;
    rows_of_[basic_[a]] = a;
  }
}

void FloatFace::pivot(int row, int column) {
  const int m = responses_.actions, columns = static_cast<int>(nonbasic_.size());
  double* entering = column_of(column);
  const double reciprocal = 1 / entering[row];
  for (int j = 0; j < columns; ++j) {
    if (j == column) continue;
    double* own = column_of(j);
    const double factor = -own[row] * reciprocal;
    for (int i = 0; i < m; ++i) own[i] += factor * entering[i];
    own[row] = factor;
  }
  for (int i = 0; i < m; ++i) entering[i] *= reciprocal;
  entering[row] = reciprocal;
  std::swap(basic_[row], nonbasic_[column]);
  rows_of_[basic_[row]] = row;
  rows_of_[nonbasic_[column]] = -1;
  ++pivots_;
}

void FloatFace::retire(int variable) {
  const auto exchange = [&](int a, int b) {
    if (a != b) std::swap_ranges(column_of(a), column_of(a + 1), column_of(b));
    std::swap(nonbasic_[a], nonbasic_[b]);
  };
  const auto place = std::find(nonbasic_.begin(), nonbasic_.end(), variable) - nonbasic_.begin();
  exchange(static_cast<int>(place), --live_);
  if (variable >= responses_.configurations) return;
  exchange(live_, static_cast<int>(nonbasic_.size()) - 1);
  nonbasic_.pop_back();
  tableau_.resize(tableau_.size() - responses_.actions);
}

FloatFace::Result FloatFace::fix(int variable) {
  fixed_[variable] = true;
  for (int steps = 0; rows_of_[variable] >= 0; ++steps) {
    const int row = rows_of_[variable];
    // At zero already, the variable may leave by a pivot of either sign.
    const bool reached = at(row, 0) <= kZero;
    int column = 0;
    double steepest = kZero;
    for (int j = 1; j < live_; ++j) {
      const double slope = reached ? std::abs(at(row, j)) : -at(row, j);
      if (slope > steepest) steepest = slope, column = j;
    }
    if (column == 0) return !reached && proves_empty(row) ? kEmpty : kUnsure;
    if (steps > 4 * responses_.variables()) return kUnsure;

    int leaving = row;
    double reach = at(row, 0) / steepest - kZero;
    for (int i = 0; i < responses_.actions && !reached; ++i) {
      const double slope = -at(i, column);
      if (slope > kZero && at(i, 0) < reach * slope) reach = at(i, 0) / slope, leaving = i;
    }
    pivot(leaving, column);
  }
  retire(variable);
  return kFixed;
}

// Farkas's lemma. The row suggests a combination of the actions that is negative only on those that
// must be best, and so earns at most what those do. If against every allowed configuration it earns
// more, the face is empty. The test reads the payoffs themselves, and never trusts the tableau.
bool FloatFace::proves_empty(int row) const {
  const int configurations = responses_.configurations, m = responses_.actions;
  const auto slacks = fixed_.begin() + configurations;
  const auto best = std::find(slacks, fixed_.end(), true) - slacks;
  if (best == m) return std::find(fixed_.begin(), slacks, false) == slacks;

  Scratch scratch;
  double* weights = scratch.zeros(m);
  if (basic_[row] >= configurations) weights[basic_[row] - configurations] = -1;
  for (std::size_t j = 1; j < nonbasic_.size(); ++j) {
    const int a = nonbasic_[j] - configurations;
    const double weight = at(row, static_cast<int>(j));
    if (a >= 0 && a != best) weights[a] = slacks[a] ? weight : std::max(weight, 0.0);
  }
  const double rounding = (m + 4) * DBL_EPSILON;
  for (int c = 0; c < configurations; ++c) {
    if (fixed_[c]) continue;
    const double* payoffs = responses_.payoffs + c * m;
    double lead = 0, size = 0, error = 0;
    for (int a = 0; a < m; ++a) {
      const double term = weights[a] * (payoffs[a] - payoffs[best]);
      lead += term;
      size += std::abs(term);
    }
    for (int a = 0; a < m && responses_.errors; ++a) {
      const double* errors = responses_.errors + c * m;
      error += std::abs(weights[a]) * (errors[a] + errors[best]);
    }
    if (!(lead > rounding * size + (1 + rounding) * error + 1e-300)) return false;
  }
  return true;
}

}  // namespace nashfast::enumeration
