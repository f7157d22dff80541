#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "core/cost.hpp"
#include "core/machine.hpp"

#if defined(_OPENMP)
#include <omp.h>
#endif
#if !defined(_WIN32)
#include <pthread.h>
#endif

namespace nashfast {

class Job;

namespace {

constexpr double kSecondsBetweenSignalChecks = 0.05;

// Ends a task whose job has been interrupted.
struct Abandoned {};

struct ThreadState {
  Execution* execution = nullptr;
  Job* job = nullptr;
  bool is_worker = false;
};
thread_local ThreadState own;

}  // namespace

// One call of parallel_for(), on which any number of threads can work.
class Job {
 public:
  Job(Index count, int threads, bool polls, void (*task)(const void*, Index), const void* closure)
      // A short job is often repeated, and a fixed share keeps each thread's data in its cache.
      : shares_(polls ? 1 : std::min(threads, kMostShares)),
        count_(count),
        polls_(polls),
        task_(task),
        closure_(closure),
        first_failed_(count) {
    for (int s = 0; s < shares_; ++s) next_[s].task = part_start(count, shares_, s);
  }

  // Takes the tasks of one share, and then whatever is left of the others.
  void work(int thread) {
    own = {caller_.execution, this, thread > 0};
    for (int turn = 0; turn < shares_; ++turn) {
      const int s = (thread + turn) % shares_;
      const Index end = part_start(count_, shares_, s + 1);
      for (Index i; (i = next_[s].task++) < end && i < first_failed_;) attempt(i);
    }
  }

  // Only the calling thread can see a signal. It stops every task.
  static void check_signals(double now) {
    Execution& execution = *own.execution;
    if (own.is_worker || now < execution.next_check_ || !execution.check_signals_) return;
    execution.next_check_ = now + kSecondsBetweenSignalChecks;
    try {
      execution.check_signals_();
    } catch (...) {
      if (!own.job) throw;
      own.job->fail(-1);
    }
  }
  bool interrupted() const { return first_failed_ < 0; }

  void finish() {
    own = caller_;
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  static constexpr int kMostShares = 16;

  void attempt(Index i) {
    try {
      if (polls_) poll_interrupt();
      task_(closure_, i);
    } catch (...) {
      fail(i);
    }
  }
  void fail(Index i) {
    const std::lock_guard<std::mutex> lock(failure_lock_);
    if (i >= first_failed_) return;
    first_failed_ = i;
    failure_ = std::current_exception();
  }

  const ThreadState caller_ = own;
  const int shares_;
  const Index count_;
  const bool polls_;
  void (*const task_)(const void*, Index);
  const void* const closure_;
  std::atomic<Index> first_failed_;
  std::exception_ptr failure_;
  std::mutex failure_lock_;
  struct alignas(64) {
    std::atomic<Index> task;
  } next_[kMostShares];
};

namespace {

// Under OMP_PROC_BIND, OpenMP pins the first thread to one core, and new threads would inherit
// that.
void spread_over_cores() {
#if defined(__linux__) && _OPENMP >= 201511
  cpu_set_t cores{};
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> numbers(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, numbers.data());
    for (const int number : numbers) CPU_SET(number, &cores);
  }
  if (CPU_COUNT(&cores) > 0) sched_setaffinity(0, sizeof cores, &cores);
#endif
}

// Waking a thread takes as long as a short job, so an idle one stays ready for a moment.
template <class Ready>
bool spin_until(const Ready& ready) {
  static const char* const policy = std::getenv("OMP_WAIT_POLICY");
  static const double patience = policy && (*policy == 'p' || *policy == 'P') ? 1e-5 : 5e-4;
  for (const double began = seconds_now(); !ready();) {
    const double waited = seconds_now() - began;
    if (waited > patience) return false;
    // On a busy machine this costs a whole time slice, so not while a short task may yet end.
    if (waited > 1e-4) std::this_thread::yield();
  }
  return true;
}

// The workers of one calling thread. A job offers seats, and withdraws those that are still free
// when its tasks run out. So on a busy machine it never waits for a thread that has had no core.
class Team : public std::enable_shared_from_this<Team> {
 public:
  void run(Job& job, int helpers) {
    try {
      for (; size_ < helpers; ++size_)
        std::thread(&Team::serve, shared_from_this(), size_ + 1).detach();
    } catch (const std::system_error&) {
      helpers = size_;  // the process may have no more threads
    }
    job_ = &job;
    finished_ = 0;
    seats_ = helpers;
    wake(offered_, helpers);
    job.work(0);
    const int taken = helpers - seats_.exchange(0);
    const auto all_finished = [&] { return finished_ == taken; };
    for (bool done = spin_until(all_finished); !done; Job::check_signals(seconds_now())) {
      std::unique_lock<std::mutex> lock(lock_);
      done = left_.wait_for(lock, std::chrono::milliseconds(20), all_finished);
    }
    job.finish();
  }

  void dismiss() {
    seats_ = kDismissed;
    wake(offered_, size_);
  }

 private:
  static constexpr int kDismissed = -1;

  void wake(std::condition_variable& condition, int threads) {
    // A thread that has just found nothing to do holds the lock until it sleeps.
    {
      const std::lock_guard<std::mutex> lock(lock_);
    }
    for (int i = 0; i < threads; ++i) condition.notify_one();
  }

  void serve(int thread) {
    spread_over_cores();
    const auto has_news = [&] { return seats_ != 0; };
    for (int seats; (seats = seats_) != kDismissed;) {
      if (seats > 0 && seats_.compare_exchange_strong(seats, seats - 1)) {
        job_->work(thread);
        ++finished_;
        wake(left_, 1);
      } else if (!spin_until(has_news)) {
        std::unique_lock<std::mutex> lock(lock_);
        offered_.wait(lock, has_news);
      }
    }
  }

  int size_ = 0;
  Job* job_ = nullptr;
  std::atomic<int> seats_{0}, finished_{0};
  std::mutex lock_;
  std::condition_variable offered_, left_;
};

struct TeamOwner {
  std::shared_ptr<Team> team;
  ~TeamOwner() {
    if (team) team->dismiss();
  }
};
thread_local TeamOwner owner;

// A child has none of its parent's workers. It is mostly one of several, which share the cores.
bool forked = false;
#if !defined(_WIN32)
const int fork_handler = pthread_atfork(nullptr, nullptr, [] {
  forked = true;
  new (&owner.team) std::shared_ptr<Team>();  // the old one's lock may be held for ever
});
#endif

int usable_threads(int wanted) {
  static const int most = std::max(4 * static_cast<int>(std::thread::hardware_concurrency()), 16);
  return std::min(wanted, most);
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
  static const char* const variable = std::getenv("OMP_NUM_THREADS");
  static const int asked = variable ? std::atoi(variable) : 0;
#if defined(_OPENMP)
  static const int cores = omp_get_num_procs();
  const int limit = std::min(omp_get_max_threads(), omp_get_thread_limit());
#else
  static const int cores = machine_cores();
  const int limit = asked > 0 ? asked : cores;
#endif
  if (forked) return 1;
  if (asked > 0 || limit != cores) return usable_threads(limit);
  return static_cast<int>(std::min<double>(cores, std::ceil(container_limits().cores)));
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Execution::Execution(int threads, void (*check_signals)(), double seconds)
    : threads_(threads > 0 ? usable_threads(threads) : default_threads()),
      check_signals_(check_signals),
      outer_(std::exchange(own.execution, this)) {
  const double now = seconds_now();
  deadline_ = now + seconds;
  next_check_ = now + kSecondsBetweenSignalChecks;
}

Execution::~Execution() { own.execution = outer_; }

void poll_interrupt() {
  if (!own.execution) return;
  const double now = seconds_now();
  if (now >= own.execution->deadline_) throw OutOfTime();
  Job::check_signals(now);
  if (own.job && own.job->interrupted()) throw Abandoned();
}

void assign_zeros(AlignedVector& values, Index count) {
  values.clear();
  values.resize(count);
  for_each_run(count, 1 << 20, cost::kReadPayoff * count,
               [&](Index first, Index some) { std::fill_n(&values[first], some, 0.0); });
}

void run_tasks(Index count, double work, void (*task)(const void*, Index), const void* closure) {
  const int limit = own.execution && !own.job ? own.execution->threads_ : 1;
  const int threads =
      static_cast<int>(std::min({1.0 * limit, 1.0 * count, work / cost::kWorkPerThread}));
  const bool polls = work > cost::kBetweenPolls;
  if (threads > 1) {
    if (!owner.team) owner.team = std::make_shared<Team>();
    Job job(count, threads, polls, task, closure);
    return owner.team->run(job, threads - 1);
  }
  for (Index i = 0; i < count; ++i) {
    if (polls) poll_interrupt();
    task(closure, i);
  }
}

}  // namespace nashfast
