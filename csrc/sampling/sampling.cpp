#include "sampling/sampling.hpp"

#include <algorithm>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/sampler.hpp"
#include "core/simplex.hpp"
#include "games/query_queue.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

enum Purpose { kActions, kUniformActions, kNoise };
using Run = Draws::Run;

// Calls add(role, first, count, shift, sum) for each role and run, where shift is Pτ ln x. It adds
// the run's residuals to a zeroed, padded `sum`, and returns the sum of their squares.
template <class Add>
void add_runs(const Shape& shape, const double* tau, Point points, const Draws& batch, double* sums,
              double* squares, const Add& add) {
  Scratch scratch;
  double* shift = scratch.take(padded(shape.size()));
  double* sum = scratch.take(padded(shape.size()));
  for (int role = 0; role < shape.roles(); ++role) {
    const Index m = shape.actions(role);
    Index first = 0;
    for (const Run* run = batch.runs; run != batch.runs + batch.run_count; first += run++->count) {
      if (run == batch.runs || run->profile != run[-1].profile) {
        std::fill_n(shift, padded(m), 0.0);
        if (tau && tau[role] > 0) {
          const double* log_x = points.log_x + run->profile * shape.size() + shape.start(role);
          for (Index a = 0; a < m; ++a) shift[a] = tau[role] * log_x[a];
          project_to_tangent(shift, m);
        }
      }
      std::fill_n(sum, padded(m), 0.0);
      squares[run->cell * shape.roles() + role] += add(role, first, run->count, shift, sum);
      project_to_tangent(sum, m);
      double* total = sums + run->cell * shape.size() + shape.start(role);
      for (Index a = 0; a < m; ++a) total[a] += sum[a];
    }
  }
}

void add_rows(const Game& game, const double* tau, Point points, const Draws& batch, double* sums,
              double* squares) {
  const Shape& shape = game.shape();
  const bool distant = game.batching().distant;
  const auto add_residuals = kernels().add_residuals;
  Scratch scratch;
  const double** rows = scratch.take<const double*>(batch.size * shape.roles());
  game.rows(batch.joints, batch.size, batch.noise, rows, scratch.take(batch.size * shape.size()));
  add_runs(shape, tau, points, batch, sums, squares,
           [&](int role, Index first, Index count, const double* shift, double* sum) {
             return add_residuals(rows + role * batch.size + first, count, shape.actions(role),
                                  shift, distant, sum);
           });
}

// The estimate of g_k is m_k u_k(a, others) on a uniform action a, and zero elsewhere.
void add_single_entries(const Game& game, const double* tau, Point points, const Draws& batch,
                        double* sums, double* squares) {
  const Shape& shape = game.shape();
  const Index entries = batch.size * shape.roles();
  Scratch scratch;
  Action* actions = scratch.take<Action>(entries);
  double* values = scratch.zeros(entries);
  QueryQueue queue(game, batch.noise, entries);
  for (int role = 0; role < shape.roles(); ++role) {
    const Index m = shape.actions(role);
    const double baseline = payoff_baseline(game, role);
    for (Index i = 0, entry = role * batch.size; i < batch.size; ++i, ++entry) {
      actions[entry] = static_cast<Action>(batch.uniform.below(entry, m));
      queue.ask(batch.joints + i * shape.players(),
                {shape.first_player(role), actions[entry], 1.0 * m, values + entry, baseline});
    }
  }
  queue.flush();
  add_runs(shape, tau, points, batch, sums, squares,
           [&](int role, Index first, Index count, const double* shift, double* sum) {
             const Index m = shape.actions(role);
             double total = count * dot(shift, shift, m);
             for (Index a = 0; a < m; ++a) sum[a] = -count * shift[a];
             first += role * batch.size;
             for (Index entry = first; entry < first + count; ++entry) {
               const double value = values[entry];
               sum[actions[entry]] += value;
               total += value * (value * (1 - 1.0 / m) - 2 * shift[actions[entry]]);
             }
             return total;
           });
}

// The estimate of each block is its area times one uniform entry.
void pull_back_single_entries(const Game& game, const std::vector<RolePair>& pairs,
                              const Draws& batch, const double* const* w, double* const* out) {
  const Shape& shape = game.shape();
  QueryQueue queue(game, batch.noise, batch.size * pairs.size());
  for (Index i = 0, position = 0; i < batch.size; ++i) {
    for (const RolePair pair : pairs) {
      const Index columns = shape.actions(pair.other), area = shape.actions(pair.role) * columns;
      const Index entry = batch.uniform.below(position++, area);
      queue.ask_block_entry(batch.joints + i * shape.players(), pair,
                            static_cast<Action>(entry / columns),
                            static_cast<Action>(entry % columns), 1.0 * area, w[i], out[i]);
    }
  }
  queue.flush();
}

}  // namespace

void for_each_batch(const Game& game, const double* x, Index profiles, SamplePlan plan,
                    Index draws_per_sample, Index queries_per_draw, Stream stream,
                    const std::function<void(const Draws&)>& use) {
  const Shape& shape = game.shape();
  const Game::Batching batching = game.batching();
  const Index cells = profiles * plan.groups, longest = draws_per_sample * plan.samples_in(0);
  const double draw_cost =
      batching.nanoseconds * queries_per_draw + cost::kDrawAction * shape.players();
  // Rounds keep the tasks short, so that an interrupt is noticed soon.
  const Index round_draws =
      batching.concurrent
          ? std::min(longest, 1 + static_cast<Index>(cost::kLongestSamplingTask / draw_cost))
          : longest;
  const double work = batching.concurrent ? draw_cost * round_draws * cells : 0;
  const Index tasks = std::min(cells, 1 + static_cast<Index>(work / cost::kShortestSamplingTask));
  const Index capacity = std::clamp<Index>(batching.queries / std::max<Index>(queries_per_draw, 1),
                                           1, ceil_div(cells, tasks) * round_draws);

  for (Index done = 0; done < longest; done += round_draws) {
    parallel_for(tasks, work, [&](Index task) {
      Scratch scratch;
      Sampler sampler(shape, scratch);
      Action* joints = scratch.take<Action>(capacity * shape.players());
      Run* runs = scratch.take<Run>(capacity);
      Index size = 0, run_count = 0, calls = 0, loaded = -1;
      const auto flush = [&] {
        const auto own = [&](Purpose purpose) {
          return stream.child(purpose).child(done).child(task).child(calls);
        };
        if (!batching.concurrent) poll_interrupt();
        use(Draws{joints, size, runs, run_count, own(kNoise), own(kUniformActions)});
        size = run_count = 0;
        ++calls;
      };
      const Index last_cell = part_start(cells, tasks, task + 1);
      for (Index cell = part_start(cells, tasks, task); cell < last_cell; ++cell) {
        const Index profile = cell / plan.groups;
        if (profile != loaded) sampler.set_profile(x + (loaded = profile) * shape.size());
        const Index end =
            std::min(done + round_draws, draws_per_sample * plan.samples_in(cell % plan.groups));
        for (Index draw = done; draw < end;) {
          const Index count = std::min(end - draw, capacity - size);
          sampler.draw(stream.child(kActions).child(cell), draw, count,
                       joints + size * shape.players());
          runs[run_count++] = {profile, cell, count};
          draw += count;
          if ((size += count) == capacity) flush();
        }
      }
      if (size > 0) flush();
    });
    if (round_draws < longest) poll_interrupt();
  }
}

void add_groups(const double* grouped, Index groups, Index length, double* out, double scale) {
  std::fill_n(out, length, 0.0);
  for (Index j = 0; j < groups; ++j) {
    for (Index i = 0; i < length; ++i) out[i] += scale * grouped[j * length + i];
  }
}

Index residual_queries(const Game& game, Estimator estimator) {
  return 2 * (estimator == Estimator::kOthers ? game.shape().size() : game.shape().roles());
}

Index pullback_queries(const Game& game, Estimator estimator) {
  const std::vector<RolePair> pairs = game.pairs();
  return estimator == Estimator::kOthers ? block_queries(game.shape(), pairs) : pairs.size();
}

void sample_residuals(const Game& game, const double* tau, Point points, Index profiles,
                      SamplePlan plan, Stream stream, double* sums, double* squares) {
  std::fill_n(sums, profiles * plan.groups * game.shape().size(), 0.0);
  std::fill_n(squares, profiles * plan.groups * game.shape().roles(), 0.0);
  const auto add = plan.estimator == Estimator::kOthers ? add_rows : add_single_entries;
  for_each_batch(game, points.x, profiles, plan, 2, residual_queries(game, plan.estimator) / 2,
                 stream, [&](const Draws& batch) { add(game, tau, points, batch, sums, squares); });
}

void sample_pullbacks(const Game& game, const double* x, const double* w, Index w_stride,
                      SamplePlan plan, Stream stream, double* pulled) {
  const Shape& shape = game.shape();
  const std::vector<RolePair> pairs = game.pairs();
  const bool whole_blocks = plan.estimator == Estimator::kOthers;
  const Index queries = whole_blocks ? block_queries(shape, pairs) : pairs.size();
  std::fill_n(pulled, plan.groups * shape.size(), 0.0);
  for_each_batch(game, x, 1, plan, 1, queries, stream, [&](const Draws& batch) {
    Scratch scratch;
    const double** weights = scratch.take<const double*>(batch.size);
    double** targets = scratch.take<double*>(batch.size);
    // Neighbouring cells of `pulled` share cache lines, and other threads write to them.
    double* sums = scratch.zeros(batch.run_count * shape.size());
    for (Index r = 0, i = 0; r < batch.run_count; i += batch.runs[r++].count) {
      const Run& run = batch.runs[r];
      std::fill_n(weights + i, run.count, w + run.cell * w_stride);
      std::fill_n(targets + i, run.count, sums + r * shape.size());
    }
    if (whole_blocks) {
      game.sampled_pullback(batch.joints, batch.size, batch.noise, weights, targets);
    } else {
      pull_back_single_entries(game, pairs, batch, weights, targets);
    }
    for (Index r = 0; r < batch.run_count; ++r) {
      double* total = pulled + batch.runs[r].cell * shape.size();
      for (Index i = 0; i < shape.size(); ++i) total[i] += sums[r * shape.size() + i];
    }
  });
}

void pull_arms(const Game& game, const double* x, const Index* samples, Index arms, Stream stream,
               double* sums, double* squares) {
  // A group is sampled by one thread, so a few arms with many samples are split further.
  constexpr Index kEnoughTasks = 64, kSmallestGroup = 512;
  const Index size = game.shape().size(), roles = game.shape().roles();
  for (Index first = 0, count; first < arms; first += count) {
    poll_interrupt();
    for (count = 1; first + count < arms && samples[first + count] == samples[first];) ++count;
    const Index groups =
        std::min(ceil_div(kEnoughTasks, count), ceil_div(samples[first], kSmallestGroup));
    Scratch scratch;
    double* group_sums = scratch.take(count * groups * size);
    double* group_squares = scratch.take(count * groups * roles);
    sample_residuals(game, nullptr, {x + first * size, nullptr}, count,
                     {Estimator::kOthers, samples[first], groups}, stream.child(first), group_sums,
                     group_squares);
    for (Index i = 0; i < count; ++i) {
      add_groups(group_sums + i * groups * size, groups, size, sums + (first + i) * size);
      add_groups(group_squares + i * groups * roles, groups, roles, squares + (first + i) * roles);
    }
  }
}

}  // namespace nashfast
