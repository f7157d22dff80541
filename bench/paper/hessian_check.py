"""The paper's check that SGD has stopped at a saddle."""

import numpy as np
from scipy.linalg import null_space

import nashfast as nf
from nashfast._base.types import Profile

HEADER = [
    "loss",
    "gradient within the support",
    "actions in play",
    "negative eigenvalues",
    "least eigenvalue",
    "negative within the support",
]
_IN_PLAY = 1e-6


def describe_curvature(game: nf.Game, profile: Profile) -> list[object]:
    """A direction of negative curvature may leave the simplex, so the support's are counted too."""
    whole = nf.analysis.curvature(game, profile)
    played = np.concatenate(profile) > _IN_PLAY
    roles = np.repeat(np.eye(len(game.shape)), game.shape, axis=1)
    face = null_space(np.vstack([roles, np.eye(len(played))[~played]]))
    loss, gradient = nf.loss_and_gradient(game, profile, tau=0)
    within = np.linalg.eigvalsh(face.T @ nf.loss_hessian(game, profile, tau=0) @ face)
    return [
        loss,
        float(np.linalg.norm(np.concatenate(gradient) @ face)),
        f"{played.sum()} of {len(played)}",
        f"{whole.index * len(whole.eigenvalues):.0f} of {len(whole.eigenvalues)}",
        float(whole.eigenvalues[0]),
        f"{np.sum(within < -1e-10)} of {len(within)}",
    ]
