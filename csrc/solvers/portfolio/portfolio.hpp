// An equilibrium of any exact game, to rounding error, by searches that fail on different games and
// take turns (Gomes and Selman, 2001). Turns are shared by modelled time and not by the clock, so
// the answer depends on neither the machine's load nor the number of threads.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "core/cost.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {

struct Entrant {
  const char* name;
  cost::Turns turns;
  // Called at the first turn of each copy, and again on resuming. Null if it does not suit the
  // game.
  std::function<std::unique_ptr<Search>(Linearisation& model, Index copy)> make;
};

// The searches for a game that no shortcut solves. One of them is never exhausted.
std::vector<Entrant> entrants(const ExactGame& game, const std::vector<double>& start);

// For the benchmarks: the names of entrants to leave out, and the seconds that the others took.
struct Probe {
  std::string without;
  std::map<std::string, double> seconds;
};

// `start` may be empty. A step is a whole turn, and if it throws, nothing has changed.
std::unique_ptr<Search> make_portfolio(Linearisation& model, std::vector<double> start = {},
                                       Probe* probe = nullptr);

}  // namespace nashfast
