"""The columns of a table that hold windows and service times."""

import re
from collections.abc import Collection

from ..formats import clock
from ..text import fault, listed, quoted, warn
from . import headers, layout
from .layout import Table
from .rules import SERVICE, WINDOWS, has_content, rule_of
from .stops import TimeColumn

_SIDES = {
    "earliest": r"\b(earliest|ready|opens?|opening|start|starts|begin|from|(?<!not )after"
    r"|not before|tw ?[1a]|von|ab|van|desde|dalle|od)\b",
    "latest": r"\b(latest|due|deadline|closes?|closing|end|ends|to|until|till|by|(?<!not )before"
    r"|not after|tw ?[2b]|bis|tot|hasta|alle|do)\b",
}
_BOTH = r"\b(windows?|tw|slot|timeslot|hours|times)\b"
_RANGE = re.compile(r"[\dm] ?([-\u2010-\u2015~]|to|, ) ?\"?\d")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK = re.compile(
    r"(\d{1,4}([-/.])\d\d?\2\d{1,4}[T ])?([01]?\d|2[0-4])(:[0-5]\d|h[0-5]\d| ?[ap]m).{0,30}",
    re.IGNORECASE,
)
_SAMPLE = 50


def _rule(column: TimeColumn) -> str:
    return SERVICE if column.role == "service" else WINDOWS


def find(table: Table, chosen: headers.Columns, used: Collection[int]) -> dict[int, TimeColumn]:
    """By their places. A role that is chosen, even as none, is not looked for."""
    grid, header, found = table.grid, table.header, {}
    for role, wanted in chosen.items():
        if wanted != "":
            k = layout.column_called(table, str(wanted), f"--column {role}")
            found[k] = TimeColumn(role, header[k], grid.labels(table.rows, k), True)
    settled = {*chosen, *(_SIDES if "window" in chosen else ())}
    settled |= {"window"} if settled & _SIDES.keys() else set()
    for k in (k for k in range(min(len(header), 200)) if k not in used and k not in found):
        sample = [cell[:60] for cell in grid.labels(table.rows[:_SAMPLE], k) if cell]
        guessed = _role_of(header[k], [cell for cell in sample if not clock.is_blank(cell)])
        if guessed is not None and guessed not in settled and has_content(grid, table.rows, k):
            found[k] = TimeColumn(guessed, header[k], grid.labels(table.rows, k), False)
    return found


def _role_of(title: str, sample: list[str]) -> str | None:
    """A column of clock times counts whatever its header, and one called "from" by its cells."""
    rule, words = rule_of(title), " ".join(headers.all_words(title))
    sides = [side for side, pattern in _SIDES.items() if re.search(pattern, words)]
    is_of_service = rule == SERVICE and not sides and not re.search(_BOTH + "(?<!times)", words)
    if is_of_service:
        return "" if re.search(r"\b(travel|driv\w+|leg|total|max\w*)\b", words) else "service"
    has_clock = any(_CLOCK.fullmatch(cell) for cell in sample)
    if sides and sample:
        has_clock |= all(clock.looks_like_clock(cell) and ("." in cell) for cell in sample)
    elif has_clock:
        has_clock = all(_CLOCK.fullmatch(cell) for cell in sample)
    if rule not in (SERVICE, WINDOWS) and (rule or not has_clock):
        return None
    if len(sides) == 2 or any(_RANGE.search(_DATE.sub("", cell)) for cell in sample):
        return "window" if len(sides) != 1 or re.search(r"open", words) else sides[0]
    return sides[0] if sides and "hours" not in words else "window" * bool(re.search(_BOTH, words))


def one_each(columns: list[TimeColumn], where: str) -> dict[str, TimeColumn]:
    """By role. Warns of those that have none."""
    for own in (own for own in columns if not own.role):
        options = " or ".join(f"--column {role}={quoted(own.title)}" for role in _SIDES)
        warn(
            where,
            f"not honoured: {quoted(own.title)}; if it is a side of the window, give {options}",
        )
    for roles in (["service"], ["earliest", "window"], ["latest", "window"]):
        if len(rivals := [own for own in columns if own.role in roles]) > 1:
            raise fault(
                where,
                f"{listed([own.title for own in rivals])} could each hold the {_rule(rivals[0])}, "
                f"and a stop has only one; choose, as in --column {rivals[0].role}="
                f"{quoted(rivals[0].title)}",
            )
    return {own.role: own for own in columns if own.role}


def warn_of_unused(columns: list[TimeColumn], where: str) -> None:
    remedy = "give the travel times, with --speed, --roads or --durations"
    for rule in dict.fromkeys(map(_rule, columns)):
        titles = listed([own.title for own in columns if _rule(own) == rule])
        warn(where, f"not honoured: {rule} ({titles}); {remedy}")
