"""What a reader found in a file, and the step from there to an `Instance`."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import SupportsIndex

import numpy as np

from ..._model import arrays
from ..._model.arrays import Amounts, Counts, Floats
from ..._model.errors import InfeasibleError, InputError
from ..._model.instance import Capacity, Instance, Source
from ..._model.labels import Labels
from ..text import Origin, fault, quoted, warn
from .headers import words

DEPOT_WORDS = frozenset(("depot", "dépôt", "warehouse"))


@dataclass
class Stops:
    origin: Origin
    metric: str
    coords: Floats | None
    delivery: Amounts
    backhaul: Amounts
    #: The line of each row's place, and of its amounts; 0 for a depot that the file lacks.
    lines: Counts
    amount_lines: Counts
    #: What was read, for the summary.
    columns: str
    matrix: Floats | None = None
    matrix_path: Path | None = None
    capacity: Capacity = "tight"
    ids: Labels | None = None
    names: Labels | None = None
    #: Other columns by which a matrix may be labelled.
    addresses: list[Labels] = field(default_factory=list)
    #: The rows that the file declares to be depots.
    depots: list[int] = field(default_factory=list)
    groups: Labels | None = None
    #: The unit of the amounts, and the columns without a role, by their headers.
    unit: str = ""
    others: list[tuple[str, Labels]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def with_depot_at(self, place: Floats) -> "Stops":
        """The depot becomes the last row."""
        if self.coords is None or self.coords.shape[1] != len(place):
            have = "no" if self.coords is None else self.coords.shape[1]
            raise fault(
                self.origin, f"--depot-at has {len(place)} coordinates, but the stops have {have}"
            )
        for row in self.marked_depots()[:1]:
            where = f"{self.origin}, {self.describe(row)}"
            warn(where, "this looks like the depot, but is a stop like any other beside --depot-at")

        def plus(labels: Labels | None, text: str = "Depot") -> Labels | None:
            return labels and labels.plus(text)

        return replace(
            self,
            coords=np.vstack((self.coords, place)),
            delivery=np.append(self.delivery, 0),
            backhaul=np.append(self.backhaul, 0),
            lines=np.pad(self.lines, (0, 1)),
            amount_lines=np.pad(self.amount_lines, (0, 1)),
            ids=plus(self.ids),
            names=plus(self.names),
            addresses=[labels.plus("Depot") for labels in self.addresses],
            depots=[len(self)],
            groups=plus(self.groups, ""),
            others=[(title, cells.plus("")) for title, cells in self.others],
        )

    def find_depot(self, given: int | str | None) -> int:
        """An integer is a row. Text is an id or a name, and failing that a row."""
        if given is not None:
            return self._given_depot(given)
        found = self.marked_depots()
        if not found:
            first = [0] if self._is_unloaded(0) else []
            found = sorted({*first, *filter(self._is_unloaded, self._hinted_depots())})
        if len(found) > 1:
            raise InputError(f"{self._list(found)} could each be the depot; choose with --depot")
        if not found:
            place = "LAT,LON" if self.metric == "great_circle" else "X,Y"
            remedy = (
                "add its row" if self.coords is None else f"give its place as --depot-at {place}"
            )
            raise fault(
                self.origin.at(self.lines[0]),
                "no row is typed or named as the depot, and the first carries a load; "
                f"{remedy}, or name its row with --depot",
            )
        return found[0]

    def marked_depots(self) -> list[int]:
        return self.depots or self._labelled(DEPOT_WORDS)

    def labels(self) -> list[Labels]:
        return [labels for labels in (self.ids, self.names) if labels is not None]

    def _is_unloaded(self, row: int) -> bool:
        return not (self.delivery[row] or self.backhaul[row])

    def _labelled(self, wanted: Collection[str]) -> list[int]:
        whole = [f"\0{text}\0" for text in wanted]
        return sorted({row for labels in self.labels() for row in labels.containing(whole)})

    def _hinted_depots(self) -> Iterator[int]:
        for labels in self.labels():
            rows = labels.containing(DEPOT_WORDS)
            yield from (row for row in rows if DEPOT_WORDS.intersection(words(labels[row])))

    def _given_depot(self, given: int | str) -> int:
        if isinstance(given, str):
            found = self._labelled([given.strip()])
            if len(found) > 1:
                raise InputError(f"{self._list(found)} are each called {quoted(given)}; rename one")
            if found:
                return found[0]
            has_numbers = any(label.isdigit() for labels in self.labels() for label in labels)
            if has_numbers or not (given.isdecimal() and len(given) < 12):
                raise InputError(
                    f"{self.origin}: no stop has the id or name {quoted(given)} (--depot)"
                )
            given = int(given)
        return arrays.whole("depot", given, 0, len(self.lines) - 1)

    def _list(self, rows: list[int]) -> str:
        return f"{self.origin}: " + " and ".join(map(self.describe, rows[:3]))

    def describe(self, row: SupportsIndex, lines: Counts | None = None) -> str:
        line = (self.lines if lines is None else lines)[row]
        label = next((f" ({quoted(labels[int(row)])})" for labels in self.labels()[::-1]), "")
        return f"{self.origin.unit} {line}{label}" if line else "--depot-at"

    def name(self, row: SupportsIndex) -> str:
        """A stop, in a message about another file."""
        labels = self.labels()
        return quoted(labels[-1][int(row)]) if labels else f"the stop in {self.describe(row)}"

    def instance(
        self, depot: int, capacity: Capacity | None, rows: list[int] | None = None, group: str = ""
    ) -> Instance:
        """Of all rows, or of some that include the depot. Faults are traced to their lines."""
        chosen = slice(None) if rows is None else rows
        matrix, labels, others = self.matrix, self.labels(), self.others
        if rows is not None:
            matrix = None if matrix is None else matrix[np.ix_(rows, rows)]
            labels = [own.taken(rows) for own in labels]
            others = [(title, cells.taken(rows)) for title, cells in others]
        paths = tuple(path.absolute() for path in (self.origin.path, self.matrix_path) if path)
        ids = labels[0] if len(labels) == 2 else None
        title = self.origin.path.stem + (f", {group}" if group else "")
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
                Source(
                    paths, self.columns, self.describe(depot), ids, title, self.unit, (*others,)
                ),
            )
        except InputError as error:
            raise self._traced(error, rows) from None

    def _traced(self, error: InputError, rows: list[int] | None) -> InputError:
        message, where = str(error), str(self.origin)
        if error._subject == "matrix":
            where = str(self.matrix_path or self.origin)
        elif error.row is not None:
            lines = self.amount_lines if error._subject == "amounts" else self.lines
            where += ", " + self.describe(rows[error.row] if rows else error.row, lines)
        elif error._subject == "capacity" and isinstance(error, InfeasibleError):
            message += " (one vehicle cannot carry it all; --capacity tight gives it just enough)"
        return type(error)(f"{where}: {message}", error.row)
