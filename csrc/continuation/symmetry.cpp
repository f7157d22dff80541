#include "continuation/symmetry.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "core/simplex.hpp"

namespace nashfast {
namespace {

constexpr int kMostRounds = 200;
// Of the payoffs in a sum: what rounding may do to it.
constexpr double kRounding = 1e-13;

// What adding the offset has done to the payoffs, unless that could be all that they differ by.
double rounding_by_offset(const Linearisation& model, int role) {
  return std::min(4 * DBL_EPSILON * std::abs(model.game().offset(role)), 1e-9 * model.scale(role));
}

// Splits each class where its values differ by more than their errors. Returns the count of
// classes.
Index split(std::vector<Index>& alike, const std::vector<double>& values,
            const std::vector<double>& errors) {
  std::vector<Index> order(alike.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) {
    return alike[a] != alike[b] ? alike[a] < alike[b] : values[a] < values[b];
  });
  Index classes = 0;
  for (auto first = order.begin(); first != order.end(); ++classes) {
    const auto last = std::find_if(first + 1, order.end(), [&](Index i) {
      return alike[i] != alike[*first] || values[i] - values[*first] > errors[i] + errors[*first];
    });
    for (const Index leader = *std::min_element(first, last); first != last;)
      alike[*first++] = leader;
  }
  return classes;
}

std::vector<Index> refine(Linearisation& model, std::vector<Index> alike) {
  const Shape& shape = model.shape();
  const Index size = shape.size();
  std::vector<double> x(size), values(size), errors(size);
  // Roles share classes only if they have as many actions of each.
  const auto split_roles = [&] {
    for (int role = 0; role < shape.roles(); ++role) {
      const Index start = shape.start(role), m = shape.actions(role);
      std::uint64_t key = 0;
      for (Index i = start; i < start + m; ++i) key += Stream{}.word(alike[i]);
      std::fill_n(&values[start], m, static_cast<double>(key >> 12));
    }
    return split(alike, values, std::vector<double>(size));
  };
  for (Index round = 0, classes = split_roles(); round < kMostRounds && classes < size; ++round) {
    poll_interrupt();
    for (Index i = 0; i < size; ++i) values[i] = 3 * Stream{}.child(round).uniform(alike[i]);
    for (int role = 0; role < shape.roles(); ++role) {
      softmax(&values[shape.start(role)], shape.actions(role), &x[shape.start(role)]);
    }
    model.read_payoffs();
    model.game().deviations(x.data(), values.data());
    // The ranges are enough to tell a generic game's actions apart, which saves a pass.
    if (round > 0) model.read_payoffs(), model.game().magnitudes(x.data(), errors.data());
    for (int role = 0; role < shape.roles(); ++role) {
      const Index start = shape.start(role), m = shape.actions(role);
      const Index best = std::max_element(&values[start], &values[start] + m) - values.data();
      if (round == 0) std::fill_n(&errors[start], m, 2 * model.scale(role));
      const double level = values[best], its_size = errors[best];
      for (Index i = start; i < start + m; ++i) {
        values[i] -= level;
        errors[i] = kRounding * (errors[i] + its_size) + rounding_by_offset(model, role);
      }
    }
    split(alike, values, errors);
    const Index before = std::exchange(classes, split_roles());
    if (round > 0 && classes == before) return alike;
  }
  return {};
}

}  // namespace

std::vector<Index> alike_actions(Linearisation& model) {
  return refine(model, std::vector<Index>(model.shape().size()));
}

std::vector<Index> alike_actions_without(Linearisation& model, std::vector<Index> alike,
                                         Index place) {
  alike[place] = -1;
  return refine(model, std::move(alike));
}

bool are_still_alike(Linearisation& model, const double* x, const std::vector<Index>& alike) {
  const Shape& shape = model.shape();
  if (alike.empty()) return true;
  std::vector<double> leads(shape.size()), scales(shape.roles());
  model.scales_in_play(x, scales.data());
  for (int role = 0; role < shape.roles(); ++role) {
    const double error = 100 * kRounding * scales[role] + 10 * rounding_by_offset(model, role);
    for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
      leads[i] = model.g()[i] - model.g()[model.reference(role)];
      if (std::abs(leads[i] - leads[alike[i]]) > error) return false;
    }
  }
  return true;
}

}  // namespace nashfast
