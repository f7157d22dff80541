#include "games/bayesian/bayesian.hpp"

#include <functional>
#include <numeric>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "games/bayesian/view.hpp"
#include "games/payoff_array.hpp"

namespace nashfast {
namespace {

Shape shape_of(const std::vector<BayesianGame::Type>& types) {
  std::vector<Index> actions;
  for (const auto& type : types) actions.push_back(type.choices.size());
  return Shape(actions);
}

Index product(const std::vector<Index>& extents) {
  return std::accumulate(extents.begin(), extents.end(), Index{1}, std::multiplies<>());
}

// Weighing the rows for one role, or for one pair of them, takes about as long as four blocks do.
double pass_cost(double payoffs, double weighings) {
  return cost::linearise(payoffs, 4 * weighings, 0);
}

double weighted_sum(const double* values, WeightedRows rows) {
  double sum = 0;
  for (Index i = 0; i < rows.count; ++i) sum += rows.weights[i] * values[rows.starts[i]];
  return sum;
}

}  // namespace

BayesianGame::BayesianGame(std::vector<Type> types, const Tensor& prior,
                           const std::vector<Tensor>& payoffs)
    : ExactGame(shape_of(types)),
      types_(std::move(types)),
      first_(payoffs.size() + 1),
      prior_(prior.values, prior.values + product(prior.extents)),
      prior_extents_(prior.extents),
      tables_(payoffs.size()) {
  for (const Type& type : types_) ++first_[type.player + 1];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (int player = 0; player < players(); ++player) store(player, payoffs[player]);
}

void BayesianGame::store(int player, const Tensor& payoffs) {
  Table& table = tables_[player];
  const Index size = product(payoffs.extents), slabs = payoffs.extents[0], each = size / slabs;
  require_table(8.0 * size, "a Bayesian game's table", size);
  table.extents = payoffs.extents;
  table.length = payoffs.extents.back();
  table.rows = each / table.length;
  table.values = Buffer(size * sizeof(double));
  table.offsets.resize(slabs);
  parallel_for(slabs, cost::kCopyPayoff * size, [&](Index slab) {
    const double* in = payoffs.values + slab * each;
    Extent extent;
    extent.add(in, each);
    const double offset = PayoffRange::with_exact_offset(extent.low, extent.high).offset;
    std::transform(in, in + each, table.values.as<double>() + slab * each,
                   [&](double payoff) { return payoff - offset; });
    table.offsets[slab] = offset;
  });
  for (int role = first_[player]; role < first_[player + 1]; ++role) {
    const double offset = table.offsets[slabs > 1 ? role - first_[player] : 0];
    ranges_[role] = {types_[role].low, types_[role].high, offset};
    queries_ += each + prior_.size() / prior_extents_[player] - 1;
  }
}

void BayesianGame::copy_out(int player, double* out) const {
  const Table& table = tables_[player];
  const double* in = table.values.as<double>();
  for (const double offset : table.offsets) {
    for (Index i = 0; i < table.rows * table.length; ++i) *out++ = *in++ + offset;
  }
}

// Two types of one player never meet.
std::vector<RolePair> BayesianGame::pairs() const {
  std::vector<RolePair> all = Game::pairs();
  const auto same = [&](RolePair pair) {
    return types_[pair.role].player == types_[pair.other].player;
  };
  all.erase(std::remove_if(all.begin(), all.end(), same), all.end());
  return all;
}

Game::Batching BayesianGame::batching() const {
  const double query = pass_cost(queries_, shape_.roles()) / shape_.size();
  Batching batching = batching_of_rows(false, query);
  // A joint action is dear, and a batch cannot be interrupted.
  const double affordable = std::max(cost::kLongestSamplingTask / query, 1.0 * shape_.size());
  batching.queries = std::min<double>(batching.queries, affordable);
  return batching;
}

template <class Visit>
void BayesianGame::for_each_pure(const Action* joints, Index batch, const Visit& visit) const {
  Scratch scratch;
  double* x = scratch.take(shape_.size());
  for (Index i = 0; i < batch; ++i) {
    std::fill_n(x, shape_.size(), 0.0);
    for (int role = 0; role < shape_.roles(); ++role) x[shape_.start(role) + *joints++] = 1;
    if (i % 16 == 15) poll_interrupt();
    visit(i, x);
  }
}

void BayesianGame::payoffs(const Action* joints, Index batch, Stream, double* out) const {
  Scratch scratch;
  double* g = scratch.take(shape_.size());
  for_each_pure(joints, batch, [&](Index i, const double* x) {
    deviations(x, g);
    for (int role = 0; role < shape_.roles(); ++role) {
      *out++ = g[shape_.start(role) + joints[i * shape_.roles() + role]];
    }
  });
}

void BayesianGame::rows(const Action* joints, Index batch, Stream, const double** rows,
                        double* space) const {
  for_each_pure(joints, batch, [&](Index i, const double* x) {
    double* g = space + i * shape_.size();
    deviations(x, g);
    for (int role = 0; role < shape_.roles(); ++role)
      rows[role * batch + i] = g + shape_.start(role);
  });
}

void BayesianGame::sampled_pullback(const Action* joints, Index batch, Stream,
                                    const double* const* w, double* const* out) const {
  Scratch scratch;
  double* pulled = scratch.take(shape_.size());
  for_each_pure(joints, batch, [&](Index i, const double* x) {
    pullback(x, w[i], pulled);
    for (Index j = 0; j < shape_.size(); ++j) out[i][j] += pulled[j];
  });
}

void BayesianGame::expected_rows(const double* x, bool absolute, double* out) const {
  const double work = pass_cost(queries_, shape_.roles()) / players();
  for (int player = 0; player < players(); ++player) {
    Scratch shared;
    const View view(*this, player, x, tables_[player].length, shared);
    parallel_for(first_[player + 1] - first_[player], work, [&](Index type) {
      const int role = first_[player] + type;
      Scratch scratch;
      const WeightedRows rows = view.settled(view.given(role, scratch), scratch);
      view.expect(role, rows, 0, absolute, out + shape_.start(role));
    });
  }
}

double BayesianGame::contract(const double* x, const ActiveSet& active, double* g,
                              Blocks& h) const {
  h.lay_out(*this, active);
  deviations(x, g);
  std::vector<double> read(shape_.roles());
  const double work = pass_cost(queries_, h.list.size());
  for (int player = 0; player < players(); ++player) {
    Scratch shared;
    const Index length = tables_[player].length;
    const View view(*this, player, x, length, shared);
    parallel_for(first_[player + 1] - first_[player], work, [&](Index type) {
      const int role = first_[player] + type;
      const Index m = shape_.actions(role);
      Scratch outer;
      const View::Rows own = view.given(role, outer);
      for (Index b = h.first[role]; b < h.first[role + 1]; ++b) {
        const int other = h.list[b].other;
        Scratch scratch;
        const WeightedRows rows = view.settled(view.against(own, other, scratch), scratch);
        double* column = &h.values[h.list[b].start];
        for (Index j = 0; j < active.size(other); ++j, column += padded(m)) {
          view.expect(role, rows, view.shift(other, active.of(other)[j]), false, column);
        }
        read[role] += 1.0 * active.size(other) * rows.count * length;
      }
    });
  }
  return std::accumulate(read.begin(), read.end(), 1.0);
}

void BayesianGame::pullback(const double* x, const double* w, double* out) const {
  std::fill_n(out, shape_.size(), 0.0);
  const double work = pass_cost(queries_, shape_.roles() * shape_.roles()) / players();
  for (int player = 0; player < players(); ++player) {
    Scratch shared;
    const View view(*this, player, x, 1, shared);
    const Index types = first_[player + 1] - first_[player];
    sum_in_parts(types, work, shape_.size(), out, [&](Index type, double* sum) {
      const int role = first_[player] + type;
      Scratch outer;
      const double* values = view.collapse(role, w + shape_.start(role), outer);
      const View::Rows own = view.given(role, outer);
      for (int other = 0; other < shape_.roles(); ++other) {
        if (types_[other].player == player) continue;
        Scratch scratch;
        const WeightedRows rows = view.settled(view.against(own, other, scratch), scratch);
        for (Action a = 0; a < shape_.actions(other); ++a) {
          sum[shape_.start(other) + a] += weighted_sum(values + view.shift(other, a), rows);
        }
      }
    });
  }
}

void BayesianGame::second(const double* x, const double* w, double* s) const {
  const Index size = shape_.size();
  for (int role = 0; role < shape_.roles() && !linear(); ++role) {
    const int player = types_[role].player;
    Scratch shared;
    const View view(*this, player, x, 1, shared);
    const double* values = view.collapse(role, w + shape_.start(role), shared);
    const View::Rows own = view.given(role, shared);
    // Each task has the blocks of its role with later players', and their mirror images.
    parallel_for(shape_.roles(), cost::kScalarMultiplyAdd * size * size, [&](Index one) {
      if (types_[one].player == player) return;
      Scratch outer;
      const View::Rows first = view.against(own, one, outer);
      for (int another = first_[types_[one].player + 1]; another < shape_.roles(); ++another) {
        if (types_[another].player == player) continue;
        Scratch scratch;
        const WeightedRows rows = view.settled(view.against(first, another, scratch), scratch);
        for (Action a = 0; a < shape_.actions(one); ++a) {
          for (Action b = 0; b < shape_.actions(another); ++b) {
            const Index i = shape_.start(one) + a, j = shape_.start(another) + b;
            const Index shift = view.shift(one, a) + view.shift(another, b);
            const double entry = weighted_sum(values + shift, rows);
            s[i * size + j] += entry, s[j * size + i] += entry;
          }
        }
      }
    });
  }
}

}  // namespace nashfast
