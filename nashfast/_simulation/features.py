"""Functions of what the other players do, whose means under any profile have a closed form.

With c the count of others on each action, they are lines v·c and waves cos(ω·c + φ). Under a
profile x with n_l rivals in role l, E exp(iω·c) = Π_l (Σ_b x_b exp(iω_b))^n_l. Waves along one
count make a cosine series, which with variances 1/f² is Brownian motion and so fits kinks. Waves in
random directions make a Gaussian kernel (Rahimi and Recht, 2007). Each has a mean of zero against
uniform play, so the constant's weight is an action's payoff there.
"""

import numpy as np

from .._base.types import Floats, Ints
from .cells import Layout

# Each kind of feature has one prior variance, which is fitted. The own kinds are about those who
# take the same action, or the one with the same number in another role.
CONSTANT, LINE, POOLED_LINE, OWN_LINE, KINK, OWN_KINK, SMOOTH, ROUGH, KINDS = range(9)

# Chosen: the waves of each kind, and the radians that they turn by as a share goes from 0 to 1.
_RANDOM_WAVES = {SMOOTH: (48, 2.5), ROUGH: (24, 8.0)}
_OWN_HARMONICS, _HARMONICS = 16, 3
# Larger games keep only some lines, and have no waves.
_MOST_LINES, _FEW_LINES, _MOST_WAVE_ENTRIES = 256, 48, 20_000


class Features:
    """Those of one role. `relevance` says how much each role matters to it, about 1 on average."""

    def __init__(self, layout: Layout, role: int, relevance: Floats, x: Floats) -> None:
        self._layout, self._rivals, self.relevance = layout, layout.rivals(role), relevance
        self._start, others = layout.starts[role], layout.players - 1
        rivals, roles = self._rivals[layout.role_of_action], int(np.count_nonzero(self._rivals))
        numbers = np.arange(layout.size) - layout.starts[layout.role_of_action]
        # With one other player, every function of them is in the cells' own terms already.
        met = np.flatnonzero(rivals * (others > 1))
        if len(met) > _MOST_LINES:
            met = met[np.argsort(-x[met], kind="stable")[:_FEW_LINES]]
        pooled = np.unique(numbers[met]) if roles > 1 else met[:0]
        # Each axis is a share: of a role on one action, or of everyone on actions of one number.
        singles = (np.arange(layout.size) == met[:, None]) / rivals[met, None]
        self._axes = np.vstack([singles, (numbers == pooled[:, None]) / max(others, 1)])
        axis_role = np.append(layout.role_of_action[met], np.full(len(pooled), -1))
        owner = np.append(np.where(axis_role[: len(met)] == role, numbers[met], -1), pooled)
        weight = np.append(relevance[axis_role[: len(met)]] / max(roles, 1), np.ones(len(pooled)))

        has_waves = others > 1 and layout.size * len(layout.shape) <= _MOST_WAVE_ENTRIES
        levels = np.append(rivals[met], np.full(len(pooled), others)) * has_waves
        most = np.minimum(levels * (levels > 1), np.where(owner >= 0, _OWN_HARMONICS, _HARMONICS))
        axes, harmonics = np.nonzero(np.arange(_OWN_HARMONICS) < most[:, None])
        harmonics = harmonics + 1
        waves, phases = [np.pi * harmonics[:, None] * self._axes[axes]], [np.zeros(len(axes))]
        line_kinds = np.where(axis_role >= 0, LINE, POOLED_LINE)
        kinds = [np.full(1, CONSTANT), line_kinds, np.full(len(axes), KINK)]
        variances = [np.ones(1), weight, weight[axes] / harmonics**2]
        rng = np.random.default_rng(0)
        spread = np.sqrt(relevance / relevance[self._rivals > 0].sum()) if has_waves else relevance
        # Where no role has two rivals, there is no share for a payoff to be smooth in.
        has_shares = has_waves and rivals.max() > 1
        for kind, (count, radians) in _RANDOM_WAVES.items() if has_shares else ():
            scale = radians * spread[layout.role_of_action] / rivals.clip(1)
            waves.append(scale * rng.standard_normal((count, layout.size)))
            phases.append(rng.uniform(0, 2 * np.pi, count))
            kinds.append(np.full(count, kind))
            variances.append(np.full(count, 2 / count))
        self._waves, self._phases = np.vstack(waves), np.concatenate(phases)
        self._turns, self._shifts = np.exp(1j * self._waves.T.copy()), np.exp(1j * self._phases)
        self._members = layout.role_of_action == np.arange(len(layout.shape))[:, None]
        self._kinds, self._variances = np.concatenate(kinds), np.concatenate(variances)
        self.size = len(self._kinds)
        rest = np.full(len(self._waves) - len(axes), -1)
        self._owners = np.concatenate([[-1], owner, owner[axes], rest])
        self._harmonics = np.concatenate([[0], 0 * owner, harmonics, 0 * rest])
        # The role that a line is about, or -1.
        self.about: Ints = np.concatenate([[-1], axis_role, np.full(len(self._waves), -1)])
        self._centres = np.zeros(self.size)
        self._centres[1:] = self.means(layout.uniform[None])[0, 1:]

    def chosen(self, action: int) -> tuple[Ints, Ints, Floats]:
        """The features that a flat action uses, their kinds, and their variances within a kind."""
        own = self._owners == action - self._start
        used = np.flatnonzero(own | (self._harmonics <= _HARMONICS))
        kinds = np.where(own, np.where(self._harmonics, OWN_KINK, OWN_LINE), self._kinds)
        return used, kinds[used], self._variances[used]

    def at(self, others: Floats, used: Ints) -> Floats:
        """(cells, used). The used features are in order, and include all that are not waves."""
        waves = used[len(self._axes) + 1 :] - len(self._axes) - 1
        angles = others @ self._waves[waves].T + self._phases[waves]
        values = np.hstack([np.ones((len(others), 1)), others @ self._axes.T, np.cos(angles)])
        return values - self._centres[used]

    def means(self, x: Floats) -> Floats:
        """(profiles, features)"""
        return self._means(x)[0]

    def combined(self, x: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The means of weighted sums, (profiles, sums), and their derivatives by x."""
        means, waves, factors = self._means(x)
        roles, lines = self._layout.role_of_action, len(self._axes) + 1
        slopes = ((waves[:, None] / factors)[:, roles] * self._turns).real.copy()
        derivatives = (slopes @ weights[:, lines:].T).swapaxes(1, 2)
        derivatives += weights[:, 1:lines] @ self._axes
        return means @ weights.T, derivatives * self._rivals[roles]

    def _means(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        layout = self._layout
        by_role = x[:, None] * self._members
        factors = (by_role @ self._turns.view(float)).view(complex) + 1e-30
        # A complex power is slow, and a game without counts needs none.
        rivals = self._rivals
        powers = factors ** rivals[:, None] if rivals.max() > 1 else factors[:, rivals > 0]
        waves = self._shifts * powers.prod(axis=1)
        lines = (x * self._rivals[layout.role_of_action]) @ self._axes.T
        return np.hstack([np.ones((len(x), 1)), lines, waves.real]) - self._centres, waves, factors
