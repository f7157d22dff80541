// Threads, deadlines and interruption.
//
// The threads are our own. OpenMP's would hang a forked child if any library had used them in the
// parent. Where OpenMP is linked, it only holds the limit, so that threadpoolctl can set it.
#pragma once

#include <exception>
#include <limits>

#include "core/memory.hpp"

namespace nashfast {

// 1 in a forked child. Otherwise what threadpoolctl or OMP_NUM_THREADS says, or else the cores that
// the machine and the container allow.
int default_threads();
bool has_openmp();
double seconds_now();

struct OutOfTime : std::exception {};

// How the kernels called from this thread run, for as long as this lives. Without one,
// they run serially and are never interrupted.
class Execution {
 public:
  // `check_signals` may throw, and is called a few times a second. `threads` 0 is the default.
  Execution(int threads, void (*check_signals)(),
            double seconds = std::numeric_limits<double>::infinity());
  ~Execution();
  Execution(const Execution&) = delete;
  Execution& operator=(const Execution&) = delete;

 private:
  friend void poll_interrupt();
  friend class Job;
  friend void run_tasks(Index, double, void (*)(const void*, Index), const void*);

  int threads_;
  void (*check_signals_)();
  double deadline_, next_check_;
  Execution* outer_;
};

// Throws OutOfTime past the deadline, or whatever a pending signal raises. Costs a clock read.
// It stops a task of parallel_for() on any thread.
void poll_interrupt();

void run_tasks(Index count, double work, void (*task)(const void*, Index), const void* closure);

// Calls task(0), ..., task(count - 1), on several threads if `work`, roughly the nanoseconds of
// them all, pays for it. A nested call is serial. Of several exceptions, the lowest task's is
// rethrown. Tasks must not depend on the number of threads, so that results cannot.
template <class Task>
void parallel_for(Index count, double work, const Task& task) {
  if (count == 1) return task(Index{0});
  run_tasks(
      count, work, [](const void* closure, Index i) { (*static_cast<const Task*>(closure))(i); },
      &task);
}

// Calls visit(first, count) on consecutive runs of at most `each` of `total` items, likewise.
template <class Visit>
void for_each_run(Index total, Index each, double work, const Visit& visit) {
  parallel_for(ceil_div(total, each), work,
               [&](Index run) { visit(run * each, std::min(each, total - run * each)); });
}

// add(part, sum) adds a part's share to `size` values. They reach `out` in the order of the parts.
template <class Add>
void sum_in_parts(Index parts, double work, Index size, double* out, const Add& add) {
  if (parts == 1) return add(Index{0}, out);
  const Index gap = ceil_div(size, 16) * 16;  // so that no two parts share a cache line
  Scratch scratch;
  double* sums = scratch.take((parts - 1) * gap);
  parallel_for(parts, work, [&](Index part) {
    if (part > 0) std::fill_n(sums + (part - 1) * gap, size, 0.0);
    add(part, part == 0 ? out : sums + (part - 1) * gap);
  });
  for_each_run(size, 1 << 13, 0.4 * size * parts, [&](Index first, Index count) {
    for (const double* sum = sums; sum < sums + (parts - 1) * gap; sum += gap) {
      for (Index i = first; i < first + count; ++i) out[i] += sum[i];
    }
  });
}

// In pieces if they are many, as the first touch of gigabytes takes seconds.
void assign_zeros(AlignedVector& values, Index count);

// The first of `total` items that belongs to `part` of `parts` nearly equal ones.
inline Index part_start(Index total, Index parts, Index part) {
  return total / parts * part + (part < total % parts ? part : total % parts);
}

}  // namespace nashfast
