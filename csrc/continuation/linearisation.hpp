// A game linearised at a profile, and its residual's Jacobian there, factorised. Newton's method,
// every path and every derivative of an equilibrium go through this.
//
// Each role's likeliest active action is its reference, and takes up whatever probability the
// others gain or lose. Those others are the unknowns. Each has one equation, for its payoff
// against the reference's. So a role that plays one action adds nothing to the linear system.
#pragma once

#include <exception>
#include <vector>

#include "games/exact_game.hpp"
#include "linalg/sparse_lu.hpp"

namespace nashfast {

struct OutOfQueries : std::exception {};

class Linearisation {
 public:
  explicit Linearisation(const ExactGame& game);

  const ExactGame& game() const { return game_; }
  const Shape& shape() const { return shape_; }
  // A role's payoff range, or 1 if its payoffs are constant.
  double scale(int role) const { return scales_[role]; }
  const std::vector<double>& scales() const { return scales_; }

  // Linearises at x, with its support as the active actions or with all. Throws OutOfQueries.
  // If x has the symmetry `alike` of alike_actions(), so has the choice of references.
  void evaluate(const double* x, const std::vector<Index>& alike = {});
  void evaluate_everywhere(const double* x);
  ActiveSet active;
  // Counts one pass over the game that the caller makes. Throws OutOfQueries.
  void read_payoffs();
  void count_queries(Index count);
  // Each role's scale, or the size of the payoffs in play at the x last evaluated if that is far
  // less.
  void scales_in_play(const double* x, double* out);

  const double* g() const { return g_.data(); }
  const Blocks& blocks() const { return h_; }
  Index unknowns() const { return unknowns_.size(); }
  // A role's unknowns are those from first_unknown(role) to first_unknown(role + 1).
  Index first_unknown(int role) const { return active.starts[role] - role; }
  // Places in a flat profile.
  Index unknown(Index j) const { return unknowns_[j]; }
  Index reference(int role) const { return references_[role]; }

  // The matrix is M_ij = row_scale[role of i] · (E_ij - ∂(g_i - g_ref)/∂x_j · column_scale[j]).
  // Within a role E_ij = own[role] δ_ij + shared[role] · column_scale[j], and elsewhere it is 0.
  // Null stands for scales of 1, and for E = 0.
  struct Matrix {
    const double* row_scale;
    const double* column_scale = nullptr;
    const double* own = nullptr;
    const double* shared = nullptr;
    // One more unknown and one more equation: their column and their row, which meet in a 1.
    const double* border_column = nullptr;
    const double* border_row = nullptr;
    // Alike actions share one unknown and one equation, and must have the same right-hand side.
    // It goes with factor() and solve() alone, and with no border.
    const std::vector<Index>* alike = nullptr;
    // In a table, eliminates the first player's unknowns, which meet only in E, by one product of
    // matrices. With two players that halves the work, but it loses digits where E is tiny. It
    // goes with factor() and solve() alone, and measures no couplings.
    bool condensed = false;
  };
  // Returns the sign of the determinant, or 0 if M is singular.
  int factor(const Matrix& matrix);
  // M for the residual τ ln x - g at the x last evaluated, whose unknowns are changes of ln x, or
  // of x itself if τ = 0.
  struct Along {
    const double* units;      // role k's temperature is τ · units[k]
    const double* couplings;  // as a path has last seen them, which balance the rows
    const std::vector<Index>* alike;
  };
  int factor_logit(const double* x, double tau, const Along& along = {}, bool condensed = false);
  double row_scale(int role) const { return row_scales_[role]; }  // as factor_logit() chose it
  double smallest_pivot() const;
  void solve(double* b) const;
  void solve_transposed(double* b) const;
  // After factor_logit(x, τ > 0): turns a flat r, in payoff units, into the change of every ln x,
  // active or not, by which τ ln x - g rises by r, up to a constant for each role.
  void solve_logit(const double* x, double* r) const;
  // b <- argmin ‖M u - b‖² + damping ‖u‖². Returns false if that fails.
  bool solve_damped(const Matrix& matrix, double damping, double* b);

  // The typical size of a role's entries of ∂(g_i - g_ref)/∂x_j, as of the last factor(), or 0.
  double coupling(int role) const { return couplings_[role]; }

  // A change of the unknowns as a flat change of the profile, written on the active actions only.
  void spread(const double* change, double* dx) const;
  // dg = H dx, for every action.
  void respond(const double* dx, double* dg) const;

  // After factor_logit() at an equilibrium: from a function's gradient by the profile to its
  // gradient w by a bonus on each action's payoff, as the equilibrium moves with that bonus.
  void pull_back(const double* cotangent, double* w) const;

  // The largest gain at x, as a fraction of that role's scale.
  double relative_gain(const double* x, const double* scales = nullptr) const;

  Index queries = 0, max_queries = Index{1} << 62;
  // The modelled time so far, by which solvers share out their effort the same way on any machine.
  double nanoseconds = 0;

 private:
  void linearise(const double* x, const std::vector<Index>& alike);
  void fold(const std::vector<Index>* alike);
  template <class Add>
  void assemble(const Matrix& matrix, const Add& add);
  void assemble(const Matrix& matrix);
  void condense(const Matrix& matrix);
  void invert_first(const double* v, double scale, double* out) const;

  const ExactGame& game_;
  const Shape& shape_;
  const Index full_queries_;
  std::vector<double> scales_, g_, couplings_, temperatures_, row_scales_, column_scales_;
  std::vector<Index> unknowns_, references_, reference_slots_;
  // Under a symmetry: each unknown's place in the folded system, and the first at each place.
  std::vector<Index> folded_, leaders_;
  // If M = [A B; C D] is condensed: A⁻¹ v = (v - shares_ · v) / diagonal_, the columns of A⁻¹ B and
  // of C, and in dense_lu_ the Schur complement D - C A⁻¹ B.
  std::vector<double> shares_, on_first_, by_first_;
  double diagonal_ = 1;
  Blocks h_;
  DenseLu dense_lu_;
  SparseLu sparse_lu_;
  bool sparse_ = false;
};

}  // namespace nashfast
