"""Reads the checkpoints of nashfast 0.1, which have version 1 of the format."""

from typing import Any

import numpy as np

from .criteria import Exploitability
from .run import Problem, State, nested, part

# The defaults of that release. Every other one was None.
_DEFAULTS = {
    "eta": 1.0,
    "geometry": "mirror",
    "steps": 10_000,
    "plus": True,
    "optimistic": True,
    "average": True,
    "pulls": 100_000,
    "rule": "pooled",
}
_BANDIT_DEFAULTS = {**_DEFAULTS, "samples": 10}


def has_these_payoffs(problem: Problem, header: dict[str, Any], saved: State) -> bool:
    """Its digest covers 32 joint actions. Its best profile's exploitability may cover more."""
    import hashlib

    kernel, shape = problem.kernel, problem.game.shape
    joints = kernel.sample_actions(np.repeat(1 / np.array(shape), shape), 32, 0, 1)
    digest = hashlib.sha256(kernel.payoffs(joints, 0, 1).astype("<f8").tobytes()).hexdigest()
    if digest[:16] != header["game"]["payoffs"]:
        return False
    if "criterion.best" not in saved:
        return True
    gain = Exploitability(problem).verdict(saved["criterion.best"])[0]
    return bool(abs(gain - saved["history"][-1, 3]) <= 1e-9 * np.abs(kernel.ranges).max())


def upgraded(header: dict[str, Any], saved: State) -> tuple[dict[str, Any], State]:
    """The header and the arrays, as version 2 has them, but for the digest of the payoffs."""
    method, old = header["method"], part("state", saved)
    defaults = _BANDIT_DEFAULTS if "pulls" in method else _DEFAULTS
    header["defaults"] = [name for name, value in method.items() if value == defaults.get(name)]
    if method["kind"] in ("Default", "Simulated"):
        method["kind"] = "default"
    arrays: State = {name: saved[name] for name in ("history", "start") if name in saved}
    if "best" in old:
        arrays["criterion.best"] = old["best"]
    iterations = int(saved["history"][-1, 0]) if len(saved["history"]) else 0
    return header, arrays | nested("run", _run_state(old, iterations))


def _run_state(old: State, iterations: int) -> State:
    """Notes at each level of a run what it had spent, and its profile."""
    inner, state = part("run", old), old
    if "phase" in old:  # a simulator's default method: a table, and then what comes next
        _, queries, abandoned = old["phase"].tolist()
        rest = part("next", old) and _run_state(part("next", old), iterations)
        state = {name: own for name, own in old.items() if not name.startswith("next.")}
        state |= nested("next", rest)
        # Looking up a finished table of exact payoffs asks nothing of the simulator.
        queries += abandoned + (rest["latest.spent"][1] if "counts" in rest else 0)
        profiles = [rest.get("latest.x")]
    elif "counts" in old:  # a method on a simulator, and its certificates
        iterations, own_queries, _, _, queries, _ = old["counts"].tolist()
        queries += own_queries + old.get("certifier.queries", np.zeros(1, int)).item()
        profiles = [inner.get(name) for name in ("profile", "answer", "x")]
        state = old | nested("run", _latest(profiles, iterations, own_queries))
    else:
        state, queries = inner, int(old["queries"])
        profiles = [inner.get("profile"), inner.get("answer"), old.get("best")]
    return state | _latest(profiles, iterations, queries)


def _latest(profiles: list[Any], iterations: int, queries: int) -> State:
    known = [{"latest.x": x} for x in profiles if x is not None]
    return {"latest.spent": np.array([iterations, queries]), **(known[0] if known else {})}
