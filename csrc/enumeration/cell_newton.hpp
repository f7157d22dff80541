// Interval Newton on a cell's equations, which say that the actions played are equally good
// (Krawczyk, 1969).
#pragma once

#include <atomic>
#include <memory>

#include "core/memory.hpp"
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

// A product of small simplices among the profiles with one support, and the payoffs on it.
struct Cell {
  struct Role {
    std::vector<double> vertices;  // (played, played): the probabilities at each, which are exact
    Enclosures leads;  // (configurations, actions): each action's payoff less the first one's
  };
  std::shared_ptr<Support> support;
  std::vector<Role> roles;
};

// The unknowns μ are each role's barycentric coordinates but the first. Every bound allows for its
// own rounding errors.
class CellNewton {
 public:
  enum Result {
    kNoEquilibrium,
    kLocated,  // the cell has at most one equilibrium, which is within radius() of point()
    kOpen,
  };

  explicit CellNewton(const Cell& cell);
  Result examine();

  // A role's barycentric coordinates.
  const double* point(int role) const { return point_ + support_.roles[role].first_unknown + role; }
  // In the largest of the unknowns.
  double radius() const { return radius_; }
  // The share of the equations' change across the cell that is due to a role, from 0 to 1.
  double influence(int role) const;
  double work() const { return work_; }

 private:
  void enclose_jacobian();
  bool invert();
  // The sum of the absolute values in a row of I - YA.
  double mismatch(int row) const;
  bool leaves_cell(double& widest);
  double contraction() const;
  Result locate(double contraction);
  void evaluate(int role, int actions, double* values, double* errors);
  bool has_better_reply();

  const Cell& cell_;
  const Support& support_;
  const int n_, roles_;
  const double rounding_;
  Scratch scratch_;
  // (n, n) each: the Jacobian lies within `spread_` of A, and Y is about the inverse of A.
  double *a_, *spread_, *y_;
  double* point_;
  double radius_ = 0, work_ = 0;
};

}  // namespace nashfast::enumeration
