// A game of listed entries over a default payoff.
#pragma once

#include "games/exact_game.hpp"
#include "games/sparse/sparse_index.hpp"

namespace nashfast {

class SparseGame final : public ExactGame {
 public:
  // `joints` and `payoffs` are (count, players), and `defaults` has one payoff for each player.
  SparseGame(const std::vector<Index>& actions, const Index* joints, const double* payoffs,
             Index count, const double* defaults);

  // Distinct joint actions.
  Index entries() const { return index_.entries(); }
  double bytes() const { return index_.bytes() + values_.bytes(); }
  // The constructor's arrays, with the entries in lexicographic order.
  void copy_out(Index* joints, double* payoffs, double* defaults) const;

  Batching batching() const override;
  void payoffs(const Action* joints, Index batch, Stream noise, double* out) const override;
  void rows(const Action* joints, Index batch, Stream noise, const double** rows,
            double* space) const override;
  void sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                        double* const* out) const override;

  double exact_queries() const override { return (entries() + 1.0) * shape_.players(); }
  double contract(const double* x, const ActiveSet& active, double* g, Blocks& h) const override;
  bool has_cheap_blocks() const override { return false; }
  void pullback(const double* x, const double* w, double* out) const override;
  void second(const double* x, const double* w, double* s) const override;

 private:
  struct Entry;

  void store(const Index* joints, const double* payoffs, Index count);
  void measure();
  // The defaults come first, as the payoffs of SparseIndex::kAbsent.
  const double* values(Index entry) const {
    return values_.as<double>() + (entry + 1) * shape_.players();
  }

  // Calls visit(action, payoffs) on the listed entries among a player's deviations from `key`,
  // which it leaves at the last of them.
  template <class Visit>
  void for_each_in_row(Word* key, Word hash, int player, const Visit& visit) const;
  void add_pullback(const Action* joint, const double* w, double* out) const;

  // Calls add(entry, sum) on the entries with at most `most_absent` of their actions marked in
  // `absent`, on several threads, and adds `size` sums to `out`. Returns how many it visited.
  template <class Add>
  Index sum_entries(const double* x, const char* absent, int most_absent, double work_per_entry,
                    Index size, double* out, const Add& add) const;
  void expected_rows(const double* x, bool absolute, double* out) const override;

  KeyLayout layout_;
  SparseIndex index_;
  Buffer values_;
  std::vector<double> defaults_;
  // Whether subtracting the default would round away the digits of the listed payoffs.
  bool default_dwarfs_entries_ = false;
};

}  // namespace nashfast
