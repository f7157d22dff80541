#include "continuation/local_model.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/fill_in.hpp"
#include "core/memory.hpp"
#include "loss/verdict.hpp"
#include "simd/kernels.hpp"

namespace nashfast {

LocalModel::LocalModel(const ExactGame& game, std::shared_ptr<SparseLu> sparse_lu)
    : game_(game),
      shape_(game.shape()),
      full_queries_(static_cast<Index>(game.exact_queries())),
      scales_(shape_.roles()),
      g_(shape_.size()),
      couplings_(shape_.roles()),
      references_(shape_.roles()),
      reference_slots_(shape_.roles()),
      sparse_lu_(std::move(sparse_lu)) {
  for (int role = 0; role < shape_.roles(); ++role) {
    const double width = game.range(role).width();
    scales_[role] = width > 1e-300 ? width : 1;
  }
  active.actions.reserve(shape_.size());
  active.starts.reserve(shape_.roles() + 1);
  unknowns_.reserve(shape_.size());
}

void LocalModel::evaluate(const double* x) {
  active.assign_support(shape_, x);
  linearise(x);
}

void LocalModel::evaluate_everywhere(const double* x) {
  active = ActiveSet::everything(shape_);
  linearise(x);
}

void LocalModel::linearise(const double* x) {
  if (full_queries_ > max_queries - queries) throw OutOfQueries();
  const double read = game_.contract(x, active, g_.data(), h_);
  queries += std::min(full_queries_, static_cast<Index>(read));
  nanoseconds += 200 + 0.2 * read + 40.0 * h_.list.size() + 10.0 * shape_.size();
  unknowns_.clear();
  for (int role = 0; role < shape_.roles(); ++role) {
    const Action* actions = active.of(role);
    const Index start = shape_.start(role);
    Index slot = 0;
    for (Index j = 1; j < active.size(role); ++j) {
      if (x[start + actions[j]] > x[start + actions[slot]]) slot = j;
    }
    reference_slots_[role] = slot;
    references_[role] = start + actions[slot];
    for (Index j = 0; j < active.size(role); ++j) {
      if (j != slot) unknowns_.push_back(start + actions[j]);
    }
  }
}

// Calls add(first_row, count, column, values) for pieces of columns, which add up.
template <class Add>
void LocalModel::assemble(const Matrix& matrix, const Add& add) {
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
        double size = 0;
        for (Index i = 0; i < count; ++i) {
          const double entry = base[i] - (column[rows[i] - start] - level);
          size += std::abs(entry);
          values[i] = entry * scale;
        }
        add(first, count, j++, values);
        total += size;
        entries += count;
      }
    }
    couplings_[role] = entries > 0 ? total / entries : 0;
    for (Index j = first; j < first + count && matrix.own; ++j) {
      const double scale = matrix.row_scale[role];
      std::fill_n(values, count, scale * matrix.shared[role] * matrix.column_scale[j]);
      values[j - first] += scale * matrix.own[role];
      add(first, count, j, values);
    }
  }
  if (!matrix.border_column) return;
  const double one = 1;
  for (Index j = 0; j < unknowns(); ++j) add(unknowns(), 1, j, matrix.border_row + j);
  add(0, unknowns(), unknowns(), matrix.border_column);
  add(unknowns(), 1, unknowns(), &one);
}

bool LocalModel::is_sparse() {
  // Below this, a dense factorisation is done before the library has been called.
  constexpr Index kSmallestSparse = 400;
  if (!sparse_lu_ || unknowns() < kSmallestSparse || shape_.roles() <= 40 ||
      10.0 * h_.list.size() >= 1.0 * shape_.roles() * shape_.roles()) {
    return false;
  }
  // The library cannot be interrupted, and has a twentieth of our speed on what fills in. So where
  // that would take long and is a large share, a dense factorisation is the better one.
  constexpr double kBriefFill = 600, kLargeShare = 0.2, kLargestDense = 25'000;
  if (unknowns() < 2 * kBriefFill || unknowns() > kLargestDense) return true;
  if (dense_share_ < 0) dense_share_ = dense_share(h_);
  return dense_share_ < kLargeShare || dense_share_ * unknowns() < kBriefFill;
}

void LocalModel::assemble_dense(const Matrix& matrix) {
  const double n = unknowns();
  nanoseconds += n * (30 + n * (2.5 + 0.03 * n));
  dense_lu_.reset(unknowns() + (matrix.border_column != nullptr));
  assemble(matrix, [&](Index first, Index count, Index j, const double* values) {
    double* column = dense_lu_.column(j) + first;
    for (Index i = 0; i < count; ++i) column[i] += values[i];
  });
}

SparseLu::Entries LocalModel::assemble_sparse(const Matrix& matrix) {
  SparseLu::Entries entries;
  assemble(matrix, [&](Index first, Index count, Index j, const double* values) {
    for (Index i = 0; i < count; ++i) entries.rows.push_back(first + i);
    entries.columns.insert(entries.columns.end(), count, j);
    entries.values.insert(entries.values.end(), values, values + count);
  });
  nanoseconds += 5e5 + 500.0 * entries.values.size();
  return entries;
}

int LocalModel::factor(const Matrix& matrix) {
  order_ = unknowns() + (matrix.border_column != nullptr);
  if ((factored_sparse_ = is_sparse())) {
    return sparse_lu_->factor(order_, assemble_sparse(matrix), smallest_pivot_);
  }
  assemble_dense(matrix);
  const int sign = dense_lu_.factor();
  smallest_pivot_ = dense_lu_.smallest_pivot();
  return sign;
}

void LocalModel::solve(double* b) {
  factored_sparse_ ? sparse_lu_->solve(order_, b) : dense_lu_.solve(b);
}

bool LocalModel::solve_damped(const Matrix& matrix, double damping, double* b) {
  const Index n = unknowns();
  if (!is_sparse()) {
    assemble_dense(matrix);
    nanoseconds += 0.08 * n * n * n;
    return dense_lu_.solve_damped(damping, b);
  }
  // [d M; Mᵀ -d] [r; u] = [b; 0], with d = √damping, stays sparse where MᵀM would not.
  const SparseLu::Entries plain = assemble_sparse(matrix);
  SparseLu::Entries entries;
  const auto add = [&](Index row, Index column, double value) {
    entries.rows.push_back(row);
    entries.columns.push_back(column);
    entries.values.push_back(value);
  };
  for (size_t e = 0; e < plain.values.size(); ++e) {
    add(plain.rows[e], n + plain.columns[e], plain.values[e]);
    add(n + plain.columns[e], plain.rows[e], plain.values[e]);
  }
  for (Index i = 0; i < 2 * n; ++i) add(i, i, (i < n ? 1 : -1) * std::sqrt(damping));
  if (sparse_lu_->factor(2 * n, entries, smallest_pivot_) == 0) return false;
  std::vector<double> both(b, b + n);
  both.resize(2 * n);
  sparse_lu_->solve(2 * n, both.data());
  std::copy_n(both.begin() + n, n, b);
  return true;
}

void LocalModel::spread(const double* change, double* dx) const {
  for (int role = 0; role < shape_.roles(); ++role) {
    double total = 0;
    for (Index j = first_unknown(role); j < first_unknown(role + 1); ++j) {
      total += dx[unknowns_[j]] = change[j];
    }
    dx[references_[role]] = -total;
  }
}

void LocalModel::respond(const double* dx, double* dg) const {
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

double LocalModel::relative_gain(const double* x) const {
  double largest = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role);
    largest = std::max(gain(&g_[start], x + start, shape_.actions(role)) / scales_[role], largest);
  }
  return largest;
}

}  // namespace nashfast
