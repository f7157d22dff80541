"""A container's limits, the threads, and a process that forks, exits or runs out of memory."""

import ctypes.util
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nashfast as nf
from nashfast import _core

from support.games import random_payoffs, random_profile

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
sanitized = "asan" in os.environ.get("LD_PRELOAD", "")

V2 = "30 23 0:26 {} /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "31 23 0:27 {0} /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "32 23 0:28 {0} /cg/memory rw - cgroup cgroup rw,memory\n"
)
V1_GROUPS = "5:pids:/other\n4:memory:{0}\n2:cpu,cpuacct:{0}\n0::/\n"
NO_BYTES_V1 = "9223372036854771712"


def v2(folder, cores="50000 100000", size="2000000"):
    return {f"cg/{folder}/cpu.max": cores, f"cg/{folder}/memory.max": size}


def v1(folder, quota="100000", size="2000000"):
    return {
        f"cg/cpu,cpuacct/{folder}/cpu.cfs_quota_us": quota,
        f"cg/cpu,cpuacct/{folder}/cpu.cfs_period_us": "100000",
        f"cg/memory/{folder}/memory.limit_in_bytes": size,
    }


# As at the import, which is when it counts. A Dask cluster sets it later.
THREADS_WERE_SET = "OMP_NUM_THREADS" in os.environ
# The groups, the mounts, the files, and whether they limit the process to one core and 2 MB.
CONTAINERS = {
    "v2, in a namespace": ("0::/\n", V2.format("/"), v2("."), True),
    "v2, nested": ("0::/a/b\n", V2.format("/"), v2("a") | v2("a/b", "max 100000", "max"), True),
    "v2, a looser parent": ("0::/a/b\n", V2.format("/"), v2("a", "9 1", "9e9") | v2("a/b"), True),
    "v2, a space": ("0::/a b/c\n", V2.format(r"/a\040b"), v2("c"), True),
    "v2, a sibling's": ("0::/a\n", V2.format("/"), v2("b") | v2("a/below"), False),
    "v2, another's mount": ("0::/ab\n", V2.format("/a"), v2("."), False),
    "v2, no limit": ("0::/\n", V2.format("/"), v2(".", "max 100000", "max"), False),
    "v1, Docker": (V1_GROUPS.format("/docker/f0"), V1.format("/docker/f0"), v1("."), True),
    "v1, nested": (
        V1_GROUPS.format("/a/b"),
        V1.format("/"),
        v1("a") | v1("a/b", "-1", NO_BYTES_V1),
        True,
    ),
    "v1, no limit": (V1_GROUPS.format("/"), V1.format("/"), v1(".", "-1", NO_BYTES_V1), False),
    "nonsense": ("0::a\n::\n", V2.format("/") + "1 2 -\n", v2(".", "", "many"), False),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_container_limits_threads_and_tables(name, tmp_path):
    groups, mounts, files, limited = CONTAINERS[name]
    payoffs = np.broadcast_to(0.0, (2, 400, 400))
    try:
        _core.read_container_limits(str(tmp_path))
        unlimited = _core.default_threads()
        for path, text in (
            files | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}
        ).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(text)
        _core.read_container_limits(str(tmp_path))
        follows = limited and not THREADS_WERE_SET
        assert _core.default_threads() == (1 if follows else unlimited)
        if limited:
            with pytest.raises(MemoryError, match=r"0\.00256 GB.* 0\.002 GB for this container"):
                nf.DenseGame(payoffs)
        else:
            assert nf.DenseGame(payoffs).shape == (400, 400)
    finally:
        _core.read_container_limits("")


def python(script, **variables):
    command = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, env=os.environ | variables
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_omp_num_threads_sets_the_default():
    script = "from nashfast import _core; print(_core.default_threads())"
    assert python(script, OMP_NUM_THREADS="3") == "3"


def test_the_interpreter_exits_while_daemon_threads_work():
    script = """
        import sys, threading, time
        import nashfast as nf

        game, x = nf.games.covariant(3, 4, rng=0), [[0.25] * 4] * 3
        slow = nf.SimulatorGame(lambda a: time.sleep(0.01) or 1.0 * a, shape=(4, 4, 4))

        def again_and_again(game, samples):
            while True:
                nf.estimate_loss(game, x, tau=0, samples=samples, threads=2)

        for work in [(game, 10**13), (game, 10**5), (slow, 10**13)]:
            threading.Thread(target=again_and_again, args=work, daemon=True).start()

        class Lingers:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)

        # It is collected during the shutdown, so that every thread has time to ask for the GIL.
        sys.lingers = Lingers()
        time.sleep(0.2)
        print("done")
    """
    assert python(script) == "done"


@linux
@pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs GNU OpenMP")
def test_a_child_forked_after_another_library_s_openmp_does_not_hang():
    script = """
        import ctypes, os, signal, warnings

        warnings.simplefilter("ignore", DeprecationWarning)
        nothing = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
        ctypes.CDLL("libgomp.so.1").GOMP_parallel(nothing, None, 2, 0)
        if os.fork() == 0:
            signal.alarm(60)
            import nashfast as nf

            game = nf.DenseGame.zero_sum([[1, -1], [-1, 1]])
            nf.estimate_loss(game, [[0.5, 0.5]] * 2, tau=0, samples=10**6, threads=2)
            os._exit(7)
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert python(script) == "7"


@linux
@pytest.mark.skipif(sanitized, reason="the sanitizer needs unlimited addresses")
def test_a_failed_allocation_says_what_to_try():
    script = """
        import resource
        import numpy as np
        import nashfast as nf

        wide = nf.SparseGame((2, 10**7), [[0, 0]], [[1, 1]])
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 30_000_000, -1))
        large = np.broadcast_to(0.0, (2, 4000, 4000))
        for call in [lambda: nf.DenseGame(large), lambda: nf.solve(wide)]:
            try:
                call()
            except MemoryError as error:
                print(error)
    """
    table, work_space = python(script).splitlines()
    assert table.startswith("out of memory: could not get another 0.256 GB. Free some memory")
    assert work_space.startswith("out of memory") and "smaller game" in work_space


@linux
def test_each_caller_has_workers_which_end_with_it():
    shape = (70, 80, 90)
    game, x = nf.DenseGame(random_payoffs(shape)), random_profile(shape)
    expected, before = game.jacobian(x, threads=1), set(os.listdir("/proc/self/task"))
    with ThreadPoolExecutor(3) as callers:
        for found in callers.map(lambda n: game.jacobian(x, threads=2 + n % 3), range(60)):
            assert_array_equal(found, expected)
        assert len(set(os.listdir("/proc/self/task")) - before) > 3
    deadline = time.monotonic() + 60
    while set(os.listdir("/proc/self/task")) - before:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_ctrl_c_reaches_a_worker_in_a_long_task():
    # Each of these games takes minutes, and is one task.
    payoffs = np.random.default_rng(0).standard_normal((2, 2, 1200, 1200))
    payoffs[:, 1] -= 2 * payoffs[:, 0]
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    began = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        nf.solve_many(payoffs, threads=2)
    signal.signal(signal.SIGINT, previous)
    assert time.process_time() - began < 10


@pytest.mark.parametrize("shape", [(3, 1, 70, 1), (130, 70), (2, 4100), (5, 3, 67, 4)], ids=str)
def test_a_table_is_copied_from_any_layout(shape):
    payoffs = random_payoffs(shape)
    for axes in [range(payoffs.ndim), np.random.default_rng(0).permutation(payoffs.ndim)]:
        shuffled = payoffs.transpose(axes).copy().transpose(np.argsort(axes))
        for view in (shuffled, np.asfortranarray(shuffled), shuffled[:, ::-1, ::-2]):
            game = nf.DenseGame(view)
            assert_array_equal(game.to_array(), view)
            assert game._kernel.ranges == [(own.min(), own.max()) for own in view]
