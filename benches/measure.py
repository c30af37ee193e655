"""What the benchmarks share: timing, tables, and a tour checker of their own."""

import math
import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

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


def is_feasible(instance: tspdb.Instance, tour: ArrayLike) -> bool:
    """Whether a tour is complete and keeps its end, order and capacity, by numpy alone."""
    rows, is_closed = np.asarray(tour), instance.end is None
    is_complete = np.array_equal(np.sort(rows[is_closed:]), np.arange(len(instance)))
    end = instance.depot if is_closed else instance.end
    if not is_complete or rows[0] != instance.depot or end not in ("anywhere", int(rows[-1])):
        return False
    collects = instance.backhaul[rows if instance.end == "anywhere" else rows[:-1]] > 0
    if instance.order != "mixed" and (collects[:-1] > collects[1:]).any():
        return False
    loads = instance.delivery.sum() + np.cumsum((instance.backhaul - instance.delivery)[rows])
    return bool(loads.max() <= instance.capacity)


def checked_length(instance: tspdb.Instance, tour: ArrayLike) -> float:
    """The length of a tour by numpy alone; NaN if it is not feasible."""
    rows = np.asarray(tour)
    if not is_feasible(instance, rows):
        return np.nan
    if instance.matrix is not None:
        return math.fsum(instance.matrix[rows[:-1], rows[1:]])
    assert instance.coords is not None
    legs = np.linalg.norm(np.diff(instance.coords[rows], axis=0), axis=1)
    rounded = {"euclidean": legs, "rounded": np.floor(legs + 0.5), "ceiling": np.ceil(legs)}
    if instance.metric not in rounded:
        raise SystemExit(f"the benchmarks' own checker cannot measure {instance.metric} distances")
    return float(rounded[instance.metric].sum())
