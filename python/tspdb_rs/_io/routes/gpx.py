"""GPX 1.1: the stops as waypoints and as a route, and the track."""

from collections.abc import Iterator
from html import escape

from ..._model.instance import Instance
from ..._model.solution import Solution
from ..text import writable
from .itinerary import (
    TERMINALS,
    Visit,
    amount_in_words,
    degrees,
    itinerary,
    length_in_words,
    other_columns,
    tasks,
    title_of,
)
from .visits import CREDIT_URL, east, path_of

_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="tspdb-rs" xmlns="http://www.topografix.com/GPX/1/1">\n'
)
_COPYRIGHT = (
    f'<copyright author="OpenStreetMap contributors"><license>{CREDIT_URL}</license></copyright>'
)


def lines(solution: Solution) -> Iterator[str]:
    instance, visits, path = solution.instance, itinerary(solution), path_of(solution)
    assert path is not None
    name, length = _text("name", title_of(instance)), _text("desc", length_in_words(solution))
    headers = [header for header, _ in other_columns(instance)]
    yield f"{_HEAD}<metadata>{name}{length}{_COPYRIGHT if instance._roads else ''}</metadata>\n"
    # Devices sort waypoints by name, so those carry their number.
    digits = len(str(len(instance) - 1))
    for visit in visits[: len(instance)]:
        yield _stop("wpt", visit, f"{visit.order:0{digits}} {visit.name}", headers, instance)
    yield f"<rte>{name}\n"
    for visit in visits:
        yield _stop("rtept", visit, visit.name, headers, instance)
    yield f"</rte>\n<trk>{name}<trkseg>\n"
    yield from (f"<trkpt {_place(*point)}/>\n" for point in path.tolist())
    yield "</trkseg></trk>\n</gpx>\n"


def _text(tag: str, text: str) -> str:
    return f"<{tag}>{escape(writable(text), quote=False)}</{tag}>"


def _place(lat: float, lon: float) -> str:
    """GPX has -180 but not 180."""
    written = degrees(east(lon))
    return f'lat="{degrees(lat)}" lon="{"-180" if written == "180" else written}"'


def _stop(tag: str, visit: Visit, name: str, headers: list[str], instance: Instance) -> str:
    assert visit.place is not None
    facts = [f"{verb} {amount}" for verb, amount in tasks(visit, instance) if verb]
    if visit.kind not in TERMINALS:
        facts.append(f"On board {amount_in_words([visit.load], instance)}")
    cells = zip(("id", *headers), (visit.id, *visit.others), strict=True)
    facts += [f"{header}: {cell}" if header else cell for header, cell in cells if cell]
    described = _text("name", name) + _text("desc", "\n".join(facts))
    return f"<{tag} {_place(*visit.place)}>{described}</{tag}>\n"
