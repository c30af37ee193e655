"""Routes one after another, each with its own start and end."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints


class Visited(NamedTuple):
    #: One per visit.
    rows: Ints
    #: Route k is `rows[starts[k]:starts[k + 1]]`.
    starts: Ints

    @classmethod
    def of(cls, tour: Ints) -> "Visited":
        """Of a valid `Solution.tour`, in which closed routes share the depot."""
        later = np.flatnonzero(tour[1:-1] == tour[0]) + 1
        if len(later) and tour[0] == tour[-1]:
            tour, later = np.insert(tour, later, tour[0]), later + np.arange(1, len(later) + 1)
        return cls(tour, np.r_[0, later, len(tour)])

    @property
    def routes(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(self.starts.tolist())]

    @property
    def vehicles(self) -> Ints:
        """Of each visit, counted from 1."""
        return np.repeat(np.arange(1, len(self.starts)), np.diff(self.starts))

    @property
    def orders(self) -> Ints:
        """Each visit's place in its route, where the start is 0."""
        return np.arange(len(self.rows)) - np.repeat(self.starts[:-1], np.diff(self.starts))

    def legs(self, between: Floats) -> Floats:
        """The leg that ends at each visit, from a value for each two visits in a row."""
        legs: Floats = np.r_[0.0, between]
        legs[self.starts[:-1]] = 0
        return legs

    def so_far(self, legs: Floats) -> Floats:
        """Their sums since each route's start."""
        return np.concatenate([np.cumsum(legs[route]) for route in self.routes])

    def along_tour(self, values: NDArray[Any], is_leaving: bool) -> NDArray[Any]:
        """One value per step of the tour, from one per visit that the step leaves or arrives at."""
        left_out = self.starts[1:] - 1 if is_leaving else self.starts[:-1]
        is_closed = self.rows[0] == self.rows[-1]
        return np.delete(values, left_out if is_closed else left_out[-is_leaving], axis=0)
