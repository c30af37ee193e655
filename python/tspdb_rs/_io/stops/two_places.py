"""Reads a table in which a row has two places: where its goods are picked up, and where they go.

Such a row is *unfolded* into a row for each place, and the table is then read like any other.
Columns that differ only in their end, as "pickup window" and "delivery window" do, are *twins*.
One of the two keeps its role, and gets each row's cell from the twin of that row's end.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._messages import shipments as messages
from ..._messages.stops import totals_row_left_out
from ..._model.arrays import Counts, Ints, Mask
from ..._model.labels import Labels
from ..columns import degrees, header_row
from ..columns.choices import Choices, positions_of
from ..columns.header import AMOUNTS, AXES, POINTS, header_of, plain_role
from ..columns.vocabulary import Term
from ..faults import fault, warn
from ..formats.grid import Grid, Row
from .layout import is_total
from .stops import Stops

#: An end is the index of its side among a shipment's two rows.
PICKUP, DROP = 0, 1
#: For each end, the concept and the further words by which any header names it.
_END_WORDS = (
    ("backhaul", {"origin", "source", "src", "sender"}),
    ("delivery", {"destination", "dest", "dst", "receiver", "recipient"}),
)
#: These concepts name an end only in the header of a place. Beside a time they name its sides.
_DIRECTIONS = ("from", "to")
_OF_PLACES = (*AXES, *POINTS, "address", "name", "party")
#: No more headers than these are looked at, and no more cells of a column that may hold points.
_WIDEST = 200
_SAMPLED = 50


class Unfolded(NamedTuple):
    grid: Grid
    #: The choices with the columns of the place that is now each row's own.
    choices: Choices
    #: For each row of the grid, the end that it stands for, or -1 if it names none.
    ends: Ints
    #: Whether each row of the grid is a pickup whose drop is the next row.
    is_shipment: Mask
    #: The positions of the columns whose cells have gone to their twins.
    absorbed: list[int]


def _end_of(title: str) -> tuple[int | None, tuple[str, ...]]:
    """Returns the one end that a header names, if any, and its other words."""
    header = header_of(title)
    is_place = header.has(*_OF_PLACES) and not header.has("time", "window")

    def ends(term: Term) -> set[int]:
        return {
            end
            for end, (concept, words) in enumerate(_END_WORDS)
            if concept in term.concepts
            or term.text in words
            or (is_place and _DIRECTIONS[end] in term.concepts)
        }

    named = set().union(*map(ends, header.terms))
    is_amount = header.claim is not None and header.claim.role in AMOUNTS
    if len(named) != 1 or is_amount:
        return None, tuple(term.text for term in header.terms)
    return named.pop(), tuple(term.text for term in header.terms if not ends(term))


def _twins(header: Row, ignored: set[int]) -> list[tuple[list[int | None], int]]:
    """Returns the pickup's and the drop's column for each fact that some header gives for one end,
    with the one of them that keeps the role. A header that names no end may stand for the other."""
    by_words: dict[tuple[str, ...], dict[int | None, int]] = {}
    for position, title in enumerate(header[:_WIDEST]):
        if position not in ignored:
            end, words = _end_of(title)
            by_words.setdefault(words, {}).setdefault(end, position)
    twins = []
    for columns in (columns for columns in by_words.values() if columns.keys() != {None}):
        pair = [columns.get(end, columns.get(None)) for end in (PICKUP, DROP)]
        ranked = (columns.get(None), pair[DROP], pair[PICKUP])
        twins.append((pair, next(k for k in ranked if k is not None and k in pair)))
    return twins


def _places(
    grid: Grid, first: int, header: Row, twins: list[tuple[list[int | None], int]]
) -> dict[str, tuple[list[int], int]]:
    """Returns the twins that give both ends a place, by their roles. They may be none."""
    found = {}
    for pair, kept in twins:
        both, title = [k for k in pair if k is not None], header_of(header[kept])
        role = next(filter(title.has, AXES), None)
        if role is None and title.point:
            cells = [cell for k in both for cell in grid.labels(grid.rows(first)[:_SAMPLED], k)]
            role = title.point if any(map(degrees.is_point, cells)) else None
        if role and len(both) == 2:
            found[role] = (both, kept)
    for roles in (("lat", "lon"), ("x", "y"), *((role,) for role in POINTS)):
        if found.keys() >= set(roles):
            return {role: found[role] for role in roles}
    return {}


def unfold(grid: Grid, choices: Choices) -> Unfolded | None:
    """Returns the table with a row for each place, or None unless it has columns for two places.

    A row that has only one of the two is a delivery from the depot, or a return to it.
    """
    if grid.axes or choices.roles.keys() & {*AXES, *POINTS}:
        return None
    header_at = header_row.find(grid, choices, True)
    header = grid.row(header_at)
    twins = _twins(header, {k for name in choices.ignored for k in positions_of(name, header)})
    if not (places := _places(grid, header_at + 1, header, twins)):
        return None
    place_columns, _ = next(iter(places.values()))
    is_named = [_end_of(header[k])[0] is not None for k in place_columns]
    rows: list[tuple[int, Row]] = []
    ends, is_shipment = [], []
    stored = _stored_cells(grid, len(header))
    if _ends_in_totals(grid, header_at + 1, [k for both, _ in places.values() for k in both]):
        warn(grid.where(len(grid) - 1), totals_row_left_out())
        stored.pop()
    for row, cells in enumerate(stored):
        has_place = [any(cells[both[end]] for both, _ in places.values()) for end in (PICKUP, DROP)]
        its_ends = [end for end in (PICKUP, DROP) if has_place[end]]
        if row <= header_at or cells == header or not its_ends:
            its_ends = [-1]
        for end in its_ends:
            rows.append((int(grid.lines[row]), cells if end < 0 else _for_end(cells, twins, end)))
            is_plain = len(its_ends) == 1 and (end < 0 or not is_named[end])
            ends.append(-1 if is_plain else end)
            is_shipment.append(len(its_ends) == 2 and end == PICKUP)
    roles = {role: kept + 1 for role, (_, kept) in places.items()}
    for _, kept in twins:
        # A header such as "to name" claims no role as it stands.
        named_end, words = _end_of(header[kept])
        if named_end is not None and plain_role(" ".join(words)) == "name":
            roles["name"] = kept + 1
    return Unfolded(
        replace(grid, cells=_core.Cells(), spaced_text=b"").fill(rows),
        replace(choices, roles={**roles, **choices.roles}),
        np.array(ends),
        np.array(is_shipment),
        [k for pair, kept in twins for k in pair if k is not None and k != kept],
    )


def _ends_in_totals(grid: Grid, first: int, place_columns: list[int]) -> bool:
    """Whether the last row is called a total, and its coordinates are the sums of those above.

    Unfolding would make stops of such a row before `table` can judge it by its amounts.
    """
    if len(grid) - first < 3 or not any(map(is_total, grid.row(len(grid) - 1)[:_WIDEST])):
        return False
    numbers = grid.cells.numbers(grid.rows(first), place_columns)[0].reshape(-1, len(place_columns))
    with np.errstate(all="ignore"):
        sums, last = np.nansum(numbers[:-1], axis=0), np.nan_to_num(numbers[-1])
        return bool(last.any() and np.allclose(sums, last, 1e-6, 0))


def _stored_cells(grid: Grid, width: int) -> list[Row]:
    """Returns all rows with at least so many cells. A fraction that its file stores as a number
    keeps the mark for that."""
    rows = [grid.row(row) for row in range(len(grid))]
    rows = [row + [""] * (width - len(row)) for row in rows]
    is_stored = _core.FRACTIONAL | _core.UNDER_POINT | _core.UNDER_COMMA
    for column in range(width):
        flags = grid.cells.numbers(grid.rows(), [column])[1]
        for row in np.flatnonzero(flags & is_stored == is_stored).tolist():
            rows[row][column] = _core.STORED + rows[row][column]
    return rows


def _for_end(cells: Row, twins: list[tuple[list[int | None], int]], end: int) -> Row:
    """Returns a row's cells as they hold for one of its ends."""
    changed = cells.copy()
    for pair, kept in twins:
        source = pair[end]
        changed[kept] = "" if source is None else cells[source]
    return changed


def pair_rows(stops: Stops, unfolded: Unfolded, rows: Counts) -> None:
    """Makes shipments of the stops that are these `rows` of an unfolded table, and puts each amount
    on the side of its row's end."""
    ends, pickups = unfolded.ends[rows], np.flatnonzero(unfolded.is_shipment[rows]).tolist()
    delivery, backhaul = (side.reshape(len(stops), -1) for side in (stops.delivery, stops.backhaul))
    is_unclear = (delivery != backhaul) & (delivery != 0) & (backhaul != 0)
    for row in (row for row in pickups if is_unclear[row].any()):
        raise fault(stops.place(row), messages.two_amounts_for_shipment())
    is_moved = ((ends >= 0) & ~is_unclear.any(axis=1))[:, None]
    amount = np.where(delivery != 0, delivery, backhaul)
    stops.delivery, stops.backhaul = (
        np.where(is_moved, amount * (ends == end)[:, None], side).reshape(stops.delivery.shape)
        for end, side in ((DROP, delivery), (PICKUP, backhaul))
    )
    stops.shipments = tuple((row, row + 1) for row in pickups) or None
    stops.ids, stops.names = (_told_apart(labels, pickups) for labels in (stops.ids, stops.names))
    if stops.prizes is not None:
        # The two rows of a shipment have one prize between them.
        stops.prizes[pickups] = 0


def _told_apart(labels: Labels | None, pickups: list[int]) -> Labels | None:
    """Marks each pickup's label that is the same as its drop's."""
    if labels is None:
        return None
    texts = list(labels)
    for row in (row for row in pickups if texts[row] and texts[row] == texts[row + 1]):
        texts[row] += " (pickup)"
    return Labels.of(texts)
