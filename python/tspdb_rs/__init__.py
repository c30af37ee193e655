"""Shortest tours for one vehicle with deliveries and backhauls, with a proven bound."""

from . import _core, reference, steps
from ._errors import BatchError, InfeasibleError, InputError, InputWarning, NoTourError, TourError
from ._generate import random_instance, worst_case_instance
from ._instance import Instance
from ._io.reading import read
from ._io.tours import read_tour
from ._many import solve_many
from ._solution import Solution
from ._solve import attach_depot, evaluate, solve

__version__: str = _core.VERSION
__all__ = [
    "BatchError",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "NoTourError",
    "Solution",
    "TourError",
    "attach_depot",
    "evaluate",
    "random_instance",
    "read",
    "read_tour",
    "reference",
    "solve",
    "solve_many",
    "steps",
    "worst_case_instance",
]
