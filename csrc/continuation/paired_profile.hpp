// A profile of a polymatrix game in which everyone plays one action, but for pairs of neighbours
// who mix two each. A change costs time in proportion to the neighbourhood, and can be taken back.
#pragma once

#include <utility>
#include <vector>

#include "continuation/linearisation.hpp"

namespace nashfast {

class PairedProfile {
 public:
  static constexpr int kNobody = -1;
  struct Strategy {
    Action first = 0, second = 0;
    double weight = 0;  // of the second action
    int partner = kNobody;
  };
  // The block of H that holds `player`'s payoffs against `other`, and the one the other way.
  struct Link {
    int player, other;
    Index start, reverse;
  };

  explicit PairedProfile(Linearisation& model);

  const Strategy& strategy(int player) const { return players_[player].strategy; }
  const double* payoffs(int player) const { return &g_[shape_.start(player)]; }
  Index degree(int player) const { return h_.first[player + 1] - h_.first[player]; }
  const Link& link(int player, Index i) const { return links_[h_.first[player] + i]; }
  const Link& link_to_partner(int player) const;
  const Link& reversed(const Link& link) const { return links_[link.reverse]; }
  // The player's payoffs from one action of the other.
  const double* column(const Link& link, Action action) const {
    return &h_.values[link.start + action * padded(shape_.actions(link.player))];
  }
  // The player's payoffs from everyone but the other.
  void payoffs_without(const Link& link, double* out) const;
  // The weight of the other's second action at which the player's two actions tie.
  double tying_weight(const Link& link, const double* rest, const Strategy& own,
                      const Strategy& other) const;
  std::vector<double> flat() const;

  void set(int player, const Strategy& strategy);
  // Makes the mixing neighbours of a player who has changed indifferent again.
  void rebalance_around(int player, int except);

  // Players who would gain by deviating, as of the last keep().
  const std::vector<int>& unhappy() const { return unhappy_; }
  // How much worse the changes since the last keep() or take_back() have made the profile.
  double added_penalty();
  void keep();
  void take_back();
  // Recomputes the payoffs, in which changes leave rounding errors.
  void refresh();

 private:
  struct Player {
    Strategy strategy;
    double penalty = 0;
    Index place = -1;  // in unhappy_
    bool saved = false;
  };
  void save(int player);
  double penalty(int player) const;

  const Linearisation& model_;
  const Shape& shape_;
  Blocks h_;
  std::vector<Link> links_;
  std::vector<Player> players_;
  std::vector<double> g_, saved_g_;
  std::vector<std::pair<int, Player>> saved_;
  std::vector<int> unhappy_;
};

}  // namespace nashfast
