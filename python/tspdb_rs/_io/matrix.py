"""Road distances beside a stop list: CSV, .xlsx, .npy or a saved OSRM table reply."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._model import arrays
from .._model.arrays import Floats
from .._model.errors import InputError
from . import grid as grids
from . import numbers
from .stops import Stops
from .text import decode, place, quoted, read_bytes, warn

COSTS = ("distances", "durations")
_MISSING = frozenset(("", "null", "none", "nan", "na", "n/a", "#n/a", "inf", "+inf", "infinity"))


def read_matrix(
    path: Path, stops: Stops, cost: str | None, decimal: str | None, encoding: str | None
) -> Floats:
    """One row and column per stop, in the stops' order."""
    size = len(stops.lines)
    arrays.check_matrix_size(size)
    if path.is_file() and read_bytes(path, 6) == b"\x93NUMPY":
        return _sized(_mapped(path), path, size)
    data = read_bytes(path)
    if grids.is_workbook(data, path):
        return _from_grid(grids.from_workbook(data, path, len, None), stops, decimal)
    text = decode(data, path, encoding)
    if text.lstrip()[0] in "{[":
        return _sized(_from_json(parse_json(text, path), path, stops, cost), path, size)
    return _from_grid(grids.from_text(text, path, _width_if_numbers), stops, decimal)


def _width_if_numbers(row: grids.Row) -> int:
    sample = row[1:20]
    is_numeric = all(c.strip().casefold() in _MISSING or numbers.is_number(c) for c in sample)
    return len(row) if sample and is_numeric else 0


def _mapped(path: Path) -> Any:
    """Mapping reads the shape without allocating what the header claims."""
    try:
        return np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:
        # numpy evaluates the header as a literal, which can fail in many ways.
        raise InputError(f"{path}: not a readable .npy file of numbers ({error!s:.100})") from error


def _sized(cells: Any, path: Path, size: int) -> Floats:
    try:
        matrix = cells if isinstance(cells, np.ndarray) else arrays.floats("the matrix", cells)
        if matrix.shape != (size, size):
            raise InputError(
                f"the matrix has the shape {matrix.shape} but there are {size} stops; it needs a "
                "row and a column for each, the depot included"
            )
        return arrays.floats("the matrix", matrix)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        where = place(path, getattr(error, "lineno", None))
        raise InputError(f"{where}: not valid JSON ({error!s:.100})") from error


def _from_json(reply: Any, path: Path, stops: Stops, cost: str | None) -> Any:
    if isinstance(reply, list):
        return reply
    if str(reply.get("code", "Ok")).strip().casefold() != "ok":
        said = quoted(str(reply.get("message", "")))
        raise InputError(f"{path}: OSRM replied {quoted(str(reply['code']))}, {said}; ask it again")
    offered = [name for name in ([cost] if cost else COSTS) if reply.get(name) is not None]
    if not offered:
        raise InputError(
            f"{path}: the reply has no {cost or ' or '.join(COSTS)}; save OSRM's table"
        )
    if len(offered) > 1:
        warn(str(path), "using its distances; give --cost durations for the quickest tour instead")
    _check_places(reply, path, stops)
    return reply[offered[0]]


def _check_places(reply: dict[str, Any], path: Path, stops: Stops) -> None:
    """Catches a reply that was made for other stops, or for these in another order."""
    if stops.metric != "great_circle" or stops.coords is None:
        return
    for side in ("sources", "destinations"):
        try:
            snapped = np.array([point["location"] for point in reply[side]], dtype=np.float64)
            apart = (snapped[:, ::-1] - stops.coords + 180) % 360 - 180
        except (KeyError, TypeError, ValueError, IndexError, OverflowError):
            continue
        apart[:, 1] *= np.cos(np.radians(stops.coords[:, 0]))
        kilometres = 111.2 * np.hypot(*apart.T)
        for row in np.flatnonzero(kilometres > 1)[:1]:
            warn(
                place(stops.path, stops.lines[row]),
                f"this stop is {kilometres[row]:.1f} km from {side}[{row}] of {path}; check that "
                "the reply is for these stops in this order",
            )
            return


def _from_grid(grid: grids.Grid, stops: Stops, decimal: str | None) -> Floats:
    size, rows, lines = len(stops.lines), grid.rows, grid.lines
    while len(rows) > size and len([cell for cell in rows[0] if cell.strip()]) < min(size, 2):
        rows, lines = rows[1:], lines[1:]
    if len(rows) not in (size, size + 1):
        raise InputError(
            f"{grid.path}: the matrix has {len(rows)} rows but there are {size} stops; it needs "
            "one for each, the depot included, and may have a header"
        )
    header, rows, lines = rows[: len(rows) - size], rows[-size:], lines[-size:]
    is_labelled = any("".join(row[size:]).strip() for row in header + rows)
    width = size + is_labelled
    for line, row in zip(lines, rows, strict=True):
        if "".join(row[width:]).strip() or (len(row) < width and grid.separator):
            raise InputError(f"{place(grid.path, line)}: {len(row)} cells where {width} are needed")
    rows = [row[:width] + [""] * (width - len(row)) for row in rows]
    cells = [cell for row in rows for cell in row[is_labelled:]]
    is_given = np.array([cell.strip().casefold() not in _MISSING for cell in cells])
    given = [cell for cell, keep in zip(cells, is_given.tolist(), strict=True) if keep]
    column = numbers.Column(None, given, np.repeat(lines, size)[is_given].tolist())
    matrix = np.full(size * size, np.inf)
    matrix[is_given] = numbers.parse(grid, [column], decimal)[0]
    across = [cell for cell in header[0] if cell.strip()][-size:] if header else None
    down = [row[0] for row in rows] if is_labelled else None
    orders = [_order(labels, stops, grid.path) for labels in (down or across, across or down)]
    return matrix.reshape(size, size)[np.ix_(*orders)]


def _order(labels: list[str] | None, stops: Stops, path: Path) -> Sequence[int]:
    """Where each stop is among a matrix's labels: by id or name, or else in the stops' order."""
    size = len(stops.lines)
    if labels is None:
        return range(size)
    labels = [label.strip().casefold() for label in labels]
    places = {label: k for k, label in enumerate(labels)}
    known = [[name.casefold() for name in own] for own in (stops.ids, stops.names) if own]
    for names in known:
        if names == labels:
            return range(size)
        if len(places) == size and places.keys() == set(names):
            return [places[name] for name in names]
    is_counted = any(labels == list(map(str, range(start, start + size))) for start in (0, 1))
    if is_counted or (not known and not all(map(numbers.is_number, labels))):
        return range(size)
    stranger = next((s for s in labels if not any(s in names for names in known)), "")
    raise InputError(
        f"{path}: its first row or column is taken for labels, but {quoted(stranger)} is not one "
        f"stop's id or name; label it with those, or give {size} by {size} bare numbers"
    )
