"""From what a reader found to an `Instance`, whose faults are traced to their lines."""

from typing import Any

import numpy as np

from ..._model.capacity import Capacity
from ..._model.errors import InfeasibleError, InputError
from ..._model.instance import Instance
from ..._model.rules import Order, Rules
from ..._model.source import Source
from ..text import warn
from .stops import Stops
from .terminals import find_end

_NO_OPENING = (
    "the depot has no opening time, so a route may leave at 00:00; give it one, in its row or as "
    "--windows 08:00-18:00"
)


def rules_of(
    stops: Stops,
    end: int | str | None,
    order: Order | None,
    vehicles: float | None,
    are_honoured: bool,
) -> Rules:
    """Those given, and else the file's, if they are honoured."""
    given: dict[str, Any] = {"end": find_end(stops, end), "order": order, "vehicles": vehicles}
    wanted = [name for name, own in given.items() if own is None]
    given |= stops.of_file(wanted, are_honoured)
    return Rules(**{name: value for name, value in given.items() if value is not None})


def instance_of(
    stops: Stops,
    depot: int,
    capacity: Capacity,
    rules: Rules,
    rows: list[int] | None = None,
    group: str = "",
) -> Instance:
    """Of all rows, or of some with the depot and the end."""
    chosen = slice(None) if rows is None else rows
    matrix, labels, others = stops.matrix, stops.labels(), stops.others
    if rows is not None:
        matrix = None if matrix is None else matrix[np.ix_(rows, rows)]
        labels = [own.taken(rows) for own in labels]
        others = [(title, cells.taken(rows)) for title, cells in others]
        if isinstance(rules.end, int):
            rules = rules._replace(end=rows.index(rules.end))
    files = (stops.origin.path, stops.matrix_path, stops.durations_path)
    measures = [measure for measure, _ in stops.measures]
    source = Source(
        paths=tuple(path.absolute() for path in files if path),
        columns=stops.columns,
        depot=stops.describe(depot),
        ids=labels[0] if len(labels) == 2 else None,
        title=stops.origin.path.stem + (f", {group}" if group else ""),
        unit=stops.unit,
        others=tuple(others),
        measures=tuple(measures),
        clock=stops.clock,
        holds=tuple(own if own and measures.count(own) == 1 else of for own, of in stops.measures),
    )
    try:
        return Instance._of(
            stops.metric if matrix is None else "matrix",
            None if stops.coords is None else stops.coords[chosen],
            matrix,
            stops.delivery[chosen],
            stops.backhaul[chosen],
            capacity,
            depot if rows is None else rows.index(depot),
            labels[-1] if labels else None,
            latlon=stops.metric == "great_circle",
            source=source,
            rules=rules,
        )
    except InputError as error:
        message = source.naming_holds(str(error))
        is_too_small = error._subject == "capacity" and isinstance(error, InfeasibleError)
        if is_too_small and rules.vehicles == 1 and not measures:
            message += " (one vehicle cannot carry it all; --capacity tight gives it just enough)"
        raise type(error)(f"{_place_of(error, stops, rows)}: {message}", error.row) from None


def with_times(stops: Stops, instance: Instance, rows: list[int] | None = None) -> Instance:
    """Of an instance of these rows that has its distances."""
    times = stops.times if rows is None else stops.times.of_rows(rows)
    if stops.starts_at_0 and np.isinf(times.windows[instance.depot, 0]):
        windows = times.windows.copy()
        if stops.clock.is_of_day and np.isinf(np.delete(windows[:, 0], instance._terminals)).any():
            warn(stops.origin, _NO_OPENING)
        windows[instance.depot, 0] = 0
        times = times._replace(windows=windows)
    try:
        return instance._with_times(times)
    except InputError as error:
        raise type(error)(f"{_place_of(error, stops, rows)}: {error}", error.row) from None


def _place_of(error: InputError, stops: Stops, rows: list[int] | None) -> str:
    if error._subject == "matrix":
        return str(stops.matrix_path or stops.origin)
    if error.row is None:
        return str(stops.origin)
    lines = {"amounts": stops.amount_lines, "times": stops.time_lines}.get(error._subject)
    return f"{stops.origin}, {stops.describe(rows[error.row] if rows else error.row, lines)}"
