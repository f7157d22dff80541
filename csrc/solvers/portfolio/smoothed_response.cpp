#include "solvers/portfolio/smoothed_response.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"

namespace nashfast {

int SmoothedResponse::factor(const double* units, const double* susceptibility) {
  units_ = units, susceptibility_ = susceptibility;
  const ActiveSet& active = model_.active;
  const Blocks& h = model_.blocks();
  const Index first = active.size(0), n = active.size() - first, width = padded(n);
  lu_.reset(n);
  on_first_.resize(n * first);
  by_first_.resize(first * width);
  const double entries = 1.0 * active.size() * active.size();
  parallel_for(h.list.size(), entries, [&](Index b) {
    const int role = h.list[b].role, other = h.list[b].other;
    const Index rows = active.size(role), stride = padded(shape_.actions(role));
    const Action* actions = active.of(role);
    const auto weight = [&](Index slot) {
      return susceptibility[shape_.start(other) + active.of(other)[slot]];
    };
    const auto column = [&](Index slot) {
      const Index i = active.starts[role] - first, j = active.starts[other] + slot - first;
      return role == 0    ? &on_first_[j * first]
             : other == 0 ? &by_first_[slot * width + i]
                          : lu_.column(j) + i;
    };
    Scratch scratch;
    double *mean = scratch.zeros(rows), total = 0;
    for (Index slot = 0; slot < active.size(other); ++slot) total += weight(slot);
    for (Index slot = 0; slot < active.size(other); ++slot) {
      const double *values = &h.values[h.list[b].start + slot * stride],
                   share = weight(slot) / total;
      double* out = column(slot);
      for (Index i = 0; i < rows; ++i) mean[i] += share * (out[i] = values[actions[i]]);
    }
    const double scale = (role == 0 || other == 0 ? 1 : -1) / units[role];
    for (Index slot = 0; slot < active.size(other); ++slot) {
      double *out = column(slot), factor = weight(slot);
      for (Index i = 0; i < rows; ++i) out[i] = (out[i] - mean[i]) * scale * factor;
    }
  });
  for (Index j = 0; j < n; ++j) lu_.at(j, j) = 1;
  const Index stride = n > 1 ? lu_.column(1) - lu_.column(0) : width;
  subtract_product(n, width, first, on_first_.data(), first, by_first_.data(), width, lu_.column(0),
                   stride);
  model_.nanoseconds += cost::smoothed_response(first, n);
  return lu_.factor();
}

void SmoothedResponse::solve(double* r) const {
  const ActiveSet& active = model_.active;
  const Index first = active.size(0), n = active.size() - first, width = padded(n);
  Scratch scratch;
  double *u = scratch.take(first + n), *dx = scratch.take(shape_.size()),
         *dg = scratch.take(shape_.size());
  double* means = scratch.take(shape_.roles());
  const auto for_each_active = [&](int role, const auto& visit) {
    for (Index j = active.starts[role]; j < active.starts[role + 1]; ++j)
      visit(j, shape_.start(role) + active.actions[j]);
  };
  for (int role = 0; role < shape_.roles(); ++role)
    for_each_active(role, [&](Index j, Index i) { u[j] = r[i]; });
  for (Index j = 0; j < first; ++j) {
    const double *column = &by_first_[j * width], weight = u[j];
    for (Index i = 0; i < n; ++i) u[first + i] += weight * column[i];
  }
  lu_.solve(u + first);
  for (Index j = 0; j < n; ++j) {
    const double *column = &on_first_[j * first], weight = u[first + j];
    for (Index i = 0; i < first; ++i) u[i] += weight * column[i];
  }

  for (int role = 0; role < shape_.roles(); ++role) {
    double sum = 0, total = 0;
    for_each_active(role, [&](Index j, Index i) {
      sum += susceptibility_[i] * u[j], total += susceptibility_[i];
    });
    means[role] = sum / total;
    for_each_active(role,
                    [&](Index j, Index i) { dx[i] = susceptibility_[i] * (u[j] - means[role]); });
  }
  model_.respond(dx, dg);
  for (int role = 0; role < shape_.roles(); ++role) {
    const Index start = shape_.start(role);
    for (Index i = start; i < start + shape_.actions(role); ++i)
      r[i] += dg[i] / units_[role] - means[role];
    // An active action's u is tiny, and the sum above would lose its digits.
    for_each_active(role, [&](Index j, Index i) { r[i] = u[j] - means[role]; });
  }
}

}  // namespace nashfast
