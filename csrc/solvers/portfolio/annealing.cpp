// Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) for a polymatrix game of many players
// who each face only a few others.
//
// There a whole path's length grows exponentially with the players, but equilibria in which few
// players mix are plentiful. A move is a short Lemke-Howson path from an unhappy player or one
// nearby, which may leave others unhappy in place of going on. The figures here and in
// PivotingProfile's penalty were fitted to random games by an evolution strategy; the optimum is
// broad.
#include <cmath>

#include "solvers/portfolio/pivoting_profile.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

class Annealing final : public Search {
 public:
  Annealing(Linearisation& model, Stream stream)
      : model_(model), stream_(stream), profile_(model, stream.child(0)) {}

  void step(Findings& findings) override {
    constexpr int kMoves = 100;
    const Index players = model_.shape().roles();
    // No one temperature suits every game, so it falls again and again.
    const Index cycle = 2 * players;
    const double temperature = 0.6 - 0.15 * (steps_++ % cycle) / cycle;
    for (int i = 0; i < kMoves && !profile_.unhappy().empty(); ++i) move(temperature);
    if (!profile_.unhappy().empty() && steps_ % (cycle / 8) != 0) return;

    std::vector<double> x = profile_.x();
    model_.evaluate(x.data());
    findings.consider(model_, x.data());
    if (profile_.unhappy().empty()) {
      if (findings.polish(model_, x.data(), 2)) return;
      // Gains too small to count here were too large for the verdict.
      profile_.start_over(stream_.child(steps_));
    }
  }

  void state(Archive& archive) override { archive(profile_, draws_, steps_); }

 private:
  double uniform() { return stream_.uniform(draws_++); }
  Index below(Index bound) { return stream_.below(draws_++, bound); }

  void move(double temperature) {
    int player = profile_.unhappy()[below(profile_.unhappy().size())];
    while (profile_.degree(player) > 0 && uniform() < 0.25) {
      player = profile_.neighbour(player, below(profile_.degree(player)));
    }
    if (profile_.unplayed(player) == 0) return;
    const Index action = uniform() < 0.5
                             ? profile_.best_reply(player)
                             : profile_.unplayed(player, below(profile_.unplayed(player)));
    // Metropolis's rule, drawn first, so that a path can stop once it is sure to be refused.
    const double allowed = -temperature * std::log(uniform());
    const bool ended = profile_.raise(player, action, {1 + below(7), 17, 3 + allowed});
    ended&& profile_.added_penalty() <= allowed ? profile_.keep() : profile_.take_back();
  }

  Linearisation& model_;
  const Stream stream_;
  PivotingProfile profile_;
  Index draws_ = 0, steps_ = 0;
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
