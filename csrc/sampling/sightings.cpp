#include "sampling/sightings.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "games/query_queue.hpp"

namespace nashfast {
namespace {

// In units. A payoff far outside all that was seen before must not drown the rest.
constexpr double kLargestSurprise = 100;

// Looks the batch up, and calls see(draw, player, action, payoff) for each sighting, draw by draw.
template <class See>
void look_up(const Game& game, Look look, const Draws& batch, const See& see) {
  const Shape& shape = game.shape();
  const Index players = shape.players(), roles = shape.roles();
  Scratch scratch;
  if (look == Look::kOthers) {
    const double** rows = scratch.take<const double*>(batch.size * roles);
    game.rows(batch.joints, batch.size, batch.noise, rows, scratch.take(batch.size * shape.size()));
    for (Index draw = 0; draw < batch.size; ++draw) {
      for (int role = 0; role < roles; ++role) {
        const double* row = rows[role * batch.size + draw];
        for (Index a = 0; a < shape.actions(role); ++a)
          see(draw, shape.first_player(role), a, row[a]);
      }
    }
    return;
  }
  double* payoffs = scratch.zeros(batch.size * players);
  if (look == Look::kPlay) {
    game.payoffs(batch.joints, batch.size, batch.noise, payoffs);
    for (Index draw = 0, at = 0; draw < batch.size; ++draw) {
      for (int p = 0; p < players; ++p, ++at) see(draw, p, batch.joints[at], payoffs[at]);
    }
    return;
  }
  const auto action = [&](Index at) {
    return static_cast<Action>(batch.uniform.below(at, shape.actions(at % roles)));
  };
  QueryQueue queue(game, batch.noise, batch.size * roles);
  for (Index at = 0; at < batch.size * roles; ++at) {
    queue.ask(batch.joints + at / roles * players,
              {shape.first_player(at % roles), action(at), 1, payoffs + at});
  }
  queue.flush();
  for (Index at = 0; at < batch.size * roles; ++at) {
    see(at / roles, shape.first_player(at % roles), action(at), payoffs[at]);
  }
}

}  // namespace

Index queries_per_draw(const Shape& shape, Look look) {
  return look == Look::kPlay ? 1 : look == Look::kAll ? shape.roles() : shape.size();
}

Sightings observe(const Game& game, Look look, const double* x, Index draws, const Belief& belief,
                  Stream stream) {
  const Shape& shape = game.shape();
  const Index size = shape.size(), players = shape.players(), each = queries_per_draw(shape, look);
  const std::vector<Index> starts = shape.player_starts();
  // Groups only let threads share a large minibatch.
  const double tasks = game.batching().nanoseconds * draws * each / cost::kShortestSamplingTask;
  const Index groups = std::min(draws, static_cast<Index>(std::clamp(tasks, 1.0, 16.0)));
  const double share = 1.0 / draws;
  std::vector<double> sums(4 * groups * size);
  for_each_batch(game, x, 1, {{}, draws, groups}, 1, each, stream, [&](const Draws& batch) {
    // A batch belongs to one task, and so does the cell of its first run.
    double *counts = &sums[batch.runs->cell * size], *surprises = counts + groups * size;
    double *spreads = surprises + groups * size, *pulled = spreads + groups * size;
    Scratch scratch;
    double* scores = scratch.zeros(batch.size * players);
    look_up(game, look, batch, [&](Index draw, int player, Index action, double payoff) {
      const Index i = starts[player] + action;
      const bool known = !std::isnan(belief.means[i]);
      const double surprise = known ? payoff - belief.means[i] : payoff;
      const double unit = belief.units[shape.role_of(player)];
      counts[i] += 1;
      surprises[i] += share * surprise;
      if (known) spreads[i] += share * std::abs(surprise);
      if (!known || unit == 0) return;
      scores[draw * players + player] +=
          belief.weights[i] * std::clamp(surprise / unit, -kLargestSurprise, kLargestSurprise);
    });
    for (Index at = 0; at < batch.size * players; at += players) {
      double total = 0;
      for (Index p = 0; p < players; ++p) total += scores[at + p];
      for (Index p = 0; p < players; ++p) {
        pulled[starts[p] + batch.joints[at + p]] += share * (total - scores[at + p]);
      }
    }
  });
  Sightings seen;
  const double* grouped = sums.data();
  for (std::vector<double>* own : {&seen.counts, &seen.surprises, &seen.spreads, &seen.pulled}) {
    own->resize(size);
    add_groups(grouped, groups, size, own->data());
    grouped += groups * size;
  }
  return seen;
}

}  // namespace nashfast
