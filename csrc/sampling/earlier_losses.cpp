#include "sampling/earlier_losses.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/parallel.hpp"
#include "core/sampler.hpp"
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

// A mean and the scatter about it, merged by Chan, Golub and LeVeque's formula.
struct Moments {
  double count = 0, mean = 0, scatter = 0;

  void add(const Moments& other) {
    const double shift = other.mean - mean, share = other.count / (count + other.count);
    scatter += other.scatter + shift * shift * count * share;
    mean += shift * share;
    count += other.count;
  }

  Estimate estimate() const {
    if (count < 2) return {mean, std::numeric_limits<double>::quiet_NaN()};
    return {mean, std::sqrt(scatter / (count - 1) / count)};
  }
};

Moments sample_block(const Game& game, EarlierLoss loss, const double* x, Index draws,
                     Stream stream) {
  const Shape& shape = game.shape();
  Scratch scratch;
  Sampler sampler(shape, scratch);
  Action* joints = scratch.take<Action>(draws * shape.players());
  const double** rows = scratch.take<const double*>(draws * shape.roles());
  const double** g = scratch.take<const double*>(shape.roles());
  sampler.set_profile(x);
  sampler.draw(stream.child(0), 0, draws, joints);
  game.rows(joints, draws, stream.child(1), rows, scratch.take(draws * shape.size()));
  Moments moments;
  for (Index i = 0; i < draws; ++i) {
    for (int role = 0; role < shape.roles(); ++role) g[role] = rows[role * draws + i];
    moments.add({1, loss(shape, x, g), 0});
  }
  return moments;
}

}  // namespace

double EarlierLoss::operator()(const Shape& shape, const double* x, const double* const* g) const {
  double total = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    const Index m = shape.actions(role);
    const double* own = x + shape.start(role);
    const double each = kind == kSquaredGains ? squared_gains(g[role], own, m)
                        : kind == kGradientNikaidoIsoda
                            ? gain_of_one_step(g[role], own, m, parameter)
                            : gain(g[role], own, m, parameter);
    total = kind == kExploitability ? std::max(total, each) : total + shape.count(role) * each;
  }
  return total;
}

void exact_earlier_losses(const ExactGame& game, EarlierLoss loss, const double* x, Index profiles,
                          double* out) {
  const Shape& shape = game.shape();
  parallel_for(profiles, profiles * (100 + 0.3 * game.exact_queries()), [&](Index p) {
    Scratch scratch;
    double* flat = scratch.take(shape.size());
    const double** g = scratch.take<const double*>(shape.roles());
    game.deviations(x + p * shape.size(), flat);
    for (int role = 0; role < shape.roles(); ++role) g[role] = flat + shape.start(role);
    out[p] = loss(shape, x + p * shape.size(), g);
  });
}

void sampled_earlier_losses(const Game& game, EarlierLoss loss, const double* x, Index profiles,
                            Index samples, Stream stream, Estimate* out) {
  constexpr Index kWave = 1024;
  const Index size = game.shape().size();
  const Game::Batching batching = game.batching();
  const Index block = std::clamp<Index>(batching.queries / size, 1, samples);
  const Index blocks = ceil_div(samples, block);
  const double block_work = batching.concurrent ? (batching.nanoseconds + 10) * block * size : 0;
  // A wave is several profiles, or several blocks of one. Its parts are merged in order.
  const Index across = std::min(blocks, kWave), down = kWave / across;
  std::vector<Moments> parts(kWave);
  for (Index top = 0; top < profiles; top += down) {
    const Index rows = std::min(down, profiles - top);
    std::vector<Moments> totals(rows);
    for (Index left = 0; left < blocks; left += across) {
      const Index columns = std::min(across, blocks - left);
      parallel_for(rows * columns, rows * columns * block_work, [&](Index task) {
        const Index p = top + task / columns, b = left + task % columns;
        poll_interrupt();
        parts[task] = sample_block(game, loss, x + p * size, std::min(block, samples - b * block),
                                   stream.child(p).child(b));
      });
      for (Index task = 0; task < rows * columns; ++task) totals[task / columns].add(parts[task]);
    }
    for (Index row = 0; row < rows; ++row) out[top + row] = totals[row].estimate();
  }
}

}  // namespace nashfast
