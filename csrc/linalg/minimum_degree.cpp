#include "linalg/minimum_degree.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <queue>

#include "core/parallel.hpp"

namespace nashfast {

EliminationOrder minimum_degree(Graph graph) {
  const int size = static_cast<int>(graph.size());
  // A hub would come last anyway, and every step would rewrite its long list.
  std::vector<char> is_hub(size), is_done(size);
  for (int node = 0; node < size; ++node) is_hub[node] = graph[node].size() > 10 * std::sqrt(size);
  using Key = std::pair<std::size_t, int>;  // degree and node
  std::priority_queue<Key, std::vector<Key>, std::greater<>> queue;
  for (int node = 0; node < size; ++node) {
    if (!is_hub[node]) queue.emplace(graph[node].size(), node);
  }

  EliminationOrder order;
  for (std::vector<int> joined; !queue.empty();) {
    const int node = queue.top().second;
    const std::size_t degree = queue.top().first;
    queue.pop();
    if (is_done[node] || degree != graph[node].size()) continue;
    if (degree > kDenseShare * (size - order.sparse)) break;
    if (order.sparse++ % 64 == 0 || degree > 64) poll_interrupt();
    order.nodes.push_back(node);
    is_done[node] = true;
    const std::vector<int> own = std::move(graph[node]);
    for (const int other : own) {
      if (is_hub[other]) continue;
      std::vector<int>& theirs = graph[other];
      joined.clear();
      std::set_union(own.begin(), own.end(), theirs.begin(), theirs.end(), back_inserter(joined));
      for (const int gone : {node, other}) {
        joined.erase(std::lower_bound(joined.begin(), joined.end(), gone));
      }
      if (joined.size() != theirs.size()) queue.emplace(joined.size(), other);
      theirs = joined;
    }
  }
  for (int node = 0; node < size; ++node) {
    if (!is_done[node]) order.nodes.push_back(node);
  }
  return order;
}

}  // namespace nashfast
