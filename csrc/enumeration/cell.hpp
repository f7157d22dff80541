// A product of small simplices among the profiles with one support, and the payoffs on it.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "enumeration/bernstein.hpp"

namespace nashfast::enumeration {

struct Support {
  struct Role {
    std::vector<Index> actions;  // places in the flat profile, those played first
    int played;
    int first_unknown;  // each played action but the first has an unknown and an equation

    std::vector<const BernsteinBasis*> bases;  // of this role's payoffs, in each role's strategy
    std::vector<Index> strides;                // of those, in configurations
    Index configurations;

    int size() const { return static_cast<int>(actions.size()); }
    // (configurations, unknowns): the Bernstein coefficients of each barycentric coordinate.
    std::vector<double> coordinates;
  };
  std::vector<Role> roles;
  int unknowns = 0;
  Index coefficients = 0;
  // Set by any thread, but read only between the threads' tasks.
  std::atomic<bool> abandoned{false};
};

struct Cell {
  struct Role {
    std::vector<double> vertices;  // (played, played): the probabilities at each, which are exact
    Enclosures leads;  // (configurations, actions): each action's payoff less the first one's
  };
  std::shared_ptr<Support> support;
  std::vector<Role> roles;
};

}  // namespace nashfast::enumeration
