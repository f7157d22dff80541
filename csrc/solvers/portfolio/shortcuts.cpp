// What is tried before any search, because it costs no more than reading the game once or twice.
#include <algorithm>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "solvers/portfolio/pure_scan.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

void accept_pure(const Shape& shape, const std::vector<Action>& joint, Findings& findings) {
  std::fill(findings.profile.begin(), findings.profile.end(), 0.0);
  for (int player = 0; player < shape.players(); ++player) {
    findings.profile[shape.start(player) + joint[player]] = 1;
  }
  findings.gain = 0;
  findings.exact = true;
}

// In waves of parts, which grow with what has been read in vain. The first equilibrium wins.
void scan(Linearisation& model, Findings& findings) {
  const DenseTable& table = *model.game().table();
  const double time = cost::kScanJointAction * table.joint_actions();
  const Index parts = 1 + static_cast<Index>(time / cost::kBetweenPolls);
  struct Result {
    Index queries;
    bool finished;
    std::vector<Action> equilibrium;
  };
  for (Index first = 0; first < parts;) {
    std::vector<Result> wave(std::min(parts - first, 1 + first / 2));
    parallel_for(wave.size(), wave.size() * time / parts, [&](Index i) {
      PureScan pure(table, first + i, parts);
      if (pure.next(model.max_queries - model.queries)) wave[i].equilibrium = pure.equilibrium();
      wave[i].queries = pure.queries(), wave[i].finished = pure.finished();
    });
    for (const Result& result : wave) {
      model.count_queries(result.queries);
      if (!result.equilibrium.empty())
        return accept_pure(model.shape(), result.equilibrium, findings);
      if (!result.finished) throw OutOfQueries();
    }
    first += wave.size();
  }
}

// Without a table to scan, a few best replies find the pure equilibria that sparse games abound
// in, at no more cost than the start of a path.
void reply_in_turns(Linearisation& model, Findings& findings) {
  constexpr int kMostReplies = 40;
  const Shape& shape = model.shape();
  std::vector<Action> joint(shape.players());
  std::vector<double> space(shape.size() + padded(1));
  std::vector<const double*> rows(shape.roles());
  for (int turn = 0, player = 0; turn < kMostReplies; ++turn) {
    model.count_queries(shape.size());
    model.game().rows(joint.data(), 1, Stream{}, rows.data(), space.data());
    for (int content = 0;; player = (player + 1) % shape.players()) {
      const double* row = rows[player];
      const double* best = std::max_element(row, row + shape.actions(player));
      if (*best > row[joint[player]]) {
        joint[player] = static_cast<Action>(best - row);
        break;
      }
      if (++content == shape.players()) return accept_pure(shape, joint, findings);
    }
  }
}

class LateScan final : public Search {
 public:
  explicit LateScan(Linearisation& model) : model_(model) {}
  void step(Findings& findings) override { scan(model_, findings), done_ = true; }
  bool exhausted() const override { return done_; }
  void state(Archive& archive) override { archive(done_); }

 private:
  Linearisation& model_;
  bool done_ = false;
};

}  // namespace

void try_shortcuts(Linearisation& model, const std::vector<double>& start, Findings& findings) {
  if (!start.empty()) {
    if (findings.polish(model, std::vector<double>(start).data(), 2)) return;
    if (findings.verify(model, start.data())) return;
  }
  const ExactGame& game = model.game();
  if (game.table()) return start.empty() ? scan(model, findings) : void();
  const Shape& shape = model.shape();
  // Two players with very many actions may have a pure equilibrium, but no room for a Jacobian.
  const bool replies = shape.roles() == shape.players() && start.empty();
  if (replies && shape.players() <= 2) reply_in_turns(model, findings);
  // A linear game's loss is convex, and a Newton step from anywhere lands on its minimum.
  if (!findings.exact && game.linear()) findings.polish(model, shape.uniform().data(), 0);
  if (!findings.exact && replies && shape.players() > 2) reply_in_turns(model, findings);
}

std::unique_ptr<Search> make_late_scan(Linearisation& model) {
  return std::make_unique<LateScan>(model);
}

}  // namespace nashfast
