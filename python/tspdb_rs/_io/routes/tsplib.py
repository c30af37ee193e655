"""Tours in TSPLIB's format, whose node ids are rows counted from 1."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..._model.instance import Instance
from ..._model.solution import Solution
from ..formats.tsplib_syntax import Document
from .version import check_version, version_of, warn_of_other_end

#: Where an open route ends. Without a colon it is no key, so readers of version 1 refuse it.
_END = re.compile(r"^[ \t]*END[ \t]+(ANYWHERE|[0-9]{1,12})[ \t\r]*$", re.MULTILINE | re.IGNORECASE)


def lines(solution: Solution) -> Iterator[str]:
    yield f"NAME : tour\nCOMMENT : Length = {solution.length!r}\nTYPE : TOUR\n"
    yield f"DIMENSION : {len(solution.instance)}\nTOUR_SECTION\n"
    yield "".join(f"{row + 1}\n" for row in solution.tour[: len(solution.instance)].tolist())
    yield "-1\n"
    if (version := version_of(solution)) > 1:
        end = solution.instance.end
        yield f"END {end + 1 if isinstance(end, int) else 'ANYWHERE'}\nFORMAT_VERSION : {version}\n"
    yield "EOF\n"


def read(text: str, path: Path, instance: Instance) -> list[int]:
    """The cycle, turned to start at the depot. Its ids may count from 0."""
    document = Document(_END.sub("", text), path)
    check_version(document.number("FORMAT_VERSION") or 1, path)
    for end in _END.findall(text):
        warn_of_other_end(int(end) - 1 if end.isdigit() else "anywhere", instance, path)
    section = document.section("TOUR_SECTION")
    numbers = section.stream()
    first_id = 0 if 0 in numbers and len(instance) not in numbers else 1
    cycle: list[int] = section.ids(len(instance), first_id).tolist()
    if len(cycle) > 1 and cycle[0] == cycle[-1]:
        cycle.pop()
    start = cycle.index(instance.depot) if instance.depot in cycle else 0
    return cycle[start:] + cycle[:start]
