#include "solvers/sampled/control_variates.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/simplex.hpp"

namespace nashfast {

ControlVariates::ControlVariates(const Shape& shape, std::vector<double> effects,
                                 const std::vector<double>& x)
    : effects_(std::move(effects)),
      swings_(shape.roles(), 0.0),
      starts_(shape.player_starts()),
      played_(starts_),
      size_(shape.size()) {
  if (empty()) return;
  if (static_cast<Index>(effects_.size()) != size_ * size_)
    throw std::invalid_argument("effects: expected one for each pair of actions");
  for (int role = 0; role < shape.roles(); ++role) {
    for (Index i = shape.start(role); i < shape.start(role) + shape.actions(role); ++i) {
      double swing = 0;
      for (int other = 0; other < shape.roles(); ++other) {
        double *row = &effects_[i * size_ + shape.start(other)], largest = 0;
        const double mean = dot(row, &x[shape.start(other)], shape.actions(other));
        for (Index b = 0; b < shape.actions(other); ++b) {
          largest = std::max(largest, std::abs(row[b] -= mean));
        }
        swing += shape.opponents(role, other) * largest;
      }
      swings_[role] = std::max(swings_[role], swing);
    }
  }
}

void ControlVariates::find_luck(const Action* joint, double* luck) {
  for (size_t p = 0; p < played_.size(); ++p) played_[p] = starts_[p] + joint[p];
  for (size_t p = 0; p < played_.size(); ++p) {
    const double* row = &effects_[played_[p] * size_];
    double total = -row[played_[p]];
    for (const Index j : played_) total += row[j];
    luck[p] = total;
  }
}

}  // namespace nashfast
