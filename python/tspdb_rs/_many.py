"""Many routes at once."""

import inspect
import threading
from collections.abc import Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import Any

from . import _arrays, _core
from ._errors import BatchError, InputError
from ._instance import Instance
from ._progress import Bar
from ._solution import Solution
from ._solve import check_options, solve


def solve_many(
    instances: Iterable[Instance], *, executor: Executor | None = None, **options: Any
) -> list[Solution]:
    """`solve(instance, **options)` for each instance, in order.

    The instances share `threads` (all cores by default), and `progress` counts instances. With
    an `executor`, each instance is one task on `threads` threads (one by default). If some fail,
    the rest are still solved, and a `BatchError` holds both.
    """
    if not isinstance(instances, Iterable):
        raise InputError("instances must be a list of Instance; use solve() for a single one")
    batch = list(instances)
    arguments = inspect.signature(solve).bind(None, **options)
    arguments.apply_defaults()
    check_options(**arguments.kwargs)
    bar, threads = Bar(options.pop("progress", False)), options.pop("threads", None)
    with ExitStack() as stack:
        if executor is None:
            cores = _core.cores() if threads is None else _arrays.whole("threads", threads, 1)
            workers = max(1, min(cores, len(batch)))
            threads = cores // workers
            executor = stack.enter_context(ThreadPoolExecutor(workers))
            options["_abandoned"] = abandoned = threading.Event()
            stack.callback(abandoned.set)
        futures: dict[Future[Solution], int] = {}
        stack.callback(lambda: [future.cancel() for future in futures if not future.done()])
        for position, instance in enumerate(batch):
            futures[executor.submit(_solve_one, instance, threads or 1, options)] = position
        with bar:
            return _collect(futures, bar)


def _solve_one(instance: Instance, threads: int, options: dict[str, Any]) -> Solution:
    """Worker threads see no Ctrl-C, so they stop through the callback once the batch is left."""
    options = dict(options)
    abandoned, callback = options.pop("_abandoned", None), options.get("callback")
    if abandoned is not None and options.get("method", "search") in ("search", "exact"):
        options["callback"] = lambda *state: abandoned.is_set() or (callback and callback(*state))
    return solve(instance, threads=threads, **options)


def _collect(futures: dict[Future[Solution], int], bar: Bar) -> list[Solution]:
    bar.show(0, f"0 of {len(futures)} routes")
    solutions: list[Solution | None] = [None] * len(futures)
    errors: dict[int, Exception] = {}
    for done, future in enumerate(as_completed(futures), 1):
        try:
            solutions[futures[future]] = future.result()
        except Exception as error:
            errors[futures[future]] = error
        bar.show(done / len(futures), f"{done} of {len(futures)} routes")
    if errors:
        raise BatchError(dict(sorted(errors.items())), solutions) from errors[min(errors)]
    return [solution for solution in solutions if solution is not None]
