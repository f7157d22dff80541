"""The settings that SGD and its baselines share."""

from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from .._base import checks
from .._loss.estimators import ESTIMATORS
from .._run.run import Method, Problem

GEOMETRIES = ("mirror", "euclidean")
_DEFAULT_SAMPLES = 10


class Baseline(Method):
    """A subclass is a dataclass with at least these three fields."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    samples: int | None
    estimator: str | None
    steps: int

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if field.type is bool:
                if not isinstance(value, bool | np.bool_):
                    raise TypeError(f"{name}: expected True or False, got {value!r}")
            elif name in ("samples", "steps"):
                checks.count(value, name, least=int(name == "samples"))
            elif name in ("estimator", "geometry"):
                checks.choice(value, name, ESTIMATORS if name == "estimator" else GEOMETRIES)
            elif name == "eta":
                weights = checks.eta(value)
                object.__setattr__(self, name, tuple(weights) if np.ndim(value) else value)
            else:
                checks.number(value, name, positive=name not in ("tau", "threshold"))
        if self.estimator == "exact" and self.samples is not None:
            raise ValueError('samples: estimator="exact" takes no samples; leave one of them out')

    def _shared(self, problem: Problem) -> tuple[Any, ...]:
        """The settings that every one of these kernels takes. No samples means exact payoffs."""
        if self.estimator == "exact":
            problem.game._exact('estimator="exact"', instead='estimator="others"')
        exact = problem.kernel.exact and not self.samples and self.estimator in (None, "exact")
        samples = 0 if exact else int(self.samples or _DEFAULT_SAMPLES)
        # An exact run draws only its restarts, and is repeatable unless asked otherwise.
        key = 0 if exact and problem.rng is None else problem.key
        return (
            self.estimator == "all",
            samples,
            int(self.steps),
            problem.start,
            key,
            problem.tolerance,
        )
