#include "continuation/linearisation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/simplex.hpp"
#include "linalg/product.hpp"
#include "loss/verdict.hpp"
#include "simd/kernels.hpp"

namespace nashfast {

Linearisation::Linearisation(const ExactGame& game)
    : game_(game),
      shape_(game.shape()),
      full_queries_(static_cast<Index>(game.exact_queries())),
      scales_(shape_.roles()),
      g_(shape_.size()),
      couplings_(shape_.roles()),
      references_(shape_.roles()),
      reference_slots_(shape_.roles()) {
  for (int role = 0; role < shape_.roles(); ++role) {
    const double width = game.range(role).width();
    scales_[role] = width > 1e-300 ? width : 1;
  }
  active.actions.reserve(shape_.size());
  active.starts.reserve(shape_.roles() + 1);
  unknowns_.reserve(shape_.size());
}

void Linearisation::evaluate(const double* x, const std::vector<Index>& alike) {
  active.assign_support(shape_, x);
  linearise(x, alike);
}

void Linearisation::evaluate_everywhere(const double* x) {
  active = ActiveSet::everything(shape_);
  linearise(x, {});
}

void Linearisation::count_queries(Index count) {
  if (count > max_queries - queries) throw OutOfQueries();
  queries += count;
}

void Linearisation::read_payoffs() {
  count_queries(full_queries_);
  nanoseconds += cost::linearise(full_queries_, 0, shape_.size());
}

void Linearisation::scales_in_play(const double* x, double* out) {
  constexpr double kFarLess = 1e-5;
  Scratch scratch;
  double* magnitudes = nullptr;
  for (int role = 0; role < shape_.roles(); ++role) {
    out[role] = scales_[role];
    // |g| is at most the magnitude, which spares most profiles a second pass over the game.
    if (std::abs(g_[references_[role]]) > kFarLess * scales_[role]) continue;
    if (!magnitudes) game_.magnitudes(x, magnitudes = scratch.take(shape_.size()));
    const Index start = shape_.start(role), m = shape_.actions(role);
    const Index best = std::max_element(&g_[start], &g_[start] + m) - g_.data();
    const double size = std::max(magnitudes[best], dot(x + start, magnitudes + start, m));
    if (size > 1e-300 && size < kFarLess * scales_[role]) out[role] = 4 * size;
  }
}

void Linearisation::linearise(const double* x, const std::vector<Index>& alike) {
  if (full_queries_ > max_queries - queries) throw OutOfQueries();
  const double read = game_.contract(x, active, g_.data(), h_);
  queries += std::min(full_queries_, static_cast<Index>(read));
  nanoseconds += cost::linearise(read, h_.list.size(), shape_.size());
  unknowns_.clear();
  for (int role = 0; role < shape_.roles(); ++role) {
    const Action* actions = active.of(role);
    const Index start = shape_.start(role);
    Index slot = 0;
    for (Index j = 1; j < active.size(role); ++j) {
      const Index own = start + actions[j], best = start + actions[slot];
      if (x[own] > x[best] || (!alike.empty() && x[own] == x[best] && alike[own] < alike[best]))
        slot = j;
    }
    reference_slots_[role] = slot;
    references_[role] = start + actions[slot];
    for (Index j = 0; j < active.size(role); ++j) {
      if (j != slot) unknowns_.push_back(start + actions[j]);
    }
  }
}

// Calls add(first_row, count, column, scale, values) for pieces of columns, which add up.
template <class Add>
void Linearisation::assemble(const Matrix& matrix, const Add& add) {
  Scratch scratch;
  double* base = scratch.take(unknowns());
  double* values = scratch.take(unknowns());
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index first = first_unknown(role), count = first_unknown(role + 1) - first;
    const Index start = shape_.start(role), width = padded(shape_.actions(role));
    const Index* rows = unknowns_.data() + first;
    const Index own_reference = references_[role] - start;
    double total = 0, entries = 0;
    for (Index b = h_.first[role]; b < h_.first[role + 1] && count > 0; ++b) {
      const int other = h_.list[b].other;
      const double* block = &h_.values[h_.list[b].start];
      const double* displaced = block + reference_slots_[other] * width;
      for (Index i = 0; i < count; ++i) {
        base[i] = displaced[rows[i] - start] - displaced[own_reference];
      }
      for (Index slot = 0, j = first_unknown(other); slot < active.size(other); ++slot) {
        if (slot == reference_slots_[other]) continue;
        const double* column = block + slot * width;
        const double scale =
            matrix.row_scale[role] * (matrix.column_scale ? matrix.column_scale[j] : 1);
        const double level = column[own_reference];
        for (Index i = 0; i < count; ++i) values[i] = base[i] - (column[rows[i] - start] - level);
        add(first, count, j++, scale, values);
        if (matrix.condensed) continue;
        total += std::transform_reduce(values, values + count, 0.0, std::plus<>(),
                                       [](double entry) { return std::abs(entry); });
        entries += count;
      }
    }
    couplings_[role] = entries > 0 ? total / entries : 0;
    if (!matrix.own || (role == 0 && matrix.condensed)) continue;
    std::fill_n(values, count, 1.0);
    for (Index j = first; j < first + count; ++j) {
      add(first, count, j, matrix.row_scale[role] * matrix.shared[role] * matrix.column_scale[j],
          values);
      add(j, 1, j, matrix.row_scale[role] * matrix.own[role], values);
    }
  }
  if (!matrix.border_column) return;
  const double one = 1;
  for (Index j = 0; j < unknowns(); ++j) add(unknowns(), 1, j, 1, matrix.border_row + j);
  add(0, unknowns(), unknowns(), 1, matrix.border_column);
  add(unknowns(), 1, unknowns(), 1, &one);
}

void Linearisation::fold(const std::vector<Index>* alike) {
  folded_.clear();
  leaders_.clear();
  if (!alike || alike->empty()) return;
  std::vector<Index> places(shape_.size(), -1);
  for (Index j = 0; j < unknowns(); ++j) {
    Index& place = places[(*alike)[unknowns_[j]]];
    if (place < 0) place = leaders_.size(), leaders_.push_back(j);
    folded_.push_back(place);
  }
}

void Linearisation::assemble(const Matrix& matrix) {
  constexpr Index kSmallestSparse = 200;
  fold(matrix.alike);
  const bool plain = folded_.empty();
  const Index roles = shape_.roles(), n = plain ? unknowns() : leaders_.size();
  const Index order = n + (matrix.border_column != nullptr);
  sparse_ = order >= kSmallestSparse && 10.0 * h_.list.size() < roles * roles && roles > 40;
  shares_.clear();
  if (sparse_) {
    std::vector<int> groups;
    for (int role = 0; role < roles; ++role) groups.resize(first_unknown(role + 1), role);
    for (Index j = 0; j < n && !plain; ++j) groups[j] = groups[leaders_[j]];
    groups.resize(order, shape_.roles());
    sparse_lu_.reset(std::move(groups));
  } else {
    nanoseconds += cost::dense_lu(n);
    dense_lu_.reset(order);
  }
  assemble(matrix, [&](Index first, Index count, Index j, double scale, const double* values) {
    if (plain && !sparse_) {
      double* column = dense_lu_.column(j) + first;
      for (Index i = 0; i < count; ++i) column[i] += scale * values[i];
      return;
    }
    for (Index i = first; i < first + count; ++i) {
      if (!plain && leaders_[folded_[i]] != i) continue;
      const Index row = plain ? i : folded_[i], column = plain ? j : folded_[j];
      sparse_ ? sparse_lu_.add(row, column, scale * values[i - first])
              : void(dense_lu_.at(row, column) += scale * values[i - first]);
    }
  });
}

// The first player's block is a diagonal plus a matrix of rank one (Sherman and Morrison, 1950).
void Linearisation::invert_first(const double* v, double scale, double* out) const {
  const Index count = shares_.size();
  const double mean = dot(shares_.data(), v, count), factor = scale / diagonal_;
  for (Index i = 0; i < count; ++i) out[i] = (v[i] - mean) * factor;
}

void Linearisation::condense(const Matrix& matrix) {
  const Index first = first_unknown(1), rest = unknowns() - first, width = padded(rest);
  fold(nullptr);
  sparse_ = false;
  shares_.assign(matrix.column_scale, matrix.column_scale + first);
  const double total =
      std::accumulate(shares_.begin(), shares_.end(), matrix.own[0] / matrix.shared[0]);
  for (double& share : shares_) share /= total;
  diagonal_ = matrix.row_scale[0] * matrix.own[0];
  on_first_.resize(rest * padded(first));
  by_first_.resize(first * width);
  dense_lu_.reset(rest);
  assemble(matrix, [&](Index row, Index count, Index j, double scale, const double* values) {
    if (row < first) return invert_first(values, scale, &on_first_[(j - first) * padded(first)]);
    double* out = (j < first ? &by_first_[j * width] : dense_lu_.column(j - first)) + row - first;
    for (Index i = 0; i < count; ++i) out[i] = (j < first ? 0 : out[i]) + scale * values[i];
  });
  subtract_product(rest, width, first, on_first_.data(), padded(first), by_first_.data(), width,
                   dense_lu_.column(0), dense_lu_.stride());
  nanoseconds += cost::condensed_lu(first, rest);
}

int Linearisation::factor(const Matrix& matrix) {
  matrix.condensed ? condense(matrix) : assemble(matrix);
  const int sign = sparse_ ? sparse_lu_.factor() : dense_lu_.factor();
  if (sparse_) nanoseconds += sparse_lu_.nanoseconds();
  return sign;
}

int Linearisation::factor_logit(const double* x, double tau, const Along& along, bool condensed) {
  Scratch scratch;
  temperatures_.resize(shape_.roles());
  double *own = temperatures_.data(), *shared = scratch.take(shape_.roles());
  row_scales_.resize(shape_.roles());
  column_scales_.resize(unknowns());
  for (int role = 0; role < shape_.roles(); ++role) {
    own[role] = along.units ? tau * along.units[role] : tau;
    shared[role] = own[role] / x[references_[role]];
    row_scales_[role] = 1 / (own[role] + (along.couplings ? along.couplings[role] : scales_[role]));
  }
  for (Index j = 0; j < unknowns(); ++j) column_scales_[j] = tau > 0 ? x[unknowns_[j]] : 1;
  return factor({row_scales_.data(), column_scales_.data(), own, shared, nullptr, nullptr,
                 along.alike, condensed});
}

double Linearisation::smallest_pivot() const {
  return sparse_ ? sparse_lu_.smallest_pivot() : dense_lu_.smallest_pivot();
}

void Linearisation::solve(double* b) const {
  if (const Index first = shares_.size(), rest = unknowns() - first; first > 0) {
    Scratch scratch;
    double *u = scratch.zeros(padded(first)), *v = scratch.zeros(padded(rest));
    invert_first(b, 1, u);
    std::copy_n(b + first, rest, v);
    const auto subtract = kernels().subtract_product;
    subtract(1, padded(rest), first, u, 0, by_first_.data(), padded(rest), v, 0);
    dense_lu_.solve(v);
    subtract(1, padded(first), rest, v, 0, on_first_.data(), padded(first), u, 0);
    std::copy_n(v, rest, std::copy_n(u, first, b));
    return;
  }
  // In place, as no unknown comes before its place in the folded system.
  for (std::size_t j = 0; j < leaders_.size(); ++j) b[j] = b[leaders_[j]];
  sparse_ ? sparse_lu_.solve(b) : dense_lu_.solve(b);
  for (Index j = folded_.size(); j-- > 0;) b[j] = b[folded_[j]];
}

void Linearisation::solve_transposed(double* b) const {
  sparse_ ? sparse_lu_.solve_transposed(b) : dense_lu_.solve_transposed(b);
}

void Linearisation::solve_logit(const double* x, double* r) const {
  Scratch scratch;
  double *change = scratch.take(unknowns()), *moved = scratch.take(unknowns());
  double *dx = scratch.take(shape_.size()), *dg = scratch.take(shape_.size());
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index j = first_unknown(role); j < first_unknown(role + 1); ++j) {
      change[j] = (r[unknowns_[j]] - r[references_[role]]) * row_scales_[role];
    }
  }
  solve(change);
  for (Index j = 0; j < unknowns(); ++j) moved[j] = column_scales_[j] * change[j];
  spread(moved, dx);
  if (active.size() < shape_.size()) respond(dx, dg);
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role), m = shape_.actions(role), reference = references_[role];
    const double base = dx[reference] / x[reference], level = r[reference];
    for (Index i = start; i < start + m && active.size(role) < m; ++i) {
      r[i] = base + (r[i] - level + (dg[i] - dg[reference])) / temperatures_[role];
    }
    r[reference] = base;
  }
  // An active action's change may be tiny, and the sum above would lose its digits.
  for (Index j = 0; j < unknowns(); ++j) r[unknowns_[j]] = change[j];
}

bool Linearisation::solve_damped(const Matrix& matrix, double damping, double* b) {
  assemble(matrix);
  const bool solved =
      sparse_ ? sparse_lu_.solve_damped(damping, b) : dense_lu_.solve_damped(damping, b);
  nanoseconds += sparse_ ? sparse_lu_.nanoseconds() : cost::normal_equations(unknowns());
  return solved;
}

void Linearisation::pull_back(const double* cotangent, double* w) const {
  Scratch scratch;
  double* b = scratch.take(unknowns());
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index j = first_unknown(role); j < first_unknown(role + 1); ++j) {
      b[j] = column_scales_[j] * (cotangent[unknowns_[j]] - cotangent[references_[role]]);
    }
  }
  solve_transposed(b);
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index j = first_unknown(role); j < first_unknown(role + 1); ++j) b[j] *= row_scales_[role];
  }
  std::fill_n(w, shape_.size(), 0.0);
  spread(b, w);
}

void Linearisation::spread(const double* change, double* dx) const {
  for (int role = 0; role < shape_.roles(); ++role) {
    double total = 0;
    for (Index j = first_unknown(role); j < first_unknown(role + 1); ++j) {
      total += dx[unknowns_[j]] = change[j];
    }
    dx[references_[role]] = -total;
  }
}

void Linearisation::respond(const double* dx, double* dg) const {
  const auto add_rows = kernels().table[kFloat64].add_rows;
  Scratch scratch;
  Index* starts = scratch.take<Index>(active.size());
  double* weights = scratch.take(active.size());
  double* sum = scratch.take(padded(shape_.size()));
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index m = shape_.actions(role);
    Index count = 0;
    for (Index b = h_.first[role]; b < h_.first[role + 1]; ++b) {
      const int other = h_.list[b].other;
      if (active.size(other) == 1) continue;
      for (Index slot = 0; slot < active.size(other); ++slot, ++count) {
        starts[count] = h_.list[b].start + slot * padded(m);
        weights[count] = dx[shape_.start(other) + active.of(other)[slot]];
      }
    }
    std::fill_n(sum, padded(m), 0.0);
    add_rows(h_.values.data(), {starts, weights, count}, m, sum);
    std::copy_n(sum, m, dg + shape_.start(role));
  }
}

double Linearisation::relative_gain(const double* x, const double* scales) const {
  if (!scales) scales = scales_.data();
  double largest = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role);
    largest = std::max(gain(&g_[start], x + start, shape_.actions(role)) / scales[role], largest);
  }
  return largest;
}

}  // namespace nashfast
