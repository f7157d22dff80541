#include "continuation/paired_profile.hpp"

#include <algorithm>
#include <cmath>

#include "core/memory.hpp"

namespace nashfast {

PairedProfile::PairedProfile(Linearisation& model)
    : model_(model), shape_(model.shape()), players_(shape_.roles()), saved_g_(shape_.size()) {
  model.evaluate_everywhere(flat().data());
  h_ = model.blocks();
  for (const Blocks::Block& block : h_.list) {
    const auto theirs = h_.list.begin() + h_.first[block.other];
    const auto reverse =
        std::lower_bound(theirs, theirs + degree(block.other), block.role,
                         [](const Blocks::Block& own, int other) { return own.other < other; });
    links_.push_back({block.role, block.other, block.start, reverse - h_.list.begin()});
  }
  g_.resize(shape_.size());
  refresh();
}

void PairedProfile::refresh() {
  std::fill(g_.begin(), g_.end(), 0.0);
  for (const Link& link : links_) {
    const Strategy& other = strategy(link.other);
    const double *first = column(link, other.first), *second = column(link, other.second);
    for (Index a = 0; a < shape_.actions(link.player); ++a) {
      g_[shape_.start(link.player) + a] += first[a] + other.weight * (second[a] - first[a]);
    }
  }
  for (int player = 0; player < shape_.roles(); ++player) save(player);
  added_penalty();
  keep();
}

const PairedProfile::Link& PairedProfile::link_to_partner(int player) const {
  const Link* found = &link(player, 0);
  while (found->other != strategy(player).partner) ++found;
  return *found;
}

void PairedProfile::payoffs_without(const Link& link, double* out) const {
  const Strategy& other = strategy(link.other);
  const double *first = column(link, other.first), *second = column(link, other.second);
  for (Index a = 0; a < shape_.actions(link.player); ++a) {
    out[a] = payoffs(link.player)[a] - first[a] - other.weight * (second[a] - first[a]);
  }
}

double PairedProfile::tying_weight(const Link& link, const double* rest, const Strategy& own,
                                   const Strategy& other) const {
  const auto lead = [&](Action against) {
    const double* values = column(link, against);
    return rest[own.first] + values[own.first] - rest[own.second] - values[own.second];
  };
  const double weight = lead(other.first) / (lead(other.first) - lead(other.second));
  return weight > 0 ? std::min(weight, 1.0) : 0;
}

std::vector<double> PairedProfile::flat() const {
  std::vector<double> x(shape_.size());
  for (int player = 0; player < shape_.roles(); ++player) {
    x[shape_.start(player) + strategy(player).first] += 1 - strategy(player).weight;
    x[shape_.start(player) + strategy(player).second] += strategy(player).weight;
  }
  return x;
}

void PairedProfile::set(int player, const Strategy& now) {
  save(player);
  const Strategy old = std::exchange(players_[player].strategy, now);
  for (Index i = 0; i < degree(player); ++i) {
    const Link& felt = reversed(link(player, i));
    save(felt.player);
    const double *first = column(felt, now.first), *second = column(felt, now.second);
    const double *old_first = column(felt, old.first), *old_second = column(felt, old.second);
    double* g = &g_[shape_.start(felt.player)];
    for (Index a = 0; a < shape_.actions(felt.player); ++a) {
      g[a] += first[a] - old_first[a] + now.weight * (second[a] - first[a]) -
              old.weight * (old_second[a] - old_first[a]);
    }
  }
}

void PairedProfile::rebalance_around(int player, int except) {
  for (Index i = 0; i < degree(player); ++i) {
    const int mixer = link(player, i).other;
    if (mixer == except || strategy(mixer).partner == kNobody) continue;
    const Link& pair = link_to_partner(mixer);
    Scratch scratch;
    double* rest = scratch.take(shape_.actions(mixer));
    payoffs_without(pair, rest);
    Strategy partner = strategy(pair.other);
    partner.weight = tying_weight(pair, rest, strategy(mixer), partner);
    set(pair.other, partner);
  }
}

// Mostly a count of the unhappy, but a small gain is more often cured by a little mixing.
double PairedProfile::penalty(int player) const {
  const Strategy& own = strategy(player);
  const double* g = payoffs(player);
  const double earned = g[own.first] + own.weight * (g[own.second] - g[own.first]);
  const double gain =
      (*std::max_element(g, g + shape_.actions(player)) - earned) / model_.scale(player);
  return gain < 1e-10 ? 0 : 0.5 + 1.8 * std::sqrt(gain);
}

void PairedProfile::save(int player) {
  if (players_[player].saved) return;
  saved_.emplace_back(player, players_[player]);
  players_[player].saved = true;
  std::copy_n(payoffs(player), shape_.actions(player), &saved_g_[shape_.start(player)]);
}

double PairedProfile::added_penalty() {
  double added = 0;
  for (const auto& [player, old] : saved_) {
    added += (players_[player].penalty = penalty(player)) - old.penalty;
  }
  return added;
}

void PairedProfile::keep() {
  for (const auto& entry : saved_) {
    Player& own = players_[entry.first];
    own.saved = false;
    if (own.penalty > 0 && own.place < 0) {
      own.place = unhappy_.size();
      unhappy_.push_back(entry.first);
    } else if (own.penalty == 0 && own.place >= 0) {
      players_[unhappy_[own.place] = unhappy_.back()].place = own.place;
      unhappy_.pop_back();
      own.place = -1;
    }
  }
  saved_.clear();
}

void PairedProfile::take_back() {
  for (const auto& [player, old] : saved_) {
    players_[player] = old;
    std::copy_n(&saved_g_[shape_.start(player)], shape_.actions(player), &g_[shape_.start(player)]);
  }
  saved_.clear();
}

}  // namespace nashfast
