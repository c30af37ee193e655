"""Each route as a line and the stops as points, after RFC 7946."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..._model.arrays import Floats
from ..._model.solution import Solution
from .colours import colour_of
from .document import of_vehicle, on_roads, summary
from .geometry import CREDIT, east, paths_of
from .trips import is_fleet, trips
from .visits import first_visits, visits

Position = tuple[float, float]


def lines(solution: Solution) -> Iterator[str]:
    instance, columns, paths = solution.instance, visits(solution), paths_of(solution)
    positions = list(zip(map(east, columns.pop("lon")), columns.pop("lat"), strict=True))
    facts, credit = summary(solution) | on_roads(solution), {}
    if instance._roads:
        credit = {"attribution": CREDIT}
    own = [
        {**of_vehicle(vehicle, trip, instance), "stroke": colour_of(vehicle)}
        if is_fleet(instance)
        else {}
        for vehicle, trip in enumerate(trips(solution), 1)
    ]
    whole = ""
    if len(paths) == 1:
        own = [facts | credit | own[0]]
    else:
        whole = f'"summary": {json.dumps(facts)}, '
    yield f'{{"type": "FeatureCollection", {whole}"features": [\n'
    yield ",\n".join(_line(path, of | credit) for path, of in zip(paths, own, strict=True))
    for k in first_visits(solution):
        yield ",\n" + _feature("Point", positions[k], {key: by[k] for key, by in columns.items()})
    yield "\n]}\n"


def _line(path: Floats, properties: dict[str, Any]) -> str:
    parts = _cut_at_antimeridian([(east(lon), lat) for lat, lon in path.tolist()])
    if len(parts) == 1:
        return _feature("LineString", parts[0], properties)
    return _feature("MultiLineString", parts, properties)


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties})


def _cut_at_antimeridian(positions: list[Position]) -> list[list[Position]]:
    """Maps would draw an uncut leg the long way round the world."""
    parts = [positions[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / span if span else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts
