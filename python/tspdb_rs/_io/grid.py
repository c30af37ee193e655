"""CSV, TSV and .xlsx files as rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from .._model.errors import InputError, import_extra
from .text import MAX_BYTES, place, quoted

#: Rows that may stand above the header.
MAX_TITLE_ROWS = 50

Row = list[str]
#: Says how much a row looks like the one sought; 0 for not at all.
Score = Callable[[Row], int]


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that it has only one reading."""

    __slots__ = ()


@dataclass
class Grid:
    """The rows that are not empty. The separator of a workbook is the empty string."""

    path: Path
    separator: str
    lines: list[int]
    rows: list[Row]


def is_workbook(data: bytes, path: Path) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as plain .xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def _grid(path: Path, separator: str, rows: Iterator[tuple[int, Row]]) -> Grid:
    grid = Grid(path, separator, [], [])
    for line, row in rows:
        grid.lines.append(line)
        grid.rows.append(row)
    return grid


def from_text(text: str, path: Path, score: Score) -> Grid:
    """Splits at the separator that the file declares, or else at the one that scores best."""

    def best_score(separator: str) -> int:
        head = _split(text[:1_000_000], path, separator, strict=False)
        try:
            return max((score(row) for _, row in islice(head, MAX_TITLE_ROWS)), default=0)
        except InputError:
            return 0

    if declared := re.match(r'\s*"?sep=([^\w\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        # A comma may be a decimal mark, so it loses ties.
        separator = max("\t;|,", key=lambda s: (best_score(s), s in text[:1000]))
        separator = " " if best_score(" ") > 2 * best_score(separator) else separator
    if f'" {separator}' in text or '" \n' in text:
        text = re.sub(rf'(?<=[^"]") +(?={re.escape(separator)}|\n)', "", text)
    return _grid(path, separator, _split(text, path, separator, strict=True))


def _split(text: str, path: Path, separator: str, strict: bool) -> Iterator[tuple[int, Row]]:
    if separator == " ":
        text = re.sub(r"(?m)^[ #]+", "", text.replace("\t", " "))
    lines = io.StringIO(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            if "".join(row).strip():
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{place(path, line)}: a quotation mark is out of place or never closed ({error})"
        ) from error


def from_workbook(data: bytes, path: Path, score: Score, sheet: str | None) -> Grid:
    """The named sheet, or the only one with a row that scores."""
    grids = _sheets(data, path, sheet)
    fitting = [n for n, grid in grids.items() if any(map(score, grid.rows[:MAX_TITLE_ROWS]))]
    if len(fitting) > 1:
        sheets = " and ".join(map(quoted, fitting))
        raise InputError(f"{path}: the sheets {sheets} each hold a table; choose one with --sheet")
    return grids[fitting[0] if fitting else next(iter(grids))]


def _sheets(data: bytes, path: Path, sheet: str | None) -> dict[str, Grid]:
    openpyxl = import_extra("openpyxl", "xlsx", "reading .xlsx")
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of 2 GB; save it as CSV")
        with warnings.catch_warnings():
            # Its notes on styles and extensions say nothing about the cells.
            warnings.filterwarnings("ignore", module="openpyxl")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
            titles = [s.title for s in values.worksheets if sheet or s.sheet_state == "visible"]
            wanted = [t for t in titles if sheet is None or t.casefold() == sheet.casefold()]
            if not wanted:
                known = ", ".join(map(quoted, titles))
                raise InputError(
                    f"{path}: no sheet is called {quoted(sheet or '')}; it has {known}"
                )
            return {t: _grid(path, "", _sheet_rows(values[t], formulas[t])) for t in wanted}
    except InputError:
        raise
    except Exception as error:
        # A damaged workbook surfaces as almost any exception of zipfile, zlib or the XML parser.
        raise InputError(f"{path}: not a readable .xlsx file ({error!r:.100})") from error


def _sheet_rows(values: Any, formulas: Any) -> Iterator[tuple[int, Row]]:
    # The size that a sheet claims can be wrong in either direction.
    values.reset_dimensions()
    formulas.reset_dimensions()
    pairs = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for line, (cells, written) in enumerate(pairs, 1):
        if line > 2**20:
            raise ValueError("more rows than a sheet can have")
        row = list(map(_cell_text, cells, written))
        if "".join(row).strip():
            yield line, row


def _cell_text(cell: Any, written: object) -> str:
    if cell.value is None:
        # A formula that was never calculated must not pass for an empty cell, which means 0.
        return str(written) if written is not None and cell.data_type == "n" else ""
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return StoredNumber(repr(cell.value).removesuffix(".0"))
    return str(cell.value)
