// Who plays a game, and where each role's strategy lies in a flat profile.
#pragma once

#include <string>
#include <vector>

#include "core/types.hpp"

namespace nashfast {

class Shape {
 public:
  // Without counts, each player is a role of their own.
  explicit Shape(const std::vector<Index>& actions, const std::vector<Index>& counts = {});

  int roles() const { return static_cast<int>(roles_.size()); }
  int players() const { return static_cast<int>(role_of_.size()); }
  // The length of a flat profile.
  Index size() const { return size_; }

  Index actions(int role) const { return roles_[role].actions; }
  Index count(int role) const { return roles_[role].count; }
  Index start(int role) const { return roles_[role].start; }
  int first_player(int role) const { return roles_[role].first_player; }
  int role_of(int player) const { return role_of_[player]; }

  // How many players of role `other` one player of `role` faces.
  Index opponents(int role, int other) const { return count(other) - (role == other); }

  // start() and actions() of each player's role.
  std::vector<Index> player_actions() const;
  std::vector<Index> player_starts() const;
  std::vector<double> uniform() const;

 private:
  struct Role {
    Index actions, count, start;
    int first_player;
  };
  std::vector<Role> roles_;
  std::vector<int> role_of_;
  Index size_ = 0;
};

// "(0, 2, 1)", for error messages.
std::string describe_joint_action(const Action* joint, int players);
std::string describe_number(double value);

}  // namespace nashfast
