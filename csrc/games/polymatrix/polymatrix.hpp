// A game whose payoffs are sums of two-player games along the edges of a graph.
#pragma once

#include "core/memory.hpp"
#include "games/exact_game.hpp"

namespace nashfast {

class PolymatrixGame final : public ExactGame, LocalPayoffs {
 public:
  // `edges` has `count` ascending pairs (k, l). `matrices` has k's payoffs against l for one after
  // another, each (m_k, m_l) in C order, and `size` values in all. Each player also gets a
  // constant.
  PolymatrixGame(const std::vector<Index>& actions, const Index* edges, Index count,
                 const double* matrices, Index size, const double* constants);

  Index edge_count() const { return static_cast<Index>(edges_.size()); }
  Index stored() const { return stored_; }
  double bytes() const;
  // The constructor's arrays. `centred` moves each matrix's offset into its player's constant.
  void copy_out(bool centred, Index* edges, double* matrices, double* constants) const;

  std::vector<RolePair> pairs() const override { return pairs_; }

  Batching batching() const override;
  void payoffs(const Action* joints, Index batch, Stream noise, double* out) const override;
  const LocalPayoffs* local() const override { return this; }
  double local_payoff(const Action* joint, Switch own, Switch other) const override;
  void rows(const Action* joints, Index batch, Stream noise, const double** rows,
            double* space) const override;
  void sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                        double* const* out) const override;

  double exact_queries() const override { return std::max<double>(stored_, 1); }
  double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const override;
  bool linear() const override { return true; }
  bool has_cheap_blocks() const override { return false; }
  void pullback(const double* x, const double* w, double* out) const override;
  void second(const double*, const double*, double*) const override {}

 private:
  // The payoffs of `player` against action b of `other` begin at start + b · (player's actions).
  struct Edge {
    int player, other;
    Index start;
    double offset;
  };

  const double* values() const { return values_.as<double>(); }
  void store(Edge& edge, const double* matrix);
  PayoffRange measure(int player) const;
  // Calls visit(player) for everyone, on several threads.
  template <class Visit>
  void for_each_player(const Visit& visit) const;
  void expected_rows(const double* x, bool absolute, double* out) const override;

  std::vector<Edge> edges_;
  std::vector<Index> first_;  // each player's first edge, and one more for the end
  std::vector<Index> incoming_, first_incoming_;  // the same for the edges in order of `other`
  std::vector<RolePair> pairs_;
  std::vector<double> constants_;
  Index stored_ = 0;
  Buffer values_;
};

}  // namespace nashfast
