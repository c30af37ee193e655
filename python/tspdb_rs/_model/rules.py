"""The rules of a route beside its load. The core defines what they mean."""

import math
import numbers
from typing import Any, Literal, NamedTuple

from . import arrays
from .errors import InputError

End = int | Literal["anywhere"] | None
Order = Literal["mixed", "deliveries_first", "vrpb"]

ORDERS = ("mixed", "deliveries_first", "vrpb")


class Rules(NamedTuple):
    """The defaults are the paper's problem."""

    end: End = None
    order: Order = "mixed"
    vehicles: float = 1

    def checked(self, size: int, depot: int) -> "Rules":
        """An end at the depot becomes None."""
        arrays.check_choice("order", self.order, ORDERS)
        end = self.end
        if isinstance(end, str):
            if end != "anywhere":
                raise InputError(f'end is {end!r:.60}; give a row, "anywhere" or None')
        elif end is not None:
            row = arrays.whole("end", end, 0, size - 1)
            end = None if row == depot else row
        return Rules(end, self.order, _vehicles(self.vehicles))


def _vehicles(given: Any) -> float:
    is_number = isinstance(given, (int, numbers.Real)) and not isinstance(given, bool)
    if not (is_number and given >= 1 and (given == math.inf or given == int(given))):
        raise InputError(
            f"vehicles is {given!r:.60}; give a whole number from 1 up, or math.inf for any number"
        )
    return int(given) if given < 2**53 else math.inf


CLOSED = Rules()
