"""The roads for each profile, as whoever runs the program has named them. A request names none."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ..._messages import vroom as words
from ..._model.arrays import Floats, Ints
from ..._model.errors import InputError, message_of
from ..._model.roads import Profile, Roads
from ..._model.vehicle import Vehicle
from ..faults import fault
from ..roads import programs
from ..roads.network import Network, source_of
from ..roads.source import roads_between, warn_of_moves
from ..roads.track import tracks_along
from .request import Location

#: The names that VROOM's routers have for each of our ways to travel.
_NAMES = {
    "car": "car driving-car driving auto",
    "lorry": "lorry truck hgv driving-hgv",
    "bicycle": "bicycle bike cycling cycling-regular",
    "foot": "foot walking pedestrian foot-walking",
}
WAY_OF = {name: way for way, names in _NAMES.items() for name in names.split()}


class RoutingError(InputError):
    """The roads failed, or they do not join the request's places."""


class Router:
    """It keeps nothing between requests but the folders in which maps were prepared."""

    def __init__(self, roads: object, progress: bool | None = False) -> None:
        """`roads` is None, a map file for all profiles, the URL of a server for cars, or a dict
        with either for each profile."""
        self._map: Path | None = None
        self._by_profile: dict[str, Path | str] = {}
        self._progress = progress
        self._prepared: dict[tuple[Path | str, Profile, bool], Path | None] = {}
        if isinstance(roads, Mapping):
            self._by_profile = {str(name): source_of(each) for name, each in roads.items()}
        elif roads is not None and isinstance(source := source_of(roads), Path):
            self._map = source
        elif roads is not None:
            self._by_profile = {"car": source}

    def check_serves(self, profile: str, purpose: str) -> None:
        """Refuses a profile that has no roads. `purpose` says what they would be needed for."""
        if self._source(profile) is None:
            raise InputError(words.request_needs_roads(profile, purpose))

    def _source(self, profile: str) -> tuple[Path | str, Profile] | None:
        """A profile has the roads of its own name, or else those of another name for it."""
        way = WAY_OF.get(profile)
        names = [profile, *_NAMES[way].split()] if way else [profile]
        name = next((name for name in names if name in self._by_profile), None)
        source = self._map if name is None else self._by_profile[name]
        if isinstance(source, str):
            return source, Profile(way or quote(profile, safe=""))
        if source is not None and way is None:
            raise InputError(words.request_profile_unknown(profile, tuple(WAY_OF)))
        return None if source is None or way is None else (source, Profile.of(Vehicle(), way))

    def prepare(self) -> None:
        """Prepares any map for cars, so that a fault shows before the first request."""
        if (found := self._source("car")) and isinstance(found[0], Path):
            with self._network("car", 0) as network:
                _ = network.client

    def roads(
        self, profile: str, places: Sequence[Location], check_wanted: Callable[[], object] | None
    ) -> Roads:
        """The tables between some places in whole seconds and metres. Its cost is the durations."""
        with self._network(profile, len(places)) as network:
            network.check_wanted = check_wanted
            roads = roads_between(
                network, latlon_of(places), lambda k: places[k].where, "durations"
            )
        assert roads.matrix is not None
        for first, second in np.argwhere(np.isinf(roads.matrix))[:1].tolist():
            cause = words.request_without_way(profile, places[second].where)
            raise RoutingError(message_of(fault(places[first].where, cause)))
        warn_of_moves(roads, lambda k: places[k].where, None)
        for table in (roads.matrix, roads.other_table):
            np.floor(table + 0.5, out=table)
        return roads

    def lines(
        self, profile: str, places: Sequence[Location], snapped: Floats | None, routes: list[Ints]
    ) -> list[Floats]:
        """The latitude and longitude along each route, which lists positions among the `places`."""
        with self._network(profile, len(places)) as network:
            tracks = tracks_along(network, (latlon_of(places), snapped), routes)
        return [np.concatenate(track.legs) for track in tracks]

    @contextmanager
    def _network(self, profile: str, size: int) -> Iterator[Network]:
        """The network of a profile that has roads. Whatever fails on it is a `RoutingError`."""
        found = self._source(profile)
        assert found is not None
        key = (*found, size > programs.LARGE_ABOVE)
        try:
            with Network(*found, progress=self._progress, is_large=key[2]) as network:
                network.prepared = self._prepared.get(key)
                yield network
                self._prepared[key] = network.prepared
        except InputError as error:
            raise RoutingError(message_of(error)) from None


def latlon_of(places: Sequence[Location]) -> Floats:
    """The latitude and the longitude of some places, all of which have coordinates."""
    for place in places:
        assert place.lonlat is not None
        if not is_on_earth(place.lonlat):
            raise fault(place.where, words.request_location_off_earth(*place.lonlat))
    return np.array([place.lonlat for place in places], np.float64)[:, ::-1]


def is_on_earth(lonlat: tuple[float, float]) -> bool:
    return abs(lonlat[0]) <= 180 and abs(lonlat[1]) <= 90
