// Polynomials on a simplex, by their Bernstein coefficients, between which their values lie
// (Farouki, 2012).
#pragma once

#include <vector>

#include "core/types.hpp"

namespace nashfast::enumeration {

// Numbers, each with a bound on what rounding has done to it. Exact ones have none.
struct Enclosures {
  std::vector<double> values, errors;

  void push_difference(double a, double b, double error);
};

// A term says how many of `degree` players stand at each vertex. Terms are in the order of
// next_multiset.
class BernsteinBasis {
 public:
  BernsteinBasis(int degree, int vertices);

  int degree() const { return degree_; }
  int vertices() const { return vertices_; }
  Index size() const { return multinomials_.size(); }
  int count(Index term, int vertex) const { return counts_[term * vertices_ + vertex]; }
  // The term in which one player has gone from one vertex to another, or -1 if nobody is there.
  Index moved(Index term, int from, int to) const {
    return moves_[(term * vertices_ + from) * vertices_ + to];
  }

  // Each term's value at a point in barycentric coordinates.
  void evaluate(const double* point, double* out) const;

  // Cuts the edge between two vertices in the middle, by de Casteljau's algorithm, for coefficients
  // of shape (any, size(), inner). Both sides come in as the whole, and keep their own vertex.
  void bisect(int first, int second, Index inner, Enclosures& first_side,
              Enclosures& second_side) const;

 private:
  int degree_, vertices_;
  std::vector<int> counts_, moves_;
  std::vector<double> multinomials_;
};

}  // namespace nashfast::enumeration
