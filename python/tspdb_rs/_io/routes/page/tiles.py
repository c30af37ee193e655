"""A background for the page's map, from a tile server of the user's choice."""

import re
from typing import NamedTuple

from ...._model.errors import InputError
from ...._model.instance import Instance
from ...text import warn
from ..geometry import CREDIT

_FIELDS = {"z", "x", "y", "-y", "s", "r"}


class Tiles(NamedTuple):
    url: str
    #: Plain text.
    attribution: str


def checked(url: object, attribution: object, instance: Instance) -> Tiles | None:
    if url is None:
        if attribution is not None:
            raise InputError("--attribution is the credit of a background; give --tiles too")
        return None
    text = url.strip() if isinstance(url, str) else ""
    fields = set(re.findall(r"\{([^{}]*)\}", text))
    address = re.fullmatch(r"https?://(?:[^/?#\s]*@)?([^/?#:\s]+)\S*", text)
    if not address or not {"z", "x"} <= fields <= _FIELDS or not fields & {"y", "-y"}:
        raise InputError(
            "--tiles is not a tile server's URL; give one like https://HOST/{z}/{x}/{y}.png, with "
            "any key filled in"
        )
    if not instance._latlon:
        raise InputError("--tiles needs stops with latitude and longitude")
    host = address[1].removeprefix("{s}.")
    # Nearly every tile server draws OpenStreetMap's data.
    return Tiles(text, f"Tiles: {host}, {CREDIT}" if attribution is None else str(attribution))


def warn_of_refusal(tiles: Tiles | None) -> None:
    """OpenStreetMap's server asks for a Referer."""
    if tiles and "tile.openstreetmap.org/" in tiles.url.casefold():
        warn("--tiles", "this server refuses pages opened from a file; serve it, or use another")
