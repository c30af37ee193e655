"""From a file to an `Instance`."""

import numbers
import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._model import arrays
from .._model.arrays import Floats
from .._model.capacity import Capacity, count_limits
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.rules import Order
from .._model.times import UNTIMED, Times
from .files import as_path
from .formats.detect import File, load
from .formats.grid import Row
from .formats.tables import tables
from .matrices import reading as matrices
from .matrices.matrix import COSTS
from .matrices.travel import read_distances, read_durations
from .roads.network import Network
from .roads.table import on_roads
from .stops import degrees, headers, layout, mistakes, rounding, table, timing
from .stops.further import Limits
from .stops.rounding import ROUNDINGS
from .stops.solomon import read_solomon
from .stops.stops import Stops
from .stops.tsplib import read_tsplib
from .text import fault

FilePath = str | os.PathLike[str]

_BENCHMARKS = {"tsplib": read_tsplib, "solomon": read_solomon}


@dataclass(frozen=True)
class _Options:
    depot: int | str | None = None
    matrix: FilePath | None = None
    columns: headers.Choices | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    cost: str | None = None
    depot_at: Sequence[float] | str | None = None
    matrix_sheet: str | None = None
    no_road: float | None = None
    roads: FilePath | None = None
    profile: str | None = None
    progress: bool | None = None
    group_by: str | None = None
    #: The number of limits in the capacity.
    limits: int = 1
    rounding: str | None = None
    times: Times = UNTIMED
    time_unit: str | None = None
    #: Whether a benchmark file's own rules count.
    are_honoured: bool = True

    def __post_init__(self) -> None:
        for name, choices in (
            ("decimal", (".", ",")),
            ("cost", COSTS),
            ("rounding", ROUNDINGS),
            ("time_unit", timing.UNITS_OF_TIME),
        ):
            if getattr(self, name) is not None:
                arrays.check_choice(name, getattr(self, name), choices)
        for name in ("encoding", "sheet", "matrix_sheet"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is {getattr(self, name)!r:.60}; give its name")
        if not isinstance(self.no_road, numbers.Real | None):
            raise InputError(f"no_road is {self.no_road!r:.60}; give a number")
        if self.depot is not None and self.depot_at is not None:
            raise InputError("--depot names a row and --depot-at adds one; give only one of them")
        if self.roads is not None and self.matrix is not None:
            raise InputError("--roads and --matrix each give the distances; give only one of them")
        if self.roads is not None and self.rounding not in (None, "none"):
            raise InputError("--rounding does not apply to --roads; leave it out")
        self.times.check_travel(has_roads=self.roads is not None)
        if self.roads is None and self.profile is not None:
            raise InputError("--profile chooses among the roads of a map; give --roads too")

    def of_matrix(self) -> matrices.MatrixOptions:
        return matrices.MatrixOptions(self.cost, self.decimal, self.matrix_sheet, self.no_road)


def read(
    path: FilePath,
    *,
    capacity: Capacity | None = None,
    depot: int | str | None = None,
    matrix: FilePath | None = None,
    columns: headers.Choices | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cost: str | None = None,
    depot_at: Sequence[float] | str | None = None,
    matrix_sheet: str | None = None,
    no_road: float | None = None,
    roads: FilePath | None = None,
    profile: str | None = None,
    progress: bool | None = None,
    end: int | str | None = None,
    order: Order | None = None,
    vehicles: float | None = None,
    windows: ArrayLike | str | None = None,
    service: ArrayLike | str | None = None,
    durations: ArrayLike | FilePath | None = None,
    speed: float | str | None = None,
    max_duration: float | str | None = None,
    time_unit: str | None = None,
    rounding: str | None = None,
) -> Instance:
    """Read stops: a table, a workbook, JSON, GeoJSON, GPX, TSPLIB or Solomon. None: as it says.

    depot: a row counted from 0, or as text an id or a name.
    depot_at: (lat, lon) or (x, y) of a depot that the file lacks. It becomes the last row.
    matrix: a file of road distances: a table, .npy, or a reply of OSRM, Google or Valhalla.
    columns: headers by role, as in `{"delivery": "Crates out"}`; for amounts, a list with one
        for each limit of the capacity.
    decimal: "." or ",", for numbers that read both ways.
    encoding: of text files.
    sheet, matrix_sheet: of a workbook, for the stops and for the matrix.
    cost: "distances" or "durations", of a matrix file that has both or of roads.
    no_road: a number that stands for a missing link in the matrix.
    roads, profile, progress: as for `Instance.from_roads`.
    capacity: with several limits, a table's further amounts count too, from left to right.
    end, order, vehicles: as for `Instance`; the end may be an id or a name too. A benchmark file's
        own rules count unless `capacity` is given without `vehicles`.
    windows, service, durations, speed, max_duration: as for `Instance`, or as the command takes
        them: "08:00-18:00" for the rows without a window, "5min", a file, "30km/h", "8h". Times
        that have a unit become seconds, since midnight if they are times of day.
    time_unit: "s", "min" or "h", for the numbers in files and texts that have no unit.
    rounding: of the distances: "none", "nearest", or "dimacs" to cut them to a tenth.
    """
    of_files = (columns, decimal, encoding, sheet, cost, depot_at, matrix_sheet, no_road)
    times = Times(windows, service, durations, speed, max_duration)
    of_rules = (_limits(capacity), rounding, times, time_unit, _are_honoured(capacity, vehicles))
    options = _Options(depot, matrix, *of_files, roads, profile, progress, None, *of_rules)
    stops = _read_stops(path, options)
    rules = stops.rules(end, order, vehicles, options.are_honoured)
    instance = stops.instance(stops.find_depot(depot, rules.end), capacity, rules)
    with _network(stops, options) as network:
        return stops.with_times(_on_roads(instance, network, stops, range(len(stops)), options))


def read_groups(
    path: FilePath,
    group_by: str,
    *,
    capacity: Capacity | None = None,
    end: int | str | None = None,
    order: Order | None = None,
    vehicles: float | None = None,
    **given: Any,
) -> dict[str, Instance | InputError]:
    """An instance, or its fault, for each value in a column.

    Groups without a depot share one, and all share the end.
    """
    times = Times(*(given.pop(name, None) for name in Times._fields))
    options = _Options(group_by=group_by, limits=_limits(capacity), times=times, **given)
    stops, depot = _read_stops(path, options), options.depot
    rules = stops.rules(end, order, vehicles, options.are_honoured)
    depots = (stops.marked_depots() if depot is None else []) or [
        stops.find_depot(depot, rules.end)
    ]
    groups = tuple(stops.groups or ())
    members: dict[str, list[int]] = {}
    for row, group in enumerate(groups):
        if row not in depots and row != rules.end:
            if not group:
                where = stops.origin.at(stops.lines[row], group_by)
                raise fault(where, "the cell is empty; give every stop a group")
            members.setdefault(group, []).append(row)
    if not members:
        raise fault(stops.origin, "the table has no stops but the depot")
    instances: dict[str, Instance | InputError] = {}
    with _network(stops, options) as network:
        for group, rows in members.items():
            own = [row for row in depots if len(depots) == 1 or groups[row] == group]
            try:
                first = own[0] if len(own) == 1 else stops.find_depot(depot, rules.end)
                if isinstance(rules.end, int) and rules.end != first:
                    rows.append(rules.end)
                rows.insert(0 if options.depot_at is None else len(rows), first)
                instance = stops.instance(first, capacity, rules, rows, group)
            except InputError as error:
                instances[group] = error
                continue
            try:
                instance = _on_roads(instance, network, stops, rows, options)
            except InputError as error:
                # A fault of the map or the server would only repeat for every group.
                if error.row is None:
                    raise
                instances[group] = error
                continue
            try:
                instances[group] = stops.with_times(instance, rows)
            except InputError as error:
                instances[group] = error
    return instances


def _limits(capacity: Capacity | None) -> int:
    return count_limits(capacity) or 1


def _are_honoured(capacity: Capacity | None, vehicles: float | None) -> bool:
    """A capacity without vehicles sets a benchmark file's own rules aside."""
    return capacity is None or vehicles is not None


def _network(stops: Stops, options: _Options) -> AbstractContextManager[Network | None]:
    if options.roads is None:
        return nullcontext()
    if stops.metric != "great_circle":
        raise fault(
            stops.origin,
            "--roads needs latitude and longitude; if x and y are degrees, give --column lon=x "
            "--column lat=y",
        )
    profile = "car" if options.profile is None else options.profile
    return Network(options.roads, profile, options.progress)


def _on_roads(
    instance: Instance,
    network: Network | None,
    stops: Stops,
    rows: Sequence[int],
    options: _Options,
) -> Instance:
    def describe(row: int) -> str:
        return f"{stops.origin}, {stops.describe(rows[row])}"

    cost = options.cost or "durations"
    return instance if network is None else on_roads(instance, network, cost, describe)


def _read_stops(given: FilePath, options: _Options) -> Stops:
    chosen, *further = headers.checked(options.columns)
    of_times = {role: chosen.pop(role) for role in headers.TIME_ROLES if role in chosen}
    depot_at = None if options.depot_at is None else _point(options.depot_at)
    file = load(as_path(given), options.encoding)
    if file.kind in _BENCHMARKS:
        if chosen or of_times or options.group_by or depot_at is not None:
            raise fault(
                file.path,
                "a TSPLIB or Solomon file has no columns to choose or to group by, and a depot of "
                "its own",
            )
        stops = _BENCHMARKS[file.kind](file.data.decode(), file.path)
    else:
        stops = _from_table(file, chosen, of_times, Limits(options.limits, further), options)
        stops = stops if depot_at is None else stops.with_depot_at(depot_at)
        mistakes.warn_of_strays(stops)
    _add_distances_and_times(stops, options)
    return stops


def _add_distances_and_times(stops: Stops, options: _Options) -> None:
    given, of_files = options.times, (options.of_matrix(), options.encoding)
    travel = None if options.roads is None else timing.Travel(None, 1, "--roads")
    if options.matrix is not None:
        has_travel = given.speed is not None or given.durations is not None
        wants_times = bool(stops.time_columns or given.given) and not has_travel
        travel = read_distances(as_path(options.matrix), stops, *of_files, wants_times)
    if isinstance(given.durations, str | os.PathLike):
        travel = read_durations(as_path(given.durations), stops, *of_files)
    elif given.durations is not None:
        travel = None
    if options.rounding is not None:
        rounding.apply(stops, options.rounding)
    # A text is only for the rows that have no window in the file.
    wanted = {*Times._fields} - {*given.given} | (
        {"windows"} if isinstance(given.windows, str) else set()
    )
    of_file = stops.of_file(wanted, options.are_honoured)
    timing.settle(stops, given, of_file, travel, options.time_unit, options.decimal)


def _from_table(
    file: File,
    chosen: headers.Columns,
    of_times: headers.Columns,
    limits: Limits,
    options: _Options,
) -> Stops:
    """A file that has no stops may be a matrix."""
    has_matrix = options.matrix is not None
    may_be_matrix = not (has_matrix or chosen or options.group_by)

    def score(row: Row) -> int:
        """A header of stops beats any row of a matrix."""
        own = headers.score(row, chosen, needs_coordinates=not has_matrix)
        return 2**20 * own or (matrices.score(row) if may_be_matrix else 0)

    if may_be_matrix and matrices.is_bare_or_reply(file):
        matrix = matrices.bare_or_reply(file, options.cost)
        return matrices.as_stops(matrix, options.of_matrix())
    grids = tables(file, score, options.sheet)
    file.data, file.document = b"", None
    grid = table.choose_sheet(grids, chosen, has_matrix)
    has_stops = grid.axes or any(headers.score(row, chosen, True) for row in grid.head())
    may_be_matrix = may_be_matrix and not has_stops and len(grids) == 1
    if may_be_matrix and (alone := matrices.table_alone(grid, options.of_matrix())):
        return matrices.as_stops(alone, options.of_matrix())
    found = layout.find_table(grid, chosen, needs_coordinates=not has_matrix)
    return table.read_stops(
        found, chosen, of_times, limits, options.decimal, has_matrix, options.group_by
    )


def _point(given: Sequence[float] | str) -> Floats:
    place: Any = given
    if isinstance(given, str):
        # Here a comma always parts the coordinates, unless something else does.
        found = degrees.point(given.strip()) or degrees.point(given.replace(",", ", "))
        if given.count(",") == 2 or found is None:
            place = given.split(",")
        else:
            place = found[:2] if found[2] in ("", "latlon") else (found[1], found[0])
    try:
        point = arrays.floats("depot_at", place)
    except InputError:
        point = np.empty(0)
    if point.shape not in ((2,), (3,)) or not np.isfinite(point).all():
        raise InputError(f"--depot-at is {given!r:.60}; give LAT,LON or X,Y, as in 52.1,5.1")
    return point
