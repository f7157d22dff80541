// The pure equilibria of a table, one at a time, by exhaustive search.
#pragma once

#include <vector>

#include "games/dense/dense_table.hpp"

namespace nashfast {

// Reads one player's payoffs in order, and looks at the others' only at that player's best replies.
class PureScan {
 public:
  // Of one of several nearly equal parts of the table.
  explicit PureScan(const DenseTable& table, Index part = 0, Index parts = 1);

  // Goes on until it finds the next equilibrium (true), reaches the end, or would pass
  // `max_queries` in all.
  bool next(Index max_queries);

  bool finished() const { return row_ == rows_; }
  const std::vector<Action>& equilibrium() const { return joint_; }
  Index queries() const { return queries_; }

 private:
  const double* read(Index first, Index count, double* space);
  bool others_reply_best(double* space);

  const DenseTable& table_;
  int lead_ = 0;
  Index rows_, row_, next_action_ = 0, queries_ = 0;
  std::vector<Action> joint_;
};

}  // namespace nashfast
