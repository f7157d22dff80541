#include "games/game.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "core/memory.hpp"
#include "core/simplex.hpp"
#include "games/query_queue.hpp"

namespace nashfast {
namespace {

[[noreturn]] void refuse_exact() {
  throw std::invalid_argument("this game can only be sampled: it has no exact deviation payoffs");
}

}  // namespace

ActiveSet ActiveSet::everything(const Shape& shape) {
  ActiveSet active;
  active.actions.resize(shape.size());
  active.starts.reserve(shape.roles() + 1);
  for (int role = 0; role < shape.roles(); ++role) {
    const auto first = active.actions.begin() + shape.start(role);
    std::iota(first, first + shape.actions(role), 0);
    active.starts.push_back(shape.start(role));
  }
  active.starts.push_back(shape.size());
  return active;
}

void ActiveSet::assign_support(const Shape& shape, const double* x) {
  actions.clear();
  starts.assign(1, 0);
  for (int role = 0; role < shape.roles(); ++role) {
    for (Action a = 0; a < shape.actions(role); ++a) {
      if (x[shape.start(role) + a] > 0) actions.push_back(a);
    }
    starts.push_back(actions.size());
  }
}

void Blocks::lay_out(const Game& game, const ActiveSet& active) {
  const Shape& shape = game.shape();
  if (first.empty()) {
    for (const RolePair pair : game.pairs()) {
      list.push_back({pair.role, pair.other, 0});
      if (pair.role != pair.other) list.push_back({pair.other, pair.role, 0});
    }
    std::sort(list.begin(), list.end(), [](const Block& a, const Block& b) {
      return std::pair(a.role, a.other) < std::pair(b.role, b.other);
    });
    first.assign(shape.roles() + 1, 0);
    for (const Block& block : list) ++first[block.role + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
  }
  Index size = 0;
  for (Block& block : list) {
    block.start = size;
    size += active.size(block.other) * padded(shape.actions(block.role));
  }
  if (size > static_cast<Index>(values.size())) {
    require_memory(8.0 * size, "the Jacobian");
    values.resize(size);
  }
}

PayoffRange PayoffRange::with_exact_offset(double low, double high) {
  // Sterbenz's lemma: the difference of two floats within a factor of two is exact.
  if (low > 0 && high <= 2 * low) return {low, high, low};
  if (high < 0 && low >= 2 * high) return {low, high, high};
  return {low, high, 0};
}

Game::Game(Shape shape) : shape_(std::move(shape)) {
  constexpr double kUnknown = std::numeric_limits<double>::infinity();
  ranges_.assign(shape_.roles(), {-kUnknown, kUnknown});
}

std::vector<RolePair> Game::pairs() const {
  require_memory(4.0 * shape_.roles() * shape_.roles(), "the list of pairs of players");
  std::vector<RolePair> all;
  for (int role = 0; role < shape_.roles(); ++role) {
    for (int other = role; other < shape_.roles(); ++other) {
      if (shape_.opponents(role, other) > 0) all.push_back({role, other});
    }
  }
  return all;
}

double Game::local_payoff(const Action*, Switch, Switch) const {
  throw std::logic_error("this game has no local payoffs");
}

void Game::rows(const Action* joints, Index batch, Stream noise, const double** rows,
                double* space) const {
  std::fill_n(space, batch * shape_.size(), 0.0);
  QueryQueue queue(*this, noise, batch * shape_.size());
  for (Index i = 0; i < batch; ++i) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const int player = shape_.first_player(role);
      double* row = space + i * shape_.size() + shape_.start(role);
      rows[role * batch + i] = row;
      for (Action a = 0; a < shape_.actions(role); ++a) {
        queue.ask(joints + i * shape_.players(), {player, a, 1, row + a});
      }
    }
  }
  queue.flush();
}

void Game::sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                            double* const* out) const {
  const std::vector<RolePair> all_pairs = pairs();
  QueryQueue queue(*this, noise, batch * block_queries(shape_, all_pairs));
  for (Index i = 0; i < batch; ++i) {
    for (const RolePair pair : all_pairs) {
      for (Action a = 0; a < shape_.actions(pair.role); ++a) {
        for (Action b = 0; b < shape_.actions(pair.other); ++b) {
          queue.ask_block_entry(joints + i * shape_.players(), pair, a, b, 1, w[i], out[i]);
        }
      }
    }
  }
  queue.flush();
}

double Game::exact_queries() const { refuse_exact(); }
void Game::deviations(const double*, double*) const { refuse_exact(); }
void Game::magnitudes(const double*, double*) const { refuse_exact(); }
double Game::contract(const double*, const ActiveSet&, double*, Blocks&) const { refuse_exact(); }
void Game::second(const double*, const double*, double*) const { refuse_exact(); }

void Game::pullback(const double* x, const double* w, double* out) const {
  Blocks h;
  contract(x, ActiveSet::everything(shape_), out, h);
  pull_back_blocks(shape_, h, w, out);
}

void pull_back_blocks(const Shape& shape, const Blocks& h, const double* w, double* out) {
  std::fill_n(out, shape.size(), 0.0);
  for (const Blocks::Block& block : h.list) {
    const Index m = shape.actions(block.role);
    for (Index b = 0; b < shape.actions(block.other); ++b) {
      out[shape.start(block.other) + b] +=
          dot(w + shape.start(block.role), &h.values[block.start + b * padded(m)], m);
    }
  }
}

}  // namespace nashfast
