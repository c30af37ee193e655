"""What the command prints, and the code with which it exits."""

import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from .._io.routes.itinerary import length_in_words, proof_in_words, road_in_words, rules_in_words
from .._io.text import printable
from .._model.errors import InfeasibleError, InputError, NoTourError, TourError
from .._model.solution import Solution

_EXIT_CODES = ((NoTourError, 4), (InfeasibleError, 3), (TourError, 1))
_ROUTE_SHOWN_UP_TO = 40


def failure(error: BaseException, route: str | None = None) -> int:
    """Prints one line and returns the exit code."""
    message = "out of memory; split the stops" if isinstance(error, MemoryError) else str(error)
    print(printable(f"tspdb: {f'{route}: ' if route else ''}{message}"), file=sys.stderr)
    return next((code for kind, code in _EXIT_CODES if isinstance(error, kind)), 2)


def warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"tspdb: warning: {printable(str(message))}", file=sys.stderr)


@contextmanager
def warnings_unless_refused() -> Iterator[None]:
    """Bad input gets one line. What was assumed may explain why a file is infeasible, though."""
    with warnings.catch_warnings(record=True) as held:
        try:
            yield
        except InputError as error:
            if not isinstance(error, InfeasibleError):
                held.clear()
            raise
        finally:
            for one in held:
                warning(one.message)


def _number(value: float) -> str:
    if isinstance(value, int) or math.isinf(value):
        return str(value)
    return f"{value:.3f}".rstrip("0").rstrip(".") if 1 <= value < 1e15 else f"{value:.6g}"


def _peak(solution: Solution) -> str:
    peak = solution._total_loads().max().item()
    return " of capacity ".join(
        str(n).removesuffix(".0") for n in (peak, solution.instance.capacity)
    )


def summary(solution: Solution, verdict: str | None = None) -> None:
    """`verdict` takes the place of the bound and the time, for a tour that was only checked."""
    instance = solution.instance
    unit = {"great_circle": " m", "geo": " km"}.get(instance.metric, "")
    if roads := instance._roads:
        unit = " s" if roads.cost == "durations" else " m"
    others = ", the depot and the end" if isinstance(instance.end, int) else " and the depot"
    facts = {"tour": verdict, "stops": f"{instance._customers}{others}"}
    if source := instance._source:
        facts |= {"columns": source.columns, "depot": source.depot}
    facts["rules"] = ", ".join(rules_in_words(instance)) or None
    facts |= {"length": _number(solution.length) + unit}
    if verdict is None:
        facts["bound"] = f"{_number(solution.lower_bound)}{unit} ({proof_in_words(solution)})"
    if roads:
        facts["on roads"] = length_in_words(solution)
    facts["peak load"] = _peak(solution)
    if verdict is None:
        facts["time"] = f"{solution.seconds:.3f} s ({solution.method})"
        if len(instance) <= _ROUTE_SHOWN_UP_TO:
            names = instance.names or range(len(instance))
            facts["route"] = " > ".join(str(names[row]) for row in solution.tour)
    for label, fact in facts.items():
        if fact is not None:
            _say(f"{label:<10} {fact}")


def line(route: str, solution: Solution) -> None:
    _say(
        f"{route}: {solution.instance._customers} stops, {_length([solution])} "
        f"({proof_in_words(solution)}), peak load {_peak(solution)}"
    )


def total(solutions: list[Solution]) -> None:
    sources = {s.instance._source[1:3] for s in solutions if s.instance._source}
    if len(sources) == 1:
        _say("columns: {}; depot: {}".format(*sources.pop()))
    _say(f"{len(solutions)} routes, {_length(solutions)}")


def _length(solutions: list[Solution]) -> str:
    if solutions and solutions[0].instance._roads:
        return road_in_words(solutions)
    return f"length {_number(math.fsum(s.length for s in solutions))}"


def _say(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "replace").decode(encoding))
