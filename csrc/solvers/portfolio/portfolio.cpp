#include "solvers/portfolio/portfolio.hpp"

#include <algorithm>

#include "solvers/portfolio/govindan_wilson.hpp"
#include "solvers/portfolio/lemke_howson.hpp"
#include "solvers/portfolio/logit_search.hpp"
#include "solvers/portfolio/mehrotra.hpp"
#include "solvers/portfolio/pure_scan.hpp"
#include "solvers/portfolio/repair_search.hpp"

namespace nashfast {
namespace {

// Tries what is cheap, and then shares the time among searches that fail on different games. The
// shares are in modelled time, so the answer does not depend on the machine's load.
class DefaultSolver final : public Solver {
 public:
  DefaultSolver(const ExactGame& game, const std::vector<double>& start, const Tolerance& tolerance)
      : Solver(game, start.empty() ? game.shape().uniform() : start),
        exact_(game),
        start_(start),
        tolerance_(tolerance),
        model_(game),
        findings_{profile_} {}

  // The run is short and repeatable, so resuming is starting again.
  std::vector<Field> state() override { return {}; }

 private:
  enum Kind { kBonuses, kPivots, kLogit, kRepairs, kInterior, kKinds };
  struct Entry {
    std::unique_ptr<Search> search;
    double share = 0, spent = 0;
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
    if (model_.nanoseconds > patience()) return Outcome::kStalled;
    if (model_.nanoseconds < next_pause_ && !(improved && may_suffice())) return Outcome::kRunning;
    next_pause_ = model_.nanoseconds + std::max(5e7, 5 * exact_.exact_queries());
    return Outcome::kPause;
  }

  void try_shortcuts() {
    if (!start_.empty()) {
      std::vector<double> x = start_;
      if (findings_.polish(model_, x.data(), 2)) return;
      model_.evaluate(start_.data());
      findings_.consider(model_, start_.data());
    }
    if (const DenseTable* table = exact_.table()) {
      if (start_.empty()) scan(*table);
      return;
    }
    const Shape& shape = model_.shape();
    // Two players with very many actions may have a pure equilibrium, but no room for a Jacobian.
    const bool replies_first = shape.players() <= 2;
    if (!replies_first) minimise_if_convex();
    if (!findings_.exact && shape.roles() == shape.players() && start_.empty()) reply_in_turns();
    if (!findings_.exact && replies_first) minimise_if_convex();
  }

  // A linear game's loss is convex, and a Newton step from anywhere lands on its minimum.
  void minimise_if_convex() {
    if (!exact_.linear()) return;
    std::vector<double> x = model_.shape().uniform();
    findings_.polish(model_, x.data(), 0);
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

  void scan(const DenseTable& table) {
    PureScan pure(table);
    const bool found = pure.next(model_.max_queries - model_.queries);
    model_.queries += pure.queries();
    if (found) accept_pure(pure.equilibrium());
  }

  void schedule() {
    // A head start is in multiples of one full Jacobian.
    const Shape& shape = model_.shape();
    const double size = shape.size();
    const double jacobian = 1e3 + 0.2 * exact_.exact_queries() + size * size * (2.5 + 0.03 * size);
    const bool pivots = exact_.table() && shape.players() == 2;
    // Pivots alone are quicker on a small game.
    const bool interior =
        pivots && std::min(shape.actions(0), shape.actions(1)) >= 40 && is_constant_sum(exact_);
    const double warm_lead = exact_.linear() ? 150 : 300;
    entries_[kLogit] = {nullptr, 1, 0};
    entries_[kBonuses] = {nullptr, 0.1, (start_.empty() ? 200 : -warm_lead) * jacobian};
    if (pivots) entries_[kPivots] = {nullptr, 0.1, -100 * jacobian};
    if (interior) entries_[kInterior] = {nullptr, 10, -95 * jacobian};
    if (suits_repair(exact_)) entries_[kRepairs] = {nullptr, 4, 2e6};
  }

  std::unique_ptr<Search> make(Kind kind) {
    const Stream stream = Stream{}.child(kind);
    switch (kind) {
      case kBonuses:
        return make_bonus_search(model_, stream, start_);
      case kPivots:
        return make_pivot_search(model_, *exact_.table(), stream);
      case kRepairs:
        return make_repair_search(model_, stream);
      case kInterior:
        return make_interior_search(model_);
      default:
        return make_logit_search(model_, stream);
    }
  }

  void search() {
    if (entries_[kLogit].share == 0) schedule();
    Entry* next = nullptr;
    for (Entry& entry : entries_) {
      if (entry.share > 0 && (!next || entry.spent < next->spent)) next = &entry;
    }
    if (!next->search) {
      const Kind kind = static_cast<Kind>(next - entries_);
      // The scan waits until now if there is a start, near which an answer is cheaper to find.
      if (kind == kLogit && !start_.empty() && exact_.table()) scan(*exact_.table());
      if (findings_.exact) return;
      next->search = make(kind);
    }
    const double began = model_.nanoseconds;
    next->search->step(findings_);
    next->spent += (model_.nanoseconds - began) / next->share;
    if (next->search->exhausted()) *next = {};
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

  // Every call ends: after some minutes, or longer if that is only a few thousand Jacobians.
  double patience() const { return std::max(3e11, 5e3 * model_.nanoseconds / (iterations_ + 1)); }

  const ExactGame& exact_;
  const std::vector<double> start_;
  const Tolerance tolerance_;
  Linearisation model_;
  Findings findings_;
  Entry entries_[kKinds];
  double last_step_ = 1e3, next_pause_ = 5e7;
};

}  // namespace

std::unique_ptr<Solver> make_default_solver(const ExactGame& game, const std::vector<double>& start,
                                            const Tolerance& tolerance) {
  return std::make_unique<DefaultSolver>(game, start, tolerance);
}

}  // namespace nashfast
