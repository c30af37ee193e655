"""From the texts of a table and of the options to numbers in one unit of time."""

import datetime
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..._model.arrays import Floats
from ..._model.errors import InputError
from ..._model.times import Clock
from ..formats import clock
from ..formats.clock import DAY, TIME_UNITS, Time, Unreadable
from ..text import fault, quoted, warn
from . import headers

Parsed = TypeVar("Parsed")
#: From this many hours on, a service such as 5:00 is as likely to be minutes and seconds.
_LONG_SERVICE = 3


class Texts(NamedTuple):
    """A column, or an option with its one text."""

    cells: Sequence[str]
    where: Callable[[int], str]
    #: The seconds in the unit that its header names.
    unit: float | None = None

    def place(self, text: str) -> str:
        return f"{self.where(self.cells.index(text))}: {quoted(text)}"

    def parsed(self, parse: Callable[[str], Parsed]) -> dict[str, Parsed]:
        """Each different text that is not blank."""
        found = {}
        for text in dict.fromkeys(self.cells):
            try:
                if not clock.is_blank(text):
                    found[text] = parse(text)
            except Unreadable as error:
                raise fault(self.where(self.cells.index(text)), f"{quoted(text)} {error}") from None
        return found


def unit_in(title: str) -> float | None:
    """Opening hours are not counted in hours, unless brackets say so."""
    words = headers.all_words(title)
    named = [
        word
        for word in words
        if word != "hours" or re.search(r"(?i)[(\[]hours|in hours|(service|duration).hours", title)
    ]
    return next((TIME_UNITS[word] for word in reversed(named) if word in TIME_UNITS), None)


class Units:
    """What all the times of one reading show of their unit."""

    def __init__(self, unit: float | None, decimal: str | None) -> None:
        #: The seconds in a bare number, if the caller has said so.
        self.unit, self._decimal = unit, decimal
        self.in_seconds, self._is_of_day = unit is not None, False
        self._day: datetime.date | None = None
        #: The arguments of each call of `bare`.
        self._bare: list[tuple[str, str, bool | None]] = []

    def bare(self, place: str, remedy: str = "", is_refused: bool | None = False) -> float:
        """The factor for a number without a unit. None refuses it only beside times of day."""
        if self.unit is None:
            self._bare.append((place, remedy, is_refused))
        return self.unit or 1

    def settled(self) -> Clock:
        for place, remedy, is_refused in self._bare if self.in_seconds else ():
            remedy += ", or " * bool(remedy) + "give --time-unit s, min or h"
            if is_refused or (is_refused is None and self._is_of_day):
                beside = "clock times" if self._is_of_day else "times that have one"
                raise InputError(f"{place} has no unit, beside {beside}; {remedy}")
            where, _, what = place.rpartition(": ")
            warn(
                where or what,
                f"{what if where else 'it'} has no unit, and was read in seconds; {remedy}",
            )
        return Clock(self.in_seconds, self._is_of_day, self._day)

    def _factor(
        self, texts: Texts, times: Iterator[tuple[str, Time]], remedy: str, is_window: bool
    ) -> float:
        """For the bare numbers among some times. A 0 is the same in every unit."""
        listed = list(times)
        bare = [(text, time.value) for text, time in listed if time.kind == "bare"]
        self.in_seconds |= texts.unit is not None or len(bare) < len(listed)
        self._is_of_day |= any(time.kind in ("clock", "date") for _, time in listed)
        first = next((text for text, value in bare if value), None)
        if texts.unit is not None or first is None:
            return texts.unit or 1
        is_refused = len(bare) < len(listed) or (is_window and _are_no_seconds(bare))
        return self.bare(texts.place(first), remedy, is_refused or None)

    def spans(self, texts: Texts, is_service: bool) -> Floats:
        """NaN for a blank."""

        def parse(text: str) -> Time:
            time, is_short = (
                clock.span(text, self._decimal),
                text.count(":") == 1 and "d" not in text,
            )
            if is_short and texts.unit == 60 and not text.startswith(("0:", "00:")):
                return time._replace(value=time.value / 60)
            if is_short and is_service and time.value >= 3600 * _LONG_SERVICE:
                raise Unreadable("could be hours or minutes; write it as 5 min or 0:05:00")
            if time.value < 0:
                raise Unreadable("is below 0")
            return time

        found = texts.parsed(parse)
        factor = self._factor(texts, iter(found.items()), "write it as 10 min or 8h", False)
        values = {text: _scaled(time, factor) for text, time in found.items()}
        return np.array([values.get(text, math.nan) for text in texts.cells])

    def windows(self, sources: list[tuple[str, Texts]]) -> list[Floats]:
        """Of each source, by its role, with two columns. A side that it leaves open is infinite."""
        shown = {
            _looks_like_clock(text)
            for _, own in sources
            for text in (set(own.cells) if (own.unit or self.unit) is None else ())
        }
        has_clock_numbers = True in shown
        found = [
            own.parsed(partial(self._sides, role, has_clock_numbers and False not in shown))
            for role, own in sources
        ]
        times = [
            [(text, time) for text, sides in own.items() for time in sides if time] for own in found
        ]
        pairs = list(zip((own for _, own in sources), times, strict=True))
        days = self._days([(own, text, time) for own, listed in pairs for text, time in listed])
        results = []
        for (texts, listed), parsed in zip(pairs, found, strict=True):
            factor = self._factor(texts, iter(listed), "write it as 08:30", True)
            closings = [sides[1] for sides in parsed.values() if sides[1]]
            # A spreadsheet's date is its first moment.
            are_dates = all(time.days and not time.value for time in closings)
            values = {}
            for text, (opens, closes) in parsed.items():
                first = _scaled(opens, factor) + days(opens) if opens else -math.inf
                last = _scaled(closes, factor) + days(closes) if closes else math.inf
                values[text] = (
                    first,
                    last + DAY * bool(closes and (are_dates or closes.kind == "date")),
                )
            results.append(
                np.array([values.get(text, (-math.inf, math.inf)) for text in texts.cells])
            )
        return results

    def _sides(self, role: str, has_clock_numbers: bool, text: str) -> tuple[Time | None, ...]:
        if role == "window":
            return clock.window(text, has_clock_numbers, self._decimal)
        time = clock.moment(text, has_clock_numbers, self._decimal)
        return (time, None) if role == "earliest" else (None, time)

    def _days(self, times: list[tuple[Texts, str, Time]]) -> Callable[[Time], float]:
        """The seconds from the first midnight to that of a time's own day."""
        of_day = [own for own in times if own[2].kind in ("clock", "date")]
        for texts, text, _ in (own for own in of_day if own[2].zone != of_day[0][2].zone):
            other = quoted(of_day[0][1])
            raise InputError(f"{texts.place(text)} is in another time zone than {other}; use one")
        dates = {time.days for _, _, time in of_day if time.days}
        if len(dates) > 1:
            for texts, text, time in (own for own in of_day if len(own[2].days) != 1):
                cause = "may have its day or its month first" if time.days else "has no date"
                raise InputError(
                    f"{texts.place(text)} {cause}, and the times are on several days; write it "
                    "as 2026-03-01 08:30"
                )
        elif not dates or len(min(dates)) > 1:
            return lambda _: 0
        first = self._day = min(dates)[0]
        return lambda time: DAY * (time.days[0] - first).days if time.days else 0


def _are_no_seconds(bare: list[tuple[str, float]]) -> bool:
    """Windows this close together are in hours, or in the days that a spreadsheet counts."""
    least, most = min(value for _, value in bare), max(value for _, value in bare)
    return most <= 24 or (least > 30_000 and most - least < 100 and (least < most or most % 1 > 0))


def _looks_like_clock(text: str) -> bool | None:
    return None if len(text) > 200 else clock.looks_like_clock(text)


def _scaled(time: Time, factor: float) -> float:
    return round(time.value * factor, 9) if time.kind == "bare" and factor != 1 else time.value
