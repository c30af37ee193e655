"""What a reader found in a file, and the step from there to an `Instance`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .._model import arrays
from .._model.arrays import Amounts, Floats
from .._model.errors import InfeasibleError, InputError
from .._model.instance import Capacity, Instance, Source
from .headers import words
from .text import place, quoted

DEPOT_WORDS = frozenset(("depot", "dépôt", "warehouse"))


@dataclass
class Stops:
    path: Path
    metric: str
    coords: Floats | None
    delivery: Amounts
    backhaul: Amounts
    #: The line of each row's place, and of its amounts.
    lines: Sequence[int]
    amount_lines: Sequence[int]
    #: What was read, for the summary.
    columns: str
    matrix: Floats | None = None
    matrix_path: Path | None = None
    capacity: Capacity = "tight"
    ids: Sequence[str] | None = None
    names: Sequence[str] | None = None
    #: The rows that the file declares to be depots.
    depots: list[int] = field(default_factory=list)
    groups: Sequence[str] = ()

    def find_depot(self, given: int | str | None) -> int:
        """An integer is a row. Text is an id or a name, and failing that a row."""
        if given is not None:
            return self._given_depot(given)
        found = self.marked_depots()
        is_unloaded = (self.delivery == 0) & (self.backhaul == 0)
        if not found:
            hinted = (r for r in np.flatnonzero(is_unloaded).tolist() if self._hints_at_depot(r))
            found = sorted({*hinted, *([0] if is_unloaded[0] else [])})
        if len(found) > 1:
            raise InputError(f"{self._list(found)} could each be the depot; choose with --depot")
        if not found:
            raise InputError(
                f"{place(self.path, self.lines[0])}: no row is typed or named as the depot, and "
                "the first carries a load; add the depot's row, or name it with --depot"
            )
        return found[0]

    def marked_depots(self) -> list[int]:
        return self.depots or self._labelled(DEPOT_WORDS)

    def _labels(self) -> list[Sequence[str]]:
        return [labels for labels in (self.ids, self.names) if labels is not None]

    def _labelled(self, wanted: frozenset[str]) -> list[int]:
        pairs = (pair for labels in self._labels() for pair in enumerate(labels))
        return sorted({row for row, label in pairs if label.casefold() in wanted})

    def _hints_at_depot(self, row: int) -> bool:
        return any(DEPOT_WORDS.intersection(words(labels[row])) for labels in self._labels())

    def _given_depot(self, given: int | str) -> int:
        if isinstance(given, str):
            found = self._labelled(frozenset([given.strip().casefold()]))
            if len(found) > 1:
                raise InputError(f"{self._list(found)} are each called {quoted(given)}; rename one")
            if found:
                return found[0]
            has_numbers = any(label.isdigit() for labels in self._labels() for label in labels)
            if has_numbers or not (given.isdecimal() and len(given) < 12):
                raise InputError(
                    f"{self.path}: no stop has the id or name {quoted(given)} (--depot)"
                )
            given = int(given)
        return arrays.whole("depot", given, 0, len(self.lines) - 1)

    def _list(self, rows: list[int]) -> str:
        return f"{self.path}: " + " and ".join(self._describe(row) for row in rows[:3])

    def _describe(self, row: int, lines: Sequence[int] | None = None) -> str:
        label = next((f" ({quoted(labels[row])})" for labels in self._labels()[::-1]), "")
        return f"line {(lines or self.lines)[row]}{label}"

    def instance(
        self, depot: int, capacity: Capacity | None, rows: list[int] | None = None
    ) -> Instance:
        """Of all rows, or of some that include the depot. Faults are traced to their lines."""
        chosen = slice(None) if rows is None else rows
        matrix = self.matrix
        if matrix is not None and rows is not None:
            matrix = matrix[np.ix_(rows, rows)]
        labels = [tuple(map(t.__getitem__, rows)) if rows else tuple(t) for t in self._labels()]
        paths = tuple(path.absolute() for path in (self.path, self.matrix_path) if path)
        ids = labels[0] if len(labels) == 2 else None
        try:
            return Instance._of(
                self.metric if matrix is None else "matrix",
                None if self.coords is None else self.coords[chosen],
                matrix,
                self.delivery[chosen],
                self.backhaul[chosen],
                self.capacity if capacity is None else capacity,
                depot if rows is None else rows.index(depot),
                labels[-1] if labels else None,
                self.metric == "great_circle",
                Source(paths, self.columns, self._describe(depot), ids),
            )
        except InputError as error:
            raise self._traced(error, rows) from None

    def _traced(self, error: InputError, rows: list[int] | None) -> InputError:
        message, where = str(error), str(self.path)
        if error._subject == "matrix":
            where = str(self.matrix_path or self.path)
        elif error.row is not None:
            lines = self.amount_lines if error._subject == "amounts" else self.lines
            where += ", " + self._describe(rows[error.row] if rows else error.row, lines)
        elif error._subject == "capacity" and isinstance(error, InfeasibleError):
            message += " (one vehicle cannot carry it all; --capacity tight gives it just enough)"
        return type(error)(f"{where}: {message}", error.row)
