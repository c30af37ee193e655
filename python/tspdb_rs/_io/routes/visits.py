"""A solution as columns with one entry per visit, which the writers share."""

import math
from typing import Any

import numpy as np

from ..._model.arrays import Floats
from ..._model.instance import Instance
from ..._model.solution import Solution
from ..roads.track import track_of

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


def visits(solution: Solution) -> dict[str, list[Any]]:
    """One per row of the tour. `leg` ends at a visit, and `load` is the load after it."""
    instance, tour = solution.instance, solution.tour
    rows = tour.tolist()
    columns: dict[str, list[Any]] = {"order": list(range(len(rows))), "row": rows}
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
    legs = np.r_[0.0, solution._legs()]
    distance = np.minimum(np.cumsum(legs), solution.length)
    distance[-1] = solution.length
    columns |= {"leg": legs.tolist(), "distance": distance.tolist()}
    for name, own in zip(ROAD_COLUMNS, solution._road_legs() or (), strict=False):
        # OSRM counts in tenths, so further digits are the rounding of the sum.
        columns[f"leg_{name}"] = [0.0, *own.tolist()]
        columns[name] = [0.0, *np.cumsum(own).round(6).tolist()]
    return columns


def road_totals(solution: Solution) -> dict[str, float]:
    """Empty without roads."""
    legs = zip(ROAD_COLUMNS, solution._road_legs() or (), strict=False)
    return {name: math.fsum(own) for name, own in legs}


def path_of(solution: Solution) -> Floats | None:
    """The line to draw: along the roads, or else straight from stop to stop."""
    if track := track_of(solution):
        points = np.concatenate(track.legs)
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        return points if len(points) > 1 else points[[0, 0]]
    coords = places(solution.instance)
    return None if coords is None else coords[solution.tour, :2]


def unwrapped(line: Floats, start: float) -> Floats:
    """Latitudes and longitudes without a jump at the antimeridian, from near a longitude."""
    return np.column_stack((line[:, 0], np.unwrap(np.r_[start, line[:, 1]], period=360)[1:]))


def east(longitude: float) -> float:
    """From -180 to 180."""
    return longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
