#include "solvers/portfolio/portfolio.hpp"

#include <algorithm>
#include <functional>

#include "core/cost.hpp"
#include "solvers/portfolio/pure_scan.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

// Tries what is cheap, and then shares the time among searches that fail on different games. The
// shares are in modelled time, so the answer does not depend on the machine's load.
class Portfolio final : public Solver {
 public:
  Portfolio(const ExactGame& game, const std::vector<double>& start, const Tolerance& tolerance)
      : Solver(game, start.empty() ? game.shape().uniform() : start),
        exact_(game),
        start_(start),
        tolerance_(tolerance),
        model_(game),
        findings_{profile_} {}

  // The run is short and repeatable, so resuming is starting again.
  std::vector<Field> state() override { return {}; }

 private:
  struct Entry {
    std::function<std::unique_ptr<Search>()> make;
    double share, spent;
    std::unique_ptr<Search> search = nullptr;
  };

  bool offers_start() const override { return false; }
  double step_nanoseconds() const override { return last_step_; }
  Index chunk_steps() const override { return Index{1} << 40; }

  Outcome step(Index queries_left) override {
    model_.max_queries = queries_ + queries_left;
    const double gain_before = findings_.gain, began = model_.nanoseconds;
    Outcome outcome = Outcome::kRunning;
    try {
      iterations_ == 0 ? try_shortcuts() : search();
    } catch (const OutOfQueries&) {
      outcome = Outcome::kMaxQueries;
    }
    queries_ = model_.queries;
    last_step_ = model_.nanoseconds - began;
    const bool improved = findings_.gain < gain_before;
    if (improved) profile_ = findings_.profile;
    if (outcome != Outcome::kRunning) return outcome;
    // Nothing is better than an exact answer: if the tolerance asks for more, it is out of reach.
    if (findings_.exact) return ++iterations_, Outcome::kStalled;
    if (model_.nanoseconds > cost::patience(model_.nanoseconds / (iterations_ + 1)))
      return Outcome::kStalled;
    if (model_.nanoseconds < next_pause_ && !(improved && may_suffice())) return Outcome::kRunning;
    next_pause_ = model_.nanoseconds + cost::between_verdicts(exact_.exact_queries());
    return Outcome::kPause;
  }

  void try_shortcuts() {
    if (!start_.empty()) {
      std::vector<double> x = start_;
      if (findings_.polish(model_, x.data(), 2)) return;
      model_.evaluate(start_.data());
      findings_.consider(model_, start_.data());
    }
    if (exact_.table()) return start_.empty() ? scan() : void();
    const Shape& shape = model_.shape();
    // Two players with very many actions may have a pure equilibrium, but no room for a Jacobian.
    const bool replies = shape.roles() == shape.players() && start_.empty();
    if (replies && shape.players() <= 2) reply_in_turns();
    // A linear game's loss is convex, and a Newton step from anywhere lands on its minimum.
    if (!findings_.exact && exact_.linear()) findings_.polish(model_, shape.uniform().data(), 0);
    if (!findings_.exact && replies && shape.players() > 2) reply_in_turns();
  }

  // Without a table to scan, a few best replies find the pure equilibria that sparse games abound
  // in, at no more cost than the start of a path.
  void reply_in_turns() {
    constexpr int kMostReplies = 40;
    const Shape& shape = model_.shape();
    std::vector<Action> joint(shape.players());
    std::vector<double> space(shape.size() + padded(1));
    std::vector<const double*> rows(shape.roles());
    for (int turn = 0, player = 0; turn < kMostReplies; ++turn) {
      if (shape.size() > model_.max_queries - model_.queries) throw OutOfQueries();
      model_.queries += shape.size();
      exact_.rows(joint.data(), 1, Stream{}, rows.data(), space.data());
      for (int content = 0;; player = (player + 1) % shape.players()) {
        const double* row = rows[player];
        const double* best = std::max_element(row, row + shape.actions(player));
        if (*best > row[joint[player]]) {
          joint[player] = static_cast<Action>(best - row);
          break;
        }
        if (++content == shape.players()) return accept_pure(joint);
      }
    }
  }

  void accept_pure(const std::vector<Action>& joint) {
    std::fill(findings_.profile.begin(), findings_.profile.end(), 0.0);
    for (int player = 0; player < model_.shape().players(); ++player) {
      findings_.profile[model_.shape().start(player) + joint[player]] = 1;
    }
    findings_.gain = 0;
    findings_.exact = true;
  }

  void scan() {
    PureScan pure(*exact_.table());
    const bool found = pure.next(model_.max_queries - model_.queries);
    model_.queries += pure.queries();
    if (found) accept_pure(pure.equilibrium());
  }

  void schedule() {
    const Shape& shape = model_.shape();
    const double jacobian = cost::jacobian(exact_.exact_queries(), shape.size());
    const auto enter = [&](cost::Turns turns, auto make) {
      entries_.push_back({make, turns.share, -turns.lead * jacobian});
    };
    enter(start_.empty() ? cost::kGovindanWilsonTurns : cost::warm_turns(exact_.linear()),
          [this] { return make_govindan_wilson(model_, Stream{}.child(0), start_); });
    if (exact_.table() && shape.players() == 2) {
      enter(cost::kLemkeHowsonTurns,
            [this] { return make_lemke_howson(model_, Stream{}.child(1)); });
      // Pivots alone are quicker on a small game.
      if (std::min(shape.actions(0), shape.actions(1)) >= 40 && is_constant_sum(exact_)) {
        enter(cost::kMehrotraTurns, [this] { return make_mehrotra(model_); });
      }
    }
    enter({1, 0}, [this] {
      // The scan waits until now if there is a start, near which an answer is cheaper to find.
      if (!start_.empty() && exact_.table()) scan();
      return make_hasty_logit(model_, Stream{}.child(2));
    });
    if (suits_annealing(exact_)) {
      enter(cost::annealing_turns(jacobian),
            [this] { return make_annealing(model_, Stream{}.child(3)); });
    }
  }

  void search() {
    if (entries_.empty()) schedule();
    const auto next = std::min_element(entries_.begin(), entries_.end(),
                                       [](auto& a, auto& b) { return a.spent < b.spent; });
    if (!next->search) next->search = next->make();
    if (findings_.exact) return;
    const double began = model_.nanoseconds;
    next->search->step(findings_);
    next->spent += (model_.nanoseconds - began) / next->share;
    if (next->search->exhausted()) entries_.erase(next);
  }

  // Whether the best profile is worth the driver's verdict before it is exact.
  bool may_suffice() const {
    if (tolerance_.of_payoffs_in_play != Tolerance::kNone) return false;
    for (int role = 0; role < model_.shape().roles(); ++role) {
      const double allowed = tolerance_.allowed_gain(exact_, role);
      if (exact_.range(role).width() > 0 && findings_.gain * model_.scale(role) > allowed)
        return false;
    }
    return true;
  }

  const ExactGame& exact_;
  const std::vector<double> start_;
  const Tolerance tolerance_;
  Linearisation model_;
  Findings findings_;
  std::vector<Entry> entries_;
  double last_step_ = 0, next_pause_ = cost::between_verdicts(0);
};

}  // namespace

std::unique_ptr<Solver> make_default_solver(const ExactGame& game, const std::vector<double>& start,
                                            const Tolerance& tolerance) {
  return std::make_unique<Portfolio>(game, start, tolerance);
}

}  // namespace nashfast
