"""What must not matter to any method on any kind of game: units, order, copies and interruptions.

Each answer is mapped back, and judged in the original game by the reference code. To search harder,
set NASHFAST_SEEDS to the number of seeds.
"""

import itertools
import os
import warnings
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nashfast as nf

from support import reference
from support.simulators import Lookup, assert_same_solution

SEEDS = range(int(os.environ.get("NASHFAST_SEEDS", "1")))
# Each method, with what it must reach, as a share of each player's payoff range.
METHODS = {
    "default": (None, 1e-9),
    "logit": (nf.Logit(), 1e-9),
    "sgd": (nf.SGD(), 1e-2),
    "regretmatching": (nf.RegretMatching(), 1e-2),
    "ftrl": (nf.FTRL(), 1e-2),
    "adidas": (nf.ADIDAS(), 1e-2),
    "blin": (nf.BLiN(pulls=20_000, samples=2), 0.1),
    "stosoo": (nf.StoSOO(pulls=20_000, samples=2), 0.1),
}
KINDS = ("dense", "sparse", "polymatrix", "symmetric", "simulator", "noisy")
SIMULATED = KINDS[-2:]
ON_SAMPLES = 0.15

every_case = pytest.mark.parametrize(
    ("method", "kind"),
    [
        case
        for case in itertools.product(METHODS, KINDS)
        if case[0] != "logit" or case[1] in KINDS[:4]
    ],
)


def original(kind, rng, common):
    """Dense payoffs, and each player's role. With `common` payoffs, self-play converges."""
    roles = np.array([0, 0, 1] if kind == "symmetric" else [0, 1, 2])
    shape = np.array([3, 2, 2])[roles]
    payoffs = rng.random((3, *shape))
    if not common:  # opposed interests leave few pure equilibria
        payoffs -= 0.9 * payoffs.mean(axis=0)
    if kind == "sparse":
        payoffs *= rng.random(shape) < 0.7
    if kind == "polymatrix":
        pairs = [rng.random((3, *shape)).mean(1 + k, keepdims=True) for k in range(3)]
        payoffs = np.array(
            [sum(pairs[k][k if common else j] for k in range(3) if k != j) for j in range(3)]
        )
    elif common:
        payoffs[:] = payoffs[0]
    if kind == "symmetric":
        payoffs = (payoffs + payoffs[[1, 0, 2]].swapaxes(1, 2)) / 2
    return payoffs, roles


def built(kind, payoffs, roles, wrap=lambda fn: fn):
    shape = payoffs.shape[1:]
    if kind == "sparse":
        default = payoffs.min(axis=(1, 2, 3))
        joints = np.argwhere((payoffs != default[:, None, None, None]).any(axis=0))
        return nf.SparseGame(shape, joints, Lookup(payoffs)(joints), default=default)
    if kind == "polymatrix":
        matrices = {}
        for k, j, third in itertools.permutations(range(3)):
            own = payoffs[k].transpose(k, j, third)
            matrices[k, j] = own[:, :, 0] - (j > third) * own[:, :1, 0]
        return nf.PolymatrixGame(matrices)
    if kind == "symmetric":
        _, firsts, counts = np.unique(roles, return_index=True, return_counts=True)
        sizes = np.array(shape)[firsts]

        def payoff(role, others):
            actions, table = np.concatenate([np.arange(m) for m in sizes]), payoffs[firsts[role]]
            return [np.moveaxis(table, firsts[role], -1)[tuple(actions.repeat(n))] for n in others]

        return nf.SymmetricGame.from_function(payoff, counts=counts, shape=sizes)
    if kind == "dense":
        return nf.DenseGame(payoffs)
    lows, widths = payoffs.min(axis=(1, 2, 3)), np.ptp(payoffs, axis=(1, 2, 3))
    bounds = np.column_stack([lows - 0.1 * widths, lows + 1.1 * widths])
    fn = wrap(Lookup(payoffs, 0.05 * widths))
    return nf.SimulatorGame(fn, shape, noisy=kind == "noisy", bounds=bounds)


def affine(payoffs, roles, rng):
    scales = 10 ** (rng.uniform(-250, 250) + rng.uniform(-9, 9, 3))[roles]
    shifts = (rng.choice([-1, 1], 3) * 10 ** rng.uniform(-1, 4, 3))[roles]
    return ((payoffs.T + shifts) * scales).T, roles, list


def common_units(payoffs, roles, rng):
    return (
        (payoffs.T + rng.uniform(-99, 99, 3)[roles]).T * 10 ** rng.uniform(-250, 250),
        roles,
        list,
    )


def listed_as(payoffs, roles, lists):
    """The game in which each role's actions are these of the original."""

    def back(profile):
        return [np.bincount(lists[role], x) for role, x in zip(roles, profile, strict=True)]

    return payoffs[np.ix_(range(3), *(lists[role] for role in roles))], roles, back


def actions_permuted(payoffs, roles, rng):
    return listed_as(payoffs, roles, [rng.permutation(m) for m in (3, 2, 2)])


def an_action_copied(payoffs, roles, rng):
    lists = [np.arange(m) for m in (3, 2, 2)]
    role = rng.choice(roles)
    lists[role] = np.insert(lists[role], rng.integers(3), rng.integers(2))
    return listed_as(payoffs, roles, lists)


def players_permuted(payoffs, roles, rng):
    order = np.argsort(rng.permutation(3)[roles], kind="stable")
    new_roles = np.cumsum(np.diff(roles[order], prepend=roles[order[0]]) != 0)
    moved = payoffs[order].transpose(0, *(1 + order))
    return moved, new_roles, lambda profile: [profile[k] for k in np.argsort(order)]


def case(method, kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind), list(METHODS).index(method)])
    payoffs, roles = original(
        kind, rng, common=method not in ("default", "logit", "blin", "stosoo")
    )
    settings = {"method": METHODS[method][0], "tol": METHODS[method][1], "rng": seed}
    if kind in SIMULATED:
        settings |= {"tol": ON_SAMPLES / 1.2, "max_queries": 400_000}
    return rng, payoffs, roles, settings


def assert_solves(payoffs, profile, method, kind):
    allowed = ON_SAMPLES if kind in SIMULATED else METHODS[method][1]
    # Shifting the payoffs rounds them.
    assert reference.relative_exploitability(payoffs, profile) <= allowed + 1e-11


@every_case
@pytest.mark.parametrize("change", [affine, actions_permuted, players_permuted, an_action_copied])
def test_mapped_back_the_answer_is_an_equilibrium(method, kind, change):
    for seed in SEEDS:
        rng, payoffs, roles, settings = case(method, kind, seed)
        changed, roles, back = change(payoffs, roles, rng)
        game = built(kind, changed, roles)
        solution = nf.solve(game, **settings)
        assert solution.converged
        assert_solves(payoffs, back(game.expand(solution.profile)), method, kind)


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize("change", [common_units, actions_permuted, players_permuted])
def test_the_logit_branch_ends_at_the_same_profile(kind, change):
    for seed in range(3 * len(SEEDS)):
        rng, payoffs, roles, _ = case("logit", kind, seed)
        changed, new_roles, back = change(payoffs, roles, rng)
        ends = [
            game.expand(nf.solve(game, "logit").profile)
            for game in (built(kind, payoffs, roles), built(kind, changed, new_roles))
        ]
        assert_allclose(np.concatenate(back(ends[1])), np.concatenate(ends[0]), atol=1e-4)


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize("change", [affine, actions_permuted, players_permuted, an_action_copied])
def test_mapped_back_every_listed_profile_is_an_equilibrium(kind, change):
    for seed in SEEDS:
        rng, payoffs, roles, _ = case("default", kind, seed)
        changed, new_roles, back = change(payoffs, roles, rng)
        game = built(kind, changed, new_roles)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nf.ConvergenceWarning)
            before, after = (
                nf.equilibria(g, max_time=0.1) for g in (built(kind, payoffs, roles), game)
            )
        for solution in after:
            assert_solves(payoffs, back(game.expand(solution.profile)), "default", kind)
        if before.complete and after.complete:
            assert len(before) == len(after) > 0


@every_case
def test_a_run_that_is_stopped_at_random_resumes_with_the_same_bits(method, kind, tmp_path):
    for seed in SEEDS:
        rng, payoffs, roles, settings = case(method, kind, seed)
        game, path = built(kind, payoffs, roles), tmp_path / str(seed)
        whole = nf.solve(game, **settings)
        for _ in range(2):
            moment = rng.uniform(0, whole.queries)
            with warnings.catch_warnings(), suppress(KeyboardInterrupt):
                warnings.simplefilter("ignore", nf.ConvergenceWarning)
                breaking = built(kind, payoffs, roles, interrupted_after(moment))
                stop = lambda so_far, moment=moment: so_far.queries >= moment  # noqa: E731
                nf.solve(breaking, checkpoint=path, callback=stop, **settings)
        resumed = nf.solve(game, checkpoint=path, **settings)
        assert_same_solution(resumed, whole)
        assert_solves(payoffs, game.expand(resumed.profile), method, kind)


def interrupted_after(queries):
    def wrap(lookup):
        def fn(actions, rng=None):
            if sum(lookup.sizes) > queries / 2:
                raise KeyboardInterrupt
            return lookup(actions, rng)

        return fn

    return wrap


@every_case
def test_a_run_that_the_clock_stops_resumes_to_an_equilibrium(method, kind, tmp_path):
    for seed in SEEDS:
        rng, payoffs, roles, settings = case(method, kind, seed)
        game = built(kind, payoffs, roles)
        settings["checkpoint"] = tmp_path / str(seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nf.ConvergenceWarning)
            nf.solve(game, max_time=rng.uniform(0, 0.005), **settings)
        assert_solves(payoffs, game.expand(nf.solve(game, **settings).profile), method, kind)


@pytest.mark.parametrize(("method", "actions"), [(None, 600), ("logit", 90)])
def test_an_exact_method_s_checkpoint_holds_its_progress(method, actions, tmp_path):
    payoffs = np.random.default_rng(7).random((2, actions, actions))
    payoffs -= 0.97 * payoffs.mean(axis=0)
    whole, seen = nf.solve(payoffs, method), []
    assert len(whole.history["queries"]) > 1
    with pytest.warns(nf.ConvergenceWarning):
        nf.solve(payoffs, method, checkpoint=tmp_path / "run", callback=lambda so_far: True)
    resumed = nf.solve(payoffs, method, checkpoint=tmp_path / "run", callback=seen.append)
    assert len(seen) == len(whole.history["queries"]) - 1
    assert_same_solution(resumed, whole)
