#include "games/query_queue.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace nashfast {
namespace {

Index queue_capacity(const Game& game, Index expected) {
  // Threads each keep a batch that fits their cache. A lone caller wants few, large calls.
  const Game::Batching batching = game.batching();
  const Index entries = batching.concurrent ? 1 << 12 : 1 << 23;
  return std::max<Index>(1,
                         std::min({expected, batching.queries, entries / game.shape().players()}));
}

}  // namespace

Index block_queries(const Shape& shape, const std::vector<RolePair>& pairs) {
  Index queries = 0;
  for (const RolePair pair : pairs) queries += shape.actions(pair.role) * shape.actions(pair.other);
  return queries;
}

double payoff_baseline(const Game& game, int role) {
  const PayoffRange& range = game.range(role);
  return std::clamp(0.0, range.low, range.high) - range.offset;
}

QueryQueue::QueryQueue(const Game& game, Stream noise, Index expected)
    : game_(game),
      local_(game.local()),
      noise_(noise),
      players_(game.shape().players()),
      capacity_(queue_capacity(game, expected)),
      joints_(scratch_.take<Action>(capacity_ * players_)),
      payoffs_(scratch_.take(capacity_ * players_)),
      terms_(scratch_.take<Term>(2 * capacity_)) {}

void QueryQueue::begin(const Action* joint) {
  if (queued_ == capacity_) {
    flush();
    poll_interrupt();
  }
  std::copy_n(joint, players_, joints_ + queued_++ * players_);
}

void QueryQueue::add(const Deviation& deviation) {
  const Index entry = (queued_ - 1) * players_ + deviation.player;
  joints_[entry] = deviation.action;
  terms_[term_count_++] = {entry, deviation.weight, deviation.baseline, deviation.target};
}

void QueryQueue::answer_at_once(const Action* joint, const Deviation& own,
                                const Deviation& other) const {
  const double payoff =
      local_->local_payoff(joint, {own.player, own.action}, {other.player, other.action});
  *own.target += own.weight * (payoff - own.baseline);
}

void QueryQueue::ask(const Action* joint, const Deviation& deviation) {
  if (local_) return answer_at_once(joint, deviation, deviation);
  begin(joint);
  add(deviation);
}

void QueryQueue::ask(const Action* joint, const Deviation& one, const Deviation& another) {
  if (local_) {
    answer_at_once(joint, one, another);
    return answer_at_once(joint, another, one);
  }
  ask(joint, one);
  add(another);
}

void QueryQueue::ask_block_entry(const Action* joint, RolePair pair, Action a, Action b,
                                 double scale, const double* w, double* out) {
  const Shape& shape = game_.shape();
  const int k = pair.role, l = pair.other;
  const Index ka = shape.start(k) + a, lb = shape.start(l) + b;
  // Within one role both players' payoffs estimate the same block, so each counts for half.
  if (k == l) scale /= 2;
  ask(joint,
      {shape.first_player(k), a, scale * shape.opponents(k, l) * w[ka], out + lb,
       payoff_baseline(game_, k)},
      {shape.first_player(l) + (k == l), b, scale * shape.opponents(l, k) * w[lb], out + ka,
       payoff_baseline(game_, l)});
}

void QueryQueue::flush() {
  if (queued_ == 0) return;
  game_.payoffs(joints_, queued_, noise_.child(calls_++), payoffs_);
  for (const Term* term = terms_; term != terms_ + term_count_; ++term) {
    *term->target += term->weight * (payoffs_[term->payoff] - term->baseline);
  }
  queued_ = term_count_ = 0;
}

}  // namespace nashfast
