"""What the benchmarks share: timing, tables, and a route checker of their own."""

import math
import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

import tspdb_rs as tspdb


def machine() -> str:
    name = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        lines = (line for line in info.read_text().splitlines() if line.startswith("model name"))
        name = next(lines, f": {name}").partition(": ")[2]
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def in_turn(jobs: Sequence[Callable[[], object]], budget: float) -> list[float]:
    """Each job's median time over at least three rounds, and as many more as fit the budget.

    Taking turns lets a machine whose speed drifts treat all the jobs alike.
    """
    times: list[float] = []
    deadline = time.perf_counter() + budget
    while len(times) < 3 * len(jobs) or time.perf_counter() < deadline:
        for job in jobs:
            started = time.perf_counter()
            job()
            times.append(time.perf_counter() - started)
    return [float(np.median(times[k :: len(jobs)])) for k in range(len(jobs))]


def median_seconds(job: Callable[[], object], budget: float = 1.5) -> float:
    return in_turn([job], budget)[0]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as the rows are measured."""
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def peak_megabytes() -> float:
    """This process's peak resident memory on Linux. `getrusage` would count its parent's too."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(s.split()[1]) * 1024 / 1e6 for s in lines if s.startswith("VmHWM")), np.nan)


def _routes(instance: tspdb.Instance, tour: ArrayLike) -> list[NDArray[np.int64]]:
    """Of routes that are listed end to end."""
    rows = np.asarray(tour, dtype=np.int64)
    starts = np.flatnonzero(rows[1:-1] == instance.depot) + 1
    ends = [*(starts + (instance.end is None)), len(rows)]
    return [rows[start:end] for start, end in zip([0, *starts], ends, strict=True)]


def is_feasible(instance: tspdb.Instance, tour: ArrayLike) -> bool:
    """Whether routes are complete and keep every rule, by numpy alone."""
    routes, is_open = _routes(instance, tour), instance.end == "anywhere"
    end = instance.depot if instance.end is None else instance.end
    served = np.concatenate([route[1 : None if is_open else -1] for route in routes])
    customers = [row for row in range(len(instance)) if row not in (instance.depot, end)]
    if len(routes) > instance.vehicles or not np.array_equal(np.sort(served), customers):
        return False
    for rows in routes:
        if rows[0] != instance.depot or end not in ("anywhere", int(rows[-1])):
            return False
        collects = instance.backhaul[rows if is_open else rows[:-1]] > 0
        if instance.order != "mixed" and (collects[:-1] > collects[1:]).any():
            return False
        if instance.order == "vrpb" and collects[1:2].any():
            return False
        out, back = instance.delivery[rows], instance.backhaul[rows]
        if not np.max(out.sum() + np.cumsum(back - out)) <= instance.capacity:
            return False
    return not has_times(instance) or all(_is_in_time(instance, rows) for rows in routes)


def has_times(instance: tspdb.Instance) -> bool:
    return instance.windows is not None or instance.max_duration is not None


def _is_in_time(instance: tspdb.Instance, rows: NDArray[np.int64]) -> bool:
    """Drives the day from its latest start, which gives the shortest shift."""
    if instance.durations is None:
        ways = _legs(instance, rows) / (instance.speed or 1)
    else:
        ways = instance.durations[rows[:-1], rows[1:]]
    service = np.zeros(len(rows)) if instance.service is None else instance.service[rows]
    service[-1] *= rows[-1] != instance.depot
    # The time from the start to each stop, without waiting.
    busy = np.concatenate(([0], np.cumsum(service[:-1] + ways)))
    opens, closes = (-np.inf, np.inf) if instance.windows is None else instance.windows[rows].T
    earliest, latest = np.maximum.accumulate(opens - busy), closes - busy
    waiting = max(0, earliest[-1] - latest.min())
    shift, limit = busy[-1] + service[-1] + waiting, instance.max_duration or np.inf
    return bool((earliest <= latest + 1e-9).all() and shift <= limit + 1e-9)


def checked_length(instance: tspdb.Instance, tour: ArrayLike) -> float:
    """The length of routes by numpy alone; NaN if they are not feasible."""
    if not is_feasible(instance, tour):
        return np.nan
    return math.fsum(math.fsum(_legs(instance, route)) for route in _routes(instance, tour))


def _legs(instance: tspdb.Instance, rows: NDArray[np.int64]) -> NDArray[np.float64]:
    if instance.matrix is not None:
        return instance.matrix[rows[:-1], rows[1:]]
    assert instance.coords is not None
    legs: NDArray[np.float64] = np.linalg.norm(np.diff(instance.coords[rows], axis=0), axis=1)
    rounded = {
        "euclidean": legs,
        "rounded": np.floor(legs + 0.5),
        "ceiling": np.ceil(legs),
        "dimacs": np.floor(10 * legs) / 10,
    }
    if instance.metric not in rounded:
        raise SystemExit(f"the benchmarks' own checker cannot measure {instance.metric} distances")
    return rounded[instance.metric]
