// Constraints that are given as a matrix, such as those on one player of a zero-sum game.
#include <algorithm>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "correlated/constraints.hpp"
#include "simd/kernels.hpp"

namespace nashfast::correlated {
namespace {

class MatrixConstraints final : public Constraints {
 public:
  MatrixConstraints(const double* columns, Index rows, Index cells)
      : values_(cells * padded(rows)) {
    cells_ = cells;
    units_.assign(rows, 1.0);
    for (Index j = 0; j < cells; ++j) {
      starts_.push_back(j * padded(rows));
      std::copy_n(columns + j * rows, rows, &values_[starts_[j]]);
    }
  }

  void gains(const double* p, double* out) const override {
    Scratch scratch;
    double* sums = scratch.zeros(padded(rows()));
    kernels().table[kFloat64].add_rows(values_.data(), {starts_.data(), p, cells_}, rows(), sums);
    std::copy_n(sums, rows(), out);
  }

  void charges(const double* multipliers, double* out) const override {
    Scratch scratch;
    double* weights = scratch.zeros(padded(rows()));
    std::copy_n(multipliers, rows(), weights);
    std::fill_n(out, cells_, 0.0);
    kernels().table[kFloat64].dot_rows(values_.data(), 0, padded(rows()), cells_, rows(), weights,
                                       out);
  }

  void column(Index cell, std::vector<Index>& rows, std::vector<double>& values) const override {
    for (Index i = 0; i < this->rows(); ++i) {
      rows.push_back(i);
      values.push_back(values_[starts_[cell] + i]);
    }
  }

  void diagonal(const double* weights, double* out) const override {
    std::fill_n(out, rows(), 0.0);
    for (Index j = 0; j < cells_; ++j) {
      const double *column = &values_[starts_[j]], weight = weights[j];
      for (Index i = 0; i < rows(); ++i) out[i] += weight * column[i] * column[i];
    }
  }

  void gram(const double* weights, std::vector<Index>& rows, ArrowCholesky& out) const override {
    const Index size = rows.size(), width = padded(size);
    out.reset({}, size);
    if (size == 0) return;
    std::vector<double> chosen(cells_ * width);
    for (Index j = 0; j < cells_; ++j) {
      for (Index i = 0; i < size; ++i) chosen[j * width + i] = values_[starts_[j] + rows[i]];
    }
    const PaddedRows columns{chosen.data(), size, width};
    add_outer_products(columns, columns, weights, cells_, out.at(0, 0));
  }

  double product_cost() const override { return 2 * cost::kReadPayoff * values_.size(); }
  double factor_cost() const override {
    return cost::cholesky(0, rows()) +
           values_.size() * (cost::kVisitCell + cost::kMultiplyAdd * rows() / 2);
  }

 private:
  std::vector<double> values_;
  std::vector<Index> starts_;
};

}  // namespace

std::unique_ptr<Constraints> matrix_constraints(const double* columns, Index rows, Index cells) {
  return std::make_unique<MatrixConstraints>(columns, rows, cells);
}

}  // namespace nashfast::correlated
