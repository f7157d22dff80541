// A profile of a polymatrix game, changed by short Lemke-Howson paths that can be taken back.
//
// Every player is always indifferent among the actions that they play, and is unhappy if another
// is better. A path moves only the players who mix and are joined by such to where it began, so a
// pivot costs time in proportion to that cluster, and not to the game.
#pragma once

#include <vector>

#include "continuation/linearisation.hpp"
#include "core/archive.hpp"

namespace nashfast {

class PivotingProfile {
 public:
  PivotingProfile(Linearisation& model, Stream stream);

  const std::vector<double>& x() const { return x_; }
  // As of the last keep().
  const std::vector<int>& unhappy() const { return unhappy_; }
  Index degree(int player) const { return h_.first[player + 1] - h_.first[player]; }
  int neighbour(int player, Index i) const { return h_.list[h_.first[player] + i].other; }
  // Places in the flat profile: the best reply, and the actions that are not played.
  Index best_reply(int player) const;
  Index unplayed(int player) const { return shape_.actions(player) - players_[player].support; }
  Index unplayed(int player, Index i) const {
    return support(player)[players_[player].support + i];
  }

  struct Limits {
    Index unknowns;  // in a cluster this large, a player is left unhappy and does not begin to mix
    Index pivots;
    double unhappy;  // how many more may be left unhappy
  };
  // Raises an unplayed action from zero, while the others stay in equilibrium, until it ties, is
  // alone, or is back at zero. Returns false past the limits, and then must be taken back.
  bool raise(int player, Index action, const Limits& limits);

  // How much worse the changes since the last keep() or take_back() have made the profile.
  double added_penalty();
  void keep();
  void take_back();
  // From random actions, and with new noise on the payoffs to break ties.
  void start_over(Stream stream);

  void state(Archive& archive) { archive(players_, x_, g_, order_, unhappy_); }

 private:
  struct Player {
    Index support = 1, place = -1;  // in unhappy_
    double penalty = 0;
    bool deaf = false;  // to better replies, as an unhappy player is
    bool saved = false;
    void state(Archive& archive) { archive(support, place, penalty, deaf); }
  };
  // An action that has just entered the support or left it.
  struct Event {
    int player;
    Index action;
    bool enters;
  };

  // The played actions come first. The others are measured against the very first.
  Index* support(int player) { return &order_[shape_.start(player)]; }
  const Index* support(int player) const { return &order_[shape_.start(player)]; }
  // A block's payoffs from one action of the other, by places in the flat profile.
  double payoff(const Blocks::Block& block, Index own, Index other) const {
    return column(block, other)[own - shape_.start(block.role)];
  }
  const double* column(const Blocks::Block& block, Index other) const {
    return &h_.values[block.start +
                      (other - shape_.start(block.other)) * padded(shape_.actions(block.role))];
  }
  void apply(const Event& event);
  Index gather_cluster(int root);
  bool find_direction(Index raised, const Event& last, Index unknowns);
  void spread_direction();
  void save(int player);

  Linearisation& model_;
  const Shape& shape_;
  Blocks h_;                    // in units of each player's range
  std::vector<Index> reverse_;  // of each block, the one the other way
  std::vector<Player> players_;
  std::vector<double> x_, g_;
  std::vector<Index> order_;
  std::vector<int> unhappy_;

  std::vector<std::pair<int, Player>> saved_;
  std::vector<double> saved_x_, saved_g_;
  std::vector<Index> saved_order_;

  // Of the current pivot.
  std::vector<int> cluster_, affected_;
  std::vector<Index> first_unknown_;  // -1 outside the cluster
  std::vector<char> is_affected_;
  std::vector<double> system_, dx_, dg_;
};

}  // namespace nashfast
