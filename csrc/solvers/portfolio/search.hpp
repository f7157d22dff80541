// The ways in which the default solver looks for an equilibrium. Each has a file of its own.
#pragma once

#include <memory>
#include <vector>

#include "continuation/support_newton.hpp"
#include "core/random.hpp"

namespace nashfast {

// The best profile that any search has seen, by its largest gain relative to the payoff range.
struct Findings {
  std::vector<double> profile;
  double gain = Tolerance::kNone;
  bool exact = false;  // whether it is an equilibrium to rounding error

  // x is where the model was last evaluated.
  void consider(const Linearisation& model, const double* x);
  // Tries Newton's method from x, which it overwrites. Returns whether that found an equilibrium.
  bool polish(Linearisation& model, double* x, int patience);
};

class Search {
 public:
  virtual ~Search() = default;
  // Does about one Jacobian's work, and adds its cost to the model's. Restarts itself as needed.
  virtual void step(Findings& findings) = 0;
  // Whether it has nothing left to try.
  virtual bool exhausted() const { return false; }
};

std::unique_ptr<Search> make_hasty_logit(Linearisation& model, Stream stream);
std::unique_ptr<Search> make_lemke_howson(Linearisation& model, Stream stream);

// Given a `start`, the first bonuses are the ones that make it an equilibrium.
std::unique_ptr<Search> make_govindan_wilson(Linearisation& model, Stream stream,
                                             const std::vector<double>& start = {});
// Only the path from `start`, for at most `steps`.
void follow_govindan_wilson(Linearisation& model, Stream stream, const std::vector<double>& start,
                            int steps, Findings& findings);

// Whether it is a two-player table whose payoffs, each player's scaled to [0, 1], add up to 1.
bool is_constant_sum(const ExactGame& game);
std::unique_ptr<Search> make_mehrotra(Linearisation& model);

bool suits_annealing(const ExactGame& game);
std::unique_ptr<Search> make_annealing(Linearisation& model, Stream stream);

// 1, 1, 2, 1, 1, 2, 4, ...: within a logarithm of the best schedule of restarts for any
// distribution of running times (Luby, Sinclair and Zuckerman, 1993).
Index luby(Index attempt);

}  // namespace nashfast
