"""Loads the files of one reading into `Stops`, with their distances and their rules of time.

This is all that `read` and `tspdb inspect` do with the files. It asks no roads and builds no
instance.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._messages import fleet_files, left_out
from .._messages import reading as words
from .._messages.fields import Option
from .._messages.text import shown
from .._messages.vroom import request_has_no_columns
from .._model import arrays
from .._model.arrays import Floats
from .._model.errors import InputError
from .._model.rules import times_among
from .columns import degrees, header_row, sheets
from .columns.account import warn_of_assumed, warn_of_unused
from .columns.choices import Choices, positions_of
from .columns.header import TIME_ROLES, WORTH_ROLES
from .columns.limits import limits_of
from .columns.requirements import KnownVehicles
from .faults import fault, warn
from .files import as_path
from .fleet import finding
from .fleet.breaks import written_breaks
from .fleet.table import VehicleTable, read_vehicles
from .formats.clock import TIME_UNITS
from .formats.detect import File, load
from .formats.grid import Row
from .formats.tables import tables
from .matrices import reading as matrices
from .matrices.travel import read_distances, read_durations
from .options import FilePath, Options
from .stops import (
    breaks,
    layout,
    mistakes,
    other_formats,
    rounding,
    table,
    timing,
    two_places,
    vehicles,
)
from .stops.cordeau import read_cordeau
from .stops.li_and_lim import read_li_and_lim
from .stops.solomon import read_solomon
from .stops.stops import Stops
from .stops.terminals import with_depot_at
from .stops.times import Times
from .stops.tsplib import read_tsplib
from .vroom.detect import is_request

#: The reader for each kind of benchmark file. Any other kind holds a table or a matrix.
_BENCHMARK_READERS = {
    "tsplib": read_tsplib,
    "solomon": read_solomon,
    "cordeau": read_cordeau,
    "li_and_lim": read_li_and_lim,
}


def load_file(path: FilePath, options: Options) -> File:
    return load(as_path(path), options.encoding)


def load_stops(file: File, options: Options) -> Stops:
    """Reads the file of stops and those that the options name, and warns of what is not used."""
    if is_request(file.document):
        raise fault(file.path, request_has_no_columns())
    choices = Choices.of(options.columns, options.ignore, options.units)
    depot_at = None if options.depot_at is None else _depot_coordinates(options.depot_at)
    fleet = None
    if options.fleet is not None:
        grid = finding.in_own_file(load(as_path(options.fleet), options.encoding))
        fleet = read_vehicles(grid, choices, options.decimal)
    kind = file.kind if _has_chosen_columns(choices) else other_formats.kind_of(file)
    if reader := _BENCHMARK_READERS.get(kind):
        if (
            choices.roles
            or _for_stops(choices, fleet).units
            or options.group_by
            or depot_at is not None
        ):
            raise fault(file.path, words.table_options_for_benchmark())
        stops = reader(file.data.decode(), file.path)
        stops.vehicle_table = fleet
        stops = vehicles.with_places(stops, fleet) if fleet else stops
    else:
        stops = _from_table_or_matrix(file, choices, options, fleet)
        stops = vehicles.with_places(stops, stops.vehicle_table) if stops.vehicle_table else stops
        stops = stops if depot_at is None else with_depot_at(stops, depot_at, options.end)
        mistakes.warn_of_outliers(stops)
    _add_distances_and_times(stops, options)
    warn_of_assumed(stops.account, stops.header_at)
    warn_of_unused(stops.account, stops.header_at)
    if fleet := stops.vehicle_table:
        warn_of_unused(fleet.account, fleet.header_at)
        vehicles.warn_of_idle_columns(fleet, options.roads is not None)
        if fleet.limits and options.capacity is not None:
            warn(fleet.origin, fleet_files.capacity_beside_fleet())
    _warn_of_idle_options(stops, options)
    _warn_of_unknown_ignored(stops, choices)
    return stops


def _warn_of_idle_options(stops: Stops, options: Options) -> None:
    """Warns of each option that was given but has nothing to apply to."""
    has_matrix = stops.matrix is not None or stops.durations_path is not None
    if stops.origin.sheet is None and options.sheet is not None:
        warn(stops.origin, words.sheet_without_workbook())
    for keyword, is_idle, needs in (
        ("matrix_sheet", stops.matrix_path is None, ("matrix",)),
        ("no_road", not has_matrix, ("matrix", "durations")),
        ("durations_unit", not has_matrix, ("durations", "matrix")),
        ("cost", stops.matrix is None and options.roads is None, ("matrix", "roads")),
    ):
        if is_idle and getattr(options, keyword) is not None:
            warn(stops.origin, words.option_needs_another(keyword, needs))
    if options.most_urgent is not None and "priority" not in stops.worth:
        warn(stops.origin, left_out.most_urgent_without_column())


def _warn_of_unknown_ignored(stops: Stops, choices: Choices) -> None:
    """Warns of each name in the option `ignore` that is neither a sheet's nor a column's."""
    sheet_titles = {entry.title.casefold() for entry in stops.account if entry.position is None}
    headers = [*stops.headers, *_titles(stops.vehicle_table)]
    for name in map(str, choices.ignored):
        if name.casefold() not in sheet_titles and not positions_of(name, headers):
            warn(stops.origin, words.ignored_name_unknown(name))


def _titles(fleet: VehicleTable | None) -> list[str]:
    return [entry.title for entry in fleet.account] if fleet else []


def _for_stops(choices: Choices, fleet: VehicleTable | None) -> Choices:
    """The choices without the units whose headers are those of the vehicles' columns."""

    def is_for_vehicles(name: object) -> bool:
        return not str(name).isdecimal() and bool(positions_of(str(name), _titles(fleet)))

    return replace(
        choices,
        units={name: unit for name, unit in choices.units.items() if not is_for_vehicles(name)},
    )


def _has_chosen_columns(choices: Choices) -> bool:
    return bool(choices.roles.keys() - {*TIME_ROLES, *WORTH_ROLES})


def _times_of_vehicles(stops: Stops, options: Options) -> timing.VehicleTimes:
    """What the table of vehicles, the caller's list of them and the options for all say of time."""
    times = vehicles.times_of(stops.vehicle_table) if stops.vehicle_table else timing.VehicleTimes()
    declared = stops.declared.get("vehicles")
    listed = declared.value if declared and isinstance(declared.value, tuple) else ()
    are_timed = bool(times_among({"vehicles": tuple(options.listed_vehicles) or listed}))
    is_paid = options.cost_per_hour is not None
    given = options.for_vehicles.breaks
    texts = [each for each in given if isinstance(each, str)]
    stops.written_breaks = written_breaks(stops.vehicle_table, texts)
    hours, spans = dict(times.hours), dict(times.spans)
    for role, columns in stops.written_breaks.items():
        spans[f"{role} length"], hours[role] = breaks.texts_of(columns)
    are_wanted = times.are_wanted or are_timed or is_paid or bool(given or stops.written_breaks)
    return timing.VehicleTimes(are_wanted, times.have_unit or is_paid, hours, spans)


def _add_distances_and_times(stops: Stops, options: Options) -> None:
    """Gives the stops their matrix, if there is one, and settles their rules of time.

    Travel times that are given as `durations` go before those that the matrix file holds.
    """
    times, matrix_options, encoding = options.times, options.for_matrix, options.encoding
    of_vehicles = _times_of_vehicles(stops, options)
    # The roads are asked later, but it is known already that their times are in seconds.
    travel = None if options.roads is None else timing.Travel(None, 1, Option("roads"), "roads")
    if options.matrix is not None:
        has_travel_times = times.speed is not None or times.durations is not None
        wants_times = (
            bool(stops.time_columns or times.given or of_vehicles.are_wanted)
            and not has_travel_times
        )
        path = as_path(options.matrix)
        travel = read_distances(path, stops, matrix_options, encoding, wants_times)
    if isinstance(times.durations, str | os.PathLike):
        travel = read_durations(as_path(times.durations), stops, matrix_options, encoding)
    elif times.durations is not None:
        travel = None
    if travel and options.durations_unit and travel.option != "roads":
        travel = travel._replace(unit=TIME_UNITS[options.durations_unit])
    if options.rounding is not None:
        rounding.apply(stops, options.rounding)
    left_to_file = {*Times._fields} - {*times.given}
    # Windows that are given as a text are only for the rows that have none in the file.
    if isinstance(times.windows, str):
        left_to_file.add("windows")
    times_of_file = stops.declared_rules(left_to_file, options.honours_file_rules)
    timing.settle(
        stops, times, times_of_file, travel, options.time_unit, options.decimal, of_vehicles
    )
    if options.rounding is not None:
        rounding.apply_to_times(stops, options.rounding)


def _from_table_or_matrix(
    file: File, choices: Choices, options: Options, fleet: VehicleTable | None
) -> Stops:
    """Reads a table of stops. A file without stops may be a matrix, whose rows then become them.

    Without a `fleet`, the stops get the one that their workbook has.
    """
    has_matrix = options.matrix is not None
    has_chosen_columns = _has_chosen_columns(choices)
    may_be_matrix = not (has_matrix or has_chosen_columns or options.group_by)

    def score(row: Row) -> int:
        """How much a row looks like the one sought. A header of stops beats any row of a matrix."""
        as_header = header_row.score(row, choices, needs_coordinates=not has_matrix)
        return 2**20 * as_header or (matrices.score(row) if may_be_matrix else 0)

    if may_be_matrix and matrices.is_array_or_reply(file):
        array = matrices.read_array_or_reply(file, options.cost)
        return replace(matrices.as_stops(array, options.for_matrix), vehicle_table=fleet)
    grids = tables(file, score, options.sheet)
    grid = sheets.choose(grids, choices, has_matrix)
    if options.takes_sheet_of_vehicles and (
        sheet := finding.beside_stops(file, grid, grids, choices)
    ):
        fleet = read_vehicles(sheet, choices, options.decimal)
    # The grids have all that is needed, so the file's content is freed.
    file.data, file.document = b"", None
    has_stops = grid.axes or any(header_row.is_of_stops(row, choices) for row in grid.head())
    may_be_matrix = may_be_matrix and not has_stops and len(grids) == 1
    if may_be_matrix and (matrix := matrices.read_table_without_stops(grid, options.for_matrix)):
        return replace(matrices.as_stops(matrix, options.for_matrix), vehicle_table=fleet)
    unfolded = None if has_matrix else two_places.unfold(grid, choices)
    of_stops, for_stops = (unfolded.grid, unfolded.choices) if unfolded else (grid, choices)
    stop_table = layout.find_table(of_stops, for_stops, needs_coordinates=not has_matrix)
    asked = _table_options(_for_stops(for_stops, fleet), options, fleet)
    stops = table.read_stops(stop_table, asked, unfolded)
    stops.vehicle_table = fleet
    stops.account += sheets.others(grid, grids, choices)
    for entry in stops.account:
        if (
            fleet
            and entry.position is None
            and (file.path, entry.title) == (fleet.origin.path, fleet.origin.sheet)
        ):
            entry.role, entry.suspected = "vehicles", None
    return stops


def _table_options(
    choices: Choices, options: Options, fleet: VehicleTable | None
) -> table.TableOptions:
    """What the options and the vehicles ask of the stops' columns. The first capacity counts."""
    listed = options.listed_vehicles
    capacities = (options.capacity, *(vehicle.capacity for vehicle in listed))
    limits = next((limits_of(capacity) for capacity in capacities if capacity is not None), None)
    known = None
    if fleet:
        limits, known = [column[0] for column in fleet.limits] or limits, fleet.known()
    elif listed:
        skills = (skill for vehicle in listed for skill in vehicle.skills)
        known = KnownVehicles.of([(vehicle.name, vehicle.count) for vehicle in listed], skills)
    is_fleet = known is not None or options.vehicles not in (None, 1)
    has_matrix = options.matrix is not None
    return table.TableOptions(
        choices,
        limits,
        is_fleet,
        has_matrix,
        options.group_by,
        options.decimal,
        known,
        options.leave_out,
    )


def _depot_coordinates(given: Sequence[float] | str) -> Floats:
    """The two or three numbers of the option `depot_at`, with a latitude before its longitude."""
    numbers: Any = given
    if isinstance(given, str):
        # Here a comma always parts the coordinates, unless something else does.
        parsed = degrees.point(given.strip()) or degrees.point(given.replace(",", ", "))
        if given.count(",") == 2 or parsed is None:
            numbers = given.split(",")
        else:
            first, second, order = parsed
            numbers = (first, second) if order in ("", "latlon") else (second, first)
    try:
        point = arrays.floats("depot_at", numbers)
    except InputError:
        point = np.empty(0)
    if point.shape not in ((2,), (3,)) or not np.isfinite(point).all():
        raise InputError(words.depot_at_not_a_point(shown(given)))
    return point
