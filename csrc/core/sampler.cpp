#include "core/sampler.hpp"

#include <algorithm>

namespace nashfast {

Sampler::Sampler(const Shape& shape, Scratch& scratch)
    : shape_(shape),
      columns_(scratch.take<Column>(shape.size())),
      mass_(scratch.take(shape.size())),
      pending_(scratch.take<Action>(shape.size())) {}

void Sampler::set_profile(const double* x) {
  for (int role = 0; role < shape_.roles(); ++role) {
    const Action m = static_cast<Action>(shape_.actions(role));
    const double* p = x + shape_.start(role);
    Column* columns = columns_ + shape_.start(role);
    const Action likeliest = static_cast<Action>(std::max_element(p, p + m) - p);

    // Underfull columns stack up from the front of pending_, and overfull ones from its back.
    Action under = 0, over = m;
    for (Action a = 0; a < m; ++a) {
      mass_[a] = p[a] * m;
      pending_[mass_[a] < 1 ? under++ : --over] = a;
      // Rounding can leave a column unfilled. Even then an unplayed action is never drawn.
      const Action filler = p[a] > 0 ? a : likeliest;
      columns[a] = {0, {filler, filler}};
    }
    while (under > 0 && over < m) {
      const Action small = pending_[--under], large = pending_[over];
      columns[small] = {static_cast<std::uint64_t>(std::max(0.0, mass_[small]) * 0x1p64),
                        {large, small}};
      mass_[large] -= 1 - mass_[small];
      if (mass_[large] < 1) {
        ++over;
        pending_[under++] = large;
      }
    }
  }
}

void Sampler::draw(Stream stream, Index first, Index count, Action* joints) const {
  const Index players = shape_.players();
  for (int player = 0; player < players; ++player) {
    const int role = shape_.role_of(player);
    const Column* columns = columns_ + shape_.start(role);
    const Index m = shape_.actions(role);
    const Stream own = stream.child(player);
    Action* out = joints + player;
    for (Index i = first; i < first + count; ++i, out += players) {
      std::uint64_t fraction;
      const Column& column = columns[own.below(i, m, &fraction)];
      *out = column.choices[fraction < column.threshold];
    }
  }
}

}  // namespace nashfast
