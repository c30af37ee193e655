"""The route as a line and the stops as points, after RFC 7946."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..._model.solution import Solution
from .document import on_roads, summary
from .visits import CREDIT, east, path_of, visits

Position = tuple[float, float]


def lines(solution: Solution) -> Iterator[str]:
    columns, path = visits(solution), path_of(solution)
    assert path is not None
    positions = list(zip(map(east, columns.pop("lon")), columns.pop("lat"), strict=True))
    parts = _cut_at_antimeridian([(east(lon), lat) for lat, lon in path.tolist()])
    facts = summary(solution)
    if roads := on_roads(solution):
        facts |= {**roads, "attribution": CREDIT}
    yield '{"type": "FeatureCollection", "features": [\n'
    if len(parts) == 1:
        yield _feature("LineString", parts[0], facts)
    else:
        yield _feature("MultiLineString", parts, facts)
    for position, *visit in zip(
        positions[: len(solution.instance)], *columns.values(), strict=False
    ):
        yield ",\n" + _feature("Point", position, dict(zip(columns, visit, strict=True)))
    yield "\n]}\n"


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
