#include "core/shape.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace nashfast {
namespace {

constexpr Index kMaxPlayers = 1'000'000;
constexpr Index kMaxActions = 1'000'000'000;

}  // namespace

Shape::Shape(const std::vector<Index>& actions, const std::vector<Index>& counts) {
  if (actions.empty()) throw std::invalid_argument("shape: a game needs at least one player");
  if (!counts.empty() && counts.size() != actions.size()) {
    throw std::invalid_argument("counts: expected one for each of the " +
                                std::to_string(actions.size()) + " roles, got " +
                                std::to_string(counts.size()));
  }
  roles_.reserve(actions.size());
  role_of_.reserve(actions.size());
  for (int role = 0; role < static_cast<int>(actions.size()); ++role) {
    const Index count = counts.empty() ? 1 : counts[role];
    if (actions[role] < 1 || actions[role] > kMaxActions) {
      throw std::invalid_argument("shape[" + std::to_string(role) +
                                  "]: expected from 1 to 1e9 actions, got " +
                                  std::to_string(actions[role]));
    }
    if (count < 1 || count > kMaxPlayers - players()) {
      throw std::invalid_argument("counts[" + std::to_string(role) +
                                  "]: expected at least 1 player, and at most 1e6 in all, got " +
                                  std::to_string(count));
    }
    roles_.push_back({actions[role], count, size_, players()});
    role_of_.insert(role_of_.end(), count, role);
    size_ += actions[role];
  }
}

std::vector<Index> Shape::player_starts() const {
  std::vector<Index> starts;
  for (const int role : role_of_) starts.push_back(start(role));
  return starts;
}

std::vector<Index> Shape::player_actions() const {
  std::vector<Index> all;
  for (const int role : role_of_) all.push_back(actions(role));
  return all;
}

std::vector<double> Shape::uniform() const {
  std::vector<double> x(size_);
  for (const Role& role : roles_) {
    std::fill_n(x.begin() + role.start, role.actions, 1.0 / role.actions);
  }
  return x;
}

std::string describe_joint_action(const Action* joint, int players) {
  std::string text = "(";
  for (int player = 0; player < players; ++player) {
    text += (player ? ", " : "") + std::to_string(joint[player]);
  }
  return text + ")";
}

std::string describe_number(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "infinite (inf)" : "infinite (-inf)";
  char text[32];
  std::snprintf(text, sizeof text, "%.10g", value);
  return text;
}

}  // namespace nashfast
