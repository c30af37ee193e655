"""Columns of text as numbers, under either decimal mark, without guessing between the two."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._model.arrays import Amounts
from .._model.errors import InputError
from .grid import Grid, StoredNumber
from .text import place, quoted, warn

_PLAIN = re.compile(r"[-+0-9.eE \n]*")
_GRAMMARS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{groups} '\u2019]\d{{3}})+|\d*)([{mark}]\d*)?"
        r"([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, groups in ((".", ","), (",", "."))
}


@dataclass
class Column:
    header: str | None
    cells: Sequence[str]
    lines: Sequence[int]
    #: What an empty cell stands for; None if it is a fault.
    empty: str | None = None
    is_coordinate: bool = False
    is_degrees: bool = False


def _reading(cell: str, mark: str) -> str | None:
    """The number in Python's spelling, if the cell is one under this decimal mark."""
    if isinstance(cell, StoredNumber):
        return cell
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip(" \t\n\u200b\u200e")
    if not _GRAMMARS[mark].fullmatch(text):
        return None
    return re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(mark, ".")


def is_number(cell: str) -> bool:
    return any(_reading(cell, mark) for mark in ".,")


def _array(texts: Sequence[str]) -> Amounts:
    """Integers stay exact where all are; a ValueError says that some text is no number."""
    try:
        return np.array(list(map(int, texts)), dtype=np.int64)
    except (ValueError, OverflowError):
        return np.array(list(map(float, texts)))


def _plain(column: Column, points_are_decimal: bool) -> Amounts | None:
    """The fast way, for a column that only has one reading."""
    joined = "\n".join(column.cells)
    if not _PLAIN.fullmatch(joined) or ("." in joined and not points_are_decimal):
        return None
    try:
        return _array([cell or column.empty or "" for cell in column.cells])
    except ValueError:
        return None


class _Readings:
    """Each cell of a column under each decimal mark, and the marks that suit all its cells."""

    def __init__(self, grid: Grid, column: Column, marks: str) -> None:
        self.grid, self.column = grid, column
        cells = [cell if cell.strip() else column.empty or "" for cell in column.cells]
        self.under = {mark: [_reading(cell, mark) for cell in cells] for mark in marks}
        faults = {m: texts.index(None) for m, texts in self.under.items() if None in texts}
        self.marks = {mark for mark in marks if mark not in faults}
        if not self.marks:
            raise self._unreadable(max(faults.values()))
        self.differing = None
        if len(self.marks) == 2:
            pairs = enumerate(zip(self.under["."], self.under[","], strict=True))
            self.differing = next((k for k, (point, comma) in pairs if point != comma), None)
        if self.differing is not None and column.is_degrees:
            # The other reading is a thousand or more.
            self.marks = {"," if "," in cells[self.differing] else "."}

    def where(self, k: int) -> str:
        return place(self.grid.path, self.column.lines[k], self.column.header)

    def _unreadable(self, k: int) -> InputError:
        cell = self.column.cells[k].strip()
        if not cell:
            return InputError(f"{self.where(k)}: the cell is empty; fill it in or delete the row")
        if is_number(cell):
            fault = "has another decimal mark than the rest of the column, or than --decimal"
            return InputError(f"{self.where(k)}: {quoted(cell)} {fault}")
        return InputError(f"{self.where(k)}: {quoted(cell)} is not a number")

    def has_three_decimals(self, mark: str) -> bool:
        return all(cell.strip()[-4:-3] == mark for cell in self.column.cells if cell.strip("0 "))

    def numbers(self, usual: str, shown: set[str]) -> Amounts:
        """`usual` is the mark that goes with the separator, `shown` what other columns prove."""
        marks = self.marks
        if len(marks) == 2 and self.differing is not None:
            cell = self.column.cells[self.differing].strip()
            written = "," if "," in cell else "."
            if written == "." and self.grid.separator == "," and "," not in shown:
                marks = {"."}
            elif shown in ({written}, {usual}):
                marks = shown
            else:
                point, comma = self.under["."][self.differing], self.under[","][self.differing]
                raise InputError(
                    f"{self.where(self.differing)}: {quoted(cell)} may be {point} or {comma}; give "
                    "--decimal . for the first or --decimal , for the second"
                )
        return _array([text or "" for text in self.under[max(marks)]])


def parse(grid: Grid, columns: list[Column], decimal: str | None) -> list[Amounts]:
    """The columns' numbers. Where a cell reads two ways, the other cells must settle it."""
    plain = [_plain(column, decimal != ",") for column in columns]
    is_settled = decimal is not None or grid.separator in (",", " ")
    if all(numbers is not None for numbers in plain) and (is_settled or _show_points(columns)):
        return [numbers for numbers in plain if numbers is not None]
    readings = [_Readings(grid, column, decimal or ".,") for column in columns]
    usual = "," if grid.separator == ";" else "."
    shown = {mark for r in readings if len(r.marks) == 1 for mark in r.marks}
    coordinates = [r for r in readings if r.column.is_coordinate]
    unsure = next((r for r in coordinates if r.differing is not None), None)
    if not shown and unsure and all(r.has_three_decimals(usual) for r in coordinates):
        shown = {usual}
        if grid.separator == ";":
            assumed = "read with a decimal comma; if it parts thousands, give --decimal ."
            warn(unsure.where(unsure.differing or 0), assumed)
    return [reading.numbers(usual, shown) for reading in readings]


def _show_points(columns: list[Column]) -> bool:
    """Whether every column with a point in it has one that cannot part thousands."""
    texts = ("\n".join(column.cells) for column in columns)
    return all("." not in text or re.search(r"\.(?!\d{3}\b)|\d{4}\.", text) for text in texts)
