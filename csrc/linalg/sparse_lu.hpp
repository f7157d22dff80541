// Sparse linear systems, by left-looking LU with threshold pivoting (Gilbert and Peierls, 1988).
// What fills in is handed to DenseLu. Every sum has a fixed order, and it can be interrupted.
#pragma once

#include "linalg/lu.hpp"
#include "linalg/minimum_degree.hpp"

namespace nashfast {

// The members mean what DenseLu's do.
class SparseLu {
 public:
  // Makes it the zero matrix. Each row and column belongs to a group, whose members have about the
  // same pattern and are eliminated together. Groups count up from 0.
  void reset(std::vector<int> groups);
  // Repeated places add up.
  void add(Index row, Index column, double value) {
    if (value != 0) matrix_[column].push_back({row, value});
  }

  int factor();
  double smallest_pivot() const { return smallest_pivot_; }
  void solve(double* b) const;
  void solve_transposed(double* b) const;
  // Unlike DenseLu's, this overwrites the matrix.
  bool solve_damped(double damping, double* b);

  // The modelled time of the last factorisation.
  double nanoseconds() const;

 private:
  struct Entry {
    Index place;
    double value;
  };
  using Columns = std::vector<std::vector<Entry>>;
  class Panel;

  void choose_order();
  int permutation_sign() const;

  std::vector<int> groups_;
  Graph graph_;
  EliminationOrder order_;
  // Step k eliminates column columns_[k] by row rows_[k]. From step sparse_ on, tail_ does.
  std::vector<Index> columns_, rows_;
  Index size_ = 0, sparse_ = 0;
  Columns matrix_, lower_, upper_;  // the factors are by step; L's places are rows, and U's steps
  std::vector<double> pivots_;
  DenseLu tail_;
  double smallest_pivot_ = 0, updates_ = 0;
};

}  // namespace nashfast
