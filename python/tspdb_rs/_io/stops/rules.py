"""Columns that look like a rule, and the warning for those that no option honours."""

import re
from collections.abc import Collection

from ..._model.arrays import Counts
from ..formats.grid import Grid, Row
from ..text import listed, quoted, warn
from .headers import all_words, words

WINDOWS, SERVICE, _VOLUME = "time windows", "service times", "a further amount"
#: Patterns for a header's words; the first that is found counts.
_RULES = {
    SERVICE: r"\b(service ?(times?|durations?|min\w*|sec\w*|s)|service$|dwell|durations?"
    r"|(stop|handling|(un)?load(ing)?|visit) ?time|time (on site|at stop)|minutes|mins)\b",
    WINDOWS: r"\b((time ?)?windows?|tw|tw[12ab]|earliest|latest|deadline|(time ?)?slot"
    r"|opens?|opening|closes?|closing|hours|ready( ?time)?|due( ?(time|date))?|not (before|after)"
    r"|(start|end|from|to|arrival|delivery|pickup) ?time|time ?(from|to|start|end))\b",
    _VOLUME: r"\b(vol|volume|m3|cbm|cube|cubic|pallets?|ldm)\b",
    "paired pickups": r"\b(pair|paired|partner|sibling|predecessor|successor)\b",
    "a capacity": r"^(vehicle |van |truck )?(capacity|max (load|weight))\b",
    "priorities": r"\bpriority\b",
    "skills": r"\bskills?\b",
}
_REMEDIES = {
    _VOLUME: "name it with --column delivery={}, after the other amounts "
    "if --capacity has a limit for each",
    "a capacity": "give it as --capacity",
}


def rule_of(header: str) -> str | None:
    for text in (" ".join(words(header)), " ".join(all_words(header))):
        for rule, pattern in _RULES.items():
            if re.search(pattern, text):
                return rule
    return None


def is_one_header(text: str) -> bool:
    """Whether all of some words name one rule."""
    plain = " ".join(words(text))
    return any(
        re.fullmatch(f"(?:{rule})( (start|end|from|to))?", plain) for rule in _RULES.values()
    )


def has_content(grid: Grid, rows: Counts, column: int) -> bool:
    values, flags = grid.cells.numbers(rows, [column])
    return bool(values.any() or (flags == 0).any())


def warn_of_rules(grid: Grid, header: Row, rows: Counts, used: Collection[int], where: str) -> None:
    found: dict[str, list[str]] = {}
    for k in (k for k in range(min(len(header), 200)) if k not in used):
        rule = rule_of(header[k])
        if rule and rule not in (WINDOWS, SERVICE) and has_content(grid, rows, k):
            found.setdefault(rule, []).append(header[k])
    for rule, titles in found.items():
        remedy = _REMEDIES.get(rule, "no option honours that, so check the route against it")
        warn(where, f"not honoured: {rule} ({listed(titles)}); {remedy.format(quoted(titles[0]))}")
