#include "solvers/principal_branch.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/support_newton.hpp"

namespace nashfast {
namespace {

constexpr Index kMostSteps = 5'000'000;

}  // namespace

PrincipalBranch::PrincipalBranch(const ExactGame& game, double tau, bool record)
    : Solver(game, game.shape().uniform()),
      model_(game),
      path_(model_, LogitPath::kFaithful, std::vector<double>(game.shape().roles(), 1.0), tau),
      to_limit_(tau == 0),
      records_(record),
      next_try_(Tolerance::kNone) {
  path_.begin();
}

Outcome PrincipalBranch::step(Index queries_left) {
  model_.max_queries = queries_ + queries_left;
  Outcome outcome;
  try {
    outcome = iterations_ < kMostSteps ? follow() : Outcome::kMaxSteps;
  } catch (const OutOfQueries&) {
    outcome = Outcome::kMaxQueries;
  }
  queries_ = model_.queries;
  return outcome;
}

Outcome PrincipalBranch::follow() {
  const LogitPath::Event event = path_.advance();
  if (event == LogitPath::kSearching) return Outcome::kRunning;
  if (event == LogitPath::kLost || (to_limit_ && path_.tau() < 1e-280)) {
    // Rounding ends a path that creeps towards a degenerate limit, by when it is close.
    arrived_ = to_limit_ && jump_to_limit(3e-3);
    if (arrived_ || !to_limit_ || records_ || tilts_ == 3) return Outcome::kStalled;
    begin_tilted();
    return Outcome::kRunning;
  }
  profile_ = path_.profile();
  record(path_.tau());
  if (to_limit_ && path_.tau() < next_try_ && near_limit()) {
    arrived_ = jump_to_limit(1e-5);
    next_try_ = path_.tau() / 4;
  }
  arrived_ = arrived_ || event == LogitPath::kArrived;
  return arrived_ ? Outcome::kStalled : Outcome::kRunning;
}

// At a fork with no way straight on, the branch is not defined. A prior that is all but uniform
// follows it that far, and then meets no fork.
void PrincipalBranch::begin_tilted() {
  std::vector<double> log_prior(profile_.size());
  const Stream stream = Stream{}.child(++tilts_);
  for (size_t i = 0; i < log_prior.size(); ++i) {
    log_prior[i] = 1e-6 * std::pow(10, tilts_) * stream.uniform(i);
  }
  path_.begin(log_prior);
  next_try_ = Tolerance::kNone;
}

bool PrincipalBranch::near_limit() const {
  double smallest_scale = Tolerance::kNone;
  for (int role = 0; role < model_.shape().roles(); ++role) {
    smallest_scale = std::min(smallest_scale, model_.scale(role));
  }
  return path_.tau() < 1e-7 * smallest_scale ||
         meets(model_.game(), path_.evaluated().data(), model_.g(), {1e-8, Tolerance::kNone, 1e-8});
}

// Newton's method finds an equilibrium, which is the limit only if it is where the path already is.
bool PrincipalBranch::jump_to_limit(double farthest) {
  std::vector<double> x(profile_.size());
  for (const bool extrapolated : {true, false}) {
    x = profile_;
    if (extrapolated) path_.extrapolate(x.data());
    if (!renormalise(model_.shape(), x.data()) || !newton_on_support(model_, x.data())) continue;
    const auto close = [&](double a, double b) { return std::abs(a - b) <= farthest; };
    if (!std::equal(x.begin(), x.end(), profile_.begin(), close)) continue;
    profile_ = x;
    return true;
  }
  return false;
}

void PrincipalBranch::record(double tau) {
  if (!records_) return;
  points_.push_back(tau);
  points_.insert(points_.end(), profile_.begin(), profile_.end());
}

}  // namespace nashfast
