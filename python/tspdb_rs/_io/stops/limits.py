"""Limits with units, such as 800kg and 6.5m3, which say what columns they are for."""

import re
import unicodedata
from typing import Any

from ..._model.capacity import Capacity, count_limits
from ..text import fault, listed, quoted
from .amounts import UNITS
from .headers import measure_of
from .stops import Stops


def with_unit(limit: object) -> tuple[float, str] | None:
    """The number and the unit, if it is such a text."""
    text = unicodedata.normalize("NFKC", limit).casefold() if isinstance(limit, str) else ""
    found = re.fullmatch(r"\s*([0-9]{1,15}(\.[0-9]+)?) ?([a-z]+3?)\s*", text)
    if not found or not measure_of(found[3]):
        return None
    return float(found[1]) if found[2] else int(found[1]), found[3]


def capacity_for(stops: Stops, given: Any) -> Capacity:
    """Plain numbers in the order of the amounts. Limits without a unit keep their own order."""
    if given is None:
        return stops.capacity
    is_listed = count_limits(given) is not None
    each = list(given) if is_listed else [given]
    if not any(map(with_unit, each)):
        return given  # type: ignore[no-any-return]
    names, placed = [name for name, _ in stops.measures] or [stops.measure], {}
    for limit in each:
        if found := with_unit(limit):
            number, unit = found
            known = (UNITS.get(unit), measure_of(unit), *[""] * (len(names) == 1))
            holds = [k for k, name in enumerate(names) if name in known and k not in placed]
            if not holds:
                kinds = f"in {listed(names)}" if any(names) else "of one kind"
                raise fault(
                    stops.origin,
                    f"the limit {quoted(limit)} fits none of the amounts that count, which are "
                    f"{kinds}; give one for each kind of amount, in its own unit, or inf",
                )
            placed[holds[0]] = number
    plain = (limit for limit in each if not with_unit(limit))
    limits = [placed[k] if k in placed else next(plain) for k in range(len(each))]
    return limits if is_listed else limits[0]
