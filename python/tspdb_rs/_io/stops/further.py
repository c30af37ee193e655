"""A table's further amounts, such as a volume beside a weight. Each needs a limit of its own."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._model.arrays import Amounts
from ..text import fault, listed, quoted, warn
from . import amounts, headers, layout
from .headers import AMOUNTS, SIDES
from .layout import Table
from .rules import has_content


class Limits(NamedTuple):
    """How many the capacity has, and the caller's columns for those after the first."""

    number: int
    chosen: list[dict[str, str | int]]


def find(table: Table, limits: Limits, used: Collection[int]) -> list[Table]:
    """For each further measure, the table with its columns in the roles of the amounts."""
    if limits.chosen:
        return [
            replace(table, columns={
                role: layout.column_called(table, str(header), f"--column {role}")
                for role, header in own.items()
                if header != ""
            })
            for own in limits.chosen
        ]  # fmt: skip
    known = {headers.measure_of(table.title(role)) for role in AMOUNTS if role in table.columns}
    found: dict[str, dict[str, int]] = {}
    for k, title in enumerate(table.header[:200]):
        role, measure = headers.amount_role(title), headers.measure_of(title)
        is_further = k not in used and measure not in known
        if role and is_further and (limits.number > 1 or has_content(table.grid, table.rows, k)):
            other = found.setdefault(measure, {}).setdefault(role, k)
            if other != k and limits.number > 1:
                both = f"{quoted(table.header[other])} and {quoted(title)}"
                raise fault(table.above, f"{both} could each be the {measure}; {_CHOOSE}")
    # A column of totals beside the two sides adds nothing.
    kept = ({side: own[side] for side in SIDES if side in own} or own for own in found.values())
    return [replace(table, columns=own) for own in kept]


_CHOOSE = "name the amounts with a --column delivery=HEADER for each limit, and so for backhaul"


def titles(table: Table) -> list[str]:
    return [table.title(role) for role in AMOUNTS if role in table.columns]


def _ordered(main: Table, further: list[Table], limits: Limits) -> list[Table]:
    """As the caller has chosen them, or else from left to right."""

    def place(table: Table) -> int:
        return min(k for role, k in table.columns.items() if role in AMOUNTS)

    tables = [main] * bool(titles(main)) + further
    return tables if limits.chosen else sorted(tables, key=place)


def are_honoured(main: Table, further: list[Table], limits: Limits) -> bool:
    """Warns if they lack limits, and refuses a capacity that does not match them."""
    tables = _ordered(main, further, limits)
    if limits.number == 1 and not limits.chosen:
        if further:
            own = [title for table in further for title in titles(table)]
            option = ",".join((name_of(table) or "limit").upper() for table in tables)
            remedy = f"give a limit for each, as in --capacity {option}, or " * (len(tables) > 1)
            warn(
                main.above,
                f"not honoured: a further amount ({listed(own)}); {remedy}to load the vehicle by "
                f"it instead, give --column delivery={quoted(own[0])}",
            )
        return False
    if limits.number != len(tables):
        found = "; ".join(" and ".join(map(quoted, titles(table))) for table in tables)
        raise fault(
            main.above,
            f"the capacity has {limits.number} limit{'s' * (limits.number != 1)}, but the kinds of "
            f"amount are {len(tables)} ({found or 'none'}); give a limit for each, inf for none, "
            f"or {_CHOOSE}",
        )
    return True


def name_of(table: Table) -> str:
    """What its amounts measure: their unit, or else a word of their headers."""
    measures = filter(None, map(headers.measure_of, titles(table)))
    return amounts.unit_of(table) or next(measures, "")


def stacked(
    main: Table,
    sides: tuple[Amounts, Amounts],
    further: list[tuple[Table, dict[str, Amounts]]],
    kinds: amounts.Kinds,
    limits: Limits,
) -> tuple[Amounts, Amounts, list[Table]]:
    """The deliveries and the backhauls with a column for each measure, and the measures."""
    by_table = {id(own): _sides(own, values, kinds, main, sides) for own, values in further}
    tables = _ordered(main, [own for own, _ in further], limits)
    out, back = zip(*(by_table.get(id(table), sides) for table in tables), strict=True)
    return np.column_stack(out), np.column_stack(back), tables


def _sides(
    table: Table,
    values: dict[str, Amounts],
    kinds: amounts.Kinds,
    main: Table,
    main_sides: tuple[Amounts, Amounts],
) -> tuple[Amounts, Amounts]:
    """A column that names no side goes by each row's type, or else with the row's first amount."""
    none = np.zeros(len(table.rows), dtype=np.int64)
    if "amount" not in values:
        return values.get("delivery", none), values.get("backhaul", none)
    amount = values["amount"]
    if kinds and any(kinds[side].any() for side in SIDES):
        typed = replace(table, columns={**table.columns, "type": main.columns["type"]})
        return amounts.by_type(typed, amount, kinds, "amount")
    gets, gives = (side != 0 for side in main_sides)
    if gets.any() != gives.any():
        return (amount, none) if gets.any() else (none, amount)
    for row in np.flatnonzero((gets == gives) & (amount != 0))[:1]:
        title = table.title("amount")
        raise fault(
            table.where(row, "amount"),
            f"the stop has {'both a delivery and' if gets[row] else 'neither a delivery nor'} a "
            f"backhaul, so this could be either; give two columns, {quoted('delivery ' + title)} "
            f"and {quoted('pickup ' + title)}",
        )
    return np.where(gets, amount, 0), np.where(gives, amount, 0)
