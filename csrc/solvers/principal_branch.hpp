// The principal branch of logit equilibria, followed to a temperature or to its limit
// (McKelvey and Palfrey, 1995).
#pragma once

#include "continuation/logit_path.hpp"
#include "solvers/solver.hpp"

namespace nashfast {

class PrincipalBranch final : public Solver {
 public:
  // Stops where the branch first reaches `tau`. At 0, that is its limit: a Nash equilibrium.
  PrincipalBranch(const ExactGame& game, double tau, bool record);

  // Before it sets out: records points, which may be rough, with two close ones round each turn.
  void survey();
  // After it has arrived: goes on to a lower temperature.
  void cool_to(double tau);

  // After advance() has returned kStalled: whether that was the end, or the branch was lost.
  bool arrived() const { return arrived_; }
  double tau() const { return path_.tau(); }
  const std::vector<LogitPath::Point>& points() const { return points_; }
  const std::vector<Index>& alike() const { return path_.alike(); }

  // Whether another branch has met this one, so that the way on was a choice.
  bool forked() const { return forked_; }

  void progress(Archive& archive) override;

 private:
  bool offers_start() const override { return false; }
  double step_nanoseconds() const override { return last_step_; }
  Index chunk_steps() const override { return Index{1} << 40; }
  Outcome step(Index queries_left) override;
  Outcome follow();
  Outcome recover();
  void begin(std::vector<Index> alike);
  bool warm_large_players();
  void watch_for_forks();
  double smallest_scale();
  bool near_limit();
  bool jump_to_limit(double farthest);

  Linearisation model_;
  LogitPath path_;
  double target_;
  bool records_;
  bool begun_ = false, arrived_ = false, forked_ = false, tilted_ = false;
  int tilts_ = 0;
  double next_try_ = 0, next_pause_, last_step_ = 1e3;
  // A lesser symmetry, and the signs that the determinant has outside it and outside the path's.
  std::vector<Index> less_alike_;
  int signs_[2] = {};
  bool watching_ = false;
  std::vector<LogitPath::Point> points_;
};

}  // namespace nashfast
