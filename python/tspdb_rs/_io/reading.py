"""Reads a file of stops into an `Instance`, or into one for each group of its stops.

`loading` reads the files. This module then settles the depots and the vehicles, builds the
instance, asks the roads if there are any, and adds those last, along with the rules that need
travel times.
"""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from .._messages import reading as words
from .._messages.message import Message
from .._model.breaks import Break
from .._model.capacity import Capacity
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.keywords import RULES, RuleKeywords
from .._model.parts import Parts
from .._model.rules import NO_RULES, Rules, check_keywords, listed_vehicles, takes_rules
from .._model.typed_keywords import Unpack
from .columns.choices import GivenRoles, Name
from .columns.limits import AmountKind, capacity_in_table_units
from .faults import fault, refusing_warnings
from .loading import load_file, load_stops
from .options import FilePath, Options
from .roads.source import RoadSource
from .saved_choices import with_saved
from .stops.fleet_rules import Setting, completed, rules_of, setting_of
from .stops.instance import instance_of, with_travel
from .stops.priorities import with_worth
from .stops.splitting import split_orders
from .stops.stops import Stops
from .stops.terminals import find_depot, marked_depots
from .vroom.detect import is_request


@takes_rules(defaults=NO_RULES)
def read(
    path: FilePath,
    *,
    capacity: Capacity | str | Sequence[float | str] | None = None,
    depot: int | str | None = None,
    matrix: FilePath | None = None,
    columns: GivenRoles | None = None,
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
    time_unit: str | None = None,
    rounding: str | None = None,
    durations_unit: str | None = None,
    units: Mapping[Name, str] | None = None,
    ignore: Sequence[Name] | Name | None = None,
    choices: FilePath | None = None,
    strict: bool = False,
    fleet: FilePath | None = None,
    cost_per_km: float | None = None,
    cost_per_hour: float | None = None,
    fixed_cost: float | None = None,
    kerb: str | None = None,
    breaks: Sequence[Break | str] | Break | str | None = None,
    reloads: float | None = None,
    leave_out: bool = False,
    most_urgent: str | None = None,
    split: bool = False,
    **rules: Unpack[RuleKeywords[FilePath | None]],
) -> Instance:
    """Read an instance from a table, a workbook, JSON, GeoJSON, GPX or a benchmark file.

    A keyword that is None is left to the file, or to its default. What cannot be used raises an
    `InputError`, and what is assumed or not honoured draws an `InputWarning`.

    The stops:

    path: the file of stops. A matrix in its place is read as stops without amounts. A request in
        VROOM's form has its own rules, and takes `roads` beside them.
    depot: a row counted from 0, or as text an id or a name.
    depot_at: (lat, lon) in degrees or (x, y) of a depot that the file lacks, or the same as a text
        such as "52.1,5.1". It becomes the last row.
    columns: the header for each role, as in `{"delivery": "Crates out"}`, or the column's number
        from 1, or "" if the role has no column. An amount takes a list, with a column for each
        load dimension.
    units: the units of columns whose headers lack them, as in `{"weight": "t"}`.
    ignore: columns and sheets that get no role and draw no warning.
    sheet: the sheet of a workbook that holds the stops.
    decimal: "." or ",", the decimal mark of numbers that can be read both ways.
    encoding: the encoding of text files, such as "cp1251".
    choices: a file that `tspdb inspect --save-choices` wrote. The other keywords go before it.
    strict: makes every warning about the input an `InputError`.

    The vehicles:

    fleet: a table with a row for each kind of vehicle. A workbook's sheet of vehicles is found by
        itself, unless `vehicles` or `capacity` is given.
    cost_per_km, cost_per_hour, fixed_cost: for each vehicle that has no such cost of its own.
    breaks, reloads: as for `Vehicle`, for each that has none of its own. A break may be a text such
        as "45min@11:30-13:30", and then lies wholly within those hours.
    capacity: of each vehicle, as for `Instance`, in the units of the amounts. With several limits,
        a table's further amounts count too: from left to right, or by their units, as in
        `["800kg", "6.5m3"]`, which are converted to those of the columns. The default is the
        file's own capacity, or else "tight".
    vehicles, order, needs, allowed, shipments: as for `Instance`. With several depots, a number of
        vehicles is at each. A benchmark file's own rules count unless `capacity` is given without
        `vehicles`.
    end: as for `Instance`, or as text an id or a name.

    If not everything fits:

    leave_out: lets a plan serve as many stops as fit. A column of priorities then makes strict
        tiers, and one of prizes says what it costs to leave each stop out.
    most_urgent: "lowest" or "highest", which a column of numbered priorities needs.
    split: makes full loads and a rest of an order that no vehicle can hold. The further parts are
        the last rows.
    priority, prize: as for `Instance`, in place of any column.

    The distances:

    matrix: a file of road distances in any one unit: a table, .npy, or a reply of OSRM, Google or
        Valhalla.
    matrix_sheet: the sheet of a workbook that holds the matrix.
    no_road: a number that stands for a missing link in `matrix` or in a file of `durations`.
    roads, profile, kerb, progress: as for `Instance.from_roads`. The default profile is "car".
    cost: what a route's length is, "distances" or "durations". On roads these are in metres and
        seconds, and the default is "durations". For a matrix file that has both it is "distances".
    rounding: how distances are rounded: "none", "nearest", "dimacs" to cut them to a tenth, or
        "thousandths", which rounds the times too.

    The times are as for `Instance`, or texts as the command takes them. Times that have a unit
    become seconds, which count from midnight if they are times of day.

    windows: a text such as "08:00-18:00" is for the rows that have no window in the file.
    service, setup: a text such as "5min" is for every customer.
    release: a text such as "09:00" is for every customer.
    durations: the travel times, which may be a file in any of the formats of `matrix`.
    speed: a text such as "30km/h" gives the travel times from the distances.
    max_duration: the longest that a route may take, such as "8h".
    time_unit: "s", "min" or "h", for the numbers in files and texts that have no unit.
    durations_unit: the same as `time_unit`, for the file of travel times alone.
    """
    check_keywords(rules, "read")
    options = Options(
        capacity=capacity,
        depot=depot,
        matrix=matrix,
        columns=columns,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        cost=cost,
        depot_at=depot_at,
        matrix_sheet=matrix_sheet,
        no_road=no_road,
        roads=roads,
        profile=profile,
        progress=progress,
        rules=rules,
        time_unit=time_unit,
        rounding=rounding,
        durations_unit=durations_unit,
        units=units,
        ignore=ignore,
        strict=strict,
        fleet=fleet,
        cost_per_km=cost_per_km,
        cost_per_hour=cost_per_hour,
        fixed_cost=fixed_cost,
        kerb=kerb,
        breaks=breaks,
        reloads=reloads,
        leave_out=leave_out,
        most_urgent=most_urgent,
        split=split,
    )
    options = with_saved(options, choices)
    # A strict reading is refused before the roads are asked, if the files give cause.
    with refusing_warnings(strict):
        file = load_file(path, options)
        if is_request(file.document):
            from .vroom.file import read_as_instance

            return read_as_instance(file, options)
        stops = load_stops(file, options)
        # The file's content is freed before the instance is built.
        del file
        untimed = rules_of(stops, options.rules, options.honours_file_rules)
    with refusing_warnings(strict), _road_source(stops, options) as source:
        setting = setting_of(
            stops, untimed, options.depot, options.for_vehicles, source is not None
        )
        capacity = capacity_of(stops, options)
        stops, setting = _with_what_may_not_fit(stops, setting, capacity, options)
        instance = instance_of(stops, setting, capacity, strict)
        on_roads = _on_roads(instance, source, stops, range(len(stops)), setting.rules)
        return with_travel(stops, instance, on_roads, setting.rules)


def options_of(choices: FilePath | None = None, **given: Any) -> Options:
    """Builds the options from any keywords of `read` and `group_by`, with the saved `choices`."""
    rules = {keyword: given.pop(keyword) for keyword in RULES if keyword in given}
    return with_saved(Options(rules=rules, **given), choices)


def capacity_of(stops: Stops, options: Options) -> Any:
    """The given capacity, in the order and the units of the amounts, or else the file's own."""
    if options.capacity is None or (stops.vehicle_table and stops.vehicle_table.limits):
        return stops.capacity
    return capacity_in_table_units(
        options.capacity, stops.amount_kinds or [AmountKind()], stops.origin
    )


def _with_what_may_not_fit(
    stops: Stops, setting: Setting, capacity: Any, options: Options
) -> tuple[Stops, Setting]:
    """Applies the options `split` and `leave_out`. Each part of an order has its priority."""
    if options.split:
        stops, setting = split_orders(stops, setting, capacity, options.leave_out)
    return stops, with_worth(stops, setting, options.leave_out, options.most_urgent)


def read_groups(path: FilePath, group_by: str, **given: Any) -> dict[str, Instance | InputError]:
    """Reads an instance for each value in the column `group_by`, under the keywords of `read`.

    A group that cannot be built has its error in place of the instance. If the table has one depot,
    all groups share it, and otherwise each has the one in its own rows. All share the end.
    """
    options = options_of(group_by=group_by, **given)
    with refusing_warnings(options.strict):
        stops = load_stops(load_file(path, options), options)
        rules = rules_of(stops, options.rules, options.honours_file_rules)
    end = rules.get("end")
    marked = marked_depots(stops) if options.depot is None else []
    depots = marked or [find_depot(stops, options.depot, end)]
    with refusing_warnings(options.strict):
        rules = completed(stops, rules, options.for_vehicles, depots[0])
        capacity = capacity_of(stops, options)
        of_all = Setting(rules, depots[0], tuple(depots[1:]))
        stops, of_all = _with_what_may_not_fit(stops, of_all, capacity, options)
    rules, group_of = of_all.rules, tuple(stops.groups or ())
    customers_by_group: dict[str, list[int]] = {}
    for row, group in enumerate(group_of):
        if row not in depots and row != end:
            if not group:
                raise fault(stops.origin.at(stops.lines[row], group_by), words.group_cell_empty())
            customers_by_group.setdefault(group, []).append(row)
    if not customers_by_group:
        raise fault(stops.origin, words.no_stops_to_group())
    instances: dict[str, Instance | InputError] = {}
    with _road_source(stops, options) as source:
        for group, rows in customers_by_group.items():
            its_depots = [row for row in depots if len(depots) == 1 or group_of[row] == group]
            is_asking_roads = False
            try:
                with refusing_warnings(options.strict):
                    if len(its_depots) == 1:
                        depot = its_depots[0]
                    else:
                        depot = find_depot(stops, options.depot, end)
                    if isinstance(end, int) and end != depot:
                        rows.append(end)
                    # A depot from `depot_at` is the last row, as it is without groups.
                    rows.insert(0 if options.depot_at is None else len(rows), depot)
                    setting = of_all._replace(depot=depot, other_depots=())
                    instance = instance_of(stops, setting, capacity, options.strict, rows, group)
                    is_asking_roads = True
                    on_roads = _on_roads(instance, source, stops, rows, rules)
                    is_asking_roads = False
                    instances[group] = with_travel(stops, instance, on_roads, rules, rows)
            except InputError as error:
                # A fault of the map or the server would only repeat for every group.
                if is_asking_roads and error.row is None:
                    raise
                instances[group] = error
    return instances


def _road_source(stops: Stops, options: Options) -> AbstractContextManager[RoadSource | None]:
    """A context that gives the networks of the option `roads`, or None without that option."""
    if options.roads is None:
        return nullcontext()
    if stops.metric != "great_circle":
        column_of = {entry.role: entry.argument for entry in stops.account}
        raise fault(
            stops.origin, words.roads_need_degrees(column_of.get("x", "x"), column_of.get("y", "y"))
        )
    profile = "car" if options.profile is None else options.profile
    return RoadSource(
        options.roads, profile, options.cost or "durations", options.kerb, options.progress
    )


def _on_roads(
    instance: Instance, source: RoadSource | None, stops: Stops, rows: Sequence[int], rules: Rules
) -> Parts | None:
    """Returns the parts of an instance on the roads, if there are any, for the vehicles of `rules`.

    `rows` are its rows among the `stops`.
    """

    def describe(row: int) -> str | Message:
        return stops.place(rows[row])

    return source.on_roads(instance, listed_vehicles(rules), describe) if source else None
