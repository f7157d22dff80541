"""What a release stored must open in every later one. stored/samples.py made the files."""

import pickle
import pickletools
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from simulators import test_stored_checkpoints as simulated
from stored import samples

import nashfast as nf
from nashfast._methods.default import Default
from nashfast._methods.methods import NAMES
from nashfast._methods.simulated import SampledNewton

from support import reference
from support.simulators import assert_same_solution

STORED = Path(samples.__file__).parent / "1"
EQUILIBRIUM = [[1 / 3, 2 / 3], [1 / 4, 3 / 4]]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it names a library of Linux")


def load(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def test_stored_games_have_their_payoffs_and_labels():
    stored = load("games")
    for name, game in samples.games().items():
        old, joints = stored[name], np.eye(sum(game.counts), dtype=int)
        assert (type(old), old.shape, old.counts) == (type(game), game.shape, game.counts)
        assert (old.player_labels, old.action_labels) == (game.player_labels, game.action_labels)
        assert old.bounds == game.bounds
        assert_array_equal(old.payoffs(joints), game.payoffs(joints))


def test_stored_methods_have_their_settings():
    stored, current = load("methods"), samples.methods()
    assert stored.pop("SGD by default") == nf.SGD(steps=10_000)
    assert stored == {name: current[name] for name in stored}


@pytest.mark.parametrize("pickled_again", [False, True])
def test_stored_results_are_whole(pickled_again):
    old = pickle.loads(pickle.dumps(load("results"))) if pickled_again else load("results")
    assert all(type(value).__name__ == name for name, value in old.items())
    assert all(str(value) and repr(value) for value in old.values())
    assert old["Status"] is nf.Status.MAX_TIME
    for solution in (old["Solution"], *old["Equilibria"]):
        assert_allclose(solution.profile, EQUILIBRIUM)
        assert_allclose(solution.payoffs, [3 / 4, 2 / 3])
        assert solution.converged
        assert solution.player_labels == ("Ann", "Bob")
        assert solution.history["queries"][-1] == solution.queries
    assert (len(old["Equilibria"]), old["Equilibria"].complete) == (1, True)
    assert_allclose(old["Solutions"].payoffs, [[3 / 4, 2 / 3], [3 / 2, 4 / 3]])
    assert_allclose([x[-1] for x in old["LogitPath"].profiles], EQUILIBRIUM, atol=1e-4)
    assert_allclose(old["Cells"].profile_at([0.5, 0.5]), 0.5)
    assert old["Cells"].pulls.sum() > 0
    assert abs(old["Estimate"].value) < 4 * old["Estimate"].stderr
    assert old["Certificate"].lower_bound == 0 < old["Certificate"].upper_bound
    assert (old["RankTest"].rank, old["RankTest"].isolated) == (4, True)
    assert old["Curvature"].index == 0 < old["Curvature"].eigenvalues.min()
    assert old["CriticalPoints"].loss[0] < 1e-12
    assert old["Landscape"].values.shape == (5, 5)
    assert_array_equal(old["Landscape"].game.to_array(), samples.SMALL)
    assert set(old["Sweep"].table["learning_rate"]) == {0.01, 0.1}


def test_stored_classes_and_functions_are_those_of_today():
    current = samples.names()
    assert all(value is current[name] for name, value in load("names").items())


@linux_only
def test_a_stored_compiled_simulator_opens():
    assert load("compiled")["compiled"].shape == (2, 2)


def test_a_pickle_opens_before_nashfast_is_imported():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['Status'])"
    command = [sys.executable, "-c", code, STORED / "results.pickle"]
    assert subprocess.check_output(command, text=True) == "max_time\n"


@pytest.mark.parametrize(
    "kind", ["games", "methods", "results", "names", pytest.param("compiled", marks=linux_only)]
)
def test_a_new_pickle_names_no_private_path(kind):
    content = pickle.dumps(load(kind), protocol=2)
    paths = [path for op, path, _ in pickletools.genops(content) if op.name == "GLOBAL"]
    public = {f"{m.__name__} {name}" for m in samples.MODULES for name in m.__all__}
    assert {path for path in paths if path.startswith("nashfast")} <= public


def test_a_pickle_from_a_newer_release_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(nf.Logit, "_pickle_version", 99)
        content = pickle.dumps(nf.Logit())
    with pytest.raises(ValueError, match="format 99, by a newer nashfast"):
        pickle.loads(content)


@pytest.fixture
def later_algorithms(monkeypatch):
    """As if every method had changed its state since."""
    for kind in (Default, SampledNewton, *NAMES.values()):
        monkeypatch.setattr(kind, "_state_version", kind._state_version + 1)


@pytest.mark.parametrize("run", samples.RUNS)
@pytest.mark.parametrize("later", [False, True])
def test_a_stored_checkpoint_goes_on_from_where_it_was(run, later, tmp_path, request):
    if later:
        request.getfixturevalue("later_algorithms")
    path = shutil.copy(STORED / f"{run}.checkpoint", tmp_path)
    with np.load(path) as saved:
        before = saved["history"]
    solution, payoffs = samples.solve(run, path), samples.RUNS[run][0]
    history = np.column_stack(list(solution.history.values()))
    assert_array_equal(history[: len(before)], before)
    assert len(history) > len(before)
    assert (np.diff(history[:, 3]) <= 0).all()
    assert (np.diff(history[:, 2]) >= 0).all()
    if later or run != "default":
        assert (np.diff(history[:, :2], axis=0) >= 0).all()
    assert solution.iterations <= {"sgd_sampled": 3000, "blin": 20_000}.get(run, np.inf)
    limit = {"default": 1e-12, "logit": 1e-12}.get(run, 0.03)
    assert reference.exploitability(payoffs, solution.profile) < limit


@pytest.mark.parametrize("run", simulated.RUNS)
def test_a_later_algorithm_takes_over_a_simulator_s_run(run, tmp_path, later_algorithms):
    path = shutil.copy(simulated.STORED / "1" / f"{run}.checkpoint", tmp_path)
    solution, asked = simulated.solve(run, path)
    assert asked < 0.8 * solution.queries <= 0.8 * simulated.BUDGET
    assert 0.6 * max(x[0] for x in solution.profile) <= solution.upper_bound < 0.1


def test_a_run_that_was_taken_over_starts_at_its_profile_and_resumes(tmp_path, later_algorithms):
    one, other = (shutil.copy(STORED / "sgd_sampled.checkpoint", tmp_path / name) for name in "ab")
    with np.load(one) as saved:
        x = saved["state.run.profile"]
    samples.solve("sgd_sampled", one, callback=lambda so_far: True)
    with np.load(one) as saved:
        assert_allclose(saved["run.latest.x"], x, atol=1e-6)
    samples.solve("sgd_sampled", one, callback=lambda so_far: so_far.iterations > 1000)
    assert_same_solution(samples.solve("sgd_sampled", one), samples.solve("sgd_sampled", other))


def test_a_checkpoint_outlives_a_new_default_but_not_a_new_choice(tmp_path, monkeypatch):
    path = shutil.copy(STORED / "adidas.checkpoint", tmp_path)
    call = {"checkpoint": path, "tol": 1.0}
    with pytest.raises(ValueError, match=r"another method.*geometry"):
        nf.solve(samples.PAYOFFS, nf.ADIDAS(geometry="euclidean"), **call)
    monkeypatch.setattr(nf.ADIDAS.__dataclass_fields__["geometry"], "default", "euclidean")
    resumed = nf.solve(samples.PAYOFFS, nf.ADIDAS(geometry="euclidean"), **call)
    assert len(resumed.history["queries"]) == 5
