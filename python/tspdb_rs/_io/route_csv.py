"""The stop list, one row per visit."""

import re
from collections.abc import Iterator

from .._model.errors import InputError
from .._model.instance import Instance
from .._model.solution import Solution
from . import grid as grids
from .text import place, quoted, warn
from .visits import labels, visits


def _as_text(name: str) -> str:
    """An apostrophe in front keeps a spreadsheet from running a name as a formula."""
    is_formula = name.lstrip().startswith(("=", "+", "-", "@")) or name.startswith(("\t", "\r"))
    return "'" + name if is_formula else name


def _cell(name: str) -> str:
    text = _as_text(name).replace("\0", " ")
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def lines(solution: Solution) -> Iterator[str]:
    columns, named = visits(solution), labels(solution.instance)
    for key in named:
        columns[key] = list(map(_cell, columns[key]))
    # Excel takes a file for UTF-8 only if it has the mark.
    is_ascii = all(name.isascii() for names in named.values() for name in names)
    yield ("" if is_ascii else "\ufeff") + ",".join(columns) + "\n"
    for visit in zip(*columns.values(), strict=True):
        yield ",".join(map(str, visit)) + "\n"


def _keys(row: grids.Row) -> list[str]:
    return [cell.strip().casefold() for cell in row]


def score(row: grids.Row) -> int:
    return len(row) if "row" in _keys(row) else 0


def read(grid: grids.Grid, instance: Instance) -> list[int]:
    """The `row` column from top to bottom."""
    at = next((k for k, row in enumerate(grid.rows) if score(row)), None)
    if at is None:
        raise InputError(f'{grid.path}: no "row" column; give a tour as .csv, .json or .tour')
    keys, named = _keys(grid.rows[at]), labels(instance)
    tour, orders = [], []
    for line, row in zip(grid.lines[at + 1 :], grid.rows[at + 1 :], strict=True):
        visit = dict(zip(keys, map(str.strip, row), strict=False))
        number = re.fullmatch(r"(-?[0-9]{1,12})([.,]0*)?", visit.get("row", ""))
        if not number:
            cell = quoted(visit.get("row", ""))
            raise InputError(f"{place(grid.path, line, 'row')}: {cell} is not a row number")
        tour.append(int(number[1]))
        orders.append(visit.get("order", "").zfill(12))
        for key in named.keys() & visit.keys() if 0 <= tour[-1] < len(instance) else ():
            check_name(visit[key], named[key][tour[-1]], tour[-1], place(grid.path, line, key))
    if orders != sorted(orders):
        warn(str(grid.path), 'the stops were taken from top to bottom, against the "order" column')
    return tour


def check_name(written: str, own: str, row: int, where: str) -> None:
    """Catches a tour of other stops. Saving in a spreadsheet may change case, accents and zeros."""

    def outline(name: str) -> str:
        return re.sub(r"[^a-z0-9]", "", name.lower()).lstrip("0")

    if outline(written) != outline(own):
        raise InputError(
            f"{where}: row {row} is {quoted(written)} here but {quoted(own)} in the instance; "
            "the tour belongs to other stops, or they have been reordered"
        )
