// Finds interchangeable players from a sample of the payoffs, and makes each set of them a role.
#include <algorithm>
#include <cmath>

#include "games/dense/dense_table.hpp"
#include "games/symmetric/symmetric.hpp"
#include "solvers/portfolio/reduction.hpp"

namespace nashfast {
namespace {

bool interchangeable(const DenseTable& table, int one, int another, Index& payoffs_read) {
  const Shape& shape = table.shape();
  if (shape.actions(one) != shape.actions(another)) return false;
  std::vector<Action> joint(shape.players()), swapped;
  double largest = 0;
  for (Index draw = 0; draw < 4 * shape.size(); ++draw) {
    const Stream stream = Stream{}.child(draw);
    for (int k = 0; k < shape.players(); ++k) joint[k] = stream.below(k, shape.actions(k));
    swapped = joint;
    std::swap(swapped[one], swapped[another]);
    for (int k = 0; k < shape.players(); ++k, payoffs_read += 2) {
      const int image = k == one ? another : k == another ? one : k;
      const double payoff = table.at(table.element(k, joint.data()));
      largest = std::max(largest, std::abs(payoff));
      if (std::abs(payoff - table.at(table.element(image, swapped.data()))) > 1e-13 * largest)
        return false;
    }
  }
  return true;
}

}  // namespace

Reduction share_strategies(const DenseTable& table) {
  const Shape& shape = table.shape();
  Reduction reduction;
  std::vector<std::vector<int>> roles;
  for (int player = 0; player < shape.players(); ++player) {
    const auto role = std::find_if(roles.begin(), roles.end(), [&](const auto& members) {
      return interchangeable(table, members[0], player, reduction.payoffs_read);
    });
    (role == roles.end() ? roles.emplace_back() : *role).push_back(player);
  }
  if (roles.size() == shape.players()) return reduction;

  std::vector<Index> actions, counts;
  for (const auto& members : roles) {
    actions.push_back(shape.actions(members[0]));
    counts.push_back(members.size());
  }
  const Shape shared(actions, counts);
  SymmetricGame::Source source;
  source.concurrent = true;
  source.fill = [&](const Configurations& rows, int role, Index first, Index count, double* out) {
    const int player = roles[role][0];
    std::vector<Index> others(shared.size());
    std::vector<Action> joint(shape.players());
    for (Index row = 0; row < count; ++row) {
      rows.counts(role, first + row, others.data());
      for (int other = 0; other < shared.roles(); ++other) {
        const int* member = roles[other].data() + (other == role);
        for (Index a = 0; a < actions[other]; ++a) {
          for (Index left = others[shared.start(other) + a]; left > 0; --left) joint[*member++] = a;
        }
      }
      table.read(table.element(player, joint.data()), actions[role], out + row * actions[role]);
    }
  };
  reduction.game = std::make_unique<SymmetricGame>(shared, source);
  reduction.payoffs_read += reduction.game->exact_queries();
  reduction.sources.resize(shape.size());
  for (int role = 0; role < shared.roles(); ++role) {
    for (const int player : roles[role]) {
      for (Index a = 0; a < actions[role]; ++a)
        reduction.sources[shape.start(player) + a] = shared.start(role) + a;
    }
  }
  return reduction;
}

}  // namespace nashfast
