"""The whole solution as JSON."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.solution import Solution
from .names import check_name
from .version import check_version, version_of, warn_of_other_end
from .visits import ROAD_COLUMNS, labels, road_totals

FORMAT = "tspdb-solution"


def summary(solution: Solution) -> dict[str, Any]:
    """JSON has no infinity, so null stands for no limit and for a gap over a bound of 0."""
    capacity, gap = solution.instance.capacity, solution.gap
    return {
        "method": solution.method,
        "metric": solution.instance.metric,
        "length": solution.length,
        "lower_bound": solution.lower_bound,
        "gap": gap if math.isfinite(gap) else None,
        "optimal": solution.optimal,
        "seconds": solution.seconds,
        "capacity": capacity if math.isfinite(capacity) else None,
        "peak_load": solution._total_loads().max().item(),
    }


def on_roads(solution: Solution) -> dict[str, Any]:
    """Empty without roads."""
    roads = solution.instance._roads
    return {"profile": roads.profile, "cost": roads.cost, **road_totals(solution)} if roads else {}


def document(solution: Solution) -> dict[str, Any]:
    tour = solution.tour.tolist()
    visited = {key: [own[row] for row in tour] for key, own in labels(solution.instance).items()}
    road_legs = zip(ROAD_COLUMNS, solution._road_legs() or (), strict=False)
    return {
        "format": FORMAT,
        "format_version": version_of(solution),
        **summary(solution),
        "tour": tour,
        "ids": visited.get("id"),
        "names": visited.get("name"),
        "loads": solution.loads.tolist(),
        "legs": solution._legs().tolist(),
        **on_roads(solution),
        **{f"leg_{name}": own.tolist() for name, own in road_legs},
        **solution.instance._rules._asdict(),
    }


def lines(solution: Solution) -> Iterator[str]:
    fields = (f'  "{key}": {json.dumps(value)}' for key, value in document(solution).items())
    yield "{\n" + ",\n".join(fields) + "\n}\n"


def read(stored: Any, path: Path, instance: Instance) -> list[int]:
    """The tour of a document, or of a bare list of rows."""
    fields = stored if isinstance(stored, dict) else {"tour": stored}
    check_version(fields.get("format_version", 1), path)
    warn_of_other_end(fields.get("end"), instance, path)
    tour, names = fields.get("tour"), fields.get("names")
    if not isinstance(tour, list) or not all(type(r) is int and abs(r) < 2**53 for r in tour):
        raise InputError(f'{path}: "tour" must be a list of whole row numbers')
    if instance.names and isinstance(names, list) and len(names) == len(tour):
        # Someone who edits the tour need not reorder the names to match.
        known = sorted(instance.names[row] for row in tour if 0 <= row < len(instance))
        if len(set(tour)) == len(instance) and known != sorted(map(str, names)):
            for row, name in zip(tour, names, strict=True):
                if 0 <= row < len(instance):
                    check_name(str(name), instance.names[row], row, str(path))
    return tour
