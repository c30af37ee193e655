"""`tspdb solve`: read every route, check every output path, solve, and write."""

import argparse
import json
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._io.output import check_not_input, check_output
from .._io.reading import read, read_groups
from .._io.routes import document
from .._io.routes.page import tiles
from .._io.tours import read_tour
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.solution import Solution
from .._solving.many import BatchError, solve_many
from .._solving.solve import SEARCHING, solve
from . import report
from .arguments import reading_options


def solve_files(arguments: argparse.Namespace) -> int:
    names = ("method", "time_limit", "iterations", "seed", "threads")
    options = {name: getattr(arguments, name) for name in names}
    options["progress"] = sys.stderr.isatty() if arguments.progress is None else arguments.progress
    if arguments.tiles is not None and not any(map(_is_page, arguments.output)):
        raise InputError("--tiles is the background of a page; add -o route.html")
    if len(arguments.files) == 1 and arguments.group_by is None:
        return _solve_one(arguments, options)
    if arguments.initial:
        raise InputError("--initial is the tour of one route; give one file and no --group-by")
    return _solve_several(arguments, options)


def _solve_one(arguments: argparse.Namespace, options: dict[str, Any]) -> int:
    with report.warnings_unless_refused():
        instance = read(arguments.files[0], **reading_options(arguments))
    name = Path(arguments.files[0]).stem
    paths = _checked_outputs(arguments, {name: instance}, is_alone=True)[name]
    initial = read_tour(instance, arguments.initial) if arguments.initial else None
    with _ending_on_interrupt(options):
        solution = solve(instance, initial=initial, **options)
    _write(solution, paths, arguments)
    if arguments.json:
        sys.stdout.writelines(document.lines(solution))
    else:
        report.summary(solution)
    return 0


def _solve_several(arguments: argparse.Namespace, options: dict[str, Any]) -> int:
    routes = _read_routes(arguments)
    instances = {name: found for name, found in routes.items() if isinstance(found, Instance)}
    errors: dict[str, Exception] = {n: e for n, e in routes.items() if isinstance(e, InputError)}
    paths = _checked_outputs(arguments, instances, is_alone=False)
    results: list[Solution | None]
    try:
        with _ending_on_interrupt(options):
            results = [*solve_many(instances.values(), **options)]
    except BatchError as batch:
        results = batch.solutions
        errors |= {name: batch.errors[k] for k, name in enumerate(instances) if k in batch.errors}
    solved = {name: found for name, found in zip(instances, results, strict=True) if found}
    for name, solution in solved.items():
        _write(solution, paths[name], arguments)
    if arguments.json:
        print(json.dumps([{"route": n, **document.document(s)} for n, s in solved.items()]))
    else:
        for name, solution in solved.items():
            report.line(name, solution)
        report.total(list(solved.values()))
    codes = [report.failure(errors[name], name) for name in routes if name in errors]
    return codes[0] if codes else 0


def _write(solution: Solution, paths: list[Path], arguments: argparse.Namespace) -> None:
    background = {"tiles": arguments.tiles, "attribution": arguments.attribution}
    for path in paths:
        solution.write(path, **background if _is_page(path) else {})


def _is_page(path: Path | str) -> bool:
    return Path(path).suffix.lower() == ".html"


def _read_routes(arguments: argparse.Namespace) -> dict[str, Instance | InputError]:
    routes: dict[str, Instance | InputError] = {}
    stems = [Path(file).stem for file in arguments.files]
    are_distinct = len(set(stems)) == len(stems)
    for k, (file, stem) in enumerate(zip(arguments.files, stems, strict=True), 1):
        name = stem if are_distinct else f"{k}-{stem}"
        try:
            with report.warnings_unless_refused():
                if arguments.group_by is None:
                    routes[name] = read(file, **reading_options(arguments))
                else:
                    groups = read_groups(file, arguments.group_by, **reading_options(arguments))
                    prefix = f"{name}/" if len(stems) > 1 else ""
                    routes |= {prefix + group: found for group, found in groups.items()}
        except InputError as error:
            if len(stems) == 1:
                raise
            routes[name] = error
    return routes


def as_file_name(route: str) -> str:
    """A route's name comes from a user's cell, and must not reach another folder."""
    return re.sub(r"[^\w-]+", "_", route)[:100]


def _checked_outputs(
    arguments: argparse.Namespace, instances: dict[str, Instance], is_alone: bool
) -> dict[str, list[Path]]:
    """Each route's files."""
    inputs = [Path(file) for file in (*arguments.files, arguments.initial) if file]
    paths: dict[str, list[Path]] = {name: [] for name in instances}
    owners: dict[str, str] = {}
    for instance in instances.values():
        tiles.checked(arguments.tiles, arguments.attribution, instance)
    for pattern in arguments.output:
        if "{name}" not in pattern and not is_alone:
            suffix = Path(pattern).suffix
            pattern = pattern.removesuffix(suffix) + "-{name}" + suffix
        for name, instance in instances.items():
            path = check_output(pattern.replace("{name}", as_file_name(name)), instance)
            if path.exists():
                check_not_input(path, inputs)
            if (owner := owners.setdefault(str(path).casefold(), name)) != name:
                raise InputError(f"{path}: routes {owner} and {name} would share it; rename one")
            paths[name].append(path)
    return paths


@contextmanager
def _ending_on_interrupt(options: dict[str, Any]) -> Iterator[None]:
    """The first Ctrl-C asks the search for its best tour so far, and a second gives up."""
    is_main = threading.current_thread() is threading.main_thread()
    if options["method"] not in SEARCHING or not is_main:
        yield
        return
    pressed = threading.Event()

    def on_interrupt(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    options["callback"] = lambda *_: pressed.is_set()
    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed.is_set():
        print("tspdb: interrupted; this is the best so far", file=sys.stderr)
