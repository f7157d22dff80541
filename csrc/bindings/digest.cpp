// A digest of a dense table, read where it lies. Checkpoints store it, so it must never change.
#include <cstring>
#include <numeric>

#include "bindings/common.hpp"
#include "core/random.hpp"
#include "games/dense/dense_table.hpp"

namespace nashfast::bindings {
namespace {

// Each payoff keys a random word at its own position, and the words add up in any order.
std::uint64_t table_digest(const ExactGame& game, int threads) {
  constexpr Index kBlock = 1 << 14;
  const DenseTable* table = game.table();
  if (!table) throw py::type_error("game: expected a dense game");
  const Index size = table->joint_actions(), blocks = ceil_div(size, kBlock);
  std::vector<std::uint64_t> sums(blocks * game.shape().players());
  run(threads, [&] {
    parallel_for(sums.size(), 2 * game.exact_queries(), [&](Index task) {
      const int player = static_cast<int>(task / blocks);
      const Index skipped = task % blocks * kBlock, first = table->tensor_start(player) + skipped;
      std::vector<double> payoffs(std::min(kBlock, size - skipped));
      table->read(first, payoffs.size(), payoffs.data());
      const double offset = game.offset(player);
      std::uint64_t sum = 0, position = first;
      for (const double stored : payoffs) {
        const double payoff = stored + offset + 0.0;  // which makes -0 into 0
        std::uint64_t bits;
        std::memcpy(&bits, &payoff, sizeof bits);
        sum += Stream{Stream{bits}.word(0)}.word(position++);
      }
      sums[task] = sum;
    });
  });
  return std::accumulate(sums.begin(), sums.end(), std::uint64_t{0});
}

const Registration digest_registration([](py::module_& m) { m.def("table_digest", table_digest); });

}  // namespace
}  // namespace nashfast::bindings
