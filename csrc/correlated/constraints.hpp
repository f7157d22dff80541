// Linear constraints A p <= bounds on a distribution p. A row of A is one deviation's gain in each
// cell. For a game, the cells are the joint actions in C order, and A is never built.
#pragma once

#include <memory>
#include <vector>

#include "games/exact_game.hpp"
#include "linalg/cholesky.hpp"

namespace nashfast::correlated {

class Constraints {
 public:
  virtual ~Constraints() = default;

  Index rows() const { return units_.size(); }
  Index cells() const { return cells_; }
  // What a gain of 1 is worth in each row, so that every entry of A lies in [-1, 1].
  const std::vector<double>& units() const { return units_; }

  // out = A p, for any p.
  virtual void gains(const double* p, double* out) const = 0;
  // out = Aᵀ multipliers.
  virtual void charges(const double* multipliers, double* out) const = 0;
  // Appends the entries of a column that the pattern allows to be other than zero.
  virtual void column(Index cell, std::vector<Index>& rows, std::vector<double>& values) const = 0;

  // The diagonal of A diag(weights) Aᵀ.
  virtual void diagonal(const double* weights, double* out) const = 0;
  // That matrix on some rows. They come in ascending, and are left in the order of `out`.
  virtual void gram(const double* weights, std::vector<Index>& rows, ArrowCholesky& out) const = 0;

  // Modelled nanoseconds: of gains() and charges() together, and of gram() with its factorisation.
  virtual double product_cost() const = 0;
  virtual double factor_cost() const = 0;

 protected:
  Index cells_ = 0;
  std::vector<double> units_;
};

// "Always play b": a row for each player and b. The game has a table, and outlives the result.
std::unique_ptr<Constraints> coarse_constraints(const ExactGame& game);
// "When told a, play b": a row for each player, a and b. Those with a = b are zero.
std::unique_ptr<Constraints> swap_constraints(const ExactGame& game);
// A given matrix, by columns, with entries in [-1, 1].
std::unique_ptr<Constraints> matrix_constraints(const double* columns, Index rows, Index cells);

}  // namespace nashfast::correlated
