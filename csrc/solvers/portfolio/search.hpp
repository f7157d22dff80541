// The ways in which the default solver looks for an equilibrium. Each has a file of its own.
#pragma once

#include <memory>
#include <vector>

#include "continuation/support_newton.hpp"
#include "core/archive.hpp"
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
  // Evaluates the model at x and considers it. Returns whether it is an equilibrium as it stands.
  bool verify(Linearisation& model, const double* x);
  void state(Archive& archive) { archive(profile, gain, exact); }
};

class Search {
 public:
  virtual ~Search() = default;
  // Does a short piece of work, and adds its cost to the model's. Restarts itself as needed.
  virtual void step(Findings& findings) = 0;
  // Whether it has nothing left to try.
  virtual bool exhausted() const { return false; }
  // Lists what a checkpoint needs, beyond what the constructor makes again.
  virtual void state(Archive& archive) = 0;
};

// `start` may be empty. With one, the scan for a pure equilibrium is left to a search.
void try_shortcuts(Linearisation& model, const std::vector<double>& start, Findings& findings);
std::unique_ptr<Search> make_late_scan(Linearisation& model);

// These two need a table, and Lemke-Howson two players.
std::unique_ptr<Search> make_support_enumeration(Linearisation& model);
std::unique_ptr<Search> make_lemke_howson(Linearisation& model, Stream stream);

// For a two-player table: zero-sum with this zero_sum_ratio(), or if that is 0, a grid.
std::unique_ptr<Search> make_lemke(Linearisation& model, double ratio, bool grid,
                                   const std::vector<double>& start);

// For a table. The first path is the same for all actions, or random like the later ones.
std::unique_ptr<Search> make_smoothing_homotopy(Linearisation& model, Stream stream, bool even);

// The first prior is uniform, or random like the later ones.
std::unique_ptr<Search> make_hasty_logit(Linearisation& model, Stream stream, bool uniform);

// Given a `start`, the first bonuses are the ones that make it an equilibrium.
std::unique_ptr<Search> make_govindan_wilson(Linearisation& model, Stream stream,
                                             const std::vector<double>& start = {});

bool suits_annealing(const ExactGame& game);
std::unique_ptr<Search> make_annealing(Linearisation& model, Stream stream);

// 1, 1, 2, 1, 1, 2, 4, ...: within a logarithm of the best schedule of restarts for any
// distribution of running times (Luby, Sinclair and Zuckerman, 1993).
Index luby(Index attempt);

}  // namespace nashfast
