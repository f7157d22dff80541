// The principal branch of logit equilibria, followed to a temperature or to its limit
// (McKelvey and Palfrey, 1995).
#pragma once

#include <memory>

#include "continuation/logit_path.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

class PrincipalBranch final : public Solver {
 public:
  // Stops where the branch first reaches `tau`. At 0, that is its limit: a Nash equilibrium.
  PrincipalBranch(const ExactGame& game, double tau, bool record);

  // After advance() has returned kStalled: whether that was the end, or the branch was lost.
  bool arrived() const { return arrived_; }
  double tau() const { return path_.tau(); }
  // If recorded: each point's τ, followed by its profile.
  const std::vector<double>& points() const { return points_; }

  // The run is short and repeatable, so resuming is starting again.
  std::vector<Field> state() override { return {}; }

 private:
  bool offers_start() const override { return false; }
  double step_nanoseconds() const override { return model_.nanoseconds / (iterations_ + 1) + 1e3; }
  Index chunk_steps() const override { return 1 + static_cast<Index>(1e8 / step_nanoseconds()); }
  Outcome step(Index queries_left) override;
  Outcome follow();
  void begin_tilted();
  bool near_limit() const;
  bool jump_to_limit(double farthest);
  void record(double tau);

  Linearisation model_;
  LogitPath path_;
  const bool to_limit_, records_;
  bool arrived_ = false;
  int tilts_ = 0;
  double next_try_;
  std::vector<double> points_;
};

}  // namespace nashfast
