"""Auctions of three bidders, with 20 values and 30 bids each, by the default method."""

import time
import warnings
from collections.abc import Iterator

import numpy as np

import nashfast as nf

from .measure import FAILED, THREADS, Row, main

BIDDERS, LIMIT = 3, 10.0


def _shared(player, bids):
    bids = np.stack(np.broadcast_arrays(*bids))
    highest = bids == bids.max(axis=0)
    return highest[player] / highest.sum(axis=0)


def _outright(player, bids):
    return _shared(player, bids) == 1


def _in_order(player, bids):
    return np.stack(np.broadcast_arrays(*bids)).argmax(axis=0) == player


def first_price(wins=_shared, power=1.0):
    def payoff(player, values, bids):
        surplus = values[player] - bids[player]
        return wins(player, bids) * np.where(surplus > 0, np.abs(surplus) ** power, surplus)

    return payoff


def second_price(player, values, bids):
    price = np.sort(np.broadcast_arrays(*bids), axis=0)[-2]
    return _shared(player, bids) * (values[player] - price)


def all_pay(player, values, bids):
    return _shared(player, bids) * values[player] - bids[player]


def _affiliated(values):
    """Normal signals around a common mean."""
    signals = np.stack(np.meshgrid(*[np.linspace(-1.5, 1.5, values)] * BIDDERS, indexing="ij"))
    weights = np.exp(-(signals**2).sum(axis=0) + signals.sum(axis=0) ** 2 / (BIDDERS + 1))
    return weights / weights.sum()


def variants(values: int, bids: int) -> dict[str, dict]:
    """Each one's changes to the first-price auction with uniform values and shared ties."""
    unit, steps = np.linspace(0, 1, values), np.arange(1, values + 1)
    skewed = [steps**power / (steps**power).sum() for power in (0.0, 0.5, 1.0)]
    changes = {
        "first price": {},
        "bids up to 0.7": {"actions": [np.linspace(0, 0.7, bids)] * BIDDERS},
        "bids up to 2/3": {"actions": [np.linspace(0, 2 / 3, bids)] * BIDDERS},
        "values from 1/20": {"types": [steps / values] * BIDDERS},
        "midpoints": {
            "types": [(steps - 0.5) / values] * BIDDERS,
            "actions": [np.arange(bids) / bids] * BIDDERS,
        },
        "whole numbers": {"types": [steps] * BIDDERS, "actions": [range(bids)] * BIDDERS},
        "half steps": {"types": [steps] * BIDDERS, "actions": [np.arange(bids) / 2] * BIDDERS},
        "nobody wins a tie": {"payoff": first_price(_outright)},
        "the first wins a tie": {"payoff": first_price(_in_order)},
        "risk aversion": {"payoff": first_price(power=0.5)},
        "affiliated values": {"prior": _affiliated(values)},
        "unequal priors": {"prior": skewed},
        "unequal values": {"types": [unit * top for top in (0.8, 1, 1.3)]},
        "second price": {"payoff": second_price},
        "all pay": {"payoff": all_pay},
        "all pay, unequal priors": {"payoff": all_pay, "prior": skewed},
    }
    plain = {
        "payoff": first_price(),
        "types": [unit] * BIDDERS,
        "actions": [np.linspace(0, 1, bids)] * BIDDERS,
    }
    return {name: plain | own for name, own in changes.items()}


def rows(quick: bool) -> Iterator[Row]:
    values, bids = (4, 5) if quick else (20, 30)
    for name, model in variants(values, bids).items():
        began = time.perf_counter()
        game = nf.BayesianGame.from_function(**model)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nf.ConvergenceWarning)
            solution = nf.solve(game, max_time=3 * LIMIT, threads=THREADS)
        seconds = time.perf_counter() - began if solution.converged else FAILED
        yield Row(
            f"auction, {BIDDERS} × {values} values × {bids} bids: {name}",
            [seconds],
            target=f"{LIMIT:g} s",
            note=f"exploitability {solution.exploitability:.0e}",
        )


if __name__ == "__main__":
    main(rows)
