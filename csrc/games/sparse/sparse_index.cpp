#include "games/sparse/sparse_index.hpp"

#include <algorithm>
#include <utility>

#include "core/parallel.hpp"

namespace nashfast {

KeyLayout::KeyLayout(const Shape& shape) {
  int free_bits = 0;
  for (int player = 0; player < shape.players(); ++player) {
    int bits = 1;
    while (Index{1} << bits < shape.actions(player)) ++bits;
    if (bits > free_bits) {
      ends_.emplace_back();
      free_bits = 64;
    }
    free_bits -= bits;
    fields_.push_back({static_cast<int>(words()) - 1, free_bits, (Word{1} << bits) - 1});
    ends_.back() = player + 1;
  }
  // Right-aligned, because the hash mixes low bits best.
  for (int player = 0; player < shape.players(); ++player) {
    fields_[player].shift -= fields_[ends_[fields_[player].word] - 1].shift;
  }
}

SparseIndex::SparseIndex(const KeyLayout& layout, int players, Buffer keys, Index entries)
    : entries_(entries),
      words_(layout.words()),
      homes_(3 * entries + 1),
      filter_words_(std::min(entries * players / 8 + 1, Index{1} << 31)),
      keys_(std::move(keys)),
      slots_((homes_ + kWindow) * sizeof(Slot)),
      filter_(filter_words_ * sizeof(Word)) {
  while (entry_mask_ < entries) entry_mask_ = 2 * entry_mask_ + 1;
  std::fill_n(slots_.as<Slot>(), homes_, 0);
  std::fill_n(filter_.as<Word>(), filter_words_, 0);
  constexpr Index kLead = 16, kPending = 64;
  Word pending[kPending];
  Index rows = 0;
  const auto settle = [&](Word row) { *filter_word(row) |= filter_bits(row); };
  for (Index entry = 0; entry < entries; ++entry) {
    if (entry % 4096 == 0) poll_interrupt();
    if (entry + kLead < entries) prefetch_slot(layout.hash(key(entry + kLead)));
    const Word hash = layout.hash(key(entry));
    Slot* slot = home(hash);
    while (*slot != 0) slot = after(slot);
    *slot = (static_cast<Slot>(hash) & ~entry_mask_) | static_cast<Slot>(entry + 1);
    for (int player = 0; player < players; ++player) {
      Word& row = pending[rows % kPending];
      if (rows++ >= kPending) settle(row);
      prefetch_row(row = layout.row_hash(key(entry), hash, player));
    }
  }
  std::for_each(pending, pending + std::min(rows, kPending), settle);
  for (Index i = 0; i < kWindow; ++i) slots_.as<Slot>()[homes_ + i] = slots_.as<Slot>()[i];
}

}  // namespace nashfast
