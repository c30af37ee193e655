"""Which column of a table is which."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from ..._model.errors import InputError
from ..formats.clock import LENGTH_UNITS
from ..formats.grid import Grid, Row
from ..formats.numbers import is_number
from ..text import fault, listed, quoted

_NAMES = {
    "x": "x xcoord xcoordinate xpos easting",
    "y": "y ycoord ycoordinate ypos northing",
    "z": "z zcoord zcoordinate",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "latlon": "latlon latlng latlong latitudelongitude",
    "lonlat": "lonlat lnglat longlat longitudelatitude",
    "xy": "xy",
    "delivery": "delivery deliveries deliver delivered demand demands drop dropoff dropoffs "
    "linehaul unload",
    "backhaul": "backhaul backhauls pickup pickups return returns collect collection collections",
    "amount": "amount quantity qty weight load",
    "type": "type kind",
    "id": "id no number code",
    "name": "name label customer stop location site node",
}
#: These are looked for apart, since they count only once travel times are known.
TIME_ROLES = ("earliest", "latest", "window", "service")
ROLES = (*_NAMES, *TIME_ROLES)
#: Both coordinates in one cell. A "point" is such a column whose header does not give the order.
POINTS = ("latlon", "lonlat", "xy", "point")
UNITS = frozenset(
    "kg kgs g t ton tons tonnes lb lbs l litres liters m m3 cbm km mi ft deg degrees dd wgs84 in "
    "unit units pcs pieces items pallets boxes crates cases parcels packages size volume".split()
)
#: Words that may follow lat or lon.
BEARINGS = frozenset("n s e w north south east west decimal dms".split())

_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names.split()}
_POINT_WORDS = frozenset(
    "coord coords coordinate coordinates position gps geo geolocation geocode geometry geom wkt "
    "point location".split()
)
#: Words that can stand beside a column's name without changing what the column is.
_FILLERS = UNITS.union(
    "coord coords coordinate pos position gps geo amount quantity qty weight total customer stop "
    "location site node".split()
)
_ADDRESS_WORDS = frozenset("address street place town city client shop store company".split())
_PAIRS = (("x", "y"), ("lat", "lon"))

SIDES = ("delivery", "backhaul")
AMOUNTS = (*SIDES, "amount")
#: Words that say what an amount measures.
_MEASURES = {
    **dict.fromkeys("weight mass kg kgs g t ton tons tonnes lb lbs".split(), "weight"),
    **dict.fromkeys("volume vol m3 cbm cube cubic l litres liters".split(), "volume"),
    **{word: word for word in "pallets boxes crates cases parcels packages ldm".split()},
    "pallet": "pallets",
}

Columns = Mapping[str, str | int]
Choices = Mapping[str, str | int | list[str | int] | tuple[str | int, ...]]


def words(text: str) -> list[str]:
    """The words of a header or a cell in lower case, without anything in brackets."""
    return all_words(re.sub(r"\(.*?\)|\[.*?\]", " ", unicodedata.normalize("NFKC", text[:200])))


def all_words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return re.findall(r"[^\W_]+", text.casefold())


def role_of(header: str) -> str | None:
    return None if is_number(header) else _role_of(header[:200])


@lru_cache(4096)
def _role_of(header: str) -> str | None:
    parts = words(header)
    essential = [word for word in parts if word not in _FILLERS]
    if role := _ROLE_OF.get("".join(parts)) or _ROLE_OF.get("".join(essential)):
        is_count = role == "id" and essential != ["id"] and UNITS.intersection(parts)
        return None if is_count else role
    return "amount" if not essential and "amount" in map(_ROLE_OF.get, parts) else None


def metres_in(header: str) -> float | None:
    """Those of the unit of length that it names."""
    return next((LENGTH_UNITS[word] for word in all_words(header) if word in LENGTH_UNITS), None)


def measure_of(header: str) -> str:
    """Such as "weight" or "pallets"; empty if the header does not say."""
    return next((_MEASURES[word] for word in all_words(header) if word in _MEASURES), "")


def amount_role(header: str) -> str | None:
    """The role of a header that names a measure, and beside it at most a side."""
    rest = [w for w in words(header) if w not in _MEASURES and w not in _FILLERS and w != "metres"]
    if not measure_of(header) or len(header.strip()) < 2:
        return None
    role = _ROLE_OF.get("".join(rest)) if rest else "amount"
    return role if role in AMOUNTS else None


def degrees_of(header: str) -> str | None:
    """lat or lon for a looser header than `role_of` takes, such as "lon W" or "address.lat"."""
    parts = [word for word in words(header) if word not in _FILLERS and word not in BEARINGS]
    is_nested = re.fullmatch(r"[\w.]+\.\w+", header) or parts[:1] in (["coordinates"], ["address"])
    role = _ROLE_OF.get(parts[-1]) if len(parts) == 1 or (parts and is_nested) else None
    return role if role in ("lat", "lon") else None


def point_role(header: str) -> str | None:
    """The role of a column that may hold both coordinates; brackets may give their order."""
    if is_number(header) or not _POINT_WORDS.intersection(words(header)):
        return None
    rest = "".join(w for w in all_words(header) if w not in _POINT_WORDS and w not in _FILLERS)
    return _ROLE_OF[rest] if _ROLE_OF.get(rest) in POINTS else "point"


def addresses(header: Row) -> list[int]:
    """The columns that say where a stop is in words."""
    return [k for k, cell in enumerate(header[:200]) if _ADDRESS_WORDS.intersection(words(cell))]


def checked(columns: Choices | None) -> list[dict[str, str | int]]:
    """The caller's choices by role, then those of further amounts. Any name of a role will do."""
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError('columns must map roles to headers, as in {"delivery": "Crates out"}')
    chosen: list[dict[str, str | int]] = [{}]
    for name, given in (columns or {}).items():
        key = str(name).strip().casefold()
        if (role := key if key in TIME_ROLES else _ROLE_OF.get(key)) is None:
            raise InputError(f"no column role is called {name!r}; choose from {', '.join(ROLES)}")
        each = given if isinstance(given, list | tuple) else [given]
        if len(each) != 1 and (role not in AMOUNTS or not each):
            raise InputError(f"{role} is given {len(each)} columns; give it one")
        chosen += [{} for _ in each[len(chosen) :]]
        for own, header in zip(chosen, each, strict=False):
            own[role] = header
    return chosen


def places_of(header: str | int, row: Row) -> list[int]:
    """Where a chosen column is: by its header or else by its number, counted from 1."""
    wanted = str(header).strip()
    if isinstance(header, str) and wanted and not all(map(is_number, filter(None, row))):
        for fold in (str, str.casefold, words):
            if found := [k for k, cell in enumerate(row) if fold(cell) == fold(wanted)]:
                return found
    is_place = re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(row)
    return [int(wanted) - 1] if is_place else []


def _has_pair(found: Mapping[str, object]) -> bool:
    return any(found.keys() >= set(pair) for pair in _PAIRS)


def _candidates(row: Row, chosen: Columns) -> dict[str, list[int]]:
    """The looser ways to name coordinates count only where the plain ones find none."""
    found = {role: places_of(header, row) for role, header in chosen.items()}
    taken = {k for places in found.values() for k in places}
    free = [
        (k, cell) for k, cell in enumerate(row[:2000]) if k not in taken and not is_number(cell)
    ]
    for role_by in (role_of, degrees_of, point_role):
        known = {role for role, places in found.items() if places}
        if role_by is not role_of and (_has_pair(dict.fromkeys(known)) or known & set(POINTS)):
            break
        for k, cell in free if role_by is role_of else free[:200]:
            if (role := role_by(cell)) and role not in chosen and role not in known:
                found.setdefault(role, []).append(k)
    return {role: places for role, places in found.items() if places}


def score(row: Row, chosen: Columns, needs_coordinates: bool) -> int:
    """The number of columns that a row names, or 0 if it names too few to be the header."""
    found = _candidates(row, chosen)
    is_enough = _has_pair(found) or found.keys() & set(POINTS) or not needs_coordinates
    return len({k for places in found.values() for k in places[:1]}) if is_enough else 0


def rank(row: Row, chosen: Columns, needs_coordinates: bool) -> int:
    """How surely a row is the header of some stops; 0 for not at all."""
    found = _candidates(row, chosen)
    has_amounts = bool(found.keys() & {"delivery", "backhaul", "amount"})
    if needs_coordinates:
        return 3 if _has_pair(found) else bool(found.keys() & set(POINTS)) * (1 + has_amounts)
    # A matrix has labels of any kind in its first row.
    return 3 if has_amounts else 2 if _has_pair(found) else int(bool(found or addresses(row)))


def find_row(grid: Grid, chosen: Columns, needs_coordinates: bool) -> int:
    head = grid.head()
    if not head:
        raise fault(grid.origin, "the table is empty")

    def merit(row: Row) -> tuple[int, int, int]:
        ranked = rank(row, chosen, needs_coordinates)
        return ranked * needs_coordinates, score(row, chosen, False), ranked

    return max(range(len(head)), key=lambda k: merit(head[k]))


def find_columns(header: Row, chosen: Columns, where: str) -> dict[str, list[int]]:
    """The columns that could have each role."""
    found = _candidates(header, chosen)
    for role, wanted in chosen.items():
        if role not in found and wanted != "":
            raise fault(where, f"no column is called {quoted(str(wanted))} among {listed(header)}")
    _keep_one_place(found, chosen, where)
    if "delivery" in found and "backhaul" in found and "amount" not in chosen:
        found.pop("amount", None)
    _keep_one_measure(found, header, chosen)
    return found


def _keep_one_measure(found: dict[str, list[int]], header: Row, chosen: Columns) -> None:
    """Of amounts in several measures, the first has the roles and the others are further."""
    roles = [role for role in AMOUNTS if role in found]
    measures = {k: measure_of(header[k]) for role in roles for k in found[role]}
    if any(len({measures[k] for k in found[role]} - {""}) > 1 for role in roles):
        first = measures[
            min(measures, key=lambda k: (all(k not in found[r] for r in chosen.keys() & roles), k))
        ]
        for role in (role for role in roles if role not in chosen):
            found[role] = [k for k in found[role] if measures[k] == first]
            if not found[role]:
                del found[role]


def one_each(
    found: dict[str, list[int]], header: Row, chosen: Columns, where: str
) -> dict[str, int]:
    for role, places in found.items():
        if len(places) > 1 and (role not in ("id", "name") or role in chosen):
            both = " and ".join(f"{quoted(header[k])} (column {k + 1})" for k in places[:5])
            option = f"--column {'latlon' if role == 'point' else role}={places[0] + 1}"
            raise fault(where, f"{both} could each be {role}; choose one, as in {option}")
    return {
        role: min(places, key=lambda k: words(header[k]) != [role])
        for role, places in found.items()
    }


def _keep_one_place(found: dict[str, list[int]], chosen: Columns, where: str) -> None:
    pairs = [pair for pair in _PAIRS if found.keys() >= set(pair)]
    points = [(role,) for role in POINTS if role in found]
    kept = [own for own in (*pairs, *points) if chosen.keys() & set(own)] or pairs or points[:1]
    if len(kept) > 1:
        options = " or ".join(f"--column {own[0]}={found[own[0]][0] + 1}" for own in kept[::-1])
        both = " and ".join(", ".join(own) for own in kept)
        raise fault(where, f"the table has both {both}; choose one pair, as in {options}")
    for roles in (("x", "y", "z"), ("lat", "lon"), *points):
        if roles[:2] not in kept:
            for role in roles:
                found.pop(role, None)
