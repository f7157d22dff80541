// The search for all equilibria: a proof, a scan for pure ones and many starts, in turns.
#pragma once

#include <memory>
#include <optional>

#include "enumeration/collection.hpp"
#include "enumeration/proof.hpp"
#include "enumeration/pure_search.hpp"
#include "solvers/portfolio/search.hpp"
#include "solvers/solver.hpp"

namespace nashfast::enumeration {

// Turns are shared out by modelled time, so the results depend on neither threads nor load.
// After an exception it keeps what it has found, and must not advance again.
class Enumerator {
 public:
  // The game must be exact. `seconds` only decides which proofs to try.
  Enumerator(const ExactGame& game, Stream stream, double seconds);

  // Searches for some hundredths of a second. Returns whether more is worth trying.
  bool advance();
  // Adds the equilibrium near x, if any. Returns whether it is new, and not one more of a
  // continuum. A point of a continuum is sure to be kept only if it is `wanted`.
  bool polish(std::vector<double> x, bool wanted);
  // Tells it that no equilibrium plays any other action. If that is news, the proof begins anew.
  void narrow(ActiveSet kept);

  const ExactGame& game() const { return game_; }
  const std::vector<Equilibrium>& found() const { return collection_.all(); }
  // Places in found(): smaller supports first, and of a continuum only its corners if all are
  // known.
  std::vector<Index> listed() const;
  Doubt doubt() const;
  // Whether the proof has ended, and has missed no more than the inside of a continuum.
  bool is_exhaustive() const { return proof_ && !proving_ && proof_->finished() && !skipped_; }
  double nanoseconds() const { return spent_[kProof] + spent_[kScan] + spent_on_starts(); }
  Index starts() const { return starts_; }
  Index queries() const { return queries_ + model_.queries + pure_search_.lookups(); }

 private:
  enum Task { kProof, kScan, kSolver, kPaths, kNewton, kTasks };

  bool is_hopeless() const;
  bool is_worthwhile(Task task) const;
  // Each returns its modelled nanoseconds.
  double begin_proof();
  double prove();
  double scan();
  double run_solver();
  double follow_paths();
  double run_newton();

  void take(const Report& report);
  std::vector<double> widen(const std::vector<double>& kept) const;
  bool add(const std::vector<double>& x, bool wanted = false);
  double spent_on_starts() const { return spent_[kSolver] + spent_[kPaths] + spent_[kNewton]; }
  const std::vector<double>& gaps();

  const ExactGame& game_;
  const Shape& shape_;
  const Stream stream_;
  const double allowance_;
  Linearisation model_;
  Collection collection_;
  std::vector<double> gaps_;
  double spent_[kTasks];
  Index starts_ = 0, queries_ = 0;

  ActiveSet kept_;
  std::optional<ResponseTable> table_;
  std::unique_ptr<Proof> proof_;
  Doubt doubt_ = Doubt::kNone;
  bool tabulated_ = false, proving_ = false, skipped_ = false;
  double proof_progress_ = 0;  // when it last found something

  PureSearch pure_search_;
  double scan_progress_ = 0;

  std::unique_ptr<Solver> solver_;
  bool solved_ = false;
  std::vector<std::unique_ptr<Search>> paths_;
  Index solver_chunks_ = 0, path_turns_ = 0, newton_runs_ = 0;
  double last_discovery_ = 0;  // the modelled time that starts had taken by then
};

}  // namespace nashfast::enumeration
