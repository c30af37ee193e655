"""Finding, checking and repairing tours."""

import time

from numpy.typing import ArrayLike

from . import _arrays
from ._christofides import christofides_cycle
from ._errors import InputError, TourError
from ._instance import Instance
from ._solution import Solution

METHODS = ("2mst", "cidb", "christofides")


def solve(instance: Instance, *, method: str = "2mst", threads: int | None = None) -> Solution:
    """Find a short feasible tour."""
    started = time.perf_counter()
    _check_instance(instance)
    _arrays.check_choice("method", method, METHODS)
    problem = instance._problem
    if method == "2mst":
        found = problem.two_mst(threads)
    elif method == "cidb":
        found = problem.cidb()
    else:
        found = problem.attach_depot(christofides_cycle(instance))
    return Solution._of(instance, method, time.perf_counter() - started, *found)


def evaluate(instance: Instance, tour: ArrayLike) -> Solution:
    """Check and measure a tour of rows that starts at the depot, and may end there.

    Raises `TourError` for the first violation.
    """
    started = time.perf_counter()
    _check_instance(instance)
    found = instance._problem.evaluate(_arrays.rows("tour", tour, TourError))
    return Solution._of(instance, "evaluate", time.perf_counter() - started, *found)


def attach_depot(instance: Instance, cycle: ArrayLike) -> Solution:
    """Put the depot into a cycle of the customers' rows, at the cheapest feasible arc and direction.

    Mosheiov showed that such an arc always exists. The cycle may list its first row again.
    """
    started = time.perf_counter()
    _check_instance(instance)
    found = instance._problem.attach_depot(_arrays.rows("cycle", cycle, TourError))
    return Solution._of(instance, "attach_depot", time.perf_counter() - started, *found)


def _check_instance(given: object) -> None:
    if not isinstance(given, Instance):
        raise InputError(
            f"instance is a {type(given).__name__}; build one with Instance(...) or read(path)"
        )
