"""A table's deliveries and backhauls, from two columns or from one and a type."""

import numpy as np

from ..._model.arrays import Amounts, Mask
from ..text import fault, quoted, warn
from . import headers
from .headers import AMOUNTS, SIDES
from .layout import Table
from .terminals import DEPOT_WORDS

#: For depot, delivery and backhaul: whether each row's type says so.
Kinds = dict[str, Mask]

#: The ways to write each.
UNITS = {
    **dict.fromkeys(("kg", "kgs"), "kg"),
    **dict.fromkeys(("t", "ton", "tons", "tonnes"), "t"),
    **dict.fromkeys(("lb", "lbs"), "lb"),
    **dict.fromkeys(("l", "litres", "liters"), "l"),
    **dict.fromkeys(("m3", "cbm"), "m3"),
    "g": "g",
}


def kinds_of(table: Table) -> Kinds:
    """Empty without such a column."""

    def kind(label: str) -> str | None:
        ends = headers.words(label)[:1] + headers.words(label)[-1:]
        return "depot" if DEPOT_WORDS.intersection(ends) else headers.role_of(label)

    if "type" not in table.columns:
        return {}
    labels, codes = table.grid.cells.categories(table.rows, table.columns["type"])
    known = list(map(kind, labels))
    return {own: np.array([k == own for k in known])[codes] for own in ("depot", *SIDES)}


def sides_of(
    table: Table, values: dict[str, Amounts], kinds: Kinds, chosen: headers.Columns
) -> tuple[Amounts, Amounts]:
    """Columns that turn out not to be used lose their role."""
    origin, sides = table.grid.origin, [side for side in SIDES if side in values]
    is_typed = bool(kinds) and any(kinds[side].any() for side in SIDES)
    if "amount" in values and ("amount" in chosen or not sides or is_typed):
        if sides and "amount" not in chosen and sides[0] not in chosen:
            raise fault(
                origin,
                f"{quoted(table.title('amount'))} and {quoted(table.title(sides[0]))} could each "
                "hold the amounts; choose with --column amount=HEADER",
            )
        if not sides or "amount" in chosen:
            for side in sides:
                del table.columns[side]
            return by_type(table, values["amount"], kinds, "amount")
    table.columns.pop("amount", None)
    if len(sides) == 1 and is_typed:
        side, other = SIDES if sides[0] == SIDES[0] else SIDES[::-1]
        if "demand" in headers.words(table.title(side)):
            return by_type(table, values[side], kinds, side)
        for row in np.flatnonzero(kinds[other] & (values[side] != 0))[:1]:
            raise fault(
                table.where(row, side),
                f"a {side} in a row typed {other}; if the column has both kinds, give "
                f"--column amount={quoted(table.title(side))}",
            )
    if len(sides) == 2:
        _warn_of_units(table)
    _warn_of_missing(table, [side for side in SIDES if side not in values and side not in chosen])
    none = np.zeros(len(table.rows), dtype=np.int64)
    return values.get("delivery", none), values.get("backhaul", none)


def _warn_of_missing(table: Table, sides: list[str]) -> None:
    if sides:
        columns = " and ".join(f"no {side} column" for side in sides)
        effect = "there are no amounts" if len(sides) == 2 else f"every {sides[0]} is 0"
        name, confirm = (" ".join(f"--column {side}={h}" for side in sides) for h in ("HEADER", ""))
        warn(
            table.grid.origin,
            f"found {columns}, so {effect}; give {name}, or confirm with {confirm}",
        )


def unit_of(table: Table) -> str:
    """The one that the headers of the amounts name, if they agree."""
    roles = [role for role in AMOUNTS if role in table.columns]
    units = {unit for role in roles for unit in _units(table, role)}
    return units.pop() if len(units) == 1 else ""


def _units(table: Table, role: str) -> set[str]:
    return {UNITS[word] for word in headers.all_words(table.title(role)) if word in UNITS}


def _warn_of_units(table: Table) -> None:
    out, back = (_units(table, side) for side in SIDES)
    if out and back and out != back:
        titles = " and ".join(quoted(table.title(side)) for side in SIDES)
        warn(
            table.grid.origin,
            f"{titles} are in different units, but were added as they stand; convert one",
        )


def by_type(table: Table, amount: Amounts, kinds: Kinds, role: str) -> tuple[Amounts, Amounts]:
    if not kinds:
        title = quoted(table.title(role))
        raise fault(
            table.grid.origin,
            f"no type column says whether {title} is delivered or collected; give "
            f"--column type=HEADER, --column delivery={title} or --column backhaul={title}",
        )
    is_known = kinds["depot"] | kinds["delivery"] | kinds["backhaul"]
    for row in np.flatnonzero(~is_known & (amount != 0))[:1]:
        label = quoted(table.grid.cell(table.rows[row], table.columns["type"]))
        raise fault(table.where(row, "type"), f"{label} is not depot, delivery or pickup")
    return np.where(kinds["backhaul"], 0, amount), np.where(kinds["backhaul"], amount, 0)
