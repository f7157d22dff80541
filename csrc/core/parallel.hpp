// Threads, deadlines and interruption. This is the only place that uses OpenMP.
#pragma once

#include <exception>
#include <limits>

#include "core/types.hpp"

namespace nashfast {

// OpenMP's current limit: 1 in a forked child, and in a build without OpenMP.
int default_threads();
bool has_openmp();
double seconds_now();

struct OutOfTime : std::exception {};

// How the kernels called from this thread run, for as long as this lives. Without one, as in a
// worker thread, they run serially and are never interrupted.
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
  friend void run_tasks(Index, double, void (*)(const void*, Index), const void*);

  int threads_;
  void (*check_signals_)();
  double deadline_, next_check_;
  Execution* outer_;
};

// Throws OutOfTime past the deadline, or whatever a pending signal raises. Costs a clock read.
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

// The first of `total` items that belongs to `part` of `parts` nearly equal ones.
inline Index part_start(Index total, Index parts, Index part) {
  return total / parts * part + (part < total % parts ? part : total % parts);
}

}  // namespace nashfast
