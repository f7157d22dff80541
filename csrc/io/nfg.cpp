#include "io/nfg.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

#include "io/listing.hpp"

namespace nashfast::io {
namespace {

constexpr Index kMostLabels = 10'000'000;

void read_signature(Tokens& tokens) {
  if (tokens.peek() != 'N' || tokens.word("NFG") != "NFG") {
    tokens.fail("this is not an .nfg file, which begins with NFG 1 R: give its format");
  }
  if (tokens.word("the version") != "1") tokens.fail("only version 1 of .nfg is known");
  const std::string_view numbers = tokens.word("R or D");
  if (numbers != "R" && numbers != "D") tokens.fail("expected R or D after NFG 1");
  tokens.quoted("the title in quotes");
}

// The list's opening brace has been read.
std::vector<std::string> read_labels(Tokens& tokens, Index most, const std::string& things) {
  std::vector<std::string> labels;
  while (!tokens.take('}')) {
    if (static_cast<Index>(labels.size()) == most) {
      tokens.fail("there are more " + things + " than the limit of " + std::to_string(most));
    }
    labels.push_back(tokens.quoted("a label in quotes or '}'"));
  }
  if (labels.empty()) tokens.fail("the list of " + things + " is empty");
  return labels;
}

// payoffs[player][outcome], with outcome 0 paying nothing.
std::vector<std::vector<double>> read_outcomes(Tokens& tokens, Index players) {
  std::vector<std::vector<double>> payoffs(players, std::vector<double>(1));
  while (!tokens.take('}')) {
    tokens.expect('{', "an outcome's '{' or the list's '}'");
    tokens.quoted("the outcome's name in quotes");
    for (std::vector<double>& own : payoffs) {
      own.push_back(tokens.number("a payoff for each player"));
      tokens.take(',');
    }
    tokens.expect('}', "'}' after one payoff for each player");
    if (payoffs[0].size() == std::numeric_limits<std::uint32_t>::max()) {
      tokens.fail("there are more outcomes than the limit of 4e9");
    }
  }
  return payoffs;
}

DenseTable read_outcome_form(Tokens& tokens, const std::vector<Index>& actions) {
  TableBuilder builder(actions, Order::kByPlayer);
  std::vector<std::vector<double>> payoffs = read_outcomes(tokens, actions.size());
  const Index size = builder.joint_actions(), last = payoffs[0].size() - 1;
  std::vector<std::uint32_t> outcomes;
  for (Index count = 0; count < size; ++count) {
    expect_item(tokens, count, size, "outcome numbers");
    outcomes.push_back(static_cast<std::uint32_t>(tokens.integer("an outcome number", 0, last)));
  }
  expect_end(tokens, size, "outcome numbers");
  if (!std::all_of(payoffs.begin(), payoffs.end(), fit_bytes)) builder.rule_out_bytes();
  // The outcomes can be as large as the table, so each player's are freed as the table grows.
  for (std::vector<double>& own : payoffs) {
    for (const std::uint32_t outcome : outcomes) builder.add(own[outcome]);
    std::vector<double>().swap(own);
  }
  return builder.finish();
}

}  // namespace

NfgFile read_nfg(const Source& source) {
  Tokens tokens(source);
  read_signature(tokens);
  tokens.expect('{', "'{' and the players");
  std::vector<std::string> players = read_labels(tokens, kMostPlayers, "players");

  std::vector<Index> actions;
  std::vector<std::vector<std::string>> labels;
  tokens.expect('{', "'{' and the actions");
  const bool labelled = tokens.peek() == '{';
  const std::string each = " for each of the " + std::to_string(players.size()) + " players";
  while (actions.size() < players.size()) {
    if (labelled) {
      tokens.expect('{', ("a list of actions" + each).c_str());
      labels.push_back(read_labels(tokens, kMostLabels, "actions"));
      actions.push_back(labels.back().size());
    } else {
      if (tokens.peek() == '}') tokens.unexpected("a number of actions" + each);
      actions.push_back(tokens.integer("a number of actions", 1, kMostActions));
    }
  }
  tokens.expect('}', ("'}' after the actions" + each).c_str());
  if (tokens.peek() == '"') tokens.quoted("a comment");

  return {std::move(players), std::move(labels),
          tokens.take('{') ? read_outcome_form(tokens, actions)
                           : read_listing(tokens, actions, Order::kByJointAction)};
}

}  // namespace nashfast::io
