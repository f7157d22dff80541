"""Our own .npz: a manifest in JSON, and plain arrays. docs/formats.md gives the layout."""

import json
from collections.abc import Callable
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base import checks, profiles
from .._base.pickling import Picklable
from .._results.cells import Cells
from .._results.solution import Solution
from ..games.base import DenseGame, Game
from ..games.bayesian import BayesianGame
from ..games.observations import Observations
from ..games.polymatrix import PolymatrixGame
from ..games.sparse import SparseGame
from ..games.symmetric import SymmetricGame
from . import archives
from .json_text import parse_json
from .notices import quote
from .npy import read_array
from .options import Options

Content: TypeAlias = Game | Observations | Solution

_VERSION = 1
_MANIFEST = "nashfast"
_ALLOWANCE = 50 * 10**6
# Parsed JSON takes many times the memory of its text.
_MANIFEST_ALLOWANCE = 10**6
# A file can name nothing else to be built.
_GAMES = DenseGame, SymmetricGame, SparseGame, PolymatrixGame, BayesianGame
_KINDS: dict[str, type[Picklable]] = {
    cls.__name__: cls for cls in (*_GAMES, Observations, Solution, Cells)
}


def read(stream: IO[bytes], options: Options) -> Content:
    with archives.opened(stream, ".npz", allowance=_ALLOWANCE) as archive:
        names = [name.removesuffix(".npy") for name in archive.namelist()]
        unread = dict(zip(names, archive.infolist(), strict=True))

        def load(name: str) -> NDArray[Any]:
            if name not in unread:
                raise ValueError(
                    f"the array {quote(name)} is missing; write or copy the archive again"
                )
            member = unread.pop(name)
            with archive.open(member) as part:
                return read_array(part, member.file_size)

        if _MANIFEST not in names:
            if len(names) == 1:
                return options.game_of(load(names[0]))
            raise ValueError(
                f"nashfast did not write this archive, and its arrays are {quote(names)}: "
                "load them with NumPy, and pass them to DenseGame"
            )
        options.check((), "anything but a lone matrix")
        sizes = unread[_MANIFEST].file_size, unread[_MANIFEST].compress_size
        archives.check_inflation(*sizes, _MANIFEST_ALLOWANCE, "the manifest")
        return _restore(parse_json(load(_MANIFEST).tobytes().decode()), load)


def write(obj: Content, stream: IO[bytes]) -> None:
    if isinstance(obj, Game):
        obj._exact("write", instead="tabulate()")
    arrays: dict[str, NDArray[Any]] = {}
    manifest = json.dumps({"format": _VERSION, **_encode(obj, "", arrays)}, allow_nan=False)
    arrays[_MANIFEST] = np.frombuffer(manifest.encode(), np.uint8)
    import zipfile  # which is slow to load

    with zipfile.ZipFile(stream, "w") as archive:
        for name, array in arrays.items():
            with archive.open(name + ".npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _encode(value: Any, path: str, arrays: dict[str, NDArray[Any]]) -> Any:
    def part(item: object, key: object) -> Any:
        return _encode(item, f"{path}.{key}".lstrip("."), arrays)

    if isinstance(value, Picklable):
        kind = next(cls.__name__ for cls in type(value).__mro__ if cls.__name__ in _KINDS)
        state = {key: part(item, key) for key, item in value._pickle_state().items()}
        return {"kind": kind, "version": value._pickle_version, "state": state}
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return {"array": path}
    if isinstance(value, dict):
        return {"items": [[key, part(item, key)] for key, item in value.items()]}
    if isinstance(value, list | tuple):
        return [part(item, k) for k, item in enumerate(value)]
    if isinstance(value, float) and not np.isfinite(value):
        return {"float": str(value)}
    return value.item() if isinstance(value, np.generic) else value


def _restore(manifest: Any, load: Callable[[str], NDArray[Any]]) -> Content:
    try:
        _check_version(manifest["format"], _VERSION)
        obj = _decode(manifest, load)
        if isinstance(obj, Solution):
            _check_solution(obj)
    except (TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(
            f"the archive's manifest is damaged: {quote(error)}; write or copy it again"
        ) from None
    if not isinstance(obj, Content):
        raise ValueError("the archive holds no game, Observations or Solution")
    return obj


def _decode(value: Any, load: Callable[[str], NDArray[Any]]) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, load) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return load(value["array"])
    if "float" in value:
        return float(value["float"])
    if "items" in value:
        return {_decode(pair[0], load): _decode(pair[1], load) for pair in value["items"]}
    kind = checks.choice(value["kind"], "kind", _KINDS)
    cls = _KINDS[kind]
    _check_version(value["version"], cls._pickle_version)
    state = {key: _decode(item, load) for key, item in value["state"].items()}
    return cls._from_pickle(value["version"], state)


def _check_version(version: object, newest: int) -> None:
    if checks.count(version, "version") > newest:
        raise ValueError(
            f"a newer nashfast wrote this, in version {version} of the format; "
            f"this one reads up to version {newest}: upgrade nashfast"
        )


def _check_solution(solution: Solution) -> None:
    """Unlike a game, a Solution does not check what it is made of."""
    profiles.flatten([len(x) for x in solution.profile], solution.profile)
    if solution.payoffs.shape != (len(solution.profile),):
        raise ValueError("payoffs: expected one for each player or role")
    if not all(isinstance(x, np.ndarray) for x in solution.profile):
        raise ValueError("profile: expected arrays")
    if [x.shape for x in solution.log_profile] != [x.shape for x in solution.profile]:
        raise ValueError("log_profile: expected the shapes of the profile")
    for name in ("exploitability", "upper_bound", "iterations", "queries", "seconds", "tau"):
        if not isinstance(vars(solution)[name], int | float):
            raise ValueError(f"{name}: expected a number")
