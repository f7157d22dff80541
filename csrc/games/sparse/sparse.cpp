// A sparse game's storage and lookups. Its expectations are in sparse_exact.cpp.
#include "games/sparse/sparse.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"

namespace nashfast {
namespace {

// Enough probes in flight to keep the memory busy, and few enough to stay in the nearest cache.
constexpr Index kProbes = 64;

void read_entry(const Shape& shape, const Index* joints, const double* payoffs, Index entry,
                Action* joint) {
  const int n = shape.players();
  const auto place = [&](int k) {
    return "[" + std::to_string(entry) + ", " + std::to_string(k) + "]";
  };
  for (int k = 0; k < n; ++k) {
    const Index action = joints[entry * n + k];
    if (action < 0 || action >= shape.actions(k)) {
      throw std::invalid_argument("joint_actions" + place(k) + " is " + std::to_string(action) +
                                  ", out of range: player " + std::to_string(k) +
                                  " has actions 0 to " + std::to_string(shape.actions(k) - 1));
    }
    joint[k] = static_cast<Action>(action);
  }
  for (int k = 0; k < n; ++k) {
    if (is_payoff(payoffs[entry * n + k])) continue;
    refuse_payoff(
        "payoffs" + place(k) + ", at joint action " + describe_joint_action(joint, n) + ",",
        payoffs[entry * n + k]);
  }
}

}  // namespace

SparseGame::SparseGame(const std::vector<Index>& actions, const Index* joints,
                       const double* payoffs, Index count, const double* defaults)
    : ExactGame(Shape(actions)), layout_(shape_), defaults_(defaults, defaults + actions.size()) {
  const int n = shape_.players();
  require_memory(count * (9.0 * n + 16.0 * layout_.words() + 28),
                 "a sparse game of " + std::to_string(count) + " entries");
  if (count > SparseIndex::kMostEntries) {
    throw TooLarge("joint_actions is too large: a sparse game has at most 1e9 entries");
  }
  for (const double value : defaults_) {
    if (!is_payoff(value)) refuse_payoff("default", value);
  }
  store(joints, payoffs, count);
  measure();
}

void SparseGame::store(const Index* joints, const double* payoffs, Index count) {
  const Index n = shape_.players(), words = layout_.words();
  std::vector<Action> joint(n);
  std::vector<Word> given(count * words);
  std::vector<std::pair<Word, Index>> order(count);
  for (Index i = 0; i < count; ++i) {
    if (i % 4096 == 0) poll_interrupt();
    read_entry(shape_, joints, payoffs, i, joint.data());
    layout_.pack(joint.data(), &given[i * words]);
    order[i] = {given[i * words], i};
  }
  std::uint32_t comparisons = 0;
  std::sort(order.begin(), order.end(), [&](const auto& one, const auto& another) {
    if (++comparisons % (1 << 20) == 0) poll_interrupt();
    if (one.first != another.first) return one.first < another.first;
    const Word *a = &given[one.second * words], *b = &given[another.second * words];
    const auto differing = std::mismatch(a, a + words, b);
    return differing.first == a + words ? one.second < another.second
                                        : *differing.first < *differing.second;
  });

  Buffer keys((count + 1) * words * sizeof(Word));
  std::fill_n(keys.as<Word>(), words, 0);
  values_ = Buffer((count + 1) * n * sizeof(double));
  Index kept = 0;
  for (Index position = 0; position < count; ++position) {
    if (position % 4096 == 0) poll_interrupt();
    const Index i = order[position].second, ahead = order[std::min(position + 8, count - 1)].second;
    prefetch(&given[ahead * words]);
    prefetch(payoffs + ahead * n);
    const Word* key = &given[i * words];
    if (kept == 0 || !std::equal(key, key + words, keys.as<Word>() + (kept - 1) * words)) {
      std::copy_n(key, words, keys.as<Word>() + kept * words);
      std::copy_n(payoffs + i * n, n, values_.as<double>() + ++kept * n);
    } else if (!std::equal(payoffs + i * n, payoffs + (i + 1) * n, values(kept - 1))) {
      read_entry(shape_, joints, payoffs, i, joint.data());
      throw std::invalid_argument(
          "joint_actions: the joint action " + describe_joint_action(joint.data(), n) +
          " is listed twice with different payoffs, in rows " +
          std::to_string(order[position - 1].second) + " and " + std::to_string(i));
    }
  }
  index_ = SparseIndex(layout_, n, std::move(keys), kept);
}

void SparseGame::measure() {
  const int n = shape_.players();
  double joint_actions = 1;
  for (int k = 0; k < n; ++k) joint_actions *= shape_.actions(k);
  const bool all_listed = entries() == joint_actions;
  std::vector<double> lows(all_listed ? std::vector<double>(values(0), values(1)) : defaults_);
  std::vector<double> highs = lows;
  for (Index entry = 0; entry < entries(); ++entry) {
    if (entry % 4096 == 0) poll_interrupt();
    for (int k = 0; k < n; ++k) {
      lows[k] = std::min(lows[k], values(entry)[k]);
      highs[k] = std::max(highs[k], values(entry)[k]);
    }
  }
  for (int k = 0; k < n; ++k) {
    ranges_[k] = PayoffRange::with_exact_offset(lows[k], highs[k]);
    defaults_[k] = all_listed ? 0 : defaults_[k] - offset(k);
  }
  std::vector<Index> dwarfed(n);
  double* value = std::copy(defaults_.begin(), defaults_.end(), values_.as<double>());
  for (Index entry = 0; entry < entries(); ++entry) {
    if (entry % 4096 == 0) poll_interrupt();
    for (int k = 0; k < n; ++k, ++value) {
      *value -= offset(k);
      dwarfed[k] += 1e3 * std::abs(*value) < std::abs(defaults_[k]);
    }
  }
  default_dwarfs_entries_ = 100 * *std::max_element(dwarfed.begin(), dwarfed.end()) > entries();
}

void SparseGame::copy_out(Index* joints, double* payoffs, double* defaults) const {
  const int n = shape_.players();
  for (int k = 0; k < n; ++k) defaults[k] = defaults_[k] + offset(k);
  for (Index entry = 0; entry < entries(); ++entry) {
    if (entry % 4096 == 0) poll_interrupt();
    for (int k = 0; k < n; ++k) {
      *joints++ = layout_.action(index_.key(entry), k);
      *payoffs++ = values(entry)[k] + offset(k);
    }
  }
}

Game::Batching SparseGame::batching() const {
  return batching_of_rows(false, cost::sparse_query(shape_.players(), shape_.size()));
}

void SparseGame::payoffs(const Action* joints, Index batch, Stream, double* out) const {
  const Index n = shape_.players(), words = layout_.words();
  Scratch scratch;
  Word* keys = scratch.take<Word>(kProbes * words);
  Word hashes[kProbes];
  Index found[kProbes];
  // A batch at a time, so that each step waits for all of its memory at once.
  for (Index first = 0; first < batch; first += kProbes) {
    const Index count = std::min(kProbes, batch - first);
    for (Index i = 0; i < count; ++i) {
      index_.prefetch_slot(hashes[i] = layout_.pack(joints + (first + i) * n, keys + i * words));
    }
    for (Index i = 0; i < count; ++i)
      prefetch(values(found[i] = index_.find(keys + i * words, hashes[i])));
    for (Index i = 0; i < count; ++i) out = std::copy_n(values(found[i]), n, out);
  }
}

template <class Visit>
void SparseGame::for_each_in_row(Word* key, Word hash, int player, const Visit& visit) const {
  Word hashes[kProbes];
  Index guesses[kProbes];
  for (Action first = 0; first < shape_.actions(player); first += kProbes) {
    const Action count = static_cast<Action>(std::min(kProbes, shape_.actions(player) - first));
    for (Action i = 0; i < count; ++i) {
      index_.prefetch_slot(hashes[i] = hash = layout_.change(key, hash, player, first + i));
    }
    for (Action i = 0; i < count; ++i) {
      const Index entry = guesses[i] = index_.guess(hashes[i]);
      if (entry == SparseIndex::kAbsent) continue;
      prefetch(index_.key(entry));
      prefetch(values(entry) + player);
    }
    for (Action i = 0; i < count; ++i) {
      if (guesses[i] == SparseIndex::kAbsent) continue;
      hash = layout_.change(key, hash, player, first + i);
      const Index entry = index_.confirm(guesses[i], key, hash);
      if (entry != SparseIndex::kAbsent) visit(first + i, values(entry));
    }
  }
}

void SparseGame::rows(const Action* joints, Index batch, Stream, const double** rows,
                      double* space) const {
  const Index n = shape_.players(), words = layout_.words();
  Scratch scratch;
  Word* keys = scratch.take<Word>((batch + 1) * words);
  Word* hashes = scratch.take<Word>(batch);
  Word* row_hashes = scratch.take<Word>(batch);
  Word* probe = keys + batch * words;
  for (Index i = 0; i < batch; ++i) hashes[i] = layout_.pack(joints + i * n, keys + i * words);
  for (int k = 0; k < n; ++k, rows += batch) {
    const auto new_row = [&] {
      return std::exchange(space, std::fill_n(space, shape_.actions(k), defaults_[k]));
    };
    const double* shared_default = nullptr;
    for (Index i = 0; i < batch; ++i) {
      index_.prefetch_row(row_hashes[i] = layout_.row_hash(keys + i * words, hashes[i], k));
    }
    for (Index i = 0; i < batch; ++i) {
      if (!index_.may_have_row(row_hashes[i])) {
        rows[i] = shared_default ? shared_default : (shared_default = new_row());
        continue;
      }
      double* row = new_row();
      rows[i] = row;
      std::copy_n(keys + i * words, words, probe);
      for_each_in_row(probe, hashes[i], k,
                      [&](Action a, const double* payoffs) { row[a] = payoffs[k]; });
    }
  }
}

// As each w_k sums to zero, only an entry's difference from the default counts.
void SparseGame::add_pullback(const Action* joint, const double* w, double* out) const {
  const Index n = shape_.players(), words = layout_.words();
  Scratch scratch;
  Word* key = scratch.take<Word>(2 * words);
  Word* probe = key + words;
  Word* row_hashes = scratch.take<Word>(n);
  Word hash = layout_.pack(joint, key);
  for (int l = 1; l < n; ++l) {
    if (l % 64 == 0) poll_interrupt();
    for (Action b = 0; b < shape_.actions(l); ++b) {
      hash = layout_.change(key, hash, l, b);
      const Index lb = shape_.start(l) + b;
      for (int k = 0; k < l; ++k) {
        index_.prefetch_row(row_hashes[k] = layout_.row_hash(key, hash, k));
      }
      for (int k = 0; k < l; ++k) {
        if (!index_.may_have_row(row_hashes[k])) continue;
        std::copy_n(key, words, probe);
        for_each_in_row(probe, hash, k, [&](Action a, const double* payoffs) {
          const Index ka = shape_.start(k) + a;
          out[lb] += w[ka] * (payoffs[k] - defaults_[k]);
          out[ka] += w[lb] * (payoffs[l] - defaults_[l]);
        });
      }
    }
    hash = layout_.change(key, hash, l, joint[l]);
  }
}

void SparseGame::sampled_pullback(const Action* joints, Index batch, Stream, const double* const* w,
                                  double* const* out) const {
  for (Index i = 0; i < batch; ++i) add_pullback(joints + i * shape_.players(), w[i], out[i]);
}

}  // namespace nashfast
