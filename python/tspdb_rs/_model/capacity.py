"""A capacity as callers give it: one limit for all goods, or one for each."""

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Limit = float | Literal["tight"]
Capacity = Limit | Sequence[Limit] | NDArray[Any]
#: As the core takes it. None is tight.
Checked = float | tuple[float | None, ...] | None


def count_limits(given: object) -> int | None:
    """None for one hold that all goods share."""
    is_listed = not isinstance(given, (str, bytes)) and isinstance(given, Sequence)
    return len(given) if is_listed or getattr(given, "ndim", 0) else None  # type: ignore[arg-type]


def checked(given: Any, goods: int) -> Checked:
    if (count := count_limits(given)) is None:
        return _limit("capacity", given)
    if count != goods:
        raise InputError(
            f"the capacity has {count} limit{'s' * (count != 1)} but the amounts have {goods} "
            f"column{'s' * (goods != 1)}; give one for each, or one number that all share"
        )
    return tuple(_limit(f"capacity[{k}]", own) for k, own in enumerate(given))


def as_given(capacity: Checked) -> Capacity:
    if isinstance(capacity, tuple):
        return tuple("tight" if own is None else own for own in capacity)
    return "tight" if capacity is None else capacity


def _limit(name: str, given: object) -> float | None:
    if isinstance(given, str) and given == "tight":
        return None
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    if isinstance(given, np.floating):
        return float(str(given))
    if isinstance(given, numbers.Integral) and not isinstance(given, bool):
        return int(given) if abs(int(given)) < 2**1000 else math.inf * (1 if int(given) > 0 else -1)
    if isinstance(given, numbers.Real | Decimal) and not isinstance(given, bool):
        return float(given)
    raise InputError(f'{name} is {given!r}; give a number, "tight" or math.inf')
