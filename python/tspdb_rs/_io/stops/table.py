"""A table of stops, as people save one."""

import numpy as np

from ..._model.arrays import Amounts
from ..formats import numbers, workbook
from ..formats.grid import Grid
from ..text import fault, listed, quoted, warn
from . import amounts, coordinates, further, headers, layout, mistakes, rules, time_columns
from .headers import AMOUNTS
from .layout import AXES, Table
from .stops import Stops

#: Columns beyond these are not passed on to the driver.
MAX_OTHERS = 100


def choose_sheet(grids: list[Grid], chosen: headers.Columns, has_matrix: bool) -> Grid:
    """The only sheet with coordinates, or else with amounts, or else with any role."""
    if len(grids) == 1:
        return grids[0]
    ranks = [
        max((headers.rank(row, chosen, not has_matrix) for row in grid.head()), default=0)
        for grid in grids
    ]
    best = [grid for grid, rank in zip(grids, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1 and max(ranks):
        sheets = " and ".join(quoted(grid.origin.sheet or "") for grid in best[:12])
        raise fault(
            best[0].origin.path, f"the sheets {sheets} each hold a table; choose one with --sheet"
        )
    return next(filter(len, best), best[0])


def read_stops(
    table: Table,
    chosen: headers.Columns,
    chosen_times: headers.Columns,
    limits: further.Limits,
    decimal: str | None,
    has_matrix: bool,
    group_by: str | None,
) -> Stops:
    grid, columns = table.grid, table.columns
    group = None if group_by is None else layout.column_called(table, group_by, "--group-by")
    used = {*columns.values(), *([] if group is None else [group])}
    others = further.find(table, limits, used)
    of_others = {k for other in others for k in other.columns.values()}
    if further.are_honoured(table, others, limits):
        used |= of_others
    else:
        others = []
    reading = "an amount in them counts once, in their first row"
    workbook.warn_of_layout(grid, table.rows, used, reading)
    values, *more = _numbers([table, *others], decimal)
    if _ends_in_totals(table, values):
        warn(grid.where(table.rows[-1]), layout.TOTALS_LEFT_OUT)
        for own in (table, *others):
            own.rows = own.rows[:-1]
        values, *more = (
            {role: cells[:-1] for role, cells in own.items()} for own in (values, *more)
        )
    is_latlon, coords = "lat" in values, None
    if axes := [role for role in AXES if role in values]:
        coords = np.column_stack([values.pop(role) for role in axes]).astype(np.float64, copy=False)
    for role in columns.keys() & set(headers.POINTS):
        coords, is_latlon = coordinates.from_one_column(table, role)
    kinds = amounts.kinds_of(table)
    delivery, backhaul = amounts.sides_of(table, values, kinds, chosen)
    measures: list[Table] = []
    if others:
        found = list(zip(others, more, strict=True))
        stacked = further.stacked(table, (delivery, backhaul), found, kinds, limits)
        delivery, backhaul, measures = stacked
    timed = time_columns.find(table, chosen_times, used | of_others)
    rules.warn_of_rules(grid, table.header, table.rows, {*used, *of_others, *timed}, table.above)
    if coords is not None and "x" in columns and not has_matrix and not chosen.keys() & {"x", "y"}:
        mistakes.warn_of_degrees(
            coords, table.title("x"), table.title("y"), grid.where(table.rows[0])
        )
    lines = grid.lines[table.rows]
    return Stops(
        grid.origin,
        "great_circle" if is_latlon else "euclidean",
        coords,
        delivery,
        backhaul,
        lines,
        lines,
        ", ".join(_described(own, role) for own in (table, *others) for role in own.columns),
        ids=table.labels("id"),
        names=table.labels("name"),
        addresses=[
            grid.labels(table.rows, k) for k in headers.addresses(table.header)[:5] if has_matrix
        ],
        depots=np.flatnonzero(kinds["depot"]).tolist() if kinds else [],
        groups=None if group is None else grid.labels(table.rows, group),
        unit="" if measures else amounts.unit_of(table),
        measure=further.name_of(table),
        measures=[(further.name_of(own), listed(further.titles(own))) for own in measures],
        others=[
            (title, grid.labels(table.rows, k))
            for k, title in enumerate(table.header[:MAX_OTHERS])
            if k not in used
        ],
        time_columns=list(timed.values()),
        header_at=table.above,
        decimal="," if grid.separator == ";" else None,
        metres=1 if is_latlon else headers.metres_in(table.title("x")) if "x" in columns else None,
    )


def _described(table: Table, role: str) -> str:
    title = table.title(role)
    return role if title in (role, table.grid.axes.get(role)) else f"{role}={quoted(title)}"


def _numbers(tables: list[Table], decimal: str | None) -> list[dict[str, Amounts]]:
    """By role, for the table and for each of its further amounts. All share one decimal mark."""
    table = tables[0]
    axes = {role: coordinates.Axis(table, role) for role in AXES if role in table.columns}
    blocks = [{role: own.block(role) for role in AMOUNTS if role in own.columns} for own in tables]
    for block in [block for own in blocks for block in own.values()] if table.grid.merged else ():
        lines = table.grid.lines[table.rows]
        for span in workbook.merged_in(table.grid, table.rows, block.columns):
            below = slice(*np.searchsorted(lines, (span.top + 1, span.bottom + 1)))
            block.values[below], block.flags[below] = 0, numbers.BLANK
    blocks[0] = {role: axis.block for role, axis in axes.items()} | blocks[0]
    parsed = iter(numbers.parse([block for own in blocks for block in own.values()], decimal))
    values = [{role: next(parsed) for role in own} for own in blocks]
    for role, axis in axes.items():
        values[0][role] = axis.signed(np.asarray(values[0][role], dtype=np.float64))
    return values


def _ends_in_totals(table: Table, values: dict[str, Amounts]) -> bool:
    """A stop may be called Total, so the last row must also hold the sums of the others."""
    last = table.grid.row(table.rows[-1])[:200]
    is_labelled = any(headers.words(cell) in layout.TOTALS for cell in last)
    summed = [column for role, column in values.items() if role in AMOUNTS or not is_labelled]
    with np.errstate(all="ignore"):
        are_sums = all(np.isclose(c[:-1].sum(dtype=np.float64), c[-1], 1e-6, 0) for c in summed)
    has_amount = any(column[-1] for role, column in values.items() if role in AMOUNTS)
    # Coordinates in one cell have no sum, and so show that the row is a stop.
    has_point = table.columns.keys() & set(headers.POINTS)
    return are_sums and has_amount and not has_point and len(table.rows) > (2 if is_labelled else 5)
