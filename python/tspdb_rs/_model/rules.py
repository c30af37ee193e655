"""The rules of a route beside its load. The core defines what they mean."""

from typing import Literal, NamedTuple

from . import arrays
from .errors import InputError

End = int | Literal["anywhere"] | None
Order = Literal["mixed", "deliveries_first", "vrpb"]

ORDERS = ("mixed", "deliveries_first", "vrpb")


class Rules(NamedTuple):
    """The defaults are the paper's problem."""

    end: End = None
    order: Order = "mixed"

    def checked(self, size: int, depot: int) -> "Rules":
        """An end at the depot becomes None."""
        arrays.check_choice("order", self.order, ORDERS)
        if isinstance(self.end, str):
            if self.end != "anywhere":
                raise InputError(f'end is {self.end!r:.60}; give a row, "anywhere" or None')
        elif self.end is not None:
            row = arrays.whole("end", self.end, 0, size - 1)
            return self._replace(end=None if row == depot else row)
        return self


CLOSED = Rules()
