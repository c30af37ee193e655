"""Shortest routes with deliveries and backhauls for one vehicle or a fleet, with a proven bound."""

from . import _core, reference, steps
from ._io import output as _output
from ._io.reading import read
from ._io.roads import table as _road_table
from ._io.routes import plot as _plot
from ._io.tours import read_tour
from ._model.errors import InfeasibleError, InputError, InputWarning, NoTourError, TourError
from ._model.generate import random_instance, worst_case_instance
from ._model.instance import Instance
from ._model.solution import Route, Solution
from ._solving.many import BatchError, solve_many
from ._solving.solve import attach_depot, evaluate, solve

# The model lies below the roads and the writers, so it is handed them here.
Instance._from_roads = _road_table.from_roads
Solution._write, Solution._draw = _output.write, _plot.draw

__version__: str = _core.VERSION
__all__ = [
    "BatchError",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "NoTourError",
    "Route",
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
