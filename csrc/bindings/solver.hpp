// How tolerances and verdicts cross the bindings: as plain tuples, which cost the least.
#pragma once

#include <tuple>

#include "bindings/common.hpp"
#include "loss/verdict.hpp"
#include "solvers/solver.hpp"

namespace nashfast::bindings {

using ToleranceTuple = std::tuple<double, double, double>;

inline Tolerance to_tolerance(const ToleranceTuple& limits) {
  return {std::get<0>(limits), std::get<1>(limits), std::get<2>(limits)};
}

// (exploitability, converged, payoffs)
inline py::tuple to_tuple(const Verdict& verdict) {
  return py::make_tuple(verdict.exploitability, verdict.converged, to_array(verdict.payoffs));
}

}  // namespace nashfast::bindings
