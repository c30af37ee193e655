"""A solution as columns with one entry per visit, which the writers share."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._model.arrays import Floats, Ints
from ..._model.instance import Instance
from ..._model.solution import Solution
from ..roads.track import tracks_of
from .timetable import Call, Shift, calls, cells, shift_of

ROAD_COLUMNS = ("duration_s", "distance_m")
CREDIT = "© OpenStreetMap contributors"
CREDIT_URL = "https://www.openstreetmap.org/copyright"


def places(instance: Instance) -> Floats | None:
    """The coordinates, with TSPLIB's degrees and minutes as plain degrees."""
    if instance.metric != "geo" or instance.coords is None:
        return instance.coords
    minutes, degrees = np.modf(instance.coords)
    return np.asarray(degrees + minutes * 5 / 3)


def labels(instance: Instance) -> dict[str, tuple[str, ...]]:
    found = {"id": instance._source and instance._source.ids, "name": instance.names}
    return {key: tuple(names) for key, names in found.items() if names}


def is_fleet(instance: Instance) -> bool:
    """Whether outputs name the vehicle, which they then do even if one is enough."""
    return instance.vehicles != 1


def visits(solution: Solution) -> dict[str, list[Any]]:
    """Each route has its own start and end. `leg` ends at a visit, and `load` is after it."""
    instance, visited = solution.instance, solution._visited
    tour, rows = visited.rows, visited.rows.tolist()
    columns: dict[str, list[Any]] = {"order": visited.orders.tolist(), "row": rows}
    columns |= {key: [names[row] for row in rows] for key, names in labels(instance).items()}
    if (coords := places(instance)) is not None:
        axes = ("lat", "lon") if instance._latlon else "xyz"
        columns |= zip(axes, coords[tour].T.tolist(), strict=False)
    loads = solution._loads_after()
    amounts = {"delivery": instance.delivery[tour], "backhaul": instance.backhaul[tour]}
    for key, values in {**amounts, "load": loads}.items():
        if values.ndim == 1:
            columns[key] = values.tolist()
        else:
            columns |= {f"{key}_{good}": by for good, by in enumerate(values.T.tolist(), 1)}
    legs, lengths = solution._legs(), np.array([trip.length for trip in trips(solution)])
    distance = np.minimum(visited.so_far(legs), lengths[visited.vehicles - 1])
    distance[visited.starts[1:] - 1] = lengths
    columns |= {"leg": legs.tolist(), "distance": distance.tolist()}
    for name, own in zip(ROAD_COLUMNS, solution._road_legs() or (), strict=False):
        # OSRM counts in tenths, so further digits are the rounding of the sum.
        columns[f"leg_{name}"] = own.tolist()
        columns[name] = visited.so_far(own).round(6).tolist()
    if is_fleet(instance):
        columns["vehicle"] = visited.vehicles.tolist()
    if timetable := calls(solution):
        by_visit = (cells(call, instance._clock) for call in timetable)
        columns |= zip(Call._fields, map(list, zip(*by_visit, strict=True)), strict=True)
    return columns


def first_visits(solution: Solution) -> list[int]:
    """Each place once: all visits but those to a depot or an end that was already visited."""
    return sorted(np.unique(solution._visited.rows, return_index=True)[1].tolist())


class Trip(NamedTuple):
    """The totals of one route, or of several together."""

    stops: int
    length: float
    #: For each hold.
    peak: list[float]
    #: By the `ROAD_COLUMNS`; empty without roads.
    on_roads: dict[str, float]
    #: None without times, and for several routes.
    shift: Shift | None = None


def trips(solution: Solution) -> list[Trip]:
    """One for each route."""
    found = _trips(solution, solution._visited.starts)
    if (timetable := calls(solution)) is None:
        return found
    routes = zip(found, solution._visited.routes, strict=True)
    return [trip._replace(shift=shift_of(timetable[route])) for trip, route in routes]


def whole_trip(solution: Solution) -> Trip:
    starts = solution._visited.starts
    (own,) = trips(solution) if len(starts) == 2 else _trips(solution, starts[[0, -1]])
    return own._replace(stops=solution.instance._customers)


def _trips(solution: Solution, starts: Ints) -> list[Trip]:
    def sums(legs: Floats) -> list[float]:
        return [math.fsum(own.tolist()) for own in np.split(legs, starts[1:-1])]

    stops = np.diff(starts) - (1 if solution.instance.end == "anywhere" else 2)
    lengths = sums(solution._legs()) if len(starts) > 2 else [solution.length]
    peaks = np.maximum.reduceat(solution._hold_loads(), starts[:-1]).tolist()
    roads = list(zip(ROAD_COLUMNS, map(sums, solution._road_legs() or ()), strict=False))
    return [
        Trip(max(count, 0), lengths[k], peaks[k], {name: own[k] for name, own in roads})
        for k, count in enumerate(stops.tolist())
    ]


def paths_of(solution: Solution) -> list[Floats]:
    """The line of each route: along the roads, or else straight between the coordinates."""
    if tracks := tracks_of(solution):
        return [_without_repeats(np.concatenate(track.legs)) for track in tracks]
    coords, visited = places(solution.instance), solution._visited
    assert coords is not None
    return [coords[visited.rows[route], :2] for route in visited.routes]


def _without_repeats(points: Floats) -> Floats:
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    return points if len(points) > 1 else points[[0, 0]]


def unwrapped(line: Floats, start: float) -> Floats:
    """Latitudes and longitudes without a jump at the antimeridian, from near a longitude."""
    return np.column_stack((line[:, 0], np.unwrap(np.r_[start, line[:, 1]], period=360)[1:]))


def east(longitude: float) -> float:
    """From -180 to 180."""
    return longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
