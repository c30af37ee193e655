"""Where a table's header and its stops are, among titles, units, comments and totals."""

import re
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._model.arrays import Counts
from ..._model.labels import Labels
from ..formats.clock import TIME_UNITS
from ..formats.grid import Grid, Row
from ..formats.numbers import Block, is_number
from ..text import fault, listed, quoted, warn
from . import degrees, headers, spaced
from .headers import AMOUNTS

AXES = ("x", "y", "z", "lat", "lon")
TOTALS = (["total"], ["totals"], ["sum"], ["grand", "total"])
TOTALS_LEFT_OUT = "left out, as a row of totals"

_UNIT_WORDS = headers.UNITS.union(
    headers.BEARINGS,
    "degree metres meters miles kilograms kilos pc ea each count qty no number".split(),
    "text float int integer".split(),
)


@dataclass
class Table:
    grid: Grid
    header: Row
    #: Where the header stands, for messages.
    above: str
    #: By role.
    columns: dict[str, int]
    #: The rows of the grid that are stops.
    rows: Counts

    def title(self, role: str) -> str:
        return self.header[self.columns[role]]

    def labels(self, role: str) -> Labels | None:
        return self.grid.labels(self.rows, self.columns[role]) if role in self.columns else None

    def block(self, role: str) -> Block:
        return Block(self.grid, self.rows, [self.columns[role]], self.title(role))

    def where(self, stop: int, role: str) -> str:
        return self.grid.where(self.rows[stop], self.title(role))


def find_table(grid: Grid, chosen: headers.Columns, needs_coordinates: bool) -> Table:
    if grid.axes and not chosen.keys() & {*AXES, *headers.POINTS}:
        chosen = {**chosen, **grid.axes}
    at = headers.find_row(grid, chosen, needs_coordinates)
    header, where = grid.row(at), str(grid.origin) if grid.has_header else grid.where(at)
    if grid.separator == " " and headers.score(header, chosen, needs_coordinates):
        grid, header = spaced.aligned(grid, at)
    found = headers.find_columns(header, chosen, where)
    _check_point(found, grid, at + 1, chosen, needs_coordinates)
    if not found and not needs_coordinates and (addresses := headers.addresses(header)):
        found = {"name": addresses[:1]}
    if not (found.keys() & {*AXES, *headers.POINTS} if needs_coordinates else found):
        raise fault(where, _no_columns(header, needs_coordinates))
    columns = headers.one_each(found, header, chosen, where)
    if not grid.has_header and _is_stop(header, columns):
        header, first = [str(k + 1) for k in range(max(map(len, grid.head())))], at
    elif at + 1 < len(grid) and _is_units(grid.row(at + 1), header, columns):
        header, first = _with_units(header, grid.row(at + 1), columns), at + 2
    else:
        first = at + 1
    table = Table(grid, header, where, columns, grid.rows(first))
    _keep_stops(table)
    return table


def _no_columns(header: Row, needs_coordinates: bool) -> str:
    among = f"among {listed(header)}; name each by its header or number, as in --column"
    if not needs_coordinates:
        return f"found no columns for names or amounts {among} name=1"
    return (
        f"found no columns for x and y, or lat and lon {among} x=East --column y=2; stops without "
        "coordinates need --matrix"
    )


def _is_stop(row: Row, columns: dict[str, int]) -> bool:
    """As the first row is where the columns were chosen by number."""
    numbers = [row[columns[role]] for role in ("x", "lat", "delivery") if role in columns]
    points = [row[columns[role]] for role in headers.POINTS if role in columns]
    return any(map(is_number, numbers)) or any(map(degrees.is_point, points))


def _check_point(
    found: dict[str, list[int]], grid: Grid, first: int, chosen: headers.Columns, is_needed: bool
) -> None:
    """A column called Location holds names as often as coordinates, so its cells must decide."""
    for role in (found.keys() & set(headers.POINTS)) - chosen.keys():
        rows = grid.rows(first)[: 20 if is_needed else None]
        count = any if is_needed else all
        places = [k for k in found.pop(role) if count(map(degrees.is_point, grid.labels(rows, k)))]
        if places:
            names = [k for k in found.pop("name", ()) if k not in places]
            found |= {role: places} | ({"name": names} if names else {})


def _is_units(row: Row, header: Row, columns: dict[str, int]) -> bool:
    def is_unit(cell: str) -> bool:
        inside = headers.all_words(cell)
        is_bracketed = re.fullmatch(r"[(\[]\D*[23²³]?[)\]]", cell)
        return bool(is_bracketed) or (_UNIT_WORDS.issuperset(inside) and not is_number(cell))

    numeric = [k for role, k in columns.items() if role in (*AXES, *headers.POINTS, *AMOUNTS)]
    cells = [row[k] for k in numeric if k < len(row) and row[k] not in ("", header[k])]
    is_said = any(headers.all_words(cell) or "°" in cell for cell in cells)
    # Dashes alone say "no unit", unless they could be a stop's amounts.
    is_dashes = not columns.keys() <= {*AMOUNTS, "id", "name", "type"} and not any(
        headers.all_words(cell) and not _is_time_unit(cell) for cell in row
    )
    return (is_said or is_dashes) and all(map(is_unit, cells))


def _is_time_unit(cell: str) -> bool:
    return cell.strip("()[]").casefold() in (*TIME_UNITS, "hh:mm", "hh:mm:ss")


def _with_units(header: Row, units: Row, columns: dict[str, int]) -> Row:
    header = header.copy()
    of_times = {k for k, cell in enumerate(units[: len(header)]) if _is_time_unit(cell)}
    for k in of_times | {k for role, k in columns.items() if role not in ("id", "name", "type")}:
        if k < len(units) and units[k] not in ("", header[k]):
            header[k] += f" ({units[k].strip('()[]')})"
    return header


def _keep_stops(table: Table) -> None:
    grid, columns, rows = table.grid, table.columns, table.rows
    anchor = next((columns[r] for r in ("y", "lon", *headers.POINTS) if r in columns), None)
    if anchor is None:
        suspects = set(range(len(rows)))
    else:
        flags = grid.cells.numbers(rows, [anchor])[1]
        suspects = set(np.flatnonzero((flags == 0) | (flags >= _core.BLANK)).tolist())
    if grid.separator == " " and b"#" in grid.spaced_text:
        suspects.update(grid.labels(rows, 0).containing(["\0#"]))
    written = grid.row(rows[0] - 1) if len(rows) and rows[0] else table.header
    others = [
        k for k in sorted(suspects) if _is_no_stop(grid, rows[k], (table.header, written), anchor)
    ]
    rows = table.rows = np.delete(rows, others) if others else rows
    if not len(rows):
        raise fault(grid.origin, "the table has a header but no stops")
    if grid.separator:
        _check_widths(table)


def _is_no_stop(grid: Grid, row: int, repeats: tuple[Row, Row], anchor: int | None) -> bool:
    """A repeated header, a comment, or a row of totals."""
    cells = grid.row(row)
    if cells in repeats or (cells[0].startswith("#") and not any(map(is_number, cells))):
        return True
    if grid.separator == " " and re.match(r"#+($|\D)", cells[0]):
        warn(grid.where(row), "left out, as a comment")
        return True
    has_place = anchor is not None and any(cells[anchor : anchor + 1])
    if not has_place and headers.words(next(filter(None, cells), "")) in TOTALS:
        warn(grid.where(row), TOTALS_LEFT_OUT)
        return True
    return False


def _check_widths(table: Table) -> None:
    grid, rows, width = table.grid, table.rows, len(table.header)
    widths = grid.cells.widths()[rows]
    if widths.max() > width:
        for k in np.flatnonzero(grid.cells.filled()[rows] > width)[:1]:
            raise fault(
                grid.where(rows[k]),
                f"{widths[k]} cells under {width} headers; put quotes round any cell that holds "
                f"{grid.separator!r}, or name every column",
            )
    for k in np.flatnonzero(widths <= max(table.columns.values()))[:1]:
        warn(grid.where(rows[k]), "fewer cells than headers; the last were read as empty")


def column_called(table: Table, name: str, option: str) -> int:
    places = headers.places_of(name, table.header)
    if len(places) != 1:
        known = listed(table.header)
        raise fault(table.grid.origin, f"{option} {quoted(name)} must name one column of {known}")
    return places[0]
