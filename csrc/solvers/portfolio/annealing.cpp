// Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) for a polymatrix game of many players
// who each face only a few others.
//
// There a path's length grows exponentially with the players, but equilibria in which few players
// mix are plentiful. Annealing over pure strategies and mixing pairs leaves only a few players
// unhappy, and a short path of bonuses then tries to cure those.
#include <algorithm>
#include <cmath>

#include "continuation/paired_profile.hpp"
#include "core/cost.hpp"
#include "core/memory.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

using Strategy = PairedProfile::Strategy;
using Link = PairedProfile::Link;
constexpr int kNobody = PairedProfile::kNobody;

class Annealing final : public Search {
 public:
  Annealing(Linearisation& model, Stream stream)
      : model_(model), shape_(model.shape()), stream_(stream), profile_(model) {}

  void step(Findings& findings) override {
    const double began = model_.nanoseconds;
    const Index moves = 5 * shape_.roles();
    std::vector<double> best;
    size_t fewest = shape_.roles() + 1;
    // No one temperature suits every game, so it falls again and again.
    const double temperature = 0.42 - 0.17 * (steps_++ % 64) / 64;
    for (Index i = 0; i < moves && !profile_.unhappy().empty(); ++i) {
      propose();
      const double added = profile_.added_penalty();
      if (added > 0 && uniform() > std::exp(-added / temperature)) {
        profile_.take_back();
        continue;
      }
      profile_.keep();
      if (profile_.unhappy().size() < std::min<size_t>(fewest, bar_)) {
        fewest = profile_.unhappy().size();
        best = profile_.flat();
      }
    }
    profile_.refresh();
    model_.nanoseconds += moves * cost::annealing_move(1.0 * shape_.size() / shape_.roles());
    const double annealing = model_.nanoseconds - began;
    if (profile_.unhappy().empty()) {
      best = profile_.flat();
      if (findings.polish(model_, best.data(), 2)) return;
      // Gains too small to count here were too large for the verdict.
      const int player = below(shape_.roles());
      if (profile_.strategy(player).partner == kNobody) change_action(player);
      profile_.refresh();
    } else if (!best.empty()) {
      follow_govindan_wilson(model_, stream_.child(steps_), best, 40, findings);
    }
    // The bar moves so that the paths get about a third of the time.
    const double excess = (model_.nanoseconds - began) / annealing - 1.5;
    bar_ = std::clamp(bar_ - 0.02 * std::min(excess, 20.0), 1.0, 1.0 * shape_.roles());
  }

 private:
  double uniform() { return stream_.uniform(draws_++); }
  int below(Index bound) { return static_cast<int>(stream_.below(draws_++, bound)); }
  const Link& some_link(int player) {
    return profile_.link(player, below(profile_.degree(player)));
  }

  // Changes a player or a pair, at or near someone who is unhappy.
  void propose() {
    int player = profile_.unhappy()[below(profile_.unhappy().size())];
    if (profile_.degree(player) == 0) return;
    while (uniform() < 0.55) player = some_link(player).other;
    if (profile_.strategy(player).partner != kNobody) {
      return change_pair(profile_.link_to_partner(player));
    }
    if (uniform() < 0.4) return change_action(player);
    const Link& link = some_link(player);
    if (profile_.strategy(link.other).partner == kNobody) change_pair(link);
  }

  void change_action(int player) {
    const Action action = below(shape_.actions(player));
    if (action == profile_.strategy(player).first) return;
    profile_.set(player, {action, action});
    profile_.rebalance_around(player, kNobody);
  }

  bool has_other_mixing_neighbour(const Link& link) const {
    for (Index i = 0; i < profile_.degree(link.player); ++i) {
      const int other = profile_.link(link.player, i).other;
      if (other != link.other && profile_.strategy(other).partner != kNobody) return true;
    }
    return false;
  }

  Action best_reply(const Link& link, const double* rest, const Strategy& other) const {
    const double* first = profile_.column(link, other.first);
    const double* second = profile_.column(link, other.second);
    Action best = 0;
    double most = -Tolerance::kNone;
    for (Action a = 0; a < shape_.actions(link.player); ++a) {
      const double payoff = rest[a] + first[a] + other.weight * (second[a] - first[a]);
      if (payoff > most) most = payoff, best = a;
    }
    return best;
  }

  // Moves two neighbours to a random equilibrium of the game between them, if a quick look finds
  // one. Otherwise, and now and then anyway, one plays at random and the other replies.
  void change_pair(const Link& link) {
    const Link& back = profile_.reversed(link);
    const int k = link.player, l = link.other;
    Scratch scratch;
    double *rest_k = scratch.take(shape_.actions(k)), *rest_l = scratch.take(shape_.actions(l));
    Action* replies = scratch.take<Action>(shape_.actions(l));
    profile_.payoffs_without(link, rest_k);
    profile_.payoffs_without(back, rest_l);
    for (Action b = 0; b < shape_.actions(l); ++b) replies[b] = best_reply(link, rest_k, {b, b});

    const Action any = below(shape_.actions(l));
    std::pair<Strategy, Strategy> chosen{{replies[any], replies[any]}, {any, any}};
    const bool may_mix = !has_other_mixing_neighbour(link) && !has_other_mixing_neighbour(back);
    const Action tried = uniform() < 0.15 ? 0 : static_cast<Action>(shape_.actions(l));
    for (Action b = 0, found = 0; b < tried; ++b) {
      for (Action c = may_mix ? 0 : b; c <= b; ++c) {
        Strategy own{replies[b], replies[c]}, other{b, c};
        if (b != c) {
          if (own.first == own.second) continue;
          own.weight = profile_.tying_weight(back, rest_l, other, own);
          if (own.weight == 0 || own.weight == 1) continue;
          other.weight = profile_.tying_weight(link, rest_k, own, other);
          own.partner = l, other.partner = k;
        } else if (profile_.strategy(k).partner == kNobody && b == profile_.strategy(l).first &&
                   own.first == profile_.strategy(k).first) {
          continue;
        }
        const Action reply = best_reply(back, rest_l, own);
        if ((reply == b || reply == c) && below(++found) == 0) chosen = {own, other};
      }
    }
    profile_.set(k, chosen.first);
    profile_.set(l, chosen.second);
    profile_.rebalance_around(k, l);
    profile_.rebalance_around(l, k);
  }

  Linearisation& model_;
  const Shape& shape_;
  const Stream stream_;
  PairedProfile profile_;
  Index draws_ = 0, steps_ = 0;
  double bar_ = 2 + 0.02 * shape_.roles();  // a path is tried with fewer unhappy players than this
};

}  // namespace

bool suits_annealing(const ExactGame& game) {
  const Shape& shape = game.shape();
  return game.linear() && shape.roles() >= 30 && shape.roles() == shape.players() &&
         shape.size() <= 20 * shape.roles() && game.pairs().size() <= 4 * shape.roles();
}

std::unique_ptr<Search> make_annealing(Linearisation& model, Stream stream) {
  return std::make_unique<Annealing>(model, stream);
}

}  // namespace nashfast
