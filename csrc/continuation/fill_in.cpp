#include "continuation/fill_in.hpp"

#include <set>
#include <utility>

#include "core/parallel.hpp"

namespace nashfast {

double dense_share(const Blocks& h) {
  constexpr size_t kCheapDegree = 20;
  std::vector<std::set<int>> neighbours(h.first.size() - 1);
  for (const Blocks::Block& block : h.list) {
    if (block.role != block.other) neighbours[block.role].insert(block.other);
  }
  std::set<std::pair<size_t, int>> by_degree;
  for (int role = 0; role < neighbours.size(); ++role) {
    by_degree.emplace(neighbours[role].size(), role);
  }
  while (!by_degree.empty() && by_degree.begin()->first <= kCheapDegree) {
    poll_interrupt();
    const int role = by_degree.begin()->second;
    by_degree.erase(by_degree.begin());
    for (const int other : neighbours[role]) {
      std::set<int>& theirs = neighbours[other];
      by_degree.erase({theirs.size(), other});
      theirs.insert(neighbours[role].begin(), neighbours[role].end());
      theirs.erase(role);
      theirs.erase(other);
      by_degree.emplace(theirs.size(), other);
    }
  }
  return 1.0 * by_degree.size() / neighbours.size();
}

}  // namespace nashfast
