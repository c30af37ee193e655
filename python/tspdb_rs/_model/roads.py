"""What an instance on real roads knows beside its costs."""

from pathlib import Path
from typing import NamedTuple

from .arrays import Floats

PROFILES = ("car", "bicycle", "foot")


class Roads(NamedTuple):
    #: A map file, or a server's URL. A tour's track is asked of it when it is first drawn.
    source: Path | str
    #: Where the map was prepared.
    prepared: Path | None
    profile: str
    #: "durations" or "distances": which table is the instance's matrix.
    cost: str
    other_table: Floats
    #: For each row: the latitude and longitude of its place on the road, the metres to there,
    #: and the street's name.
    snapped: Floats
    moved: Floats
    streets: tuple[str, ...]


class Track(NamedTuple):
    """A tour along the roads."""

    #: Each leg's latitudes and longitudes, and its main streets.
    legs: list[Floats]
    via: list[str]
    #: The latitude, longitude and bearing at which each road that is not taken branches off.
    side_streets: Floats
