"""The options of one search, as they cross into the core."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from .._core import INSTANT_BY_PARTITION, MAX_BY_DYNAMIC_PROGRAM
from .._model.arrays import Ints

#: Called with seconds, the best length and the share done; a true reply asks for the end.
Watcher = Callable[[float, float, float], bool]


class Options(NamedTuple):
    """Checked already. `solve` says what they mean."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    initial: Ints | None = None
    watcher: Watcher | None = None
    #: Up to this many customers, dynamic programming takes the place of the search.
    by_dynamic_program: int = MAX_BY_DYNAMIC_PROGRAM
    #: The same for several routes.
    by_partition: int = INSTANT_BY_PARTITION
    #: How hard branch and cut tries, on one vehicle's tour.
    proof: Literal["none", "brief", "full"] = "brief"
