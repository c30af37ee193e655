"""Tours in TSPLIB's format, whose node ids are rows counted from 1."""

from collections.abc import Iterator
from pathlib import Path

from ..._model.instance import Instance
from ..._model.solution import Solution
from ..formats.tsplib_syntax import Document


def lines(solution: Solution) -> Iterator[str]:
    yield f"NAME : tour\nCOMMENT : Length = {solution.length!r}\nTYPE : TOUR\n"
    yield f"DIMENSION : {len(solution.instance)}\nTOUR_SECTION\n"
    yield "".join(f"{row + 1}\n" for row in solution.tour[:-1].tolist())
    yield "-1\nEOF\n"


def read(text: str, path: Path, instance: Instance) -> list[int]:
    """The cycle, turned to start at the depot. Its ids may count from 0."""
    section = Document(text, path).section("TOUR_SECTION")
    numbers = section.stream()
    first_id = 0 if 0 in numbers and len(instance) not in numbers else 1
    cycle: list[int] = section.ids(len(instance), first_id).tolist()
    if len(cycle) > 1 and cycle[0] == cycle[-1]:
        cycle.pop()
    start = cycle.index(instance.depot) if instance.depot in cycle else 0
    return cycle[start:] + cycle[:start]
