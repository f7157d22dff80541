// Which searches take part on a game, and on what terms.
#include <algorithm>

#include "solvers/portfolio/portfolio.hpp"
#include "solvers/portfolio/probes.hpp"
#include "solvers/portfolio/reduction.hpp"

namespace nashfast {
namespace {

// Whether the game falls apart without its few hubs. Its paths are then short, and each of the
// annealing's moves disturbs a large part of it.
bool is_like_a_star(const ExactGame& game) {
  constexpr int kHubDegree = 30;
  const std::vector<RolePair> pairs = game.pairs();
  std::vector<int> degrees(game.shape().roles());
  for (const RolePair pair : pairs) ++degrees[pair.role], ++degrees[pair.other];
  const auto avoids_hubs = [&](RolePair pair) {
    return std::max(degrees[pair.role], degrees[pair.other]) < kHubDegree;
  };
  return 2 * std::count_if(pairs.begin(), pairs.end(), avoids_hubs) < degrees.size();
}

}  // namespace

std::vector<Entrant> entrants(const ExactGame& game, const std::vector<double>& start) {
  const Shape& shape = game.shape();
  const DenseTable* table = game.table();
  const double jacobian = cost::jacobian(game.exact_queries(), shape.size());
  const double path = cost::usual_path(game.exact_queries(), shape.size());
  const bool warm = !start.empty(), pair = table && shape.players() == 2;
  const bool probed = table && game.exact_queries() >= cost::kPayoffsWorthProbing;
  const bool grid = probed && has_similar_actions(*table);
  // Opposed interests, and grids, leave few equilibria with small supports.
  const bool small = table && (game.exact_queries() < cost::kPayoffsWorthSampling ||
                               (!grid && common_interest(game) > 0.72));
  std::vector<Entrant> all;
  all.reserve(12);
  const auto enter = [&](const char* name, cost::Turns turns, auto make) {
    all.push_back({name, turns, make});
  };
  const auto stream = [](int search, Index copy) { return Stream{}.child(search).child(copy); };

  if (const double ratio = probed && pair ? zero_sum_ratio(*table) : 0; ratio > 0) {
    enter(
        "zero-sum", cost::lemke_turns(jacobian, warm, true),
        [=, &start](Linearisation& model, Index) { return make_lemke(model, ratio, grid, start); });
  }
  if (grid && pair) {
    enter("grid", cost::lemke_turns(jacobian, warm, false),
          [](Linearisation& model, Index) { return make_lemke(model, 0, true, {}); });
  }
  if (probed) {
    enter("symmetry", cost::reduction_turns(jacobian, 0, warm), [](Linearisation& model, Index) {
      return make_reduced_search(model, share_strategies(model.game()));
    });
    enter("dominance", cost::reduction_turns(jacobian, cost::compare_actions(shape.size()), warm),
          [=](Linearisation& model, Index) {
            return make_reduced_search(model, drop_dominated(*table));
          });
  }
  // Near a start, an answer is cheaper to find than by reading the table.
  if (warm && table) {
    enter("pure scan", {}, [](Linearisation& model, Index) { return make_late_scan(model); });
  }
  if (small && shape.players() > 2) {
    enter("support enumeration", cost::enumeration_turns(path, warm),
          [](Linearisation& model, Index) { return make_support_enumeration(model); });
  }
  enter("Govindan-Wilson",
        warm                              ? cost::warm_turns(jacobian, game.linear())
        : shape.roles() < shape.players() ? cost::govindan_wilson_role_turns(path)
                                          : cost::govindan_wilson_turns(path, small && !pair),
        [=, &start](Linearisation& model, Index copy) {
          return make_govindan_wilson(model, stream(0, copy),
                                      copy == 0 ? start : std::vector<double>());
        });
  if (pair) {
    enter("Lemke-Howson", cost::lemke_howson_turns(path, small),
          [=](Linearisation& model, Index copy) {
            return make_lemke_howson(model, stream(1, copy));
          });
  }
  if (table) {
    enter("smoothing", cost::smoothing_turns(path), [=](Linearisation& model, Index copy) {
      return make_smoothing_homotopy(model, stream(4, copy), copy == 0);
    });
  }
  enter("logit", cost::logit_turns(path, table != nullptr), [=](Linearisation& model, Index copy) {
    return make_hasty_logit(model, stream(2, copy), copy == 0);
  });
  if (suits_annealing(game)) {
    enter("annealing",
          is_like_a_star(game)
              ? cost::Turns{}
              : cost::annealing_turns(shape.players(), common_interest(game) < 0.65),
          [=](Linearisation& model, Index copy) { return make_annealing(model, stream(3, copy)); });
  }
  return all;
}

}  // namespace nashfast
