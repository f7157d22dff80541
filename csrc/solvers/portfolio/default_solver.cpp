#include "solvers/portfolio/default_solver.hpp"

#include "solvers/portfolio/portfolio.hpp"

namespace nashfast {
namespace {

class DefaultSolver final : public Solver {
 public:
  DefaultSolver(const ExactGame& game, const std::vector<double>& start, const Tolerance& tolerance,
                Probe* probe)
      : Solver(game, start.empty() ? game.shape().uniform() : start),
        tolerance_(tolerance),
        model_(game),
        portfolio_(make_portfolio(model_, start, probe)),
        findings_{profile_} {}

  void progress(Archive& archive) override {
    archive(findings_, model_.nanoseconds, next_pause_, *portfolio_);
  }

 private:
  bool offers_start() const override { return false; }
  double step_nanoseconds() const override { return last_step_; }
  Index chunk_steps() const override { return Index{1} << 40; }

  Outcome step(Index queries_left) override {
    if (findings_.exact) return Outcome::kStalled;
    model_.queries = queries_, model_.max_queries = queries_ + queries_left;
    const double gain_before = findings_.gain, began = model_.nanoseconds;
    try {
      portfolio_->step(findings_);
    } catch (const OutOfQueries&) {
      return last_step_ = 0, Outcome::kMaxQueries;
    }
    queries_ = model_.queries;
    last_step_ = model_.nanoseconds - began;
    const bool improved = findings_.gain < gain_before;
    if (improved) profile_ = findings_.profile;
    // Nothing is better than an exact answer: if the tolerance asks for more, it is out of reach.
    if (findings_.exact) return ++iterations_, Outcome::kStalled;
    if (model_.nanoseconds > cost::patience(model_.nanoseconds / (iterations_ + 1)))
      return Outcome::kStalled;
    if (model_.nanoseconds < next_pause_ && !(improved && may_suffice())) return Outcome::kRunning;
    next_pause_ = model_.nanoseconds + cost::between_verdicts(model_.game().exact_queries());
    return Outcome::kPause;
  }

  // Whether the best profile is worth the driver's verdict before it is exact.
  bool may_suffice() const {
    if (tolerance_.of_payoffs_in_play != Tolerance::kNone) return false;
    for (int role = 0; role < model_.shape().roles(); ++role) {
      const double allowed = tolerance_.allowed_gain(model_.game(), role);
      if (game_.range(role).width() > 0 && findings_.gain * model_.scale(role) > allowed)
        return false;
    }
    return true;
  }

  const Tolerance tolerance_;
  Linearisation model_;
  const std::unique_ptr<Search> portfolio_;
  Findings findings_;
  double last_step_ = 0, next_pause_ = cost::between_verdicts(0);
};

}  // namespace

std::unique_ptr<Solver> make_default_solver(const ExactGame& game, const std::vector<double>& start,
                                            const Tolerance& tolerance, Probe* probe) {
  return std::make_unique<DefaultSolver>(game, start, tolerance, probe);
}

}  // namespace nashfast
