// A face of a best-response polyhedron, by the simplex method in floating point
// (von Stengel, 2002, describes the polyhedron).
//
// A player with m actions meets a mixture of C configurations. Variable c < C is a configuration's
// weight, and variable C + a is how much action a earns less than the best. All are at least zero,
// and a face fixes some at zero.
#pragma once

#include <vector>

#include "core/types.hpp"

namespace nashfast::enumeration {

// (configurations, actions) payoffs, and how wrong each may be.
struct Responses {
  const double* payoffs;
  const double* errors;  // null if they are exact
  int configurations, actions;

  int variables() const { return configurations + actions; }
};

class FloatFace {
 public:
  enum Result {
    kFixed,   // the face seems not to be empty, which is not proved
    kEmpty,   // proved, rounding included
    kUnsure,  // a tie, or rounding, needs exact arithmetic
  };

  // The whole polyhedron. The payoffs must outlive it.
  explicit FloatFace(const Responses& responses);

  // Only kFixed leaves a face on which more can be fixed.
  Result fix(int variable);
  bool is_fixed(int variable) const { return fixed_[variable]; }
  // At the vertex where the simplex method stands.
  double value(int variable) const {
    return rows_of_[variable] < 0 ? 0 : at(rows_of_[variable], 0);
  }
  int pivots() const { return pivots_; }

 private:
  double at(int row, int column) const { return tableau_[column * responses_.actions + row]; }
  double* column_of(int column) { return tableau_.data() + column * responses_.actions; }
  void pivot(int row, int column);
  void retire(int variable);
  bool proves_empty(int row) const;

  Responses responses_;
  // By columns: basic_[row] = at(row, 0) + Σ at(row, j) · nonbasic_[j]. Columns from live_ on are
  // those of fixed slacks, which are kept for the multipliers in them.
  std::vector<double> tableau_;
  std::vector<int> basic_, nonbasic_, rows_of_;
  std::vector<char> fixed_;
  int live_, pivots_ = 0;
};

}  // namespace nashfast::enumeration
