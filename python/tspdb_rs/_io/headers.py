"""Which column of a table is which."""

import re
import unicodedata
from collections.abc import Mapping

from .._model.errors import InputError
from .grid import MAX_TITLE_ROWS, Grid, Row
from .numbers import is_number
from .text import place, quoted

_NAMES = {
    "x": "x xcoord xcoordinate xpos easting",
    "y": "y ycoord ycoordinate ypos northing",
    "z": "z zcoord zcoordinate",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "delivery": "delivery deliveries deliver delivered demand demands drop dropoff dropoffs "
    "linehaul unload",
    "backhaul": "backhaul backhauls pickup pickups return returns collect collection collections",
    "amount": "amount quantity qty weight load",
    "type": "type kind",
    "id": "id no number code",
    "name": "name label customer stop location site node",
}
ROLES = tuple(_NAMES)
_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names.split()}
_UNITS = (
    "kg kgs g t ton tons tonnes lb lbs l litres liters m m3 cbm km mi ft deg degrees dd wgs84 in "
    "unit units pcs pieces items pallets boxes crates cases parcels packages size volume"
)
#: Words that can stand beside a column's name without changing what the column is.
_FILLERS = frozenset(
    f"{_UNITS} coord coords coordinate pos position gps geo amount quantity qty weight total "
    "customer stop location site node".split()
)
_PAIRS = (("x", "y"), ("lat", "lon"))

Columns = Mapping[str, str | int]


def words(text: str) -> list[str]:
    """The words of a header or a cell in lower case, without anything in brackets."""
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", unicodedata.normalize("NFKC", text[:200]))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold())


def role_of(header: str) -> str | None:
    parts = words(header)
    essential = [word for word in parts if word not in _FILLERS]
    if role := _ROLE_OF.get("".join(parts)) or _ROLE_OF.get("".join(essential)):
        is_count = role == "id" and essential != ["id"] and set(parts) & set(_UNITS.split())
        return None if is_count else role
    return "amount" if not essential and "amount" in map(_ROLE_OF.get, parts) else None


def checked(columns: Columns | None) -> dict[str, str | int]:
    """The caller's choices by role; any usual name of a role will do."""
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError('columns must map roles to headers, as in {"delivery": "Crates out"}')
    chosen = {}
    for name, header in (columns or {}).items():
        role = _ROLE_OF.get(str(name).strip().casefold())
        if role is None:
            raise InputError(f"no column role is called {name!r}; choose from {', '.join(ROLES)}")
        chosen[role] = header
    return chosen


def places_of(header: str | int, row: Row) -> list[int]:
    """Where a chosen column is: by its header or else by its number, counted from 1."""
    wanted = str(header).strip()
    if isinstance(header, str) and wanted and not all(map(is_number, filter(None, row))):
        for fold in (str, str.casefold, words):
            if found := [k for k, cell in enumerate(row) if fold(cell.strip()) == fold(wanted)]:
                return found
    is_place = re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(row)
    return [int(wanted) - 1] if is_place else []


def _candidates(row: Row, chosen: Columns) -> dict[str, list[int]]:
    found = {role: places_of(header, row) for role, header in chosen.items()}
    taken = {k for places in found.values() for k in places}
    for k, cell in enumerate(row[:2000]):
        role = role_of(cell)
        if role and role not in chosen and k not in taken:
            found.setdefault(role, []).append(k)
    return {role: places for role, places in found.items() if places}


def score(row: Row, chosen: Columns, needs_coordinates: bool) -> int:
    """The number of columns that a row names, or 0 if it names too few to be the header."""
    roles = _candidates(row, chosen).keys()
    is_enough = any(roles >= set(pair) for pair in _PAIRS) if needs_coordinates else roles
    return len(roles) if is_enough else 0


def find(grid: Grid, chosen: Columns, needs_coordinates: bool) -> tuple[Row, int, dict[str, int]]:
    """The header, the first row of data, and the column of each role."""
    head = grid.rows[:MAX_TITLE_ROWS]
    if not head:
        raise InputError(f"{grid.path}: the table is empty")
    at = max(
        range(len(head)),
        key=lambda k: (score(head[k], chosen, needs_coordinates), score(head[k], chosen, False)),
    )
    header, where = [cell.strip() for cell in head[at]], place(grid.path, grid.lines[at])
    listed = ", ".join(map(quoted, header[:12]))
    found = _candidates(header, chosen)
    for role, wanted in chosen.items():
        if role not in found and wanted != "":
            raise InputError(f"{where}: no column is called {quoted(str(wanted))} among {listed}")
    if not score(header, chosen, needs_coordinates):
        sought = "x and y, or lat and lon" if needs_coordinates else "names or amounts"
        raise InputError(
            f"{where}: found no columns for {sought} among {listed}; name each by its header or "
            "number, as in --column x=East --column y=2"
            + ("; stops without coordinates need --matrix" if needs_coordinates else "")
        )
    _keep_one_pair(found, chosen, where)
    if "delivery" in found and "backhaul" in found and "amount" not in chosen:
        found.pop("amount", None)
    for role, places in found.items():
        if len(places) > 1 and (role not in ("id", "name") or role in chosen):
            both = " and ".join(f"{quoted(header[k])} (column {k + 1})" for k in places)
            raise InputError(
                f"{where}: {both} could each be {role}; choose one, as in "
                f"--column {role}={places[0] + 1}"
            )
    columns = {
        role: min(places, key=lambda k: words(header[k]) != [role])
        for role, places in found.items()
    }
    if any(
        is_number(header[columns[role]]) for role in ("x", "lat", "delivery") if role in columns
    ):
        return [str(k + 1) for k in range(max(map(len, head)))], at, columns
    return header, at + 1, columns


def _keep_one_pair(found: dict[str, list[int]], chosen: Columns, where: str) -> None:
    whole = [pair for pair in _PAIRS if found.keys() >= set(pair)]
    kept = [pair for pair in whole if chosen.keys() & set(pair)] or whole
    if len(kept) > 1:
        raise InputError(
            f"{where}: the table has both x, y and lat, lon; choose one pair, as in "
            f"--column lat={found['lat'][0] + 1} or --column x={found['x'][0] + 1}"
        )
    for roles in (("x", "y", "z"), ("lat", "lon")):
        if roles[:2] not in kept:
            for role in roles:
                found.pop(role, None)
