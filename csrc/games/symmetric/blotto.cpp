#include "games/symmetric/blotto.hpp"

#include <algorithm>
#include <numeric>

namespace nashfast {
namespace {

using Count = std::int32_t;

// Plays all of one player's actions at once against the others, in loops that vectorise.
class Referee {
 public:
  Referee(Index players, const Count* bids, Index fields, Index actions, double denominator)
      : players_(players),
        fields_(fields),
        m_(actions),
        most_winners_(std::min(players, fields)),
        bids_(bids),
        shares_(scratch_.zeros(2 * (most_winners_ + 1))),
        tops_(scratch_.take<Count>(fields)),
        leaders_(scratch_.take<Index>(fields)),
        rivals_(scratch_.take<Index>(actions)),
        mine_(scratch_.take<Count>(actions)),
        theirs_(scratch_.take<Count>(actions)),
        best_(scratch_.take<Count>(actions)),
        winners_(scratch_.take<Count>(actions)) {
    for (Index winners = 1; winners <= most_winners_ && winners < players; ++winners) {
      shares_[2 * winners] = -denominator / (players - winners);
      shares_[2 * winners + 1] = denominator / winners;
    }
  }

  void write_row(const Multisets& multisets, Index row, double* out) {
    const Index rivals = find_leaders(multisets, row), m = m_;
    Count *mine = mine_, *theirs = theirs_, *best = best_, *winners = winners_;
    std::fill_n(mine, m, 0);
    for (Index field = 0; field < fields_; ++field) {
      const Count *bids = bids_ + field * m, top = tops_[field];
      for (Index a = 0; a < m; ++a) mine[a] += bids[a] > top;
    }
    std::copy_n(mine, m, best);
    std::fill_n(winners, m, 1);
    for (Index r = 0; r < rivals; ++r) {
      std::fill_n(theirs, m, 0);
      for (Index field = 0; field < fields_; ++field) {
        if (leaders_[field] != rivals_[r]) continue;
        const Count *bids = bids_ + field * m, top = tops_[field];
        for (Index a = 0; a < m; ++a) theirs[a] += bids[a] < top;
      }
      for (Index a = 0; a < m; ++a) {
        winners[a] = (theirs[a] > best[a] ? 0 : winners[a]) + (theirs[a] >= best[a]);
        best[a] = std::max(best[a], theirs[a]);
      }
    }
    // If no field is won, all tie.
    for (Index a = 0; a < m; ++a) best[a] = (best[a] > 0) * (2 * winners[a] + (mine[a] == best[a]));
    for (Index a = 0; a < m; ++a) out[a] = shares_[best[a]];
  }

 private:
  static constexpr Index kTied = -1;

  // The others' top bid on each field, and whose it is. Returns how many bid as no one else does.
  Index find_leaders(const Multisets& multisets, Index row) {
    Index rivals = 0;
    std::fill_n(tops_, fields_, -1);
    multisets.unrank(row, players_ - 1, [&](Index action, Index count) {
      if (count == 1) rivals_[rivals++] = action;
      for (Index field = 0; field < fields_; ++field) {
        const Count bid = bids_[field * m_ + action];
        if (bid < tops_[field]) continue;
        leaders_[field] = bid > tops_[field] && count == 1 ? action : kTied;
        tops_[field] = bid;
      }
    });
    return rivals;
  }

  const Index players_, fields_, m_, most_winners_;
  const Count* const bids_;
  Scratch scratch_;
  double* shares_;  // by twice the winners, plus one for being among them
  Count* tops_;
  Index *leaders_, *rivals_;
  Count *mine_, *theirs_, *best_, *winners_;
};

}  // namespace

std::unique_ptr<SymmetricGame> blotto(Index players, const std::int32_t* bids, Index fields,
                                      Index actions) {
  const Shape shape({actions}, {players});
  Index common = 1;  // denominator of all the shares
  for (Index winners = 1; winners <= fields && winners < players && common <= 32767; ++winners) {
    common = std::lcm(common, std::lcm(winners, players - winners));
  }
  SymmetricGame::Source source;
  source.concurrent = true;
  source.storage = common <= 127 ? kInt8 : common <= 32767 ? kInt16 : kFloat64;
  source.denominator = source.storage == kFloat64 ? 1.0 : common;
  source.fill = [&](const Configurations& rows, int, Index first, Index count, double* out) {
    Referee referee(players, bids, fields, actions, source.denominator);
    for (Index i = 0; i < count; ++i) {
      referee.write_row(rows.multisets(0), first + i, out + i * actions);
    }
  };
  return std::make_unique<SymmetricGame>(shape, source);
}

}  // namespace nashfast
