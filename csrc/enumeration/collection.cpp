#include "enumeration/collection.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "continuation/support_newton.hpp"

namespace nashfast::enumeration {
namespace {

// A multiple root is found only to about a root of the rounding error.
constexpr double kNear = 1e-3;
constexpr Index kMostEquilibria = 100000, kMostProbabilities = 1 << 23;
constexpr int kMostSingularPerSupport = 3;

bool agree(const std::vector<double>& x, const std::vector<double>& y, double relative,
           double absolute) {
  return std::equal(x.begin(), x.end(), y.begin(), [&](double p, double q) {
    return std::abs(p - q) <= absolute + relative * std::max(p, q);
  });
}

// Where the payoffs in play vanish, no midpoint passes for an equilibrium, however near the ends.
bool are_blurred(const Equilibrium& one, const Equilibrium& other) {
  return !(one.regular && other.regular) && agree(one.x, other.x, 0, 1e-6);
}

// Along one fixed, generic direction, in which profiles that are near stay near.
double projection(const std::vector<double>& x) {
  double total = 0;
  for (std::size_t i = 0; i < x.size(); ++i) total += x[i] * (4 * Stream{}.uniform(i) - 2);
  return total;
}

}  // namespace

bool Collection::full() const {
  const Index count = all_.size();
  return count >= kMostEquilibria ||
         (count > 0 && count * game_.shape().size() >= kMostProbabilities);
}

std::uint64_t Collection::support_key(const double* x) const {
  std::uint64_t key = 0;
  for (Index i = 0; i < game_.shape().size(); ++i) key += x[i] > 0 ? Stream{}.word(i) : 0;
  return key;
}

const std::vector<Index>& Collection::sharing_support(const double* x) const {
  static const std::vector<Index> none;
  const auto found = by_support_.find(support_key(x));
  return found == by_support_.end() ? none : found->second;
}

std::vector<Index> Collection::neighbours(const std::vector<double>& x) const {
  std::vector<Index> near;
  const double centre = projection(x);
  const auto last = by_projection_.upper_bound(centre + kNear);
  for (auto entry = by_projection_.lower_bound(centre - kNear); entry != last; ++entry) {
    if (agree(x, all_[entry->second].x, 0, kNear)) near.push_back(entry->second);
  }
  std::sort(near.begin(), near.end());
  return near;
}

// Two equilibria that are near count as one if the profile halfway between them is one too.
bool Collection::are_joined(const std::vector<double>& x, const std::vector<double>& y) const {
  if (agree(x, y, 1e-10, 0)) return true;
  std::vector<double> middle(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) middle[i] = 0.5 * (x[i] + y[i]);
  Tolerance looser = kToRoundingError;
  looser.of_payoffs_in_play *= 10;
  return judge(game_, middle.data(), looser).converged;
}

void Collection::classify(Equilibrium& equilibrium) {
  const Shape& shape = game_.shape();
  const double* x = equilibrium.x.data();
  model_.evaluate(x);
  std::vector<double> scales(shape.roles()), row_scale(shape.roles()), magnitudes(shape.size());
  model_.scales_in_play(x, scales.data());
  for (int role = 0; role < shape.roles(); ++role) row_scale[role] = 1 / scales[role];
  if (model_.unknowns() > 0) {
    model_.factor({row_scale.data()});
    for (int role = 0; role < shape.roles(); ++role) {
      // The payoffs in play set the scale, unless they differ only by rounding.
      const double coupling = model_.coupling(role);
      if (coupling > 1e-13 * scales[role]) row_scale[role] = 1 / coupling;
    }
    equilibrium.singular =
        model_.factor({row_scale.data()}) == 0 || model_.smallest_pivot() < 1e-10;
  }
  game_.magnitudes(x, magnitudes.data());
  bool tied = false;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index best = model_.reference(role);
    for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
      const double noise = 1e-13 * std::max(magnitudes[i], magnitudes[best]) +
                           4 * DBL_EPSILON * std::abs(game_.offset(role));
      tied |= x[i] < 1e-13 && model_.g()[best] - model_.g()[i] <= noise;
    }
  }
  equilibrium.regular = !tied && !equilibrium.singular;
}

void Collection::insert(Equilibrium equilibrium) {
  by_projection_.emplace(projection(equilibrium.x), all_.size());
  by_support_[support_key(equilibrium.x.data())].push_back(all_.size());
  all_.push_back(std::move(equilibrium));
}

Collection::Result Collection::add(const std::vector<double>& x, bool wanted) {
  const std::vector<Index> near = neighbours(x);
  for (const Index other : near) {
    if (wanted ? agree(x, all_[other].x, 0, 1e-12) : are_joined(x, all_[other].x)) return kKnown;
  }
  Equilibrium equilibrium{x, judge(game_, x.data(), kToRoundingError), false, false, {}};
  if (!equilibrium.verdict.converged) return kRefused;
  classify(equilibrium);
  for (const Index other : near) {
    if (!wanted && are_blurred(equilibrium, all_[other])) return kKnown;
  }
  if (equilibrium.singular && !wanted) {
    int singular = 0;
    for (const Index other : sharing_support(x.data())) {
      if (!all_[other].singular) continue;
      if (++singular == kMostSingularPerSupport || are_joined(x, all_[other].x)) return kKnown;
    }
  }
  insert(std::move(equilibrium));
  return kNew;
}

Collection::Result Collection::add_proved(const std::vector<double>& x,
                                          const std::vector<double>& radius, double blur) {
  const std::vector<Index> near = neighbours(x);
  for (const Index place : near) {
    const Equilibrium& other = all_[place];
    bool overlap = !other.radius.empty();
    for (std::size_t i = 0; i < x.size() && overlap; ++i) {
      overlap = std::abs(x[i] - other.x[i]) <= radius[i] + other.radius[i];
    }
    if (overlap) return kKnown;
  }
  Equilibrium equilibrium{x, judge(game_, x.data(), kToRoundingError), false, false, radius};
  if (!equilibrium.verdict.converged) {
    std::vector<double>& polished = equilibrium.x;
    if (!newton_on_support(model_, polished.data()) || !agree(x, polished, 0, 1e-9 + blur))
      return kRefused;
    equilibrium.verdict = judge(game_, polished.data(), kToRoundingError);
    if (!equilibrium.verdict.converged) return kRefused;
    for (std::size_t i = 0; i < x.size(); ++i)
      equilibrium.radius[i] += std::abs(x[i] - polished[i]);
    // It has other neighbours now.
    if (blur > 0) return add_proved(polished, equilibrium.radius, 0);
  }
  classify(equilibrium);
  for (const Index place : near) {
    Equilibrium& other = all_[place];
    const bool blurred = other.radius.empty() && are_blurred(equilibrium, other);
    if (!blurred && !are_joined(equilibrium.x, other.x)) continue;
    if (!other.radius.empty()) return kIndistinct;
    // The proof's digits do not depend on the random starts.
    other = std::move(equilibrium);
    return kNew;
  }
  insert(std::move(equilibrium));
  return kNew;
}

}  // namespace nashfast::enumeration
