// The paper's loss L = Σ η_k ‖r_k‖², with r_k = P(g_k - τ ln x_k), and its gradient.
#pragma once

#include <vector>

#include "games/exact_game.hpp"

namespace nashfast {

// A profile, or several in a row. log_x is read only where τ > 0; it stays finite if x underflows.
struct Point {
  const double* x;
  const double* log_x;

  Point operator+(Index offset) const { return {x + offset, log_x ? log_x + offset : nullptr}; }
};

enum class Coordinates { kRaw, kTangent, kLogits };

struct Objective {
  // Each role has its own, so that a solver can put roles with different scales on one footing.
  std::vector<double> tau;
  std::vector<double> weight;  // η_k times the role's players

  Objective(const Shape& shape, double tau, const std::vector<double>& eta);

  // Turns deviation payoffs into the residual, in place, and returns the loss.
  double to_residual(const Shape& shape, Point point, double* g) const;
  // w_k = η_k r_k.
  void weigh(const Shape& shape, const double* r, double* w) const;
  // ∇_l L = 2 (pulled_l - τ w_l / x_l), where pulled_l = Σ_k w_kᵀ H_kl. `out` may be `pulled`.
  void gradient(const Shape& shape, const double* x, const double* w, const double* pulled,
                Coordinates coordinates, double* out) const;
};

double exact_loss(const ExactGame& game, const Objective& objective, Point point);

// H as one (size, size) matrix, in the game's own payoffs.
void dense_jacobian(const ExactGame& game, const double* x, double* out);

}  // namespace nashfast
