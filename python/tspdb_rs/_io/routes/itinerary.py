"""A solution as a driver reads it, which the page, the route sheet and GPX share."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._model.instance import Instance
from ..._model.solution import Solution
from ..text import as_distance, as_duration, counted
from .timetable import Call, call_in_words, calls, shift_in_words, span_in_words, window_in_words
from .visits import Trip, east, is_fleet, labels, places, whole_trip

#: The kinds of visit that are no customers.
TERMINALS = ("depot", "end")
_BY = {"car": "by car", "bicycle": "by bicycle", "foot": "on foot"}
_TRAVEL_MODES = {"car": "driving", "bicycle": "bicycling", "foot": "walking"}
_METRES = {"great_circle": 1, "geo": 1000}


class Visit(NamedTuple):
    #: Counted from 1, and the place in its route from 0.
    vehicle: int
    order: int
    row: int
    #: "depot", "end", "delivery", "backhaul", "both" or "none".
    kind: str
    #: Never empty.
    name: str
    id: str
    #: By good.
    delivery: list[float]
    backhaul: list[float]
    #: By hold, on leaving; at the end, what the route ends with.
    load: list[float]
    #: Of the leg that ends here, and since the start. Metres if `has_metres`.
    leg: float
    distance: float
    #: On roads.
    leg_seconds: float | None
    seconds: float | None
    #: The latitude and the longitude, and a link that navigates there.
    place: tuple[float, float] | None
    link: str | None
    #: The cells of the `other_columns`.
    others: list[str]
    #: None without times. Then the same four in words, and the stop's window.
    call: Call | None
    when: tuple[str, ...]
    window: str


def has_metres(instance: Instance) -> bool:
    return instance._roads is not None or instance.metric in _METRES


def title_of(instance: Instance) -> str:
    return instance._source.title if instance._source and instance._source.title else "Route"


def units_of(instance: Instance) -> tuple[str, ...]:
    """Of each hold's amounts; empty where it is unknown."""
    source, holds = instance._source, len(instance._limits)
    if source and len(source.measures) == holds:
        return source.measures
    return (source.unit if source and holds == 1 else "",) * holds


def other_columns(instance: Instance) -> list[tuple[str, tuple[str, ...]]]:
    """Those of the user's table that have no role and are not empty."""
    columns = instance._source.others if instance._source else ()
    return [(header, cells.texts) for header, cells in columns if any(cells)]


def itinerary(solution: Solution) -> list[Visit]:
    """Route after route, each with its own start and end."""
    instance, visited = solution.instance, solution._visited
    rows, orders, vehicles = (
        own.tolist() for own in (visited.rows, visited.orders, visited.vehicles)
    )
    out, back = (
        side.reshape(len(instance), -1).tolist() for side in (instance.delivery, instance.backhaul)
    )
    loads = solution._hold_loads().tolist()
    seconds, lengths = solution._road_legs() or (None, solution._legs())
    legs = lengths * _METRES.get(instance.metric, 1)
    distances = visited.so_far(legs).tolist()
    times: list[tuple[float | None, float | None]] = [(None, None)] * len(rows)
    if seconds is not None:
        times = list(zip(seconds.tolist(), visited.so_far(seconds).tolist(), strict=True))
    coords = places(instance) if instance._latlon else None
    ids, others = labels(instance).get("id"), other_columns(instance)
    terminals = {instance.depot: "depot", instance.end: "end"}
    timetable, clock, lasts = calls(solution), instance._clock, set(visited.starts[1:] - 1)
    windows = None if instance.windows is None else instance.windows.tolist()
    visits = []
    for k, (order, row) in enumerate(zip(orders, rows, strict=True)):
        place = None if coords is None else (float(coords[row, 0]), east(float(coords[row, 1])))
        kind = terminals.get(row) or _kind(any(out[row]), any(back[row]))
        visit = Visit(
            vehicle=vehicles[k],
            order=order,
            row=row,
            kind=kind,
            name=_name(instance, row, order),
            id=ids[row] if ids else "",
            delivery=out[row],
            backhaul=back[row],
            load=loads[k],
            leg=float(legs[k]),
            distance=distances[k],
            leg_seconds=times[k][0],
            seconds=times[k][1],
            place=place,
            link=place and _link(place, instance),
            others=[cells[row] for _, cells in others],
            call=timetable[k] if timetable else None,
            when=call_in_words(timetable[k], clock, not order, k in lasts) if timetable else (),
            window=window_in_words(windows[row], clock) if windows else "",
        )
        visits.append(visit)
    return visits


def _kind(gets: bool, gives: bool) -> str:
    return "both" if gets and gives else "delivery" if gets else "backhaul" if gives else "none"


def _name(instance: Instance, row: int, order: int) -> str:
    if instance.names and instance.names[row].strip():
        return instance.names[row]
    if row in (instance.depot, instance.end):
        return "Depot" if row == instance.depot else "End"
    return (instance._roads and instance._roads.streets[row]) or f"Stop {order}"


def _link(place: tuple[float, float], instance: Instance) -> str:
    mode = f"&travelmode={_TRAVEL_MODES[instance._roads.profile]}" if instance._roads else ""
    return f"https://www.google.com/maps/dir/?api=1&destination={degrees(*place)}{mode}"


def degrees(*values: float) -> str:
    """Without an exponent, and parted by commas."""
    return ",".join(np.format_float_positional(value, 9, trim="-") for value in values)


def amount_in_words(amounts: Iterable[float], instance: Instance) -> str:
    """Of the goods of one hold, or of each hold."""
    if len(units := units_of(instance)) > 1:
        return " / ".join(map(number_in_words, amounts, units))
    return f"{' + '.join(map(number_in_words, amounts))} {units[0]}".strip()


def number_in_words(amount: float, unit: str = "") -> str:
    return f"{str(amount).removesuffix('.0')} {unit}".strip()


def tasks(visit: Visit, instance: Instance) -> list[tuple[str, str]]:
    """What to take off and what to put on: a verb and an amount, or two empty texts."""
    sides = [("Deliver", visit.delivery), ("Collect", visit.backhaul)]
    if visit.kind in TERMINALS:
        sides = [("Unload", visit.load * (visit.order > 0))]
        sides += [("Load", visit.load * (visit.order == 0))]
    return [(verb, amount_in_words(own, instance)) if any(own) else ("", "") for verb, own in sides]


def times_in_words(visit: Visit) -> list[tuple[str, str]]:
    """A word and a time, or two empty texts: for the arrival, the window, the waiting, the service
    and the departure."""
    words = ("Arrive" if visit.order else "Start", "Window", "Wait", "Service", "Leave")
    times = (visit.when[0], visit.window, *visit.when[1:])
    return [(word, time) if time else ("", "") for word, time in zip(words, times, strict=True)]


def distance_in_words(distance: float, instance: Instance) -> str:
    if has_metres(instance):
        return as_distance(distance)
    return f"{distance:.0f}" if distance >= 1000 else f"{distance:.4g}"


def road_in_words(trips: list[Trip]) -> str:
    """Their time and kilometres on roads, together."""
    seconds, metres = map(math.fsum, zip(*(trip.on_roads.values() for trip in trips), strict=True))
    return f"{as_duration(seconds)}, {metres / 1000:.1f} km"


def length_in_words(trip: Trip, instance: Instance) -> str:
    if instance._roads:
        return f"{road_in_words([trip])} {_BY[instance._roads.profile]}"
    length = distance_in_words(trip.length * _METRES.get(instance.metric, 1), instance)
    return f"{length} in straight lines" if has_metres(instance) else f"length {length}"


def trip_in_words(trip: Trip, instance: Instance) -> str:
    shift = f", {shift_in_words(trip.shift, instance._clock)}" if trip.shift else ""
    return f"{counted(trip.stops, 'stop')}, {length_in_words(trip, instance)}{shift}"


def rules_in_words(instance: Instance) -> list[str]:
    """Those that differ from a closed route in any order."""
    rules = ["deliveries first"] * (instance.order != "mixed")
    if isinstance(end := instance.end, int):
        rules.append(f"ends at {(instance.names and instance.names[end].strip()) or f'row {end}'}")
    rules += ["ends at the last stop"] * (end == "anywhere")
    if (limit := instance.max_duration) is not None and math.isfinite(limit):
        rules.append(f"a shift of at most {span_in_words(limit, instance._clock)}")
    return rules


def route_in_words(solution: Solution) -> str:
    """The vehicles, the stops, the length and the rules. It may hold the user's text."""
    instance = solution.instance
    fleet = [counted(len(solution.routes), "vehicle")] if is_fleet(instance) else []
    trip = trip_in_words(whole_trip(solution), instance)
    return ", ".join([*fleet, trip, *rules_in_words(instance)])


def proof_in_words(solution: Solution) -> str:
    if solution.optimal:
        return "proven optimal"
    if math.isinf(solution.gap):
        return "no limit on the gap"
    # Rounded up, so that the claim stays true.
    percent = max(1, math.ceil(round(solution.gap * 1e4, 6))) / 100
    return f"at most {percent:.2f}% above the optimum: the most that could be saved"
