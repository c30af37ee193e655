"""The integer program's objective in exact arithmetic, and as a MIP solver may be shown it.

A solver's tolerances are relative, so a large part that every tour pays, or one huge cell, hides
the differences between tours. It gets the costs with that part taken off, capped and scaled, and
its word is taken only up to a wide margin. Closer calls are settled here, in whole ticks.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from .._core import ROUNDING

#: The solver sees the best tour cost this much.
_SOLVER_SPAN = 10**6
#: What its bounds may be too high by, in its units: ten times its widest relative tolerance.
_SOLVER_ERROR = 10
#: A tour that costs less than this part of the span asks for a finer scale.
_OUTGROWN = 100
#: Ticks are this many bits finer than any length, so that rounding a dual value loses nothing.
_FINER_BITS = 64


class Row(NamedTuple):
    """`least <= sum(weight * leg) <= most`; None leaves a side open."""

    legs: Sequence[int]
    weights: Sequence[int]
    least: int | None
    most: int | None


def degree_rows(
    legs: Sequence[tuple[int, int, float]], size: int, symmetric: bool
) -> list[tuple[list[int], int]]:
    """Sets of legs, and how many of each set a tour uses. Each leg is in two sets."""
    leaving: list[list[int]] = [[] for _ in range(size + 1)]
    arriving: list[list[int]] = [[] for _ in range(size + 1)]
    for k, (a, b, _) in enumerate(legs):
        leaving[a].append(k)
        arriving[b].append(k)
    rows = [(leaving[0], 1), (arriving[size], 1)]
    for out, into in zip(leaving[1:size], arriving[1:size], strict=True):
        rows += [(out + into, 2)] if symmetric else [(out, 1), (into, 1)]
    return rows


class Objective:
    """A cost is a length in ticks, less the part that every tour pays. No cost is negative."""

    def __init__(
        self,
        legs: Sequence[tuple[int, int, float]],
        size: int,
        symmetric: bool,
        whole: bool,
        best: Sequence[int] | None,
    ) -> None:
        """For tours of `size` legs. `best` has the legs of the best one known."""
        self.degrees, self._whole = degree_rows(legs, size, symmetric), whole
        ratios = [length.as_integer_ratio() for _, _, length in legs]
        self._ticks = max((below for _, below in ratios), default=1) << _FINER_BITS
        self._costs = [above * (self._ticks // below) for above, below in ratios]
        # All tours have as many legs, so their lengths lie a multiple of this step apart.
        first = self._costs[0] if legs else 0
        self._step = math.gcd(*(cost - first for cost in self._costs)) or 1
        self._offset = self._reduce()
        self._on_step = size * first - self._offset
        dearest = size * max(self._costs, default=0) if best is None else self.cost(best)
        self._span = dearest or 1
        #: What a bound of the solver's may be too high by.
        self.doubt = self._span * _SOLVER_ERROR // _SOLVER_SPAN

    def _reduce(self) -> int:
        """Takes an equal amount off the legs of each degree row, and returns what a tour saves."""
        costs, saved = self._costs, 0

        def least(legs: list[int]) -> int:
            return min(map(costs.__getitem__, legs), default=0)

        def take(amount: int, legs: list[int], degree: int) -> int:
            for leg in legs:
                costs[leg] -= amount
            return amount * degree

        # Halves come first, or the first row would leave its neighbours nothing to take.
        for half, row in [(least(row[0]) // 2, row) for row in self.degrees]:
            saved += take(half, *row)
        return saved + sum(take(least(row[0]), *row) for row in self.degrees)

    def cost(self, legs: Iterable[int]) -> int:
        return sum(map(self._costs.__getitem__, legs))

    def goal(self, best: int) -> int:
        """The least bound that proves a tour of this cost optimal."""
        rounding = 0 if self._whole else int((best + self._offset) * Fraction(ROUNDING))
        return max(0, best - max(self._step - 1, rounding))

    def length(self, bound: int) -> float:
        """No tour of at least this cost is shorter.

        The bound rises to the next cost that a tour can have, and is then rounded to the nearest
        float as a tour's length is, which keeps the two in order.
        """
        return (bound + (self._on_step - bound) % self._step + self._offset) / self._ticks

    def is_outgrown(self, best: int) -> bool:
        return best * _OUTGROWN < self._span

    def solver_costs(self) -> list[float]:
        """A leg that costs more than the whole best tour is capped, at a cost that still does."""
        return [self.to_solver(min(cost, 2 * self._span)) for cost in self._costs]

    def to_solver(self, cost: int) -> float:
        return cost * _SOLVER_SPAN / self._span

    def from_solver(self, value: float) -> int:
        above, below = value.as_integer_ratio()
        return above * self._span // (below * _SOLVER_SPAN)

    def dual_bound(
        self, duals: Iterable[tuple[float, Row]], ranges: Iterable[tuple[int, int]]
    ) -> int:
        """No tour that keeps the rows, and each leg within its range, costs less.

        This is weak duality as Neumaier and Shcherbina (2004) use it: it holds for any multipliers,
        so errors in the solver's can only lower it.
        """
        reduced, bound = self._costs.copy(), 0
        for dual, row in duals:
            price = self.from_solver(dual)
            side = row.least if price > 0 else row.most
            if side is not None:
                bound += price * side
                for leg, weight in zip(row.legs, row.weights, strict=True):
                    reduced[leg] -= price * weight
        ends = zip(reduced, ranges, strict=True)
        return max(0, bound + sum(cost * (low if cost > 0 else high) for cost, (low, high) in ends))
