#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <mutex>
#include <thread>

#include "core/cost.hpp"

#if defined(_OPENMP)
#include <omp.h>
#endif
#if !defined(_WIN32)
#include <pthread.h>
#endif

namespace nashfast {
namespace {

constexpr double kSecondsBetweenSignalChecks = 0.05;

thread_local Execution* current = nullptr;

// OpenMP's pool of threads does not survive a fork, and waiting for it would hang the child.
bool forked = false;
#if !defined(_WIN32)
const int fork_handler = pthread_atfork(nullptr, nullptr, [] { forked = true; });
#endif

// On a busy machine a team waits a whole time slice for a thread that has no core. That is hundreds
// of times a short job's own time, so after such waits, short jobs run alone for a while.
class Crowding {
 public:
  bool forbids(double work, double now) const { return work < 1e9 * kSlice && now < until_; }

  void observe(double worked, double waited, double now) {
    if (waited < 1e-3 + 2 * worked) return;
    // An idle machine also has the odd long wait, but not two in quick succession.
    const double previous = last_wait_.exchange(now);
    if (now - std::max(previous, until_.load()) < 3 * kSlice) {
      until_ = now + 20 * std::min(waited, kSlice);
    }
  }

 private:
  static constexpr double kSlice = 0.01;
  std::atomic<double> until_{0}, last_wait_{0};
} crowding;

int usable_threads(int wanted) {
  static const int most = std::max(4 * static_cast<int>(std::thread::hardware_concurrency()), 16);
  return forked || !has_openmp() ? 1 : std::min(wanted, most);
}

}  // namespace

bool has_openmp() {
#if defined(_OPENMP)
  return true;
#else
  return false;
#endif
}

int default_threads() {
#if defined(_OPENMP)
  return usable_threads(omp_get_max_threads());
#else
  return 1;
#endif
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Execution::Execution(int threads, void (*check_signals)(), double seconds)
    : threads_(threads > 0 ? usable_threads(threads) : default_threads()),
      check_signals_(check_signals),
      outer_(current) {
  const double now = seconds_now();
  deadline_ = now + seconds;
  next_check_ = now + kSecondsBetweenSignalChecks;
  current = this;
}

Execution::~Execution() { current = outer_; }

void poll_interrupt() {
  Execution* execution = current;
  if (!execution) return;
  const double now = seconds_now();
  if (now >= execution->deadline_) throw OutOfTime();
  if (now >= execution->next_check_ && execution->check_signals_) {
    execution->next_check_ = now + kSecondsBetweenSignalChecks;
    execution->check_signals_();
  }
}

void run_tasks(Index count, double work, void (*task)(const void*, Index), const void* closure) {
  Execution* execution = current;
  const int limit = execution ? execution->threads_ : 1;
  const int threads =
      static_cast<int>(std::min({1.0 * limit, 1.0 * count, work / cost::kWorkPerThread}));
  const bool polls = work > cost::kBetweenPolls;
  const double began = threads > 1 ? seconds_now() : 0;
  if (threads <= 1 || crowding.forbids(work, began)) {
    for (Index i = 0; i < count; ++i) {
      if (polls) poll_interrupt();
      task(closure, i);
    }
    return;
  }

  std::atomic<Index> next{0}, first_failed{count};
  std::exception_ptr failure;
  std::mutex failure_lock;
  const auto attempt = [&](Index i) {
    if (i > first_failed) return;
    try {
      if (polls) poll_interrupt();
      task(closure, i);
    } catch (...) {
      const std::lock_guard<std::mutex> lock(failure_lock);
      if (i < first_failed) {
        first_failed = i;
        failure = std::current_exception();
      }
    }
  };
  execution->threads_ = 1;
  double worked = 0;
#if defined(_OPENMP)
#pragma omp parallel num_threads(threads)
#endif
  {
    const bool is_caller = current == execution;
    const double joined = is_caller ? seconds_now() : 0;
    if (polls) {
      for (Index i = next++; i < first_failed; i = next++) attempt(i);
    } else {
      // A short job is often repeated, and a fixed share keeps each thread's data in its cache.
#if defined(_OPENMP)
#pragma omp for schedule(static) nowait
#endif
      for (Index i = 0; i < count; ++i) attempt(i);
    }
    if (is_caller) worked = seconds_now() - joined;
  }
  const double ended = seconds_now();
  crowding.observe(worked, ended - began - worked, ended);
  execution->threads_ = limit;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace nashfast
