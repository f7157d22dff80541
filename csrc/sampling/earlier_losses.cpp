#include "sampling/earlier_losses.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "core/simplex.hpp"
#include "loss/verdict.hpp"

namespace nashfast {
namespace {

double squared_gains(const double* g, const double* x, Index m) {
  const double value = dot(g, x, m);
  double total = 0;
  for (Index a = 0; a < m; ++a) total += g[a] > value ? (g[a] - value) * (g[a] - value) : 0;
  return total;
}

double gain_of_one_step(const double* g, const double* x, Index m, double step) {
  Scratch scratch;
  double* response = scratch.take(m);
  const double best = *std::max_element(g, g + m);
  for (Index a = 0; a < m; ++a) response[a] = x[a] + std::max(step * (g[a] - best), -2.0);
  project_to_simplex(response, m);
  double total = 0;
  for (Index a = 0; a < m; ++a) total += (g[a] - best) * (response[a] - x[a]);
  return total;
}

}  // namespace

double EarlierLoss::operator()(const Shape& shape, const double* x, const double* g) const {
  double total = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index m = shape.actions(role);
    const double *own = x + shape.start(role), *row = g + shape.start(role);
    const double each = kind == kSquaredGains           ? squared_gains(row, own, m)
                        : kind == kGradientNikaidoIsoda ? gain_of_one_step(row, own, m, parameter)
                                                        : gain(row, own, m, parameter);
    total = kind == kExploitability ? std::max(total, each) : total + shape.count(role) * each;
  }
  return total;
}

void sampled_earlier_losses(const Game& game, EarlierLoss loss, const double* x, Index profiles,
                            Index samples, Stream stream, Estimate* out) {
  const Shape& shape = game.shape();
  // Groups here only let threads share a few profiles.
  const SamplePlan plan{Estimator::kOthers, samples, std::min(samples, 1 + 32 / (profiles + 1))};
  std::vector<RunningMean> cells(profiles * plan.groups);
  if (profiles == 0) return;
  for_each_batch(game, x, profiles, plan, 1, shape.size(), stream, [&](const Draws& batch) {
    Scratch scratch;
    const double** rows = scratch.take<const double*>(batch.size * shape.roles());
    game.rows(batch.joints, batch.size, batch.noise, rows, scratch.take(batch.size * shape.size()));
    double* g = scratch.take(shape.size());
    for (const Draws::Run* run = batch.runs; run != batch.runs + batch.run_count; ++run) {
      RunningMean seen;
      for (Index draw = 0; draw < run->count; ++draw, ++rows) {
        for (int role = 0; role < shape.roles(); ++role) {
          std::copy_n(rows[role * batch.size], shape.actions(role), g + shape.start(role));
        }
        seen.add({1, loss(shape, x + run->profile * shape.size(), g)});
      }
      cells[run->cell].add(seen);
    }
  });
  for (Index p = 0; p < profiles; ++p) {
    RunningMean total;
    for (Index j = 0; j < plan.groups; ++j) total.add(cells[p * plan.groups + j]);
    out[p] = total.estimate(samples);
  }
}

}  // namespace nashfast
