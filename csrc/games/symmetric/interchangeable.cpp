#include "games/symmetric/interchangeable.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/parallel.hpp"
#include "games/dense/dense_table.hpp"

namespace nashfast {
namespace {

// Rounding is at most the first times a payoff's size, and the second times the player's range.
constexpr double kOfSize = 8 * DBL_EPSILON, kOfRange = 1e-12;

// The size of each player's median payoff, which a few huge ones do not raise.
std::vector<double> typical_sizes(const ExactGame& game) {
  const DenseTable& table = *game.table();
  std::vector<double> typical;
  for (int player = 0; player < game.shape().players(); ++player) {
    std::vector<double> sizes;
    for (Index i = 0; i < table.joint_actions(); i += table.joint_actions() / 4096 | 1) {
      sizes.push_back(std::abs(table.at(table.tensor_start(player) + i) + game.offset(player)));
    }
    std::nth_element(sizes.begin(), sizes.begin() + sizes.size() / 2, sizes.end());
    typical.push_back(sizes[sizes.size() / 2]);
  }
  return typical;
}

// Without typical sizes, it reads only a sample.
bool can_swap(const ExactGame& game, int one, int another, const std::vector<double>& typical,
              Index& payoffs_read) {
  const DenseTable& table = *game.table();
  const Shape& shape = game.shape();
  if (shape.actions(one) != shape.actions(another)) return false;
  const bool sample = typical.empty();
  std::vector<Action> joint(shape.players()), swapped;
  const auto payoff = [&](int player, const std::vector<Action>& actions) {
    return table.at(table.element(player, actions.data())) + game.offset(player);
  };
  for (Index i = 0; i < (sample ? 4 * shape.size() : table.joint_actions()); ++i) {
    if (i % 4096 == 4095) poll_interrupt();
    if (sample) {
      const Stream stream = Stream{}.child(i);
      for (int k = 0; k < shape.players(); ++k) joint[k] = stream.below(k, shape.actions(k));
    } else {
      for (int k = shape.players(); k-- > 0 && ++joint[k] == shape.actions(k);) joint[k] = 0;
    }
    swapped = joint;
    std::swap(swapped[one], swapped[another]);
    for (int k = 0; k < shape.players(); ++k, payoffs_read += 2) {
      const int image = k == one ? another : k == another ? one : k;
      const double own = payoff(k, joint), gap = std::abs(own - payoff(image, swapped));
      if (gap > kOfRange * game.range(k).width()) return false;
      if (!sample && gap > kOfSize * (std::abs(own) + typical[k])) return false;
    }
  }
  return true;
}

}  // namespace

Interchangeable find_interchangeable(const ExactGame& game, Scrutiny scrutiny) {
  const auto typical = scrutiny == Scrutiny::kSample ? std::vector<double>() : typical_sizes(game);
  Interchangeable found;
  auto& roles = found.roles;
  for (int player = 0; player < game.shape().players(); ++player) {
    // Being interchangeable is transitive, so one test for each role does.
    const auto role = std::find_if(roles.begin(), roles.end(), [&](const auto& members) {
      return can_swap(game, members[0], player, typical, found.payoffs_read);
    });
    (role == roles.end() ? roles.emplace_back() : *role).push_back(player);
  }
  return found;
}

std::unique_ptr<SymmetricGame> merge_players(const ExactGame& game, const Interchangeable& found) {
  const DenseTable& table = *game.table();
  std::vector<Index> actions, counts;
  for (const auto& members : found.roles) {
    actions.push_back(game.shape().actions(members[0]));
    counts.push_back(members.size());
  }
  const Shape shared(actions, counts);
  SymmetricGame::Source source;
  source.concurrent = true;
  source.fill = [&](const Configurations& rows, int role, Index first, Index count, double* out) {
    const int player = found.roles[role][0];
    std::vector<Index> others(shared.size());
    std::vector<Action> joint(shared.players());
    for (Index row = 0; row < count; ++row) {
      rows.counts(role, first + row, others.data());
      for (int other = 0; other < shared.roles(); ++other) {
        const int* member = found.roles[other].data() + (other == role);
        for (Index a = 0; a < actions[other]; ++a) {
          for (Index left = others[shared.start(other) + a]; left > 0; --left) joint[*member++] = a;
        }
      }
      table.read(table.element(player, joint.data()), actions[role], out + row * actions[role]);
    }
    const double offset = game.offset(player);
    for (Index i = 0; offset != 0 && i < count * actions[role]; ++i) out[i] += offset;
  };
  return std::make_unique<SymmetricGame>(shared, source);
}

}  // namespace nashfast
