#include "enumeration/enumerator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "continuation/support_newton.hpp"
#include "enumeration/deflated_newton.hpp"
#include "solvers/portfolio/default_solver.hpp"

namespace nashfast::enumeration {
namespace {

constexpr Index kNoLimit = Index{1} << 62;
// In modelled nanoseconds. A proof that needs no more than its head start is all that runs.
constexpr double kHeadStarts[] = {3e7, 1e7, 0, 0, 0};
constexpr double kAdvance = 2e7, kPatienceOfLostProof = 3e8;
constexpr double kPatienceInSmallGame = 4e7, kPatienceInLargeGame = 5e8;
// After a trial, a proof is dropped if it looks to need this many times the time that there is.
constexpr double kFairTrial = 5e8, kBenefitOfDoubt = 2;
// For each of its own nanoseconds, how many a task lets the proof have.
constexpr double kPrices[] = {1, 1, 1, 3, 2};
constexpr Index kNewtonBatch = 32, kMostSolverChunks = 40;

// Where dominance has left each role one action, for any number of players.
class SolvedByDominance final : public Proof {
 public:
  explicit SolvedByDominance(int roles) : roles_(roles) {}

  Report advance() override {
    finished_ = true;
    Report report;
    report.findings.push_back({std::vector<double>(roles_, 1), std::vector<double>(roles_)});
    return report;
  }
  bool finished() const override { return finished_; }
  double progress() const override { return finished_; }

 private:
  const int roles_;
  bool finished_ = false;
};

}  // namespace

Enumerator::Enumerator(const ExactGame& game, Stream stream, double seconds)
    : game_(game),
      shape_(game.shape()),
      stream_(stream),
      allowance_(kBenefitOfDoubt * 1e9 * seconds),
      model_(game),
      collection_(model_),
      spent_{},
      kept_(ActiveSet::everything(shape_)),
      pure_search_(game, stream.child(2)) {}

void Enumerator::narrow(ActiveSet kept) {
  if (kept.size() >= (table_ ? table_->kept : kept_).size()) return;
  kept_ = std::move(kept);
  proof_.reset();
  table_.reset();
  if (doubt_ != Doubt::kContinuum) doubt_ = Doubt::kNone;
  tabulated_ = skipped_ = false;
  spent_[kProof] = proof_progress_ = 0;
}

bool Enumerator::is_worthwhile(Task task) const {
  if (collection_.full() || is_exhaustive()) return false;
  if (task == kProof) {
    if (!proof_) return !tabulated_;
    const bool lost = doubt_ != Doubt::kNone || is_hopeless();
    // One that cannot succeed still goes on while it finds equilibria.
    const bool barren = spent_[kProof] > 1.5 * proof_progress_ + kPatienceOfLostProof;
    return !proof_->finished() && !(lost && barren);
  }
  if (task == kScan) {
    if (pure_search_.finished()) return false;
    return pure_search_.is_sure_to_finish() || pure_search_.is_untried() ||
           spent_[kScan] < 3 * scan_progress_ + 4e7;
  }
  if (task == kSolver) return !solved_;
  // Starts go on for several times as long as their last discovery took.
  const double least = is_hopeless() ? kPatienceInLargeGame : kPatienceInSmallGame;
  return found().empty() || newton_runs_ < 8 * kNewtonBatch ||
         spent_on_starts() < 2 * last_discovery_ + least;
}

bool Enumerator::advance() {
  for (double work = 0; work < kAdvance;) {
    poll_interrupt();
    int next = -1;
    double soonest = 0;
    for (int task = 0; task < kTasks; ++task) {
      const double turn = kPrices[task] * spent_[task] - kHeadStarts[task];
      if (is_worthwhile(Task(task)) && (next < 0 || turn < soonest)) next = task, soonest = turn;
    }
    if (next < 0) return false;
    // However short the time, the list should not stay empty for the sake of a proof.
    if (found().empty() && spent_[kSolver] == 0 && spent_[kProof] > 1e6 && !solved_) next = kSolver;
    if (pure_search_.is_untried() && tabulated_ && !proof_) next = kScan;
    const double began = model_.nanoseconds;
    double cost = next == kProof    ? prove()
                  : next == kScan   ? scan()
                  : next == kSolver ? run_solver()
                  : next == kPaths  ? follow_paths()
                                    : run_newton();
    cost += cost::enumeration_turn(model_.nanoseconds - began);
    spent_[next] += cost;
    work += cost;
  }
  return true;
}

double Enumerator::begin_proof() {
  if (!table_ && (table_ = ResponseTable::of(game_, kept_))) {
    for (const ResponseTable::Role& role : table_->roles) queries_ += role.payoffs.size();
  }
  if (table_ && table_->kept.size() == shape_.roles()) {
    proof_ = std::make_unique<SolvedByDominance>(shape_.roles());
  } else if (table_ && shape_.roles() == 2 && shape_.players() == 2) {
    std::vector<double> hint;
    if (takes_hint(*table_)) {
      if (found().empty()) return solved_ ? follow_paths() : run_solver();
      for (int role = 0; role < 2; ++role) {
        for (Index j = 0; j < table_->kept.size(role); ++j) {
          hint.push_back(found()[0].x[shape_.start(role) + table_->kept.of(role)[j]]);
        }
      }
    }
    proof_ = make_bimatrix_proof(*table_, hint);
  } else if (table_) {
    proof_ = make_subdivision_proof(*table_);
  }
  tabulated_ = true;
  return 0;
}

bool Enumerator::is_hopeless() const {
  if (!proof_) return tabulated_;
  return spent_[kProof] > kFairTrial && spent_[kProof] > proof_->progress() * allowance_;
}

double Enumerator::prove() {
  if (!tabulated_) return begin_proof();
  // Stays set if an exception loses part of the search.
  proving_ = true;
  const Report report = proof_->advance();
  take(report);
  proving_ = false;
  return report.work;
}

std::vector<double> Enumerator::widen(const std::vector<double>& kept) const {
  std::vector<double> x(shape_.size());
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index j = 0; j < table_->kept.size(role); ++j) {
      x[shape_.start(role) + table_->kept.of(role)[j]] = kept[table_->shape.start(role) + j];
    }
  }
  return x;
}

void Enumerator::take(const Report& report) {
  doubt_ = std::max(doubt_, report.doubt);
  skipped_ |= report.skipped;
  for (const Finding& finding : report.findings) {
    poll_interrupt();
    const auto result =
        collection_.add_proved(widen(finding.x), widen(finding.radius), table_->blur());
    if (result == Collection::kNew) proof_progress_ = spent_[kProof];
    if (result == Collection::kRefused || result == Collection::kIndistinct) {
      doubt_ = std::max(doubt_, Doubt::kUndecided);
      skipped_ = true;
    }
  }
  for (const std::vector<double>& start : report.starts) {
    std::vector<double> x = widen(start);
    // The cell is tiny, and may lie against the edge of its support.
    for (double& p : x) p = p < 1e-11 ? 0 : p;
    renormalise(shape_, x.data());
    if (newton_on_support(model_, x.data()) && add(x)) proof_progress_ = spent_[kProof];
  }
  if (!proof_->finished() || skipped_) return;

  // A tie among floats may be what rounding has left of a continuum.
  const auto is_whole = [](const ResponseTable::Role& role) { return role.whole; };
  const auto is_tied = [](const Equilibrium& one) { return !one.radius.empty() && !one.regular; };
  if (!std::all_of(table_->roles.begin(), table_->roles.end(), is_whole) &&
      std::any_of(found().begin(), found().end(), is_tied)) {
    doubt_ = std::max(doubt_, Doubt::kUndecided);
    skipped_ = true;
  }
}

double Enumerator::scan() {
  const Index before = pure_search_.lookups();
  if (const PureProfile* pure = pure_search_.next()) {
    std::vector<double> x(shape_.size());
    for (int role = 0; role < shape_.roles(); ++role)
      x[shape_.start(role) + pure->actions()[role]] = 1;
    if (add(x)) scan_progress_ = spent_[kScan];
  }
  return static_cast<double>(pure_search_.lookups() - before);
}

// The run that `solve` makes, which rarely fails, even on a large game.
double Enumerator::run_solver() {
  if (!solver_) {
    solver_ = make_default_solver(game_, {}, kToRoundingError);
    ++starts_;
  }
  const double began = solver_->nanoseconds();
  const Index queries = solver_->queries();
  const Outcome outcome = solver_->advance(kNoLimit);
  queries_ += solver_->queries() - queries;
  const double cost = cost::enumeration_turn(solver_->nanoseconds() - began);
  if (add(solver_->profile())) last_discovery_ = spent_on_starts() + cost;
  if (outcome != Outcome::kRunning || (++solver_chunks_ > kMostSolverChunks && !found().empty())) {
    solver_.reset();
    solved_ = true;
  }
  return cost;
}

// Paths from random pure profiles scale to large games, but end only at equilibria of index +1.
double Enumerator::follow_paths() {
  if (paths_.empty()) {
    paths_.push_back(make_govindan_wilson(model_, stream_.child(3), {}));
    if (game_.table() && shape_.players() == 2) {
      paths_.push_back(make_lemke_howson(model_, stream_.child(4)));
    }
  }
  Search& path = *paths_[path_turns_++ % paths_.size()];
  Findings findings{shape_.uniform()};
  for (int step = 0; step < 16 && !findings.exact; ++step, poll_interrupt()) path.step(findings);
  starts_ += findings.exact;
  if (findings.exact && add(findings.profile)) last_discovery_ = spent_on_starts();
  return 0;
}

double Enumerator::run_newton() {
  // Only the main thread can be interrupted, so long runs go one by one, and share out their steps.
  const bool quick = game_.exact_queries() < 1e6 && shape_.size() <= 256;
  const double affordable = newton_runs_ * kAdvance / (spent_[kNewton] + 1);
  const auto runs = static_cast<Index>(quick ? std::clamp(affordable, 1.0, 1.0 * kNewtonBatch) : 1);
  struct Run {
    std::vector<double> x;
    bool converged;
    double nanoseconds;
    Index queries;
  };
  std::vector<Run> results(runs);
  const std::vector<double>& units = gaps();
  parallel_for(runs, cost::kNewtonRun * runs, [&](Index i) {
    Linearisation model(game_);
    const Stream stream = stream_.child(1).child(newton_runs_ + i);
    // In a large game, Newton's method seldom converges from afar, but equilibria have neighbours.
    const bool afar = found().empty() || (newton_runs_ + i) % 4 < 2;
    std::vector<double> x =
        afar ? random_profile(shape_, stream)
             : nearby_profile(game_, units, found()[stream.below(0, found().size())].x,
                              stream.child(0));
    const bool converged =
        deflated_newton(model, units, &collection_, (newton_runs_ + i) % 2 == 1, x.data());
    results[i] = {std::move(x), converged, model.nanoseconds, model.queries};
  });
  newton_runs_ += runs, starts_ += runs;
  double cost = 0;
  for (const Run& run : results) {
    cost += 2 * run.nanoseconds;
    queries_ += run.queries;
    if (run.converged && add(run.x)) last_discovery_ = spent_on_starts() + cost;
  }
  return cost;
}

const std::vector<double>& Enumerator::gaps() {
  if (gaps_.empty()) gaps_ = typical_gaps(game_);
  return gaps_;
}

bool Enumerator::add(const std::vector<double>& x, bool wanted) {
  return collection_.add(x, wanted) == Collection::kNew && !found().back().singular;
}

bool Enumerator::polish(std::vector<double> x, bool wanted) {
  std::vector<double> root = x;
  const bool discovered = newton_on_support(model_, root.data()) && add(root, wanted);
  // A start that is near an equilibrium with a smaller support has traces of the other actions.
  model_.evaluate(x.data());
  for (int role = 0; role < shape_.roles(); ++role) {
    const double level = model_.g()[model_.reference(role)];
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      if (x[i] * gaps()[role] < level - model_.g()[i]) x[i] = 0;
    }
  }
  renormalise(shape_, x.data());
  ++starts_;
  if (root = x; newton_on_support(model_, root.data()) ||
                deflated_newton(model_, gaps(), nullptr, false, (root = x).data())) {
    return add(root, wanted) || discovered;
  }
  // The default solver leaves from x, by a path.
  const auto solver = make_default_solver(game_, x, kToRoundingError);
  for (Index chunk = 0; chunk < (found().empty() ? kMostSolverChunks : 1); ++chunk) {
    if (solver->advance(kNoLimit) != Outcome::kRunning) break;
  }
  queries_ += solver->queries();
  return add(solver->profile(), wanted) || discovered;
}

Doubt Enumerator::doubt() const {
  if (is_exhaustive()) return doubt_;
  return std::max(doubt_, collection_.full() ? Doubt::kTooMany
                          : is_hopeless()    ? Doubt::kTooLarge
                                             : Doubt::kUnfinished);
}

std::vector<Index> Enumerator::listed() const {
  std::vector<Index> places, sizes;
  for (const Equilibrium& one : found()) {
    if (!is_exhaustive() || !one.radius.empty()) places.push_back(sizes.size());
    sizes.push_back(one.x.size() - std::count(one.x.begin(), one.x.end(), 0.0));
  }
  std::sort(places.begin(), places.end(), [&](Index a, Index b) {
    return sizes[a] != sizes[b] ? sizes[a] < sizes[b] : found()[a].x > found()[b].x;
  });
  return places;
}

}  // namespace nashfast::enumeration
