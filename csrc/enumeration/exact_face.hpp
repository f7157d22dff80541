// A face of a best-response polyhedron, by the simplex method in integers (Bareiss, 1968).
// The variables are those of float_face.hpp.
#pragma once

#include <utility>
#include <vector>

#include "enumeration/big_integer.hpp"
#include "enumeration/float_face.hpp"

namespace nashfast::enumeration {

class ExactFace {
 public:
  explicit ExactFace(const Responses& responses);

  // False if that leaves nothing, and then the face cannot be used again.
  bool fix(int variable) { return fix(variable, false); }
  // The same in one pivot, which may leave the tableau infeasible: so it stays unless later calls
  // of this mend it.
  bool eliminate(int variable) { return fix(variable, true); }
  // After fix() has failed: the least that the variable can be.
  double least(int variable) const;
  bool is_feasible() const;
  // Whether the tableau shows that the variable is zero all over the face.
  bool vanishes(int variable) const;
  // Whether it is above zero at the vertex where the simplex method stands.
  bool is_positive(int variable) const;

  struct Vertices {
    std::vector<std::vector<double>> weights;  // of the configurations, at each
    bool all = true;                           // false if there were too many to list
  };
  // The face must be bounded: some action must be a best response all over it.
  Vertices vertices();

  // The rough nanoseconds spent since the last call.
  double take_work() { return std::exchange(work_, 0); }

 private:
  using Column = std::vector<BigInteger>;

  bool fix(int variable, bool at_once);
  int row_of(int variable) const;
  int column_of(int variable) const;
  // The rows that first reach zero as the column's variable grows.
  std::vector<int> blocking_rows(int column) const;
  // The one of those that is first if each variable of `basis` may fall a little below zero, each
  // by far less than the one before.
  int lexicographic_row(int column, const std::vector<int>& basis) const;
  void pivot(int row, int column);

  // determinant_ · basic_[i] = columns_[0][i] + Σ columns_[j][i] · nonbasic_[j]
  std::vector<Column> columns_;
  BigInteger determinant_{1.0};
  std::vector<int> basic_, nonbasic_;
  int configurations_, shift_ = 0;  // payoffs are whole once they are times 2^shift_
  double work_ = 0;
};

}  // namespace nashfast::enumeration
