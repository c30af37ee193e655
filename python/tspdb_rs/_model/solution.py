"""A checked tour with its length and its bound."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from .._core import ROUNDING
from . import arrays
from .arrays import Amounts, Floats, Ints
from .errors import bug
from .instance import Instance
from .roads import Track

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Route:
    """What one vehicle drives."""

    __module__ = "tspdb_rs"

    #: Rows: the depot first, and last the depot, the end row or the last customer.
    tour: Ints
    length: float
    #: On each leg, with a column per good if amounts have.
    loads: Amounts
    #: One per row of the tour; None without times.
    arrivals: Floats | None = None
    departures: Floats | None = None

    def __repr__(self) -> str:
        return f"Route({len(self.tour) - 1} legs, length={self.length:.8g})"


class Solution:
    """A feasible tour, as `solve`, `evaluate` and `attach_depot` return it."""

    __module__ = "tspdb_rs"
    __slots__ = (
        "_instance",
        "_length",
        "_loads",
        "_lower_bound",
        "_method",
        "_seconds",
        "_tour",
        "_track",
    )

    _instance: Instance
    _tour: Ints
    _length: float
    _method: str
    _seconds: float
    _lower_bound: float | None
    _loads: Amounts | None
    #: Kept for the next writer.
    _track: Track | None
    #: Methods that the package's `__init__` supplies.
    _write: ClassVar[Callable[[Solution, object, str | None, str | None], None]]
    _draw: ClassVar[Callable[[Solution], Figure]]

    def __init__(self) -> None:
        raise TypeError("a Solution comes from solve(), or from evaluate(instance, tour)")

    @classmethod
    def _of(
        cls,
        instance: Instance,
        method: str,
        seconds: float,
        tour: Ints,
        length: float,
        lower_bound: float | None = None,
        loads: Amounts | None = None,
    ) -> Solution:
        """What is None is computed when it is first read; the bound is then the tree's length."""
        self = cls.__new__(cls)
        self._instance, self._method, self._seconds = instance, method, seconds
        self._tour, self._length = arrays.frozen(tour), length
        self._lower_bound = None if lower_bound is None else _checked_bound(lower_bound, length)
        self._loads = None if loads is None else arrays.frozen(loads)
        self._track = None
        return self

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def tour(self) -> Ints:
        """Rows in the order of the visits, from the depot to the end."""
        return self._tour

    @property
    def routes(self) -> tuple[Route, ...]:
        """Those that leave the depot."""
        is_idle = len(self._instance) == 1
        return () if is_idle else (Route(self._tour, self._length, self.loads),)

    @property
    def length(self) -> float:
        return self._length

    @property
    def loads(self) -> Amounts:
        """The load on leaving `tour[k]`, one per leg, with a column per good if amounts have."""
        if self._loads is None:
            self._loads = arrays.frozen(self._loads_after()[:-1])
        return self._loads

    @property
    def lower_bound(self) -> float:
        """No feasible tour is shorter."""
        if self._lower_bound is None:
            self._lower_bound = _checked_bound(self._instance._problem.tree_length(), self._length)
        return self._lower_bound

    @property
    def gap(self) -> float:
        """`length / lower_bound - 1`, and 0 when both are 0."""
        if self.optimal:
            return 0.0
        return self._length / self.lower_bound - 1 if self.lower_bound > 0 else math.inf

    @property
    def optimal(self) -> bool:
        """Whether the bound proves that no tour is shorter.

        Unless all distances are whole numbers, lengths within a relative 1e-14 count as equal.
        """
        return self.lower_bound == self._length

    @property
    def method(self) -> str:
        return self._method

    @property
    def seconds(self) -> float:
        return self._seconds

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        tiles: str | None = None,
        attribution: str | None = None,
    ) -> None:
        """Write .html, .xlsx, .gpx, .csv, .json, .geojson, .tour, .png, .svg or .pdf.

        The file is written whole or not at all. `tiles` is a URL with {z}, {x} and {y} for the
        background of a page, and `attribution` is its credit.
        """
        self._write(path, tiles, attribution)

    def plot(self) -> Figure:
        """Draw the route above its load. Needs the `plot` extra."""
        return self._draw()

    def _legs(self) -> Floats:
        return self._instance._problem.costs(self._tour[:-1], self._tour[1:])

    def _road_legs(self) -> tuple[Floats, Floats] | None:
        """Each leg's seconds and metres; None without roads."""
        seconds, metres = self._instance.durations, self._instance.distances
        if seconds is None or metres is None:
            return None
        legs = self._tour[:-1], self._tour[1:]
        return seconds[legs], metres[legs]

    def _is_closed(self) -> bool:
        return bool(self._tour[0] == self._tour[-1])

    def _loads_after(self) -> Amounts:
        """`loads`, and then the load with which the route ends."""
        problem, like = self._instance._problem, self._instance.delivery
        units = problem.loads(self._tour).reshape(-1, *like.shape[1:])
        return arrays.in_amounts(units, problem.scale, like)

    def _total_loads(self) -> Amounts:
        """Those summed over the goods in whole units, so that no rounding shows."""
        problem = self._instance._problem
        units = problem.loads(self._tour).reshape(len(self._tour), -1).sum(axis=1)
        return arrays.in_amounts(units, problem.scale, self._instance.delivery)

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"gap={self.gap:.2%}"
        return (
            f"Solution({self._instance._customers} customers, length={self._length:.8g}, "
            f"{proof}, method={self._method!r})"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        found = (self._tour, self._length, self._lower_bound)
        return Solution._of, (self._instance, self._method, self._seconds, *found)


def _checked_bound(bound: float, length: float) -> float:
    """A bound may pass its tour's length by rounding. Beyond that it is false."""
    if not bound <= length * (1 + ROUNDING):
        raise bug(f"the lower bound {bound!r} exceeds the length {length!r} of a feasible tour")
    return min(bound, length)
