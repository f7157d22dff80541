"""A time limit for a computation that has no candidate to offer until it ends."""

import math
from time import perf_counter


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float = math.inf) -> None:
        self._end = perf_counter() + seconds

    def check(self) -> None:
        if perf_counter() >= self._end:
            raise OutOfTime
