// Which searches take part on a game, and on what terms.
#include <algorithm>
#include <cmath>

#include "core/memory.hpp"
#include "solvers/portfolio/portfolio.hpp"
#include "solvers/structure/probes.hpp"
#include "solvers/structure/structure.hpp"

namespace nashfast {
namespace {

// The variance of the sum of the players' standardised payoffs, over what it would be if they were
// independent: 0 in a zero-sum game, and 1 + (players - 1) ρ in a covariant one. From a sample.
double common_interest(const ExactGame& game) {
  constexpr Index kSamples = 128;
  const Shape& shape = game.shape();
  const int n = shape.players();
  Scratch scratch;
  Action* joints = scratch.take<Action>(kSamples * n);
  double *payoffs = scratch.take(kSamples * n), *sums = scratch.zeros(kSamples);
  for (Index i = 0; i < kSamples; ++i) {
    for (int k = 0; k < n; ++k)
      joints[i * n + k] = static_cast<Action>(Stream{}.below(i * n + k, shape.actions(k)));
  }
  game.payoffs(joints, kSamples, Stream{}, payoffs);
  for (int k = 0; k < n; ++k) {
    const double unit = 1 / std::max(game.range(k).width(), 1e-300);
    double mean = 0, squares = 1e-300;
    for (Index i = k; i < kSamples * n; i += n) mean += (payoffs[i] *= unit) / kSamples;
    for (Index i = k; i < kSamples * n; i += n)
      squares += (payoffs[i] - mean) * (payoffs[i] - mean);
    const double weight = 1 / std::sqrt(squares);
    for (Index i = 0; i < kSamples; ++i) sums[i] += (payoffs[i * n + k] - mean) * weight;
  }
  double total = 0;
  for (Index i = 0; i < kSamples; ++i) total += sums[i] * sums[i];
  return total / n;
}

// Opposed interests, and grids, leave few equilibria with small supports. A small table is searched
// sooner than it is sampled.
bool favours_small_supports(const ExactGame& game) {
  return game.exact_queries() < 1000 ||
         (common_interest(game) > 0.72 && !has_similar_actions(*game.table()));
}

void add_structured(const ExactGame& game, const std::vector<double>& start, double jacobian,
                    std::vector<Entrant>& all) {
  const DenseTable& table = *game.table();
  const bool warm = !start.empty();
  if (game.shape().players() == 2) {
    all.push_back(
        {"zero-sum", cost::bonus_path_turns(jacobian, warm, true),
         [&start](Linearisation& model, Index) { return make_zero_sum_search(model, start); }});
    all.push_back({"grid", cost::bonus_path_turns(jacobian, warm, false),
                   [](Linearisation& model, Index) { return make_grid_search(model); }});
  }
  all.push_back(
      {"symmetry", cost::reduction_turns(jacobian, 0, warm), [&table](Linearisation& model, Index) {
         return make_reduced_search(model, share_strategies(table));
       }});
  all.push_back({"dominance",
                 cost::reduction_turns(jacobian, cost::compare_actions(game.shape().size()), warm),
                 [&table](Linearisation& model, Index) {
                   return make_reduced_search(model, drop_dominated(table));
                 }});
}

}  // namespace

std::vector<Entrant> entrants(const ExactGame& game, const std::vector<double>& start) {
  const Shape& shape = game.shape();
  const double jacobian = cost::jacobian(game.exact_queries(), shape.size());
  const double path = cost::usual_path(game.exact_queries(), shape.size());
  const bool warm = !start.empty(), pair = game.table() && shape.players() == 2;
  const bool small = game.table() && favours_small_supports(game);
  std::vector<Entrant> all;
  all.reserve(12);

  if (game.table() && game.exact_queries() >= cost::kPayoffsWorthProbing)
    add_structured(game, start, jacobian, all);
  if (warm && game.table()) {
    // Near a start, an answer is cheaper to find than by reading the table.
    all.push_back(
        {"pure scan", {}, [](Linearisation& model, Index) { return make_late_scan(model); }});
  }
  if (small && shape.players() > 2) {
    all.push_back({"support enumeration", cost::enumeration_turns(path, warm),
                   [](Linearisation& model, Index) { return make_support_enumeration(model); }});
  }
  all.push_back({"Govindan-Wilson",
                 warm ? cost::warm_turns(jacobian, game.linear())
                      : cost::govindan_wilson_turns(
                            path, (small && !pair) || shape.roles() < shape.players()),
                 [&start](Linearisation& model, Index copy) {
                   return make_govindan_wilson(model, Stream{}.child(0).child(copy),
                                               copy == 0 ? start : std::vector<double>());
                 }});
  if (pair) {
    all.push_back({"Lemke-Howson", cost::lemke_howson_turns(path, small),
                   [](Linearisation& model, Index copy) {
                     return make_lemke_howson(model, Stream{}.child(1).child(copy));
                   }});
  }
  if (game.table()) {
    all.push_back({"smoothing", cost::smoothing_turns(path), [](Linearisation& model, Index copy) {
                     return make_smoothing_homotopy(model, Stream{}.child(4).child(copy),
                                                    copy == 0);
                   }});
  }
  all.push_back({"logit", cost::logit_turns(path, game.table() != nullptr),
                 [](Linearisation& model, Index copy) {
                   return make_hasty_logit(model, Stream{}.child(2).child(copy), copy == 0);
                 }});
  if (suits_annealing(game)) {
    all.push_back({"annealing", cost::kAnnealingTurns, [](Linearisation& model, Index copy) {
                     return make_annealing(model, Stream{}.child(3).child(copy));
                   }});
  }
  return all;
}

}  // namespace nashfast
