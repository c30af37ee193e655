"""From a file back to a tour."""

import os

import numpy as np

from .._model.arrays import Ints
from .._model.instance import Instance
from . import grid as grids
from . import route_csv, route_json, route_tsplib
from .matrix import parse_json
from .text import as_path, decode, read_bytes
from .tsplib_syntax import is_tsplib


def read_tour(instance: Instance, path: str | os.PathLike[str]) -> Ints:
    """The rows of a tour stored as CSV, JSON or a TSPLIB tour, for `evaluate` or `initial`."""
    file = as_path(path)
    data = read_bytes(file)
    if grids.is_workbook(data, file):
        tour = route_csv.read(grids.from_workbook(data, file, route_csv.score, None), instance)
    elif (text := decode(data, file)).lstrip()[0] in "{[":
        tour = route_json.read(parse_json(text, file), file, instance)
    elif is_tsplib(text):
        tour = route_tsplib.read(text, file, instance)
    else:
        tour = route_csv.read(grids.from_text(text, file, route_csv.score), instance)
    return np.array(tour, dtype=np.int64)
