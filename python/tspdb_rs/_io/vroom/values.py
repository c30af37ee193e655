"""Takes typed values from a request's JSON. An error says where, as in "jobs[3].service".

A caller of Python may also give tuples, arrays and numpy's numbers.
"""

import json
import math
import numbers
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, cast

import numpy as np

from ..._messages import vroom as words
from ..._messages.text import shortened
from ..._model.errors import InputError
from ..faults import fault
from .request import ALWAYS, LARGEST, Window

#: Every row of an instance gets room for as many windows as any has.
_MAX_WINDOWS = 1000


def unusable(where: str, expected: str, given: object) -> InputError:
    if isinstance(given, Mapping | list | tuple | np.ndarray):
        shown = "an object" if isinstance(given, Mapping) else "a list"
    elif isinstance(given, int) and abs(given) > 10**30:
        shown = "a huge number"
    else:
        shown = shortened(json.dumps(given, default=repr), 40)
    return fault(where, words.request_value_unusable(expected, shown))


def check_supported(where: str, count: int, things: str, most: int) -> None:
    if count > most:
        raise fault(where, words.request_beyond_support(count, things, most))


def whole(where: str, given: Any, most: int = LARGEST) -> int:
    """VROOM takes no fraction for a whole number, not even 1.0."""
    is_whole = type(given) is int or isinstance(given, np.integer)
    if not (is_whole and 0 <= given <= most):
        raise unusable(where, f"a whole number from 0 to {most}", given)
    return int(given)


def number(where: str, given: Any) -> float:
    is_number = isinstance(given, numbers.Real) and not isinstance(given, bool)
    if not (is_number and abs(given) < 2**1000 and math.isfinite(given)):
        raise unusable(where, "a number", given)
    return float(given)


def seconds(where: str, given: Any) -> float:
    if (value := number(where, given)) < 0:
        raise unusable(where, "a number of seconds", given)
    return value


def listing(where: str, given: Any) -> Sequence[Any]:
    if not (isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim)):
        raise unusable(where, "a list", given)
    return cast(Sequence[Any], given)


def pair(where: str, given: Any) -> Sequence[Any]:
    """The first two values of a list. VROOM ignores any more, such as an altitude."""
    if len(values := listing(where, given)) < 2:
        raise fault(where, words.request_value_unusable("a list of two numbers", "a shorter one"))
    return values[:2]


def window(where: str, given: Any) -> Window:
    opens, closes = (whole(f"{where}[{k}]", side) for k, side in enumerate(pair(where, given)))
    if opens > closes:
        raise fault(where, words.request_window_reversed(opens, closes))
    return opens, closes


class Entry:
    """An object of the request, which notes the keys that are read from it."""

    def __init__(self, where: str, given: object, all_entries: list["Entry"]) -> None:
        """`where` is empty for the request itself. The entry adds itself to `all_entries`."""
        if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
            raise unusable(where or "the request", "an object", given)
        self.where, self._all_entries = where, all_entries
        self._members: Mapping[str, Any] = given
        self._read: set[str] = set()
        all_entries.append(self)

    def __contains__(self, key: str) -> bool:
        return key in self._members

    def has_object(self, key: str) -> bool:
        return isinstance(self._members.get(key), Mapping)

    def names(self) -> list[str]:
        return list(self._members)

    def unread(self) -> list[str]:
        """The place of each key that has not been read, without the positions in lists."""
        keys = (key for key in self._members if key not in self._read)
        return [re.sub(r"\[\d+\]", "[]", self.at(key)) for key in keys]

    def at(self, key: str) -> str:
        key = shortened(key, 40) if len(key) > 40 or not key.isprintable() else key
        return f"{self.where}.{key}" if self.where else key

    def get(self, key: str, default: Any = None) -> Any:
        self._read.add(key)
        return self._members.get(key, default)

    def require(self, *keys: str) -> None:
        """Refuses an entry that has none of these keys."""
        if not any(key in self for key in keys):
            raise fault(self.where or "the request", words.request_key_missing(keys))

    def id(self) -> int:
        self.require("id")
        return whole(self.at("id"), self.get("id"), 2**64 - 1)

    def whole(self, key: str, default: int = 0, most: int = LARGEST) -> int:
        return whole(self.at(key), self.get(key), most) if key in self else default

    def optional_whole(self, key: str) -> int | None:
        return self.whole(key) if key in self else None

    def text(self, key: str) -> str:
        if not isinstance(text := self.get(key, ""), str):
            raise unusable(self.at(key), "a text", text)
        return text

    def listing(self, key: str) -> Sequence[Any]:
        return listing(self.at(key), self.get(key)) if key in self else ()

    def wholes(self, key: str) -> tuple[int, ...]:
        where = self.at(key)
        return tuple(whole(f"{where}[{k}]", each) for k, each in enumerate(self.listing(key)))

    def entry(self, key: str) -> "Entry":
        """The object under a key, or an empty one."""
        return Entry(self.at(key), self.get(key, {}), self._all_entries)

    def entries(self, key: str) -> list["Entry"]:
        listed = enumerate(self.listing(key))
        return [Entry(f"{self.at(key)}[{k}]", each, self._all_entries) for k, each in listed]

    def windows(self) -> list[Window]:
        """The `time_windows` in rising order."""
        if "time_windows" not in self:
            return [ALWAYS]
        where, listed = self.at("time_windows"), self.listing("time_windows")
        if len(listed) == 0:
            raise fault(where, words.request_value_empty())
        check_supported(where, len(listed), "windows", _MAX_WINDOWS)
        windows = sorted(window(f"{where}[{k}]", each) for k, each in enumerate(listed))
        for (_, closes), (opens, _) in pairwise(windows):
            if opens <= closes:
                raise fault(where, words.request_windows_overlap(opens))
        return windows
