"""What a reader found in a file, and the step from there to an `Instance`."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from ..._model import arrays
from ..._model.arrays import Amounts, Counts, Floats
from ..._model.capacity import Capacity
from ..._model.errors import InfeasibleError, InputError
from ..._model.instance import Instance
from ..._model.labels import Labels
from ..._model.rules import End, Order, Rules
from ..._model.source import Source
from ..._model.times import UNTIMED, Clock, Times
from ..text import Origin, fault, quoted, warn
from .headers import words

DEPOT_WORDS = frozenset(("depot", "dépôt", "warehouse"))
_NO_OPENING = (
    "the depot has no opening time, so a route may leave at 00:00; give it one, in its row or as "
    "--windows 08:00-18:00"
)


class TimeColumn(NamedTuple):
    #: One of `headers.TIME_ROLES`; empty for times that say nothing of what they are.
    role: str
    title: str
    cells: Labels
    is_chosen: bool


class Declared(NamedTuple):
    """A rule that a file gives itself: its value, its place, and the rule in words."""

    #: A fault counts only if the rule is to be honoured.
    value: Any
    where: str
    #: Empty for a rule that goes without saying, and so without a warning.
    words: str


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
    durations_path: Path | None = None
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
    #: If the amounts have several columns: what each measures, and its headers.
    measures: list[tuple[str, str]] = field(default_factory=list)
    #: By their keywords.
    declared: dict[str, Declared] = field(default_factory=dict)
    #: A table's times as they are written, where its header is, and its usual decimal mark.
    time_columns: list[TimeColumn] = field(default_factory=list)
    header_at: str = ""
    decimal: str | None = None
    #: The metres in a unit of distance, if they are known.
    metres: float | None = None
    #: Of a benchmark file: the distance in one of its units of time, and the lines of its windows.
    scale: float | None = None
    time_lines: Counts | None = None
    #: The rules of time once they are settled, and whether a depot without an opening has one at 0.
    times: Times = UNTIMED
    clock: Clock = field(default_factory=Clock)
    starts_at_0: bool = False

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
            delivery=np.insert(self.delivery, len(self), 0, axis=0),
            backhaul=np.insert(self.backhaul, len(self), 0, axis=0),
            lines=np.pad(self.lines, (0, 1)),
            amount_lines=np.pad(self.amount_lines, (0, 1)),
            ids=plus(self.ids),
            names=plus(self.names),
            addresses=[labels.plus("Depot") for labels in self.addresses],
            depots=[len(self)],
            groups=plus(self.groups, ""),
            others=[(title, cells.plus("")) for title, cells in self.others],
            time_columns=[own._replace(cells=own.cells.plus("")) for own in self.time_columns],
        )

    def rules(
        self,
        end: int | str | None,
        order: Order | None,
        vehicles: float | None,
        are_honoured: bool,
    ) -> Rules:
        """Those given, and else the file's, if they are honoured."""
        given: dict[str, Any] = {"end": self._find_end(end), "order": order, "vehicles": vehicles}
        wanted = [name for name, own in given.items() if own is None]
        given |= self.of_file(wanted, are_honoured)
        return Rules(**{name: value for name, value in given.items() if value is not None})

    def of_file(self, names: Collection[str], are_honoured: bool) -> dict[str, Any]:
        """Those of some rules that the file declares, or else a warning for each."""
        found = {}
        for name, (value, where, rule) in self.declared.items():
            if name in names and are_honoured:
                if isinstance(value, InputError):
                    raise value
                found[name] = value
            elif name in names and rule:
                option = f"--{name} {value}" if name in Rules._fields else "--vehicles too"
                warn(where, f"not honoured: {rule}; beside --capacity, give {option}")
        return found

    def _find_end(self, given: int | str | None) -> End:
        if isinstance(given, str) and given.strip().casefold() == "anywhere":
            return "anywhere"
        return None if given is None else self._given_row(given, "end")

    def find_depot(self, given: int | str | None, end: End = None) -> int:
        """The end is the depot only if no other row could be."""
        if given is not None:
            return self._given_row(given, "depot")
        found = self.marked_depots()
        if not found:
            first = [0] if self._is_unloaded(0) else []
            found = sorted({*first, *filter(self._is_unloaded, self._hinted_depots())})
        found = [row for row in found if row != end] or found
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
        return not (self.delivery[row].any() or self.backhaul[row].any())

    def _labelled(self, wanted: Collection[str]) -> list[int]:
        whole = [f"\0{text}\0" for text in wanted]
        return sorted({row for labels in self.labels() for row in labels.containing(whole)})

    def _hinted_depots(self) -> Iterator[int]:
        for labels in self.labels():
            rows = labels.containing(DEPOT_WORDS)
            yield from (row for row in rows if DEPOT_WORDS.intersection(words(labels[row])))

    def _given_row(self, given: int | str, option: str) -> int:
        """An integer is a row. Text is an id or a name, and failing that a row."""
        if isinstance(given, str):
            found = self._labelled([given.strip()])
            if len(found) > 1:
                raise InputError(f"{self._list(found)} are each called {quoted(given)}; rename one")
            if found:
                return found[0]
            has_numbers = any(label.isdigit() for labels in self.labels() for label in labels)
            if has_numbers or not (given.isdecimal() and len(given) < 12):
                raise InputError(
                    f"{self.origin}: no stop has the id or name {quoted(given)} (--{option})"
                )
            given = int(given)
        return arrays.whole(option, given, 0, len(self.lines) - 1)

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
        self,
        depot: int,
        capacity: Capacity | None,
        rules: Rules,
        rows: list[int] | None = None,
        group: str = "",
    ) -> Instance:
        """Of all rows, or of some with the depot and the end. Faults are traced to their lines."""
        chosen = slice(None) if rows is None else rows
        matrix, labels, others = self.matrix, self.labels(), self.others
        if rows is not None:
            matrix = None if matrix is None else matrix[np.ix_(rows, rows)]
            labels = [own.taken(rows) for own in labels]
            others = [(title, cells.taken(rows)) for title, cells in others]
            if isinstance(rules.end, int):
                rules = rules._replace(end=rows.index(rules.end))
        files = (self.origin.path, self.matrix_path, self.durations_path)
        paths = tuple(path.absolute() for path in files if path)
        ids = labels[0] if len(labels) == 2 else None
        title = self.origin.path.stem + (f", {group}" if group else "")
        more = (tuple(others), tuple(measure for measure, _ in self.measures))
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
                    paths,
                    self.columns,
                    self.describe(depot),
                    ids,
                    title,
                    self.unit,
                    *more,
                    self.clock,
                ),
                rules=rules,
            )
        except InputError as error:
            raise self._traced(error, rows, rules.vehicles) from None

    def with_times(self, instance: Instance, rows: list[int] | None = None) -> Instance:
        """Of an instance of these rows that has its distances."""
        times = self.times if rows is None else self.times.of_rows(rows)
        if self.starts_at_0 and np.isinf(times.windows[instance.depot, 0]):
            windows = times.windows.copy()
            if (
                self.clock.is_of_day
                and np.isinf(np.delete(windows[:, 0], instance._terminals)).any()
            ):
                warn(self.origin, _NO_OPENING)
            windows[instance.depot, 0] = 0
            times = times._replace(windows=windows)
        try:
            return instance._with_times(times)
        except InputError as error:
            raise self._traced(error, rows, instance.vehicles) from None

    def _traced(self, error: InputError, rows: list[int] | None, vehicles: float) -> InputError:
        message, where = str(error), str(self.origin)
        for column, (_, titles) in enumerate(self.measures):
            message = message.replace(f" in column {column} ", f" in {titles} ")
            message = message.replace(f" in column {column},", f" in {titles},")
        if error._subject == "matrix":
            where = str(self.matrix_path or self.origin)
        elif error.row is not None:
            lines = {"amounts": self.amount_lines, "times": self.time_lines}.get(error._subject)
            where += ", " + self.describe(rows[error.row] if rows else error.row, lines)
        elif error._subject == "capacity" and isinstance(error, InfeasibleError) and vehicles == 1:
            message += " (one vehicle cannot carry it all; --capacity tight gives it just enough)"
        return type(error)(f"{where}: {message}", error.row)
