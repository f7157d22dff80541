"""The settings that SGD and its baselines share."""

from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from .. import _core
from .._base import checks
from .._base.types import Floats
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
            elif name != "eta":
                checks.number(value, name, positive=name not in ("tau", "threshold"))
        if self.estimator == "exact" and self.samples is not None:
            raise ValueError('samples: estimator="exact" takes no samples; leave one of them out')

    def _minibatch(self, problem: Problem) -> int:
        """The samples in a step, or 0 for exact payoffs."""
        if self.estimator == "exact":
            problem.game._exact('estimator="exact"', instead='estimator="others"')
        exact = problem.kernel.exact and not self.samples and self.estimator in (None, "exact")
        return 0 if exact else int(self.samples or _DEFAULT_SAMPLES)

    def _shared(self, problem: Problem) -> tuple[_core.Game, int, bool, int, Floats | None, int]:
        """The leading arguments of every baseline's kernel."""
        samples = self._minibatch(problem)
        key = problem.key if samples else 0
        return problem.kernel, samples, self.estimator == "all", int(self.steps), problem.start, key
