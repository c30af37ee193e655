"""From a file to an `Instance`."""

import os
from typing import Any

from .._model import arrays
from .._model.errors import InputError
from .._model.instance import Capacity, Instance
from . import grid as grids
from . import headers
from .matrix import COSTS, read_matrix
from .stops import Stops
from .table import read_table
from .text import as_path, decode, place, read_bytes
from .tsplib import read_tsplib
from .tsplib_syntax import is_tsplib

FilePath = str | os.PathLike[str]


def read(
    path: FilePath,
    *,
    capacity: Capacity | None = None,
    depot: int | str | None = None,
    matrix: FilePath | None = None,
    columns: headers.Columns | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cost: str | None = None,
) -> Instance:
    """Read a table of stops (CSV, TSV, .xlsx) or a TSPLIB or VRPLIB file. None: as the file says.

    depot: a row counted from 0, or as text an id or a name.
    matrix: a file of road distances in the stops' order (CSV, .xlsx, .npy, OSRM's table reply).
    columns: headers by role, as in `{"delivery": "Crates out"}`.
    decimal: "." or ",", for numbers that read both ways.
    encoding, sheet: of a text file and of a workbook.
    cost: "distances" or "durations" of an OSRM reply.
    """
    stops = _read_stops(path, matrix, columns, decimal, encoding, sheet, cost)
    return stops.instance(stops.find_depot(depot), capacity)


def read_groups(
    path: FilePath,
    group_by: str,
    *,
    capacity: Capacity | None = None,
    depot: int | str | None = None,
    **options: Any,
) -> dict[str, Instance | InputError]:
    """An instance, or its fault, for each value in a column. Groups without a depot share one."""
    stops = _read_stops(path, group_by=group_by, **options)
    depots = (stops.marked_depots() if depot is None else []) or [stops.find_depot(depot)]
    members: dict[str, list[int]] = {}
    for row, group in enumerate(stops.groups):
        if row not in depots:
            if not group:
                where = place(stops.path, stops.lines[row], group_by)
                raise InputError(f"{where}: the cell is empty; give every stop a group")
            members.setdefault(group, []).append(row)
    if not members:
        raise InputError(f"{stops.path}: the table has no stops but the depot")
    instances: dict[str, Instance | InputError] = {}
    for group, rows in members.items():
        own = [row for row in depots if len(depots) == 1 or stops.groups[row] == group]
        try:
            first = own[0] if len(own) == 1 else stops.find_depot(depot)
            instances[group] = stops.instance(first, capacity, [first, *rows])
        except InputError as error:
            instances[group] = error
    return instances


def _read_stops(
    given: FilePath,
    matrix: FilePath | None = None,
    columns: headers.Columns | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cost: str | None = None,
    group_by: str | None = None,
) -> Stops:
    for name, value, choices in (("decimal", decimal, (".", ",")), ("cost", cost, COSTS)):
        if value is not None:
            arrays.check_choice(name, value, choices)
    path, chosen = as_path(given), headers.checked(columns)
    data = read_bytes(path)

    def score(row: grids.Row) -> int:
        return headers.score(row, chosen, needs_coordinates=matrix is None)

    if grids.is_workbook(data, path):
        grid = grids.from_workbook(data, path, score, sheet)
        stops = read_table(grid, chosen, decimal, matrix is not None, group_by)
    elif is_tsplib(text := decode(data, path, encoding)):
        if chosen or group_by:
            raise InputError(f"{path}: a TSPLIB file has no columns to choose or to group by")
        stops = read_tsplib(text, path)
    else:
        grid = grids.from_text(text, path, score)
        stops = read_table(grid, chosen, decimal, matrix is not None, group_by)
    if matrix is not None:
        stops.matrix_path = as_path(matrix)
        stops.matrix = read_matrix(stops.matrix_path, stops, cost, decimal, encoding)
    return stops
