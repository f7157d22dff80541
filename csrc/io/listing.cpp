#include "io/listing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "io/numbers.hpp"

namespace nashfast::io {
namespace {

constexpr Index kSmallestBatch = 1 << 16;
constexpr Index kLargestSmallTable = 1 << 18;
constexpr Index kBatches = 16;
constexpr Index kPayoffsPerTask = 1 << 18;
constexpr std::size_t kBytesPerWrite = 1 << 18;

// Steps through one player's elements of a table, in the order of the list.
class Cursor {
 public:
  Cursor(const DenseTable& table, int player, Index joint) : element_(table.tensor_start(player)) {
    for (int axis = 0; axis < table.shape().players(); ++axis) {
      const Index actions = table.shape().actions(axis), stride = table.stride(player, axis);
      if (actions > 1) axes_.push_back({joint % actions, actions, stride});
      element_ += joint % actions * stride;
      joint /= actions;
    }
  }

  Index next() {
    const Index current = element_;
    for (Axis& axis : axes_) {
      element_ += axis.stride;
      if (++axis.action < axis.actions) break;
      element_ -= axis.actions * axis.stride;
      axis.action = 0;
    }
    return current;
  }

 private:
  struct Axis {
    Index action, actions, stride;
  };
  std::vector<Axis> axes_;
  Index element_;
};

template <class Element>
void scatter(const double* values, Index step, Index count, Cursor cursor, void* table) {
  Element* elements = static_cast<Element*>(table);
  for (Index i = 0; i < count; ++i)
    elements[cursor.next()] = static_cast<Element>(values[i * step]);
}

}  // namespace

bool fit_bytes(const std::vector<double>& payoffs) {
  return std::all_of(payoffs.begin(), payoffs.end(), [](double payoff) {
    if (!(std::abs(payoff) <= 127)) return false;
    // Comparing bits keeps a negative zero.
    const double whole = static_cast<int>(payoff);
    return std::memcmp(&whole, &payoff, sizeof payoff) == 0;
  });
}

TableBuilder::TableBuilder(const std::vector<Index>& actions, Order order)
    : actions_(actions), order_(order) {
  const Index players = actions.size();
  double payoffs = static_cast<double>(players);
  for (const Index m : actions) payoffs *= m;
  require_table(8 * payoffs, "the header's table", payoffs);
  for (const Index m : actions) joint_actions_ *= m;
  batch_ = ceil_div(std::max(kSmallestBatch, size() / kBatches), players) * players;
  try_bytes_ = size() > kLargestSmallTable;
}

void TableBuilder::make_room() {
  try_bytes_ = try_bytes_ && fit_bytes(pending_);
  const Storage storage = try_bytes_ ? kInt8 : kFloat64;
  if (table_ && table_->storage() == storage) return;
  DenseTable table(actions_, storage);
  if (table_) {
    for_each_run(size(), kPayoffsPerTask, cost::kCopyPayoff * size(),
                 [&](Index first, Index count) {
                   std::copy_n(static_cast<std::int8_t*>(table_->data(first)), count,
                               static_cast<double*>(table.data(first)));
                 });
  } else if (try_bytes_) {
    // Widening reads the elements that are still to come, too.
    std::memset(table.data(), 0, size());
  }
  table_.emplace(std::move(table));
}

void TableBuilder::flush() {
  make_room();
  const Index players = actions_.size(), count = pending_.size();
  const bool mixed = order_ == Order::kByJointAction;
  const Index step = mixed ? players : 1;
  for (int player = 0; player < players; ++player) {
    // This player's pending payoffs are for the joint actions in [first, last).
    const Index start = mixed ? placed_ / players : placed_ - player * joint_actions_;
    const Index first = std::max<Index>(start, 0);
    const Index last = std::min(start + count / step, joint_actions_);
    if (first >= last) continue;
    const double work = 4 * cost::kCopyPayoff * (last - first);
    for_each_run(last - first, kPayoffsPerTask, work, [&](Index done, Index some) {
      const double* values = pending_.data() + (mixed ? player : 0) + (first + done - start) * step;
      const auto place = try_bytes_ ? scatter<std::int8_t> : scatter<double>;
      place(values, step, some, Cursor(*table_, player, first + done), table_->data());
    });
  }
  placed_ += count;
  pending_.clear();
}

DenseTable TableBuilder::finish() {
  flush();
  return std::move(*table_);
}

void expect_item(Tokens& tokens, Index count, Index promised, const char* items) {
  if (tokens.peek() != Tokens::kEnd) return;
  tokens.fail("the file is cut off: it ends after " + std::to_string(count) + " of the " +
              std::to_string(promised) + " " + items + " that its header promises");
}

void expect_end(Tokens& tokens, Index promised, const char* items) {
  if (tokens.peek() == Tokens::kEnd) return;
  tokens.unexpected("the end of the file, and no more than the " + std::to_string(promised) + " " +
                    items + " that its header promises");
}

DenseTable read_listing(Tokens& tokens, const std::vector<Index>& actions, Order order) {
  TableBuilder builder(actions, order);
  const Index size = builder.size();
  for (Index count = 0; count < size; ++count) {
    double payoff;
    if (!tokens.take_short_integer(payoff)) {
      expect_item(tokens, count, size, "payoffs");
      payoff = tokens.number("a payoff");
    }
    builder.add(payoff);
  }
  expect_end(tokens, size, "payoffs");
  return builder.finish();
}

DenseTable read_gam(const Source& source) {
  Tokens tokens(source);
  std::vector<Index> actions(tokens.integer("the number of players", 1, kMostPlayers));
  for (Index& count : actions) count = tokens.integer("a number of actions", 1, kMostActions);
  return read_listing(tokens, actions, Order::kByPlayer);
}

void write_listing(const DenseTable& table, const std::vector<double>& offsets, Order order,
                   std::string_view before, std::string_view after, const Sink& sink) {
  const Index players = table.shape().players();
  std::vector<Cursor> cursors;
  for (int player = 0; player < players; ++player) cursors.emplace_back(table, player, 0);
  const bool mixed = order == Order::kByJointAction;
  const Index lines = mixed ? table.joint_actions() : players;
  const Index width = mixed ? players : table.joint_actions();
  std::string text;
  for (Index line = 0; line < lines; ++line) {
    text += before;
    for (Index column = 0; column < width; ++column) {
      const Index player = mixed ? column : line;
      if (column) text += ' ';
      append_number(table.at(cursors[player].next()) + offsets[player], text);
      if (text.size() < kBytesPerWrite) continue;
      poll_interrupt();
      sink(text);
      text.clear();
    }
    text += after;
  }
  sink(text);
}

}  // namespace nashfast::io
