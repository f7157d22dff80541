// The listed joint actions of a sparse game: packed into keys, sorted, and found by hashing.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/memory.hpp"
#include "core/random.hpp"
#include "core/shape.hpp"

namespace nashfast {

using Word = std::uint64_t;

// A key has a bit field for each player, in as many words as that takes. Earlier players have the
// higher bits, so keys sort as their joint actions do.
class KeyLayout {
 public:
  struct Field {
    int word, shift;
    Word mask;  // before the shift
  };

  explicit KeyLayout(const Shape& shape);

  Index words() const { return static_cast<Index>(ends_.size()); }
  const Field& field(int player) const { return fields_[player]; }
  Action action(const Word* key, int player) const {
    const Field& f = fields_[player];
    return static_cast<Action>(key[f.word] >> f.shift & f.mask);
  }

  // Returns the key's hash.
  Word pack(const Action* joint, Word* key) const {
    Word total = 0;
    for (int w = 0, player = 0; w < words(); ++w) {
      Word word = 0;
      for (; player < ends_[w]; ++player) word |= Word(joint[player]) << fields_[player].shift;
      total += hash_word(w, key[w] = word);
    }
    return total;
  }
  Word hash(const Word* key) const {
    Word total = 0;
    for (int w = 0; w < words(); ++w) total += hash_word(w, key[w]);
    return total;
  }
  // Changes one player's action, and returns the new hash in constant time.
  Word change(Word* key, Word hash, int player, Action action) const {
    const Field& f = fields_[player];
    const Word old = key[f.word];
    key[f.word] = (old & ~(f.mask << f.shift)) | Word(action) << f.shift;
    return hash - hash_word(f.word, old) + hash_word(f.word, key[f.word]);
  }
  // A hash of the other players' actions alone.
  Word row_hash(const Word* key, Word hash, int player) const {
    const Field& f = fields_[player];
    const Word rest = words() == 1 ? 0 : hash - hash_word(f.word, key[f.word]);
    return rest + hash_word(~player, key[f.word] & ~(f.mask << f.shift));
  }

 private:
  static Word hash_word(int salt, Word word) {
    return Stream{Word(salt) * 0xd1342543de82ef95}.word(word);
  }

  std::vector<Field> fields_;
  std::vector<int> ends_;  // the first player after each word
};

// A table with linear probing, of four bytes a slot: an entry's number, and spare bits of its hash.
// Beside it, a Bloom filter rules out most rows without an entry in one read each.
class SparseIndex {
 public:
  static constexpr Index kAbsent = -1, kMostEntries = 1'000'000'000;

  SparseIndex() = default;
  // Takes `entries` distinct keys from the start of `keys`, which holds at least one.
  SparseIndex(const KeyLayout& layout, int players, Buffer keys, Index entries);

  Index entries() const { return entries_; }
  const Word* key(Index entry) const { return keys_.as<Word>() + entry * words_; }
  double bytes() const { return 1.0 * keys_.bytes() + slots_.bytes() + filter_.bytes(); }

  // A lookup has three steps, so that a batch can wait for each step's memory all at once.
  void prefetch_slot(Word hash) const { prefetch(home(hash)); }
  // Nearly always what find() returns. If this is absent, so is that.
  Index guess(Word hash) const {
    // Hits and misses come in no order, so the usual case has no branch on them.
    const Slot* slots = home(hash);
    Slot match = 0, least = ~Slot{0};
    for (int i = 0; i < kWindow; ++i) {
      const Slot entry = slots[i] ^ (static_cast<Slot>(hash) & ~entry_mask_);
      match = std::max(match, entry & (Slot{0} - (entry <= entry_mask_)));
      least = std::min(least, slots[i]);
    }
    if (std::max<Slot>(match, least == 0) != 0) return Index{match} - 1;
    return probe(hash, [](Index) { return true; });
  }
  Index confirm(Index guess, const Word* wanted, Word hash) const {
    return holds(guess, wanted) ? guess : find(wanted, hash);
  }
  Index find(const Word* wanted, Word hash) const {
    return probe(hash, [&](Index entry) { return holds(entry, wanted); });
  }

  void prefetch_row(Word row_hash) const { prefetch(filter_word(row_hash)); }
  bool may_have_row(Word row_hash) const {
    return (filter_bits(row_hash) & ~*filter_word(row_hash)) == 0;
  }

 private:
  using Slot = std::uint32_t;
  // The slots that guess() reads at once. The table ends with a copy of its start.
  static constexpr int kWindow = 4;

  static Index scaled(Word hash, Index size) { return (hash >> 32) * size >> 32; }
  Slot* home(Word hash) const { return slots_.as<Slot>() + scaled(hash, homes_); }
  Word* filter_word(Word hash) const { return filter_.as<Word>() + scaled(hash, filter_words_); }
  static Word filter_bits(Word hash) {
    return Word{1} << (hash & 63) | Word{1} << (hash >> 6 & 63) | Word{1} << (hash >> 12 & 63);
  }
  bool holds(Index entry, const Word* wanted) const {
    Word difference = 0;
    for (Index w = 0; w < words_; ++w) difference |= key(entry)[w] ^ wanted[w];
    return difference == 0;
  }
  Slot* after(Slot* slot) const {
    return ++slot == slots_.as<Slot>() + homes_ ? slots_.as<Slot>() : slot;
  }

  template <class Accept>
  Index probe(Word hash, const Accept& accept) const {
    for (Slot* slot = home(hash); *slot != 0; slot = after(slot)) {
      const Index entry = Index{*slot & entry_mask_} - 1;
      if ((*slot ^ static_cast<Slot>(hash)) <= entry_mask_ && accept(entry)) return entry;
    }
    return kAbsent;
  }

  Index entries_ = 0, words_ = 0, homes_ = 0, filter_words_ = 0;
  Slot entry_mask_ = 0;  // the low bits of a slot hold its entry plus one
  Buffer keys_, slots_, filter_;
};

}  // namespace nashfast
