"""Type aliases."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Profile: TypeAlias = tuple[Floats, ...]


class HasProfile:
    """A result that can stand wherever its profile can."""

    profile: Profile


ProfileLike: TypeAlias = Sequence[ArrayLike] | Floats | HasProfile
Eta: TypeAlias = float | Sequence[float] | Floats
# Quoted, so that importing nashfast does not import numpy.random.
Rng: TypeAlias = "int | np.random.Generator | None"
