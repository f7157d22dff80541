// A dense table as a list of payoffs, with the first player's action changing fastest.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "games/dense/dense_table.hpp"
#include "io/tokens.hpp"

namespace nashfast::io {

constexpr Index kMostPlayers = 1000;
constexpr Index kMostActions = 1'000'000'000;

// Everyone's payoffs for one joint action after another, or all of one player's after another's.
enum class Order { kByJointAction, kByPlayer };

// Whether a signed byte holds each of them exactly.
bool fit_bytes(const std::vector<double>& payoffs);

// Builds a table from its list. The table is allocated only once a fair share of the list has
// come, so a header that promises much cannot take memory that the file does not back.
class TableBuilder {
 public:
  // Throws TooLarge. A large table is kept in bytes for as long as its payoffs fit them: as
  // doubles, one-digit payoffs would take four times their file's size, and most of the time to
  // read it.
  TableBuilder(const std::vector<Index>& actions, Order order);

  Index joint_actions() const { return joint_actions_; }
  Index size() const { return joint_actions_ * static_cast<Index>(actions_.size()); }

  // Before any add, this saves widening the table later.
  void rule_out_bytes() { try_bytes_ = false; }
  // To be called size() times.
  void add(double payoff) {
    pending_.push_back(payoff);
    if (static_cast<Index>(pending_.size()) == batch_) flush();
  }
  DenseTable finish();

 private:
  void flush();
  void make_room();

  std::vector<Index> actions_;
  Order order_;
  Index joint_actions_ = 1, batch_, placed_ = 0;
  bool try_bytes_;
  std::vector<double> pending_;
  std::optional<DenseTable> table_;
};

// Throws unless another of a list's `promised` items follows the `count` that were read.
void expect_item(Tokens& tokens, Index count, Index promised, const char* items);
void expect_end(Tokens& tokens, Index promised, const char* items);

// Reads all that remains.
DenseTable read_listing(Tokens& tokens, const std::vector<Index>& actions, Order order);
// GameTracer's .gam, which is the numbers of players and of actions, and then such a list.
DenseTable read_gam(const Source& source);

// A line for each joint action, or for each player, between `before` and `after`.
// `offsets` are added to each player's stored payoffs.
void write_listing(const DenseTable& table, const std::vector<double>& offsets, Order order,
                   std::string_view before, std::string_view after, const Sink& sink);

}  // namespace nashfast::io
