#include "enumeration/pure_search.hpp"

#include <algorithm>
#include <numeric>

#include "continuation/support_newton.hpp"
#include "core/parallel.hpp"
#include "enumeration/response_table.hpp"
#include "solvers/portfolio/dominance.hpp"

namespace nashfast::enumeration {
namespace {

constexpr double kMostProfiles = 1 << 20;
// Four units in the last place.
constexpr double kPayoffPrecision = 0x1p-50;
constexpr Index kLongestWalk = 200, kLookupsInStep = 1 << 18;

}  // namespace

PureProfile::PureProfile(const ExactGame& game)
    : game_(game),
      shape_(game.shape()),
      actions_(shape_.roles()),
      joint_(shape_.players()),
      rows_(shape_.roles()),
      space_(shape_.size() + padded(1)) {}

void PureProfile::set(int role, Action action) {
  actions_[role] = action;
  std::fill_n(&joint_[shape_.first_player(role)], shape_.count(role), action);
  stale_ = true;
}

const double* PureProfile::row(int role) {
  lookups_ += shape_.actions(role);
  if (const LocalPayoffs* local = game_.local()) {
    for (Action a = 0; a < shape_.actions(role); ++a) {
      const LocalPayoffs::Switch own{shape_.first_player(role), a};
      space_[a] = local->local_payoff(joint_.data(), own, own);
    }
    return space_.data();
  }
  if (stale_) {
    game_.rows(joint_.data(), 1, Stream{}, rows_.data(), space_.data());
    lookups_ += shape_.size();
    stale_ = false;
  }
  return rows_[role];
}

bool PureProfile::ties(int role, double best, double payoff) {
  if (payoff == best) return true;
  if (best - payoff > kToRoundingError.allowed_gain(game_, role)) return false;
  if (errors_.empty()) errors_ = summation_errors(game_);
  const double offset = game_.offset(role);
  return !Ties{kPayoffPrecision, 2 * errors_[role]}.is_ahead(best + offset, payoff + offset);
}

std::vector<Action> PureProfile::best_replies(int role) {
  const double* payoffs = row(role);
  const double best = *std::max_element(payoffs, payoffs + shape_.actions(role));
  const double near = best - kToRoundingError.allowed_gain(game_, role);
  std::vector<Action> replies;
  for (Action a = 0; a < shape_.actions(role); ++a) {
    if (payoffs[a] >= near && ties(role, best, payoffs[a])) replies.push_back(a);
  }
  return replies;
}

bool PureProfile::replies_best(int role) {
  const double* payoffs = row(role);
  const double own = payoffs[actions_[role]];
  return std::all_of(payoffs, payoffs + shape_.actions(role),
                     [&](double other) { return other <= own || ties(role, other, own); });
}

// Roles come breadth first, so that neighbours are close. Of those, the one with most actions comes
// last, where only its best replies are tried.
PureBacktracking::PureBacktracking(const ExactGame& game) : shape_(game.shape()), profile_(game) {
  const int roles = shape_.roles();
  std::vector<std::vector<int>> neighbours(roles + 1);
  for (const auto [role, other] : game.pairs()) {
    neighbours[role].push_back(other);
    neighbours[other].push_back(role);
  }
  neighbours[roles].resize(roles);
  std::iota(neighbours[roles].begin(), neighbours[roles].end(), 0);
  for (std::vector<int>& own : neighbours) {
    std::stable_sort(own.begin(), own.end(),
                     [&](int a, int b) { return shape_.actions(a) < shape_.actions(b); });
  }
  std::vector<int> depths(roles, -1);
  const auto place = [&](int role) {
    if (depths[role] >= 0) return;
    depths[role] = static_cast<int>(levels_.size());
    levels_.push_back({role, true, {}});
  };
  std::size_t expanded = 0;
  for (const int root : neighbours[roles]) {
    for (place(root); expanded < levels_.size(); ++expanded) {
      for (const int other : neighbours[levels_[expanded].role]) place(other);
    }
  }
  for (int role = 0; role < roles; ++role) {
    int last = -1;
    for (const int other : neighbours[role]) last = std::max(last, depths[other]);
    if (last < depths[role]) continue;
    levels_[depths[role]].forced = false;
    levels_[last].due.push_back(role);
  }
  descend();
}

void PureBacktracking::descend() {
  const Level& level = levels_[options_.size()];
  std::vector<Action>& options = options_.emplace_back();
  if (level.forced) {
    options = profile_.best_replies(level.role);
  } else {
    options.resize(shape_.actions(level.role));
    std::iota(options.begin(), options.end(), 0);
  }
  std::reverse(options.begin(), options.end());
}

bool PureBacktracking::next() {
  const Index until = profile_.lookups() + kLookupsInStep;
  const auto replies_best = [&](int role) { return profile_.replies_best(role); };
  while (!finished() && profile_.lookups() < until) {
    if (options_.back().empty()) {
      options_.pop_back();
      continue;
    }
    const Level& level = levels_[options_.size() - 1];
    profile_.set(level.role, options_.back().back());
    options_.back().pop_back();
    if (!std::all_of(level.due.begin(), level.due.end(), replies_best)) continue;
    if (options_.size() == levels_.size()) return true;
    descend();
  }
  return false;
}

bool PureWalks::next() {
  const Stream draws = stream_.child(steps_++);
  if (steps_left_-- == 0) {
    // Some roles begin at one place in their lists, or a consensus would be out of reach.
    const double agreement = 2 * draws.uniform(0) - 0.5;
    for (int role = 0; role < shape_.roles(); ++role) {
      const bool agrees = draws.uniform(2 * role + 2) < agreement;
      profile_.set(role, draws.below(agrees ? 1 : 2 * role + 3, shape_.actions(role)));
    }
    steps_left_ = kLongestWalk;
    ++begun_;
    return false;
  }
  std::vector<Action> moves = profile_.actions();
  bool settled = true;
  for (int role = 0; role < shape_.roles(); ++role) {
    if (profile_.replies_best(role)) continue;
    settled = false;
    // If all moved at once, neighbours could swap actions for ever.
    if (draws.uniform(role) < 0.6) moves[role] = profile_.best_replies(role)[0];
  }
  if (settled) return steps_left_ = 0, true;
  for (int role = 0; role < shape_.roles(); ++role) profile_.set(role, moves[role]);
  return false;
}

PureSearch::PureSearch(const ExactGame& game, Stream stream)
    : game_(game), backtracking_(game), walks_(game, stream) {
  double profiles = 1;
  for (int role = 0; role < game.shape().roles(); ++role) profiles *= game.shape().actions(role);
  walking_ = !game.table() && profiles > kMostProfiles;
}

PureProfile* PureSearch::next() {
  const auto step = [](auto& search, Index& lookups) {
    const bool found = search.next();
    lookups = search.profile().lookups();
    return found ? &search.profile() : nullptr;
  };
  const bool walks = is_untried() || (walking_ && lookups_[1] < lookups_[0]);
  return walks ? step(walks_, lookups_[1]) : step(backtracking_, lookups_[0]);
}

}  // namespace nashfast::enumeration
