// The pure equilibria of any exact game: all of them, unless its pure profiles are too many to try.
#pragma once

#include <optional>
#include <vector>

#include "continuation/linearisation.hpp"
#include "solvers/portfolio/pure_scan.hpp"

namespace nashfast::enumeration {

class PureSearch {
 public:
  PureSearch(Linearisation& model, Stream stream);

  // If not, it follows best replies from random profiles, repeats itself and never finishes.
  bool is_systematic() const { return systematic_; }
  // Whether it has yet to end a few of those walks, which cost far less than any other start.
  bool is_untried() const { return !systematic_ && walks_ <= 3; }
  bool finished() const { return finished_; }
  // Takes a short step. Returns whether profile() is then an equilibrium.
  bool next();
  const std::vector<double>& profile() const { return x_; }
  // The payoffs read from a table. The model counts the rest.
  Index lookups() const { return scan_ ? scan_->queries() : 0; }

 private:
  void place();
  bool is_equilibrium();
  bool scan_table();
  bool try_in_order();
  bool follow_best_replies();

  Linearisation& model_;
  const Shape& shape_;
  const Stream stream_;
  std::optional<PureScan> scan_;
  std::vector<Action> actions_;  // one for each role
  std::vector<double> x_;
  bool systematic_, finished_ = false;
  Index walks_ = 0, steps_ = 0, steps_left_ = 0;
};

}  // namespace nashfast::enumeration
