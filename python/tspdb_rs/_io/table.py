"""A table of stops, as people save one."""

from dataclasses import dataclass

import numpy as np

from .._model.arrays import Amounts
from .._model.errors import InputError
from . import headers, numbers
from .grid import Grid, Row
from .stops import DEPOT_WORDS, Stops
from .text import place, quoted, warn

_SIDES = ("delivery", "backhaul")
_COORDINATES = ("x", "y", "z", "lat", "lon")
_TOTALS = (["total"], ["totals"], ["sum"], ["grand", "total"])
_TOTALS_LEFT_OUT = "left out, as a row of totals"


@dataclass
class _Table:
    grid: Grid
    header: Row
    columns: dict[str, int]
    lines: list[int]
    rows: list[Row]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def labels(self, role: str) -> list[str] | None:
        if role not in self.columns:
            return None
        return [cell.strip() for cell in self.cells(self.columns[role])]

    def title(self, role: str) -> str:
        return self.header[self.columns[role]]

    def where(self, row: int, role: str) -> str:
        return place(self.grid.path, self.lines[row], self.title(role))


def read_table(
    grid: Grid,
    chosen: headers.Columns,
    decimal: str | None,
    has_matrix: bool,
    group_by: str | None,
) -> Stops:
    header, first, columns = headers.find(grid, chosen, not has_matrix)
    table = _Table(grid, header, columns, *_body(grid, header, first, columns))
    roles = [role for role in (*_COORDINATES, *_SIDES, "amount") if role in columns]
    texts = [
        numbers.Column(
            table.title(role),
            table.cells(columns[role]),
            table.lines,
            empty=None if role in _COORDINATES else "0",
            is_coordinate=role in _COORDINATES,
            is_degrees=role in ("lat", "lon"),
        )
        for role in roles
    ]
    values = dict(zip(roles, numbers.parse(grid, texts, decimal), strict=True))
    if _ends_in_totals(table, values):
        warn(place(grid.path, table.lines.pop()), _TOTALS_LEFT_OUT)
        table.rows.pop()
        values = {role: column[:-1] for role, column in values.items()}
    kinds = _kinds(table)
    axes = [values[role] for role in _COORDINATES if role in values]
    delivery, backhaul = _amounts(table, values, kinds, chosen)
    used = (r if table.title(r) == r else f"{r}={quoted(table.title(r))}" for r in columns)
    return Stops(
        grid.path,
        "great_circle" if "lat" in values else "euclidean",
        np.column_stack(axes).astype(np.float64) if axes else None,
        delivery,
        backhaul,
        table.lines,
        table.lines,
        ", ".join(used),
        ids=table.labels("id"),
        names=table.labels("name"),
        depots=[row for row, kind in enumerate(kinds) if kind == "depot"],
        groups=() if group_by is None else _groups(table, group_by),
    )


def _body(
    grid: Grid, header: Row, first: int, columns: dict[str, int]
) -> tuple[list[int], list[Row]]:
    """The lines and rows of the stops, each as wide as the header."""
    width, lines, rows, short = len(header), [], [], None
    named = max(k for k, cell in enumerate(header) if cell or k in columns.values()) + 1
    anchor = next((columns[role] for role in ("y", "lon") if role in columns), None)
    for line, row in zip(grid.lines[first:], grid.rows[first:], strict=True):
        if len(row) != named or anchor is None or not row[anchor][-1:].isdigit():
            if _is_no_stop(row, header, anchor, place(grid.path, line)):
                continue
            if grid.separator and "".join(row[width:]).strip():
                raise InputError(
                    f"{place(grid.path, line)}: {len(row)} cells under {width} headers; put quotes "
                    f"round any cell that holds {grid.separator!r}, or name every column"
                )
            if grid.separator and len(row) <= max(columns.values()):
                short = short or line
            row = row + [""] * (width - len(row))
        lines.append(line)
        rows.append(row)
    if short:
        warn(place(grid.path, short), "fewer cells than headers; the last were read as empty")
    if not rows:
        raise InputError(f"{grid.path}: the table has a header but no stops")
    return lines, rows


def _is_no_stop(row: Row, header: Row, anchor: int | None, where: str) -> bool:
    """A repeated header, a comment, or a row of totals."""
    cells = [cell.strip() for cell in row]
    if cells == header or (cells[0].startswith("#") and not any(map(numbers.is_number, cells))):
        return True
    has_place = anchor is not None and any(cells[anchor : anchor + 1])
    if not has_place and headers.words(next(filter(None, cells))) in _TOTALS:
        warn(where, _TOTALS_LEFT_OUT)
        return True
    return False


def _ends_in_totals(table: _Table, values: dict[str, Amounts]) -> bool:
    """A stop may be called Total, so the last row must also hold the sums of the others."""
    is_labelled = any(headers.words(cell) in _TOTALS for cell in table.rows[-1])
    summed = [c for role, c in values.items() if role not in _COORDINATES or not is_labelled]
    with np.errstate(all="ignore"):
        are_sums = all(np.isclose(c[:-1].sum(dtype=np.float64), c[-1], 1e-6, 0) for c in summed)
    has_amount = any(c[-1] for role, c in values.items() if role not in _COORDINATES)
    return are_sums and has_amount and len(table.rows) > (2 if is_labelled else 5)


def _kinds(table: _Table) -> list[str | None]:
    """Each row's type as depot, delivery, backhaul or None; empty without such a column."""

    def kind(label: str) -> str | None:
        if DEPOT_WORDS.intersection(headers.words(label)[:1] + headers.words(label)[-1:]):
            return "depot"
        role = headers.role_of(label)
        return role if role in _SIDES else None

    labels = table.labels("type") or []
    known = {label: kind(label) for label in set(labels)}
    return [known[label] for label in labels]


def _amounts(
    table: _Table, values: dict[str, Amounts], kinds: list[str | None], chosen: headers.Columns
) -> tuple[Amounts, Amounts]:
    path, sides = table.grid.path, [side for side in _SIDES if side in values]
    is_typed = any(kind in _SIDES for kind in kinds)
    if "amount" in values and ("amount" in chosen or not sides or is_typed):
        if sides and "amount" not in chosen and sides[0] not in chosen:
            raise InputError(
                f"{path}: {quoted(table.title('amount'))} and {quoted(table.title(sides[0]))} "
                "could each hold the amounts; choose with --column amount=HEADER"
            )
        if not sides or "amount" in chosen:
            for side in sides:
                del table.columns[side]
            return _by_type(table, values["amount"], kinds, "amount")
    table.columns.pop("amount", None)
    if len(sides) == 1 and is_typed:
        if "demand" in headers.words(table.title(sides[0])):
            return _by_type(table, values[sides[0]], kinds, sides[0])
        for row, kind in enumerate(kinds):
            if kind in _SIDES and kind != sides[0] and values[sides[0]][row]:
                raise InputError(
                    f"{table.where(row, sides[0])}: a {sides[0]} in a row typed {kind}; if the "
                    f"column has both kinds, give --column amount={quoted(table.title(sides[0]))}"
                )
    for side in _SIDES:
        if side not in values and side not in chosen:
            remedy = f"name it with --column {side}=HEADER, or confirm with --column {side}="
            warn(str(path), f"found no {side} column, so every {side} is 0; {remedy}")
    none = np.zeros(len(table.rows), dtype=np.int64)
    return values.get("delivery", none), values.get("backhaul", none)


def _by_type(
    table: _Table, amount: Amounts, kinds: list[str | None], role: str
) -> tuple[Amounts, Amounts]:
    if not kinds:
        title = quoted(table.title(role))
        raise InputError(
            f"{table.grid.path}: no type column says whether {title} is delivered or collected; "
            f"give --column type=HEADER, --column delivery={title} or --column backhaul={title}"
        )
    for row, kind in enumerate(kinds):
        if kind is None and amount[row]:
            label = quoted(table.rows[row][table.columns["type"]])
            raise InputError(
                f"{table.where(row, 'type')}: {label} is not depot, delivery or pickup"
            )
    is_backhaul = np.array([kind == "backhaul" for kind in kinds])
    return np.where(is_backhaul, 0, amount), np.where(is_backhaul, amount, 0)


def _groups(table: _Table, group_by: str) -> list[str]:
    places = headers.places_of(group_by, table.header)
    if len(places) != 1:
        listed = ", ".join(map(quoted, table.header[:12]))
        raise InputError(
            f"{table.grid.path}: --group-by {quoted(group_by)} must name one column of {listed}"
        )
    return [cell.strip() for cell in table.cells(places[0])]
