"""The stop list, one row per visit."""

import re
from collections.abc import Iterator

from ..._model.instance import Instance
from ..._model.solution import Solution
from ..formats.grid import Grid, Row
from ..text import fault, quoted, warn
from . import version
from .names import check_name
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
    if mark := version.mark(solution):
        columns[version.HEADER] = [mark] * len(solution.tour)
    # Excel takes a file for UTF-8 only if it has the mark.
    is_ascii = all(name.isascii() for names in named.values() for name in names)
    yield ("" if is_ascii else "\ufeff") + ",".join(columns) + "\n"
    for visit in zip(*columns.values(), strict=True):
        yield ",".join(map(str, visit)) + "\n"


def _keys(row: Row) -> list[str]:
    return [cell.casefold() for cell in row]


def score(row: Row) -> int:
    return len(row) if "row" in _keys(row) else 0


def _read_mark(grid: Grid, row: int, keys: list[str], instance: Instance) -> None:
    """Checks the column that gives the version, and takes it out of `keys`."""
    for k, cell in enumerate(grid.row(row)[: len(keys)]):
        mark = re.fullmatch(r"format_version ([0-9]{1,9})(?: end (\w+))?.*", cell)
        if mark and keys[k] == "row":
            keys[k] = ""
            version.check_version(int(mark[1]), grid.origin)
            version.warn_of_other_end(mark[2], instance, grid.origin)


def read(grids: list[Grid], instance: Instance) -> list[int]:
    """The `row` column from top to bottom."""
    found = [(grid, k) for grid in grids for k, row in enumerate(grid.head()) if score(row)]
    if not found:
        raise fault(grids[0].origin.path, 'no "row" column; give a tour as .csv, .json or .tour')
    (grid, at), named = found[0], labels(instance)
    if found[-1][0] is not grid:
        raise fault(grid.origin.path, "several sheets hold a tour; keep one")
    keys, tour, orders = _keys(grid.row(at)), [], []
    if keys.count("row") > 1 and at + 1 < len(grid):
        _read_mark(grid, at + 1, keys, instance)
    for row in range(at + 1, len(grid)):
        visit = dict(zip(keys, grid.row(row), strict=False))
        number = re.fullmatch(r"(-?[0-9]{1,12})([.,]0*)?", visit.get("row", ""))
        if not number:
            cell = quoted(visit.get("row", ""))
            raise fault(grid.where(row, "row"), f"{cell} is not a row number")
        tour.append(int(number[1]))
        orders.append(visit.get("order", "").zfill(12))
        for key in named.keys() & visit.keys() if 0 <= tour[-1] < len(instance) else ():
            check_name(visit[key], named[key][tour[-1]], tour[-1], grid.where(row, key))
    if orders != sorted(orders):
        warn(grid.origin, 'the stops were taken from top to bottom, against the "order" column')
    return tour
