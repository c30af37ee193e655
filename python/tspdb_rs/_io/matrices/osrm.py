"""The table reply of OSRM, whose form Mapbox, openrouteservice and GraphHopper share."""

from pathlib import Path
from typing import Any

import numpy as np

from ..._model.arrays import Floats
from ..text import Origin, fault, quoted, warn
from .matrix import COSTS, Matrix, offered
from .nested import cells_of

#: Between two stops on one piece of road OSRM may round to a little below 0.
_LOWEST = -2


def is_reply(reply: dict[str, Any]) -> bool:
    return any(isinstance(reply.get(name), list) for name in COSTS) and not any(
        key.casefold() in ("stops", "features", "customers") for key in reply
    )


def read(reply: dict[str, Any], path: Path, cost: str | None) -> Matrix:
    if str(reply.get("code", "Ok")).strip().casefold() != "ok":
        said = quoted(str(reply.get("message", "")))
        raise fault(path, f"OSRM replied {quoted(str(reply['code']))}, {said}; ask it again")
    name, *others = offered(cost, lambda name: reply.get(name) is not None, path)
    if others:
        warn(path, "using its distances; give --cost durations for the quickest tour instead")
    cells = cells_of(reply[name], path, f'"{name}"')
    round_to_zero(cells)
    places = _places(reply.get("sources")), _places(reply.get("destinations"))
    estimates = _estimates(reply.get("fallback_speed_cells") or [], cells, path)
    return Matrix(Origin(path), cells, cost=name, estimates=estimates, places=places)


def round_to_zero(cells: Floats) -> None:
    cells[(cells > _LOWEST) & (cells < 0)] = 0


def _places(points: Any) -> Floats | None:
    try:
        moved = ((p["location"], p.get("distance", p.get("snapped_distance"))) for p in points)
        places = [(at[1], at[0], metres) for at, metres in moved]
        return np.array(places, dtype=np.float64).reshape(len(points), 3)
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError):
        return None


def _estimates(pairs: Any, cells: Floats, path: Path) -> list[tuple[int, int]]:
    def is_cell(pair: Any) -> bool:
        is_pair = isinstance(pair, list) and list(map(type, pair)) == [int, int]
        return is_pair and all(0 <= k < size for k, size in zip(pair, cells.shape, strict=True))

    if not isinstance(pairs, list) or not all(map(is_cell, pairs)):
        raise fault(path, '"fallback_speed_cells" is not a list of the table\'s cells')
    return [(row, column) for row, column in pairs]
