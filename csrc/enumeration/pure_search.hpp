// The pure equilibria of any exact game, in which payoffs within rounding of each other tie.
#pragma once

#include <vector>

#include "games/exact_game.hpp"

namespace nashfast::enumeration {

// An action for each role, and what the players earn there.
class PureProfile {
 public:
  explicit PureProfile(const ExactGame& game);

  const std::vector<Action>& actions() const { return actions_; }
  void set(int role, Action action);
  // The payoff of each of the role's actions, without the offset. Valid until the next call.
  const double* row(int role);
  std::vector<Action> best_replies(int role);
  bool replies_best(int role);
  Index lookups() const { return lookups_; }

 private:
  bool ties(int role, double best, double payoff);

  const ExactGame& game_;
  const Shape& shape_;
  std::vector<Action> actions_, joint_;
  std::vector<const double*> rows_;
  AlignedVector space_;
  std::vector<double> errors_;
  bool stale_ = true;
  Index lookups_ = 0;
};

// Lists them all, by backtracking: a role is checked as soon as its neighbours have their actions.
class PureBacktracking {
 public:
  explicit PureBacktracking(const ExactGame& game);

  // Works for about a millisecond. Returns whether profile() is then the next equilibrium.
  bool next();
  bool finished() const { return options_.empty(); }
  PureProfile& profile() { return profile_; }

 private:
  struct Level {
    int role;
    bool forced = true;    // whether all whom it faces come earlier, so that it can reply best
    std::vector<int> due;  // the other roles that can be checked from here on
  };
  void descend();

  const Shape& shape_;
  PureProfile profile_;
  std::vector<Level> levels_;
  std::vector<std::vector<Action>> options_;  // yet to be tried, at each level down to this one
};

// Finds some, again and again, by following best replies from random profiles.
class PureWalks {
 public:
  PureWalks(const ExactGame& game, Stream stream)
      : shape_(game.shape()), stream_(stream), profile_(game) {}

  // Takes one step. Returns whether profile() is then an equilibrium.
  bool next();
  Index begun() const { return begun_; }
  PureProfile& profile() { return profile_; }

 private:
  const Shape& shape_;
  const Stream stream_;
  PureProfile profile_;
  Index begun_ = 0, steps_ = 0, steps_left_ = 0;
};

// Both in turns. Walks are left out if the profiles are few, or all in a table.
class PureSearch {
 public:
  PureSearch(const ExactGame& game, Stream stream);

  // Takes a short step. Returns the equilibrium that it reached, which may be known, or null.
  PureProfile* next();
  bool finished() const { return backtracking_.finished(); }
  const ExactGame& game() const { return game_; }
  bool is_sure_to_finish() const { return !walking_; }
  // Whether it has yet to end a few walks, which cost far less than any other start.
  bool is_untried() const { return walking_ && !finished() && walks_.begun() <= 3; }
  Index lookups() const { return lookups_[0] + lookups_[1]; }

 private:
  const ExactGame& game_;
  PureBacktracking backtracking_;
  PureWalks walks_;
  bool walking_;
  Index lookups_[2] = {};  // of each
};

}  // namespace nashfast::enumeration
