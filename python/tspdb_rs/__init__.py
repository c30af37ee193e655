"""Shortest tours for one vehicle with deliveries and backhauls, with a proven bound."""

from . import _core, reference, steps
from ._errors import InfeasibleError, InputError, InputWarning, NoTourError, TourError
from ._generate import random_instance, worst_case_instance
from ._instance import Instance
from ._solution import Solution
from ._solve import attach_depot, evaluate, solve

__version__: str = _core.VERSION
__all__ = [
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
    "reference",
    "solve",
    "steps",
    "worst_case_instance",
]
