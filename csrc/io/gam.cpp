#include "io/gam.hpp"

#include "io/listing.hpp"

namespace nashfast::io {

DenseTable read_gam(const Source& source) {
  Tokens tokens(source);
  if (tokens.peek() == Tokens::kEnd) tokens.fail("the file is empty");
  std::vector<Index> actions(tokens.integer("the number of players", 1, kMostPlayers));
  for (Index& count : actions) count = tokens.integer("a number of actions", 1, kMostActions);
  return read_listing(tokens, actions, Order::kByPlayer);
}

}  // namespace nashfast::io
