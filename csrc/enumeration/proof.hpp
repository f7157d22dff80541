// An exhaustive search, which accounts for every profile of a small game.
#pragma once

#include <algorithm>
#include <iterator>
#include <memory>
#include <vector>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "enumeration/response_table.hpp"

namespace nashfast::enumeration {

// Why a list may be incomplete, from the weakest reason to the strongest.
enum class Doubt { kNone, kUnfinished, kTooLarge, kTooMany, kUndecided, kContinuum };

// A profile of the table's kept actions, and how far each probability may be from the
// equilibrium's.
struct Finding {
  std::vector<double> x, radius;
};

// What part of the search came to.
struct Report {
  std::vector<Finding> findings;            // they may repeat
  std::vector<std::vector<double>> starts;  // profiles in what could not be decided
  Doubt doubt = Doubt::kNone;
  bool skipped = false;  // whether some profiles, other than a continuum's, went unaccounted for
  double work = 0;       // rough nanoseconds, from sizes alone

  void give_up(Doubt reason) {
    doubt = std::max(doubt, reason);
    skipped = true;
  }
};

class Proof {
 public:
  virtual ~Proof() = default;

  // Some milliseconds of the search. After an exception, it cannot go on.
  virtual Report advance() = 0;
  virtual bool finished() const = 0;
  // A guess at the share of the search that is done.
  virtual double progress() const = 0;
};

// Null if the game is hopelessly large. The first is for two players in two roles.
// The table must outlive the proof.
std::unique_ptr<Proof> make_bimatrix_proof(const ResponseTable& table,
                                           const std::vector<double>& hint);
std::unique_ptr<Proof> make_subdivision_proof(const ResponseTable& table);

// Whether make_bimatrix_proof gains from an equilibrium as its hint, which is otherwise empty.
bool takes_hint(const ResponseTable& table);

// Takes nodes off the stack, and searches below each for a while on a thread of its own, by
// expand(node, stack, report). The order of all results is the same on any number of threads.
// Only the main thread can be interrupted, so it does all the work unless nodes are `quick`.
template <class Node, class Expand>
Report search_depth_first(std::vector<Node>& stack, bool quick, const Expand& expand) {
  constexpr Index kTasks = 16;
  const Index tasks = std::min<Index>(kTasks, stack.size());
  std::vector<std::vector<Node>> stacks(tasks);
  for (Index task = tasks - 1; task >= 0; --task, stack.pop_back()) {
    stacks[task].push_back(std::move(stack.back()));
  }
  std::vector<Report> reports(tasks);
  parallel_for(tasks, quick ? 0.4 * cost::kProofTask : 0, [&](Index task) {
    std::vector<Node>& own = stacks[task];
    while (!own.empty() && reports[task].work < cost::kProofTask) {
      Node node = std::move(own.back());
      own.pop_back();
      expand(std::move(node), own, reports[task]);
    }
  });

  const auto append = [](auto& to, auto& from) {
    std::move(from.begin(), from.end(), std::back_inserter(to));
  };
  Report total;
  for (Index task = 0; task < tasks; ++task) {
    Report& report = reports[task];
    append(stack, stacks[task]);
    append(total.findings, report.findings);
    append(total.starts, report.starts);
    total.doubt = std::max(total.doubt, report.doubt);
    total.skipped |= report.skipped;
    total.work += report.work;
  }
  return total;
}

}  // namespace nashfast::enumeration
