#include "enumeration/pure_search.hpp"

#include <algorithm>

#include "continuation/support_newton.hpp"

namespace nashfast::enumeration {
namespace {

constexpr double kMostProfiles = 1 << 20;
constexpr Index kLongestWalk = 200;

}  // namespace

PureSearch::PureSearch(Linearisation& model, Stream stream)
    : model_(model), shape_(model.shape()), stream_(stream), actions_(shape_.roles()) {
  double profiles = 1;
  for (int role = 0; role < shape_.roles(); ++role) profiles *= shape_.actions(role);
  if (const DenseTable* table = model.game().table()) scan_.emplace(*table);
  systematic_ = scan_ || profiles <= kMostProfiles;
}

bool PureSearch::next() {
  return scan_ ? scan_table() : systematic_ ? try_in_order() : follow_best_replies();
}

void PureSearch::place() {
  x_.assign(shape_.size(), 0);
  for (int role = 0; role < shape_.roles(); ++role) x_[shape_.start(role) + actions_[role]] = 1;
}

bool PureSearch::is_equilibrium() {
  place();
  model_.evaluate(x_.data());
  return model_.relative_gain(x_.data()) <= kToRoundingError.of_range;
}

bool PureSearch::scan_table() {
  const bool found = scan_->next(scan_->queries() + (1 << 20) + 4 * shape_.size());
  finished_ = scan_->finished();
  if (!found) return false;
  actions_ = scan_->equilibrium();
  place();
  return true;
}

bool PureSearch::try_in_order() {
  const bool found = is_equilibrium();
  int role = shape_.roles() - 1;
  for (; role >= 0 && ++actions_[role] == shape_.actions(role); --role) actions_[role] = 0;
  finished_ = role < 0;
  return found;
}

bool PureSearch::follow_best_replies() {
  const Stream draws = stream_.child(steps_++);
  if (steps_left_-- == 0) {
    // Some roles begin at one place in their lists, or a consensus would be out of reach.
    const double agreement = 2 * draws.uniform(0) - 0.5;
    for (int role = 0; role < shape_.roles(); ++role) {
      const bool agrees = draws.uniform(2 * role + 2) < agreement;
      actions_[role] = draws.below(agrees ? 1 : 2 * role + 3, shape_.actions(role));
    }
    steps_left_ = kLongestWalk;
    ++walks_;
    return false;
  }
  if (is_equilibrium()) return steps_left_ = 0, true;
  for (int role = 0; role < shape_.roles(); ++role) {
    const double* g = model_.g() + shape_.start(role);
    const double* best = std::max_element(g, g + shape_.actions(role));
    // If all moved at once, neighbours could swap actions for ever.
    if (*best > g[actions_[role]] && draws.uniform(role) < 0.6) actions_[role] = best - g;
  }
  return false;
}

}  // namespace nashfast::enumeration
