#include "solvers/descent/no_regret.hpp"

namespace nashfast {

SelfPlay::SelfPlay(const Game& game, const SelfPlaySettings& settings,
                   const std::vector<double>& start, Stream stream)
    : Solver(game, start.empty() ? game.shape().uniform() : start),
      shape_(game.shape()),
      settings_(settings),
      stream_(stream),
      oracle_(game, settings.minibatch, false),
      x_(profile_),
      g_(x_.size()) {}

std::vector<Field> SelfPlay::state() {
  std::vector<Field> fields = Solver::state();
  fields.push_back({"x", &x_});
  return fields;
}

Outcome SelfPlay::step(Index queries_left) {
  if (iterations_ >= settings_.steps) return Outcome::kMaxSteps;
  if (oracle_.queries() > queries_left) return Outcome::kMaxQueries;
  oracle_.deviations(x_.data(), stream_.child(iterations_), g_.data());
  queries_ += oracle_.queries();
  for (int role = 0; role < shape_.roles(); ++role) {
    respond(role, &g_[shape_.start(role)], &x_[shape_.start(role)]);
  }
  // The start was round one.
  const double round = iterations_ + 2.0;
  const double share = !settings_.average ? 1 : favours_late_rounds() ? 2 / (round + 1) : 1 / round;
  for (size_t i = 0; i < x_.size(); ++i) profile_[i] = (1 - share) * profile_[i] + share * x_[i];
  return Outcome::kRunning;
}

}  // namespace nashfast
