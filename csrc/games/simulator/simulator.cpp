#include "games/simulator/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <stdexcept>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/query_queue.hpp"

namespace nashfast {
namespace {

// Even a small batch is shared among a few workers, and a large one comes in equal waves.
constexpr Index kWave = 8, kFewestRows = 8;

Index count_calls(Index queries, Index batch_size) {
  const Index needed = ceil_div(queries, batch_size);
  return std::max(
      needed, std::min(ceil_div(needed, kWave) * kWave, std::max<Index>(queries / kFewestRows, 1)));
}

std::string describe_exactly(double value) {
  char text[32];
  for (int digits = 15; digits <= 17; ++digits) {
    std::snprintf(text, sizeof text, "%.*g", digits, value);
    if (std::strtod(text, nullptr) == value) break;
  }
  return text;
}

bool all_within(const double* values, const double* lows, const double* highs, Index count) {
  // A flag of the values' own type is what lets compilers vectorise this.
  double outside = 0;
  for (Index i = 0; i < count; ++i) {
    outside = ((values[i] >= lows[i]) & (values[i] <= highs[i])) ? outside : 1.0;
  }
  return outside == 0;
}

}  // namespace

Calls::Calls(Index queries, Index batch_size, Stream noise)
    : queries_(queries), count_(count_calls(queries, batch_size)), noise_(noise) {}

Index Calls::first(Index call) const { return part_start(queries_, count_, call); }

class Simulator::PayoffCalls final : public Calls {
 public:
  PayoffCalls(const Simulator& game, const Action* joints, Index batch, Stream noise, double* out)
      : Calls(batch, game.settings_.batch_size, noise), game_(game), joints_(joints), out_(out) {}

  const Action* joints(Index call, Scratch&) const override {
    return joints_ + first(call) * game_.shape_.players();
  }

  void deliver(Index call, const double* payoffs) const override {
    const int players = game_.shape_.players();
    const Index entries = rows(call) * players;
    double* out = out_ + first(call) * players;
    if (!game_.converts_) return static_cast<void>(std::copy_n(payoffs, entries, out));
    for (Index row = 0; row < entries; row += players) {
      for (int player = 0; player < players; ++player) {
        out[row + player] = game_.converted(payoffs[row + player], game_.shape_.role_of(player));
      }
    }
  }

 private:
  const Simulator& game_;
  const Action* joints_;
  double* out_;
};

// Query i · size + j is draw i, in which the first player of action j's role switches to it.
// They are written out only for one call at a time, which keeps them in the cache.
class Simulator::RowCalls final : public Calls {
 public:
  RowCalls(const Simulator& game, const Action* draws, Index batch, Stream noise, double* out)
      : Calls(batch * game.shape_.size(), game.settings_.batch_size, noise),
        game_(game),
        shape_(game.shape_),
        draws_(draws),
        out_(out) {}

  const Action* joints(Index call, Scratch& scratch) const override {
    const Index players = shape_.players();
    Action* joints = scratch.take<Action>(rows(call) * players);
    for_each_query(call, [&](Index row, Index draw, int role, Action action) {
      std::memcpy(joints + row * players, draws_ + draw * players, players * sizeof(Action));
      joints[row * players + shape_.first_player(role)] = action;
    });
    return joints;
  }

  void deliver(Index call, const double* payoffs) const override {
    const Index players = shape_.players();
    double* out = out_ + first(call);
    for_each_query(call, [&](Index row, Index, int role, Action) {
      const double payoff = payoffs[row * players + shape_.first_player(role)];
      out[row] = game_.converts_ ? game_.converted(payoff, role) : payoff;
    });
  }

 private:
  template <class Visit>
  void for_each_query(Index call, const Visit& visit) const {
    const Index count = rows(call);
    Index draw = first(call) / shape_.size(), action = first(call) % shape_.size();
    int role = 0;
    while (action >= shape_.actions(role)) action -= shape_.actions(role++);
    for (Index row = 0; row < count; action = 0) {
      const Index end = std::min(count, row + shape_.actions(role) - action);
      while (row < end) visit(row++, draw, role, static_cast<Action>(action++));
      if (++role == shape_.roles()) role = 0, ++draw;
    }
  }

  const Simulator& game_;
  const Shape& shape_;
  const Action* draws_;
  double* out_;
};

Simulator::Simulator(Shape shape, SimulatorSettings settings)
    : Game(std::move(shape)),
      settings_(std::move(settings)),
      converts_(settings_.shift != 0 || settings_.scale != 1) {
  const auto& bounds = settings_.bounds;
  if (settings_.batch_size < 1 || !(bounds.empty() || bounds.size() == shape_.roles())) {
    throw std::invalid_argument("a simulator needs a batch size, and bounds for all roles or none");
  }
  for (size_t role = 0; role < bounds.size(); ++role) {
    ranges_[role] = PayoffRange::with_exact_offset(converted(bounds[role].first, role),
                                                   converted(bounds[role].second, role));
    converts_ |= offset(role) != 0;
  }
  const int players = shape_.players();
  for (Index i = 0; i < ceil_div(256, players) * players; ++i) {
    const int role = shape_.role_of(i % players);
    lows_.push_back(bounds.empty() ? -kLargestPayoff : bounds[role].first);
    highs_.push_back(bounds.empty() ? kLargestPayoff : bounds[role].second);
  }
}

// One caller gathers large batches, which answer() spreads.
Game::Batching Simulator::batching() const {
  const Index players = shape_.players();
  const Index usual = std::min<Index>(1 << 17, ceil_div(1 << 21, players));
  const Index full_wave = std::min(settings_.batch_size, ceil_div(1 << 21, players)) * kWave;
  return {std::max(usual, full_wave), false, false, cost::kSimulatorQuery};
}

void Simulator::payoffs(const Action* joints, Index batch, Stream noise, double* out) const {
  if (batch > 0) answer(PayoffCalls(*this, joints, batch, noise, out));
}

void Simulator::rows(const Action* joints, Index batch, Stream noise, const double** rows,
                     double* space) const {
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index i = 0; i < batch; ++i) {
      rows[role * batch + i] = space + i * shape_.size() + shape_.start(role);
    }
  }
  if (batch > 0) answer(RowCalls(*this, joints, batch, noise, space));
}

void Simulator::sampled_pullback(const Action* joints, Index batch, Stream noise,
                                 const double* const* w, double* const* out) const {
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

void Simulator::accept(const Calls& calls, Index call, const double* payoffs) const {
  const Index players = shape_.players(), entries = calls.rows(call) * players, tile = lows_.size();
  for (Index first = 0; first < entries; first += tile) {
    if (all_within(payoffs + first, lows_.data(), highs_.data(), std::min(tile, entries - first))) {
      continue;
    }
    for (Index i = 0; i < std::min(tile, entries - first); ++i) {
      const double* payoff = payoffs + first + i;
      if (all_within(payoff, &lows_[i], &highs_[i], 1) || (may_fail && std::isnan(*payoff)))
        continue;
      Scratch scratch;
      refuse(calls.joints(call, scratch) + (first + i) / players * players,
             static_cast<int>(i % players), *payoff);
    }
  }
  calls.deliver(call, payoffs);
}

void Simulator::refuse(const Action* joint, int player, double payoff) const {
  const std::string fault =
      !std::isfinite(payoff) || settings_.bounds.empty()
          ? describe_number(payoff) +
                "; return a finite payoff, within ±1e300, or give solve data= to count a NaN as a "
                "failure"
          : describe_exactly(payoff) + ", outside the bounds (" + describe_exactly(lows_[player]) +
                ", " + describe_exactly(highs_[player]) + "); widen them, or clip the payoffs";
  throw std::invalid_argument("fn: the payoff of player " + std::to_string(player) +
                              " at the joint action " +
                              describe_joint_action(joint, shape_.players()) + " is " + fault);
}

void CompiledFunction::operator()(const Action* joints, Index rows, int players, std::uint64_t seed,
                                  double* payoffs) const {
  std::memset(payoffs, 0xff, rows * players * sizeof(double));
  const Index written = function(joints, rows, players, seed, payoffs, data);
  if (written == rows) return;
  const Index failed = written > 0 && written < rows ? written : 0;
  throw std::runtime_error("fn: the compiled simulator failed: it returned " +
                           std::to_string(written) + " for a batch of " + std::to_string(rows) +
                           " rows, which leaves out the joint action " +
                           describe_joint_action(joints + failed * players, players) +
                           "; it must write every row, and return their number");
}

void CompiledSimulator::answer(const Calls& calls) const {
  parallel_for(calls.count(), nanoseconds_a_query_ * calls.queries(), [&](Index call) {
    const double began = call == 0 ? seconds_now() : 0;
    const Index rows = calls.rows(call);
    Scratch scratch;
    double* payoffs = scratch.take(rows * shape_.players());
    count_asked(rows);
    function_(calls.joints(call, scratch), rows, shape_.players(), calls.seed(call), payoffs);
    accept(calls, call, payoffs);
    if (call == 0) nanoseconds_a_query_ = 1e9 * (seconds_now() - began) / rows;
  });
}

}  // namespace nashfast
