#include "games/bayesian/view.hpp"

#include "simd/kernels.hpp"

namespace nashfast {
namespace {

// The index along an axis that may be unexpanded.
Index along(Index extent, Index index) { return extent > 1 ? index : 0; }

}  // namespace

BayesianGame::View::View(const BayesianGame& game, int player, const double* x, Index unit,
                         Scratch& scratch)
    : game_(game), table_(game.tables_[player]), others_(scratch.take<Other>(game.players())) {
  const Index* extents = &table_.extents.back();
  for (int other = game.players(); other-- > 0;) {
    if (other == player) continue;
    extents -= 2;
    others_[other] = {extents[0], extents[1], unit, {}};
    others_[other].behaviour = summarise(other, x, scratch);
    unit *= extents[0] * extents[1];
  }
}

auto BayesianGame::View::summarise(int player, const double* x, Scratch& scratch) const
    -> Behaviour {
  const Other& other = others_[player];
  const Index believed = game_.prior_extents_[player], types = std::max(believed, other.types);
  double* mass = scratch.zeros(types * other.actions);
  for (int role = game_.first_[player]; role < game_.first_[player + 1]; ++role) {
    const Type& type = game_.types_[role];
    double* own = mass + along(types, role - game_.first_[player]) * other.actions;
    const double* p = x + game_.shape_.start(role);
    for (const Action choice : type.choices)
      own[along(other.actions, choice)] += type.factor * *p++;
  }

  auto* terms = scratch.take<Behaviour::Term>(types * other.actions);
  Index *starts = scratch.take<Index>(other.types * other.actions), term_count = 0, slots = 0;
  Index* slot_after = scratch.zeros<Index>(other.types * other.actions);
  for (Index type = 0; type < types; ++type) {
    for (Index action = 0; action < other.actions; ++action, ++mass) {
      if (*mass == 0) continue;
      const Index place = along(other.types, type) * other.actions + action;
      if (slot_after[place] == 0) starts[slots] = place * other.stride, slot_after[place] = ++slots;
      terms[term_count++] = {along(believed, type), slot_after[place] - 1, *mass};
    }
  }
  return {terms, term_count, starts, slots};
}

auto BayesianGame::View::bring_in(const Rows& rows, int player, const Behaviour& behaviour,
                                  Scratch& scratch) const -> Rows {
  const std::uint32_t pending = rows.pending & ~(1u << player);
  Index before = 1, after = 1;
  for (int k = 0; k < game_.players(); ++k) {
    if (pending >> k & 1) (k < player ? before : after) *= game_.prior_extents_[k];
  }
  const Index types = game_.prior_extents_[player], count = rows.count * behaviour.slots;
  Index* starts = scratch.take<Index>(count);
  double* weights = scratch.zeros(count * before * after);
  for (Index row = 0; row < rows.count; ++row) {
    for (Index slot = 0; slot < behaviour.slots; ++slot) {
      starts[row * behaviour.slots + slot] = rows.starts[row] + behaviour.starts[slot];
    }
    const double* in = rows.weights + row * before * types * after;
    double* out = weights + row * behaviour.slots * before * after;
    const Behaviour::Term *first = behaviour.terms, *end = first + behaviour.term_count;
    if (before * after == 1) {
      for (auto* term = first; term != end; ++term)
        out[term->slot] += term->weight * in[term->type];
      continue;
    }
    for (auto* term = first; term != end; ++term) {
      for (Index i = 0; i < before; ++i) {
        const double* from = in + (i * types + term->type) * after;
        double* to = out + (term->slot * before + i) * after;
        for (Index j = 0; j < after; ++j) to[j] += term->weight * from[j];
      }
    }
  }
  return {count, starts, weights, pending};
}

auto BayesianGame::View::fix_type(const Rows& rows, int role, Index start, double weight,
                                  Scratch& scratch) const -> Rows {
  const int player = game_.types_[role].player;
  const Index type = along(game_.prior_extents_[player], role - game_.first_[player]);
  const Behaviour::Term term{type, 0, weight};
  return bring_in(rows, player, {&term, 1, &start, 1}, scratch);
}

auto BayesianGame::View::given(int role, Scratch& scratch) const -> Rows {
  const Index start = 0;
  const Rows all{1, &start, game_.prior_.data(), (1u << game_.players()) - 1};
  return fix_type(all, role, 0, 1, scratch);
}

auto BayesianGame::View::against(const Rows& rows, int other, Scratch& scratch) const -> Rows {
  const Type& type = game_.types_[other];
  const Other& axes = others_[type.player];
  const Index place = along(axes.types, other - game_.first_[type.player]) * axes.actions;
  return fix_type(rows, other, place * axes.stride, type.factor, scratch);
}

Index BayesianGame::View::shift(int other, Action action) const {
  const Type& type = game_.types_[other];
  return along(others_[type.player].actions, type.choices[action]) * others_[type.player].stride;
}

WeightedRows BayesianGame::View::settled(Rows rows, Scratch& scratch) const {
  for (int player = 0; player < game_.players(); ++player) {
    if (rows.pending >> player & 1) {
      rows = bring_in(rows, player, others_[player].behaviour, scratch);
    }
  }
  return {rows.starts, rows.weights, rows.count};
}

const double* BayesianGame::View::slab(int role) const {
  const Index type = along(table_.extents[0], role - game_.first_[game_.types_[role].player]);
  return table_.values.as<double>() + type * table_.rows * table_.length;
}

void BayesianGame::View::expect(int role, WeightedRows rows, Index shift, bool absolute,
                                double* out) const {
  const TableKernels& loops = kernels().table[kFloat64];
  Scratch scratch;
  double* sum = scratch.zeros(padded(table_.length));
  (absolute ? loops.add_absolute_rows : loops.add_rows)(slab(role) + shift, rows, table_.length,
                                                        sum);
  // Dividing last leaves whole payoffs under a uniform prior with a single rounding.
  const Type& type = game_.types_[role];
  for (const Action choice : type.choices)
    *out++ = sum[along(table_.length, choice)] / type.evidence;
}

const double* BayesianGame::View::collapse(int role, const double* w, Scratch& scratch) const {
  const Type& type = game_.types_[role];
  double *weights = scratch.zeros(padded(table_.length)), *out = scratch.zeros(table_.rows);
  for (const Action choice : type.choices) {
    weights[along(table_.length, choice)] += *w++ / type.evidence;
  }
  kernels().table[kFloat64].dot_rows(slab(role), 0, table_.length, table_.rows, table_.length,
                                     weights, out);
  return out;
}

}  // namespace nashfast
