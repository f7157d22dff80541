"""A Gaussian model of each action's payoff, as a function of what the other players do.

A payoff is a weighted sum of features, plus a term of the cell's own, plus noise. The cell's term
lets the data overrule the features wherever they are plentiful. The prior variances are shared by
all actions, and fitted by the average information steps of Gilmour, Thompson and Cullis (1995).
Wiedenbeck et al. (2018) learn symmetric games in a like way.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints
from .cells import TINY, Cells, Layout
from .features import CONSTANT, KINDS, LINE, Features

# After the features' kinds: a cell's own term, a player's noise, and the noise that they share.
_CELL, _NOISE, _SHARED_NOISE = range(KINDS, KINDS + 3)
# Chosen, in units of the variance of an action's payoffs. A guess's logarithm may be so far off.
_GUESSES = np.array([0.2, 0.6, 0.05, 0.4, 0.01, 0.03, 0.1, 0.01, 0.03, 0.5, 0.02])
_DOUBT, _LONGEST_STEP = 2.0, 2.5
# What each of these guesses counts as, in samples.
_RELEVANCE_WORTH, _SCALE_WORTH = 2.0, 10.0
_LEAST_VARIANCE = 1e-7
# Limits on the work: the cells that a step of fitting sees, and the numbers in the cells' terms.
_CELLS_A_STEP, _CELLS_AT_ONCE, _TERM_ENTRIES = 40_000, 8192, 200_000


@dataclass
class Prior:
    variances: Floats  # by kind
    relevance: Floats  # of each role to each role

    @classmethod
    def guessed(cls, roles: int) -> "Prior":
        return cls(_GUESSES.copy(), np.ones((roles, roles)))


class _Fit(NamedTuple):
    weights: Floats
    covariance: Floats
    scale: float  # by which all of this action's variances differ from the prior's


class Model:
    """Payoffs are in each role's `units`, above its `origins`. It is most careful near `focus`."""

    def __init__(self, cells: Cells, noisy: bool, prior: Prior, focus: Floats) -> None:
        self.cells, self.layout, self.prior, self._noisy = cells, cells.layout, prior, noisy
        layout = self.layout
        self._roles: list[Features] = [
            Features(layout, role, relevance, focus)
            for role, relevance in enumerate(prior.relevance)
        ]
        self._chosen = [self._roles[k].chosen(a) for a, k in enumerate(layout.role_of_action)]
        self.origins, self.units, self._spreads = _scales(cells)
        self._means = [
            (own.means - origin) / unit
            for own, origin, unit in zip(cells.of, self.origins, self.units, strict=True)
        ]
        self._chances = cells.chances(0.9 * focus + 0.1 * layout.uniform)
        most = max(_CELLS_A_STEP // layout.size, 64)
        # Evenly through the order of arrival, which favours no payoff.
        self._sampled = [
            np.arange(min(len(y), most)) * max(len(y), most) // most for y in self._means
        ]
        self._values = [self._features(a, part) for a, part in enumerate(self._sampled)]

    def fit(self, steps: int) -> Iterator[None]:
        """Improves the prior so often, and then finds the posterior. It pauses now and then."""
        for _ in range(steps):
            yield from self._improve_prior()
        self._fits = []
        for action, sampled in enumerate(self._sampled):
            rest = np.delete(np.arange(len(self._means[action])), sampled)
            self._fits.append(self._posterior(action, rest))
            yield
        self._weights = [
            np.zeros((m, own.size)) for m, own in zip(self.layout.shape, self._roles, strict=True)
        ]
        for action, role in enumerate(self.layout.role_of_action):
            row = self._weights[role][action - self.layout.starts[role]]
            row[self._chosen[action][0]] = self._fits[action].weights
        self._keep_terms()

    def payoffs(self, x: Floats) -> tuple[Floats, Floats]:
        """Each action's expected payoff against a batch of profiles, and its derivative."""
        parts = [own.combined(x, w) for own, w in zip(self._roles, self._weights, strict=True)]
        payoffs, slopes = (np.concatenate(own, axis=1) for own in zip(*parts, strict=True))
        x = np.maximum(x, TINY)
        shares = np.exp(np.log(x) @ self._others.T + self._log_orderings) * self._terms
        for action, part in enumerate(self._parts):
            payoffs[:, action] += shares[:, part].sum(axis=1)
            slopes[:, action] += shares[:, part] @ self._others[part] / x
        return payoffs, slopes

    def variances(self, x: Floats) -> Floats:
        """Of `payoffs`, by the posterior."""
        layout = self.layout
        result: Floats = np.empty(x.shape)
        chances = np.exp(np.log(np.maximum(x, TINY)) @ self._others.T + self._log_orderings)
        for role, features in enumerate(self._roles):
            means, collision = features.means(x), _collision(layout, role, x)
            for action in range(layout.size)[layout.spans[role]]:
                own, trust = chances[:, self._parts[action]], self._trust[action]
                left = means[:, self._chosen[action][0]] - (own * trust) @ self._kept[action]
                unseen = (1 - own.sum(axis=1)).clip(0)
                terms = own**2 @ (1 - trust) + unseen * np.minimum(unseen, collision)
                _, covariance, scale = self._fits[action]
                spread = ((left @ covariance) * left).sum(axis=1).clip(0)
                result[:, action] = scale * (spread + self.prior.variances[_CELL] * terms)
        return result

    def sample_variances(self) -> Floats:
        """For each action, of one player's payoff about the features' sum."""
        variances = self.prior.variances
        total = variances[_CELL] + self._noisy * variances[_NOISE:].sum()
        return np.array([total * fit.scale for fit in self._fits])

    def predictions(self, action: int, others: Floats) -> Floats:
        """Of the features alone."""
        features = self._roles[int(self.layout.role_of_action[action])]
        predicted: Floats = (
            features.at(others, self._chosen[action][0]) @ self._fits[action].weights
        )
        return predicted

    def posterior_means(self, action: int) -> Floats:
        """Of each of the action's cells that was seen."""
        means: Floats = self._means[action].copy()
        for part in _batches(np.arange(len(means))):
            predicted = self._features(action, part) @ self._fits[action].weights
            means[part] += (1 - self._trust_in(action, part)) * (predicted - means[part])
        return means

    def _features(self, action: int, part: Ints) -> Floats:
        others = self.cells.others(action, self.cells.of[action].rows[part])
        return self._roles[int(self.layout.role_of_action[action])].at(
            others, self._chosen[action][0]
        )

    def _errors(self, action: int, part: Ints) -> Floats:
        """(3, cells): the variance that each kind adds to a cell's mean."""
        own = self.cells.of[action]
        shared = self._noisy / own.samples[part]
        shares = np.stack([np.ones(len(part)), shared / own.takers[part], shared])
        errors: Floats = self.prior.variances[KINDS:, None] * shares
        return errors

    def _trust_in(self, action: int, part: Ints) -> Floats:
        errors = self._errors(action, part)
        trust: Floats = errors[0] / errors.sum(axis=0)
        return trust

    def _prior_variances(self, action: int) -> Floats:
        _, kinds, variances = self._chosen[action]
        prior: Floats = self.prior.variances[kinds] * variances
        prior[kinds == CONSTANT] += self._spreads[action]
        return prior

    def _posterior(self, action: int, rest: Ints) -> _Fit:
        """From the sampled cells and the `rest`."""
        prior = self._prior_variances(action)
        if (
            len(self._sampled[action]) == len(self._means[action]) < 0.8 * len(prior)
            and prior.max() < 1e4
        ):
            return self._posterior_of_few(action, prior)
        precision, evidence, squares = np.diag(1 / prior), np.zeros(len(prior)), 0.0
        for i, part in enumerate([self._sampled[action], *_batches(rest)]):
            roots = self._errors(action, part).sum(axis=0) ** -0.5
            values = (self._features(action, part) if i else self._values[action]) * roots[:, None]
            means = self._means[action][part] * roots
            precision += values.T @ values
            evidence += means @ values
            squares += means @ means
        covariance = np.linalg.inv(precision).astype(float, copy=False)
        weights = covariance @ evidence
        # One step of refinement, as an inverse loses digits where there is little noise.
        weights += covariance @ (evidence - precision @ weights)
        misfit, count = (
            max(float(squares - weights @ evidence), 0),
            len(self._sampled[action]) + len(rest),
        )
        return _Fit(weights, covariance, (misfit + _SCALE_WORTH) / (count + _SCALE_WORTH))

    def _posterior_of_few(self, action: int, prior: Floats) -> _Fit:
        """The same by Woodbury's identity, which inverts a matrix the size of the cells."""
        values, means = self._values[action], self._means[action]
        scaled, errors = values * prior, self._errors(action, self._sampled[action]).sum(axis=0)
        inverse = np.linalg.inv(scaled @ values.T + np.diag(errors))
        gain = scaled.T @ inverse
        scale = (means @ inverse @ means + _SCALE_WORTH) / (len(means) + _SCALE_WORTH)
        return _Fit(gain @ means, np.diag(prior) - gain @ scaled, scale)

    def _improve_prior(self) -> Iterator[None]:
        """A Newton step in the variances' logarithms, and in each role's origin.

        The likelihood's slope is half of what a kind explains, less what it was expected to.
        """
        layout, prior = self.layout, self.prior
        found, expected = np.zeros((2, len(_GUESSES)))
        information = np.zeros((len(_GUESSES), len(_GUESSES)))
        found_by_role, expected_by_role = np.zeros((2, *prior.relevance.shape))
        pulls, resistances = np.zeros((2, layout.size))
        for action, role in enumerate(layout.role_of_action):
            part, values = self._sampled[action], self._values[action]
            weights, covariance, scale = self._posterior(action, part[:0])
            (used, kinds, _), variances = self._chosen[action], self._prior_variances(action)
            explained, free = weights**2 / variances / scale, 1 - covariance.diagonal() / variances
            pulls[action], resistances[action] = weights[0] / variances[0], free[0] / variances[0]
            members = 1.0 * (kinds[:, None] == np.arange(KINDS))
            members[0] *= prior.variances[CONSTANT] / variances[0]
            found[:KINDS] += explained @ members
            expected[:KINDS] += free @ members
            about = self._roles[role].about[used[kinds == LINE]]
            np.add.at(found_by_role[role], about, explained[kinds == LINE])
            np.add.at(expected_by_role[role], about, free[kinds == LINE])

            errors = self._errors(action, part)
            total = errors.sum(axis=0)
            surprises = (self._means[action][part] - values @ weights) / total
            leverages = ((values @ covariance) * values).sum(axis=1) / total
            found[KINDS:] += errors @ surprises**2 / scale
            expected[KINDS:] += errors @ ((1 - leverages).clip(0) / total)
            fitted = np.hstack([values @ (weights[:, None] * members), (errors * surprises).T])
            weighted = fitted.T / total
            absorbed = weighted @ values
            information += (weighted @ fitted - absorbed @ covariance @ absorbed.T) / scale
            own, unit = self.cells.of[action], self.units[action]
            if self._noisy and 1e-140 < unit < 1e140:  # beyond which the squares are lost
                shares = errors[1:] / errors[1:].sum(axis=0)
                noise = errors[1:].sum(axis=0) * own.samples[part] * unit**2
                scatter, freedom = own.squares[part] / noise / scale, own.samples[part] - 1
                found[_NOISE:] += shares @ scatter
                expected[_NOISE:] += shares @ freedom
                information[_NOISE:, _NOISE:] += (shares * (scatter + freedom) / 2) @ shares.T
            yield
        # A guess may be quite wrong, so the prior on each logarithm is Cauchy's.
        departures = np.log(prior.variances / _GUESSES)
        holds = 2 / (_DOUBT**2 + departures**2)
        slopes = (found - expected) / 2 - holds * departures
        # A variance that is far too high explains little, and must not fall without limit.
        curvatures = information / 2 + np.diag(holds + np.abs(slopes) / _LONGEST_STEP)
        step = np.linalg.solve(curvatures, slopes).clip(-_LONGEST_STEP, _LONGEST_STEP)
        prior.variances = (prior.variances * np.exp(step)).clip(_LEAST_VARIANCE)
        shifts = layout.sums(pulls) / layout.sums(resistances).clip(1e-3)
        self.origins = self.origins + shifts * self.units
        self._means = [means - shift for means, shift in zip(self._means, shifts, strict=True)]
        # The features keep the relevance that they were made with, so each step starts from that.
        ratio = found[LINE] / expected[LINE] if min(found[LINE], expected[LINE]) > 0 else 1
        made_with = np.stack([own.relevance for own in self._roles])
        relevance = made_with * found_by_role / ratio + _RELEVANCE_WORTH
        relevance /= expected_by_role.clip(0) + _RELEVANCE_WORTH
        prior.relevance = relevance / relevance.mean(axis=1, keepdims=True)

    def _keep_terms(self) -> None:
        """Of the cells that are most likely near the focus. `is_whole` says if that is all."""
        cells, most = self.cells, max(_TERM_ENTRIES // self.layout.size**2, 8)
        self.is_whole = all(len(own) <= most for own in self._chances)
        self._kept, self._trust, others, orderings, terms = [], [], [], [], []
        for action, own in enumerate(cells.of):
            part = np.argsort(-self._chances[action], kind="stable")[:most]
            self._kept.append(self._features(action, part))
            self._trust.append(self._trust_in(action, part))
            residuals = self._means[action][part] - self._kept[-1] @ self._fits[action].weights
            terms.append(self._trust[-1] * residuals)
            others.append(cells.others(action, own.rows[part]))
            players = self.layout.counts[self.layout.role_of_action[action]]
            orderings.append(
                cells.log_orderings[own.rows[part]] + np.log(own.takers[part] / players)
            )
        ends = np.cumsum([len(own) for own in terms])
        self._parts = [slice(end - len(own), end) for end, own in zip(ends, terms, strict=True)]
        self._others, self._terms = np.vstack(others), np.concatenate(terms)
        self._log_orderings = np.concatenate(orderings)


def _batches(indices: Ints) -> list[Ints]:
    return [indices[i : i + _CELLS_AT_ONCE] for i in range(0, len(indices), _CELLS_AT_ONCE)]


def _scales(cells: Cells) -> tuple[Floats, Floats, Floats]:
    """For each action: its role's typical payoff and spread, and more variance for its constant.

    The first two are medians over the actions, which a ruinous one cannot move. The last is for
    such an action, and for one that was hardly seen.
    """
    origins, units = np.zeros(cells.layout.size), np.ones(cells.layout.size)
    spreads = np.array([4 / (1.0 + own.samples.sum()) ** 2 for own in cells.of])
    for span in cells.layout.spans:
        seen = [own.means for own in cells.of[span] if len(own.means)]
        if not seen:
            continue
        levels = np.array([np.median(means) for means in seen])
        sizes = [np.abs(means - level).mean() for means, level in zip(seen, levels, strict=True)]
        origins[span] = origin = np.sort(levels)[len(levels) // 2]
        gaps = np.abs(levels - origin)
        positive = [size for size in sizes if size > 0] or gaps[gaps > 0].tolist() or [1.0]
        units[span] = unit = max(1.25 * np.median(positive), 1e-100 * gaps.max())
        spreads[span] *= 1 + (np.median(gaps) / unit) ** 2
        known = span.start + np.flatnonzero([len(own.means) for own in cells.of[span]])
        spreads[known] += ((gaps / unit) ** 2 - 4).clip(0)
    return origins, units, spreads


def _collision(layout: Layout, role: int, x: Floats) -> Floats:
    """Roughly, the chance that two draws of the others agree: their counts are taken as normal."""
    spread = 4 * np.pi * layout.rivals(role)
    logs = np.log1p(spread).sum() - np.log1p(spread[layout.role_of_action] * x).sum(axis=1)
    chances: Floats = np.exp(logs / 2)
    return chances
