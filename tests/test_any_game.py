"""Every function that takes a game takes whatever `as_game` does, and any solver's profile."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nashfast as nf

PAYOFFS = np.array([[[3.0, 0], [0, 1]], [[0, 2], [1, 0]]])
ARGUMENTS = {
    "profile": [[0.5, 0.5], [0.25, 0.75]],
    "tau": 0.5,
    "max_queries": 100,
    "size": 3,
    "method": nf.SGD(steps=2),
    "joint": np.full((2, 2), 0.25),
    "choices": [[4, 6], [3, 7]],
}
# Given too wherever they are taken, to be quick and repeatable.
SETTINGS = {"rng": 0, "tau": 0.5, "points": 4, "paths": 1, "resolution": 3}
FUNCTIONS = [
    function
    for module in (nf, nf.analysis, nf.losses)
    for function in map(vars(module).get, module.__all__)
    if inspect.isfunction(function)
    and next(iter(inspect.signature(function).parameters), "") == "game"
]


def call(function, game, **given):
    arguments = {}
    for name, parameter in list(inspect.signature(function).parameters.items())[1:]:
        if name in SETTINGS:
            arguments[name] = SETTINGS[name]
        elif parameter.default is parameter.empty and name != "options":
            arguments[name] = ARGUMENTS.get(name)
    if function is nf.fit_qre:  # only a list of treatments needs none
        arguments["choices"] = ARGUMENTS["choices"]
    if function is nf.certify:  # only Observations need no budget
        arguments["max_queries"] = ARGUMENTS["max_queries"]
    if "direction" in arguments:
        arguments |= {"solution": nf.solve(PAYOFFS), "direction": PAYOFFS**2}
    result = function(game, **arguments | given)
    return result.best if isinstance(result, nf.analysis.Sweep) else result


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f"{f.__module__}.{f.__name__}")
def test_an_array_a_list_and_a_path_give_what_the_game_gives(function, tmp_path):
    nf.write(PAYOFFS, path := tmp_path / "game.npz")
    expected = call(function, nf.DenseGame(PAYOFFS))
    for game in (PAYOFFS, PAYOFFS.tolist(), path):
        assert str(call(function, game)) == str(expected)


@pytest.mark.parametrize(
    "function",
    [function for function in FUNCTIONS if "profile" in inspect.signature(function).parameters],
    ids=lambda f: f"{f.__module__}.{f.__name__}",
)
def test_a_solution_gives_what_its_profile_gives(function):
    solution = nf.qre(PAYOFFS, tau=0.5)
    expected = call(function, PAYOFFS, profile=solution.profile)
    assert str(call(function, PAYOFFS, profile=solution)) == str(expected)


def test_a_solution_is_not_taken_for_logits():
    with pytest.raises(TypeError, match="logits: a Solution holds probabilities"):
        nf.loss(PAYOFFS, nf.solve(PAYOFFS), tau=0.1, logits=True)


def test_a_fit_stands_for_its_profile_unless_it_has_several():
    fit = nf.fit_qre(PAYOFFS, ARGUMENTS["choices"])
    assert nf.loss(PAYOFFS, fit, tau=0.1) == nf.loss(PAYOFFS, fit.profile, tau=0.1)
    with pytest.raises(TypeError, match="got QREFit"):
        nf.loss(PAYOFFS, nf.fit_qre([(PAYOFFS, ARGUMENTS["choices"])] * 2), tau=0.1)


def test_plots_take_an_array():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    assert len(nf.plot.profile(ARGUMENTS["profile"], PAYOFFS).patches) == 4
    assert nf.plot.landscape(PAYOFFS, resolution=3).collections[0].get_array().size == 9
    pyplot.close("all")


@pytest.mark.parametrize("dust", [-7e-16, -1e-7])
def test_a_linear_program_s_negative_dust_is_zero(dust):
    x, game = [np.array([1 - dust, dust]), np.array([0.25, 0.75])], nf.DenseGame(PAYOFFS)
    assert nf.exploitability(game, x) == pytest.approx(0.5)
    assert_array_equal(game.expand(x)[0] > 0, [True, False])
    assert nf.solve(game, start=x).converged
    assert x[0][1] == dust
    with pytest.raises(ValueError, match="negative"):
        nf.exploitability(game, [[1.00001, -0.00001], x[1]])
