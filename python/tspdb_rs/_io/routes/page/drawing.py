"""What the page's script draws on the map."""

from typing import Any

import numpy as np

from ...._model.arrays import Floats
from ...._model.solution import Solution
from ...roads.track import tracks_of
from ..geometry import places, unwrapped

#: Steps per degree, of about a decimetre.
_PER_DEGREE = 1e6
#: A plane is scaled to this size, to be zoomed like a town in degrees.
_PLANE = 100


def drawing(solution: Solution) -> dict[str, Any] | None:
    """None for a matrix without coordinates."""
    instance, coords = solution.instance, places(solution.instance)
    if coords is None:
        return None
    stops = coords[solution._visited.rows, :2]
    if instance._latlon:
        stops = unwrapped(stops, 0)
    else:
        stops = (stops - stops.min(axis=0))[:, ::-1]
        stops = stops / (stops.max() or 1) * _PLANE
    found = {"isPlane": not instance._latlon, "scale": _PER_DEGREE, "stops": _steps(stops)}
    if tracks := tracks_of(solution):
        # From one route's end to the next one's start there is no leg.
        lines = [leg for track in tracks for leg in (*track.legs, track.legs[-1][-1:])][:-1]
        legs = zip(lines, stops[:, 1], strict=False)
        side_streets = np.concatenate([track.side_streets for track in tracks])
        found["legs"] = [_steps(unwrapped(leg, start)) for leg, start in legs]
        found["junctions"] = _steps(unwrapped(side_streets, stops[0, 1]))
        found["bearings"] = side_streets[:, 2].astype(int).tolist()
        found["junctionsByRoute"] = [len(track.side_streets) for track in tracks]
    return found


def _steps(points: Floats) -> Any:
    """Each point as its whole difference from the one before, in one flat list."""
    whole = np.rint(points * _PER_DEGREE).astype(np.int64)
    return np.diff(whole, axis=0, prepend=0).ravel().tolist()
