// What this machine can do at best: the limits that the benchmarks hold the kernels to.
#include <numeric>

#include "bindings/common.hpp"
#include "core/memory.hpp"
#include "simd/kernels.hpp"

namespace nashfast::bindings {
namespace {

constexpr Index kValuesPerLine = 8;

// The sum of task(part) is returned so that no compiler can drop the work.
template <class Task>
double sum_in_parts(int threads, const Task& task) {
  constexpr Index kParts = 64;
  double sums[kParts];
  run(threads, [&] { parallel_for(kParts, 1e9, [&](Index i) { sums[i] = task(i, kParts); }); });
  return std::accumulate(sums, sums + kParts, 0.0);
}

// Memory that is allocated as a table's is.
class Memory {
 public:
  explicit Memory(Index bytes) : lines_(std::max<Index>(bytes / 64, 1)) {
    require_memory(64.0 * lines_, "the memory to measure");
    buffer_ = Buffer(64 * lines_);
    std::fill_n(buffer_.as<double>(), lines_ * kValuesPerLine, 1.0);
  }

  double read(int threads) const {
    return sum_in_parts(threads, [&](Index part, Index parts) {
      const Index first = part_start(lines_, parts, part);
      const Index count = part_start(lines_, parts, part + 1) - first;
      return kernels().read_plainly(line(first), count * kValuesPerLine);
    });
  }

  // Touches `count` runs of `length` consecutive cache lines, each at a random place.
  double read_at_random(Index count, Index length, int threads) const {
    if (length < 1 || length > lines_) throw py::value_error("length: beyond the memory");
    return sum_in_parts(threads, [&](Index part, Index parts) {
      const Stream stream = Stream{}.child(part);
      const Index lead = ceil_div(48, length), places = lines_ - length + 1;
      double sum = 0;
      for (Index i = 0; i < count / parts; ++i) {
        const Index now = stream.below(i, places), soon = stream.below(i + lead, places);
        for (Index j = 0; j < length; ++j) prefetch(line(soon + j)), sum += *line(now + j);
      }
      return sum;
    });
  }

 private:
  const double* line(Index number) const { return buffer_.as<double>() + number * kValuesPerLine; }

  Index lines_;
  Buffer buffer_;
};

const Registration limits_registration([](py::module_& m) {
  py::class_<Memory>(m, "Memory")
      .def(py::init<Index>())
      .def("read", &Memory::read)
      .def("read_at_random", &Memory::read_at_random);
  m.def("multiply_and_add", [](Index count, int threads) {
    return sum_in_parts(threads, [&](Index, Index parts) {
      return kernels().multiply_and_add(count / parts, 0.5);
    });
  });
});

}  // namespace
}  // namespace nashfast::bindings
