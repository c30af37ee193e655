"""Completes each profile's tables from the roads, as far as the request does not give them."""

from collections.abc import Callable
from typing import NamedTuple

from ..._messages import vroom as words
from ..._model.arrays import Floats
from ..._model.errors import InputError
from ..._model.roads import Roads
from .request import Request
from .router import Router


class Travel(NamedTuple):
    """One profile's tables between the request's places."""

    durations: Floats
    distances: Floats | None
    costs: Floats | None
    #: This is None unless the roads were asked.
    roads: Roads | None


def reports_distances(request: Request, has_geometry: bool) -> bool:
    """Whether the reply has distances. VROOM leaves them out unless something asks for them."""
    is_given = any(each.distances is not None for each in request.matrices.values())
    return has_geometry or is_given or any(each.costs.per_km for each in request.vehicles)


def travel_of(
    request: Request,
    router: Router,
    has_geometry: bool,
    wants_roads: bool = False,
    check_wanted: Callable[[], object] | None = None,
) -> dict[str, Travel]:
    """Returns the tables by profile. With `wants_roads`, the roads are asked in any case.

    `check_wanted` is as for a `Network`.
    """
    purposes = {name: _purpose(request, name, has_geometry) for name in request.matrices}
    # All that can be refused without the roads is refused before they are asked.
    for profile, purpose in purposes.items():
        if purpose := purpose or ("the routes' lines" if has_geometry or wants_roads else ""):
            router.check_serves(profile, purpose)
            if not request.has_coordinates:
                raise InputError(words.request_needs_coordinates(purpose))
    travel = {}
    for profile, (durations, distances, costs) in request.matrices.items():
        roads = None
        if purposes[profile] or wants_roads:
            roads = router.roads(profile, request.places, check_wanted)
            durations = roads.matrix if durations is None else durations
            distances = roads.other_table if distances is None else distances
        assert durations is not None
        travel[profile] = Travel(durations, distances, costs, roads)
    return travel


def _purpose(request: Request, profile: str, has_geometry: bool) -> str:
    """The tables that a profile needs of the roads, in words, or an empty text."""
    given, vehicles = request.matrices[profile], request.vehicles
    if given.durations is None:
        return "travel times"
    if given.distances is not None:
        return ""
    if any(each.max_distance is not None for each in vehicles):
        return "distances for max_distance"
    return "distances" if reports_distances(request, has_geometry) else ""
