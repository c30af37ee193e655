"""Looks for false proofs: no bound from a weak start may exceed any known tour.

Each seed gives an instance of 15 to 40 customers, with its own metric, capacity and scale of costs.
The exit code is 1 if a claim was false.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import tspdb_rs as tspdb
from cases import Floats
from measure import checked_length, duration, is_feasible, machine, print_table
from tspdb_rs._solving.options import Options

WHOLE_RULES = ("rounded", "ceiling", "floor", "att", "manhattan", "maximum", "geo")
RULES = ("euclidean", "euclidean", "great_circle", *WHOLE_RULES)
MATRICES = ("symmetric", "asymmetric", "arbitrary", "missing", "barred")
#: How a matrix's costs are moved. Points are scaled, or have a far depot for a shift.
SCALES = ("plain", "plain", "scaled", "shifted", "shifted by stop", "two scales")
#: The share by which lengths that are not whole may differ and still count as equal.
ROUNDING = 1e-14
#: Two weak starts of each method, and the default.
RUNS = (("exact", 0), ("exact", 10), ("search", 10), ("search", 100), ("search", None))


class Case(NamedTuple):
    scale: str
    instance: tspdb.Instance
    #: The same stops at ordinary costs, where good tours are easier to find.
    plain: tspdb.Instance


class Outcome(NamedTuple):
    scale: str
    #: Of each run from a weak start.
    proven: list[bool]
    seconds: list[float]
    faults: list[str]


def _points(size: int, rng: np.random.Generator) -> Floats:
    points = rng.uniform(0, 500, (size, 2))
    shape = rng.choice(["uniform", "uniform", "grid", "addresses", "towns"])
    if shape == "grid":
        return np.round(points / 70) * 70
    if shape == "uniform":
        return points
    centres = points[rng.integers(size * 2 // 3 if shape == "addresses" else 6, size=size)]
    spread: Floats = centres + (shape == "towns") * rng.normal(0, 15, points.shape)
    return spread


def _matrix(kind: str, points: Floats, rng: np.random.Generator) -> Floats:
    """In whole numbers. Missing and barred links spare one ring, though it may be overloaded."""
    cells, size = tspdb.steps.distance_matrix(points), len(points)
    noise = rng.random((size, size))
    if kind != "asymmetric" and rng.random() < 0.5:
        noise = np.triu(noise) + np.triu(noise, 1).T
    cells = np.round({"asymmetric": cells * (1 + noise), "arbitrary": 500 * noise}.get(kind, cells))
    if kind in ("missing", "barred"):
        is_open = noise < rng.choice([0.2, 0.5, 0.8])
        ring = rng.permutation(size)
        is_open[ring, np.roll(ring, 1)] = is_open[np.roll(ring, 1), ring] = True
        cells[~is_open] = np.inf if kind == "missing" else rng.choice([1e9, 2.0**63, 1e30])
    return cells


def _moved(cells: Floats, scale: str, factor: float, rng: np.random.Generator) -> Floats:
    size = len(cells)
    cells = cells * rng.choice([1, 1, 0.37])
    by_stop, side = np.round(factor * rng.random(size)), rng.integers(3, size=size)
    moved: dict[str, Floats] = {
        "plain": cells,
        "scaled": cells * factor ** rng.choice([-1, 1]),
        "shifted": cells + factor,
        "shifted by stop": cells + (by_stop[:, None] + by_stop),
        "two scales": cells + factor * (side[:, None] != side),
    }
    return moved[scale]


def case(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    size, scale = int(rng.integers(16, 42)), str(rng.choice(SCALES))
    points, factor = _points(size, rng), 10.0 ** int(rng.choice([3, 6, 9, 12, 15]))
    depot, amounts = int(rng.integers(size)), rng.integers(0, 51, (2, size))
    if rng.random() < 0.8:
        amounts[rng.integers(2, size=size), np.arange(size)] = 0
    amounts[:, depot] = 0
    if rng.random() < 0.7:
        totals = amounts.sum(axis=1, keepdims=True)
        amounts = amounts * totals.max() // np.maximum(totals, 1)
    capacity = amounts.sum(axis=1).max() + rng.choice([0, 0, 10, 50, np.inf])
    delivery, backhaul = amounts
    rules: dict[str, Any] = {"end": None, "order": "mixed"}
    if rng.random() < 0.5:
        row = int(rng.integers(size))
        rules["end"] = (None, "anywhere", row)[rng.integers(3)]
        amounts[:, row] *= rules["end"] != row
        if rules["end"] is None or rng.random() < 0.4:
            rules["order"] = "deliveries_first"
            backhaul[delivery > 0] = 0

    def build(metric: str, table: Floats) -> tspdb.Instance:
        # Only files reach TSPLIB's rules in public.
        coords, matrix = (None, table) if metric == "matrix" else (table, None)
        stops = (delivery, backhaul, capacity, depot, None)
        return tspdb.Instance._of(metric, coords, matrix, *stops).replace(**rules)

    if scale in ("shifted by stop", "two scales") or rng.random() < 0.45:
        cells = _matrix(str(rng.choice(MATRICES)), points, rng)
        return Case(
            scale, build("matrix", _moved(cells, scale, factor, rng)), build("matrix", cells)
        )
    metric = str(rng.choice(RULES))
    if metric in ("great_circle", "geo"):
        instance = build(metric, 40 + points / rng.choice([20, 1e4]))
        return Case("plain", instance, instance)
    moved = points * (factor ** rng.choice([-1, 1]) if scale == "scaled" else 1)
    moved[depot] += factor * (scale == "shifted")
    return Case(scale, build(metric, moved), build(metric, points))


def _length(instance: tspdb.Instance, tour: ArrayLike) -> float:
    """Bounds are held to the last digit, so distances between points must be the package's own."""
    assert is_feasible(instance, tour), "a tour fails the independent check"
    if instance.matrix is None:
        return tspdb.evaluate(instance, tour).length
    return checked_length(instance, tour)


def check(seed: int, patience: float) -> Outcome:
    """A run is ended after `patience` seconds. A time limit would give it a stronger start."""
    scale, instance, plain = case(seed)
    solve = partial(tspdb.solve, threads=1, callback=lambda seconds, _: seconds > patience)
    weak, others, denials = [], [], 0
    for method, iterations in RUNS:
        try:
            weak.append(solve(instance, method=method, iterations=iterations))
        except tspdb.InfeasibleError as error:
            denials += not isinstance(error, tspdb.NoTourError)
    for other in (instance, plain):
        # The search alone, since a false proof would end it before it found the better tour.
        with suppress(tspdb.InfeasibleError):
            found = other._problem.search(Options(iterations=1500, seed=1, threads=1, proof="none"))
            others.append(tspdb.Solution._of(other, "search", 0, *found))
    with suppress(tspdb.InfeasibleError):
        others.append(solve(plain, method="exact", seed=1))
    shortest = min((_length(instance, found.tour) for found in weak + others), default=math.inf)
    cells = instance.matrix
    is_whole = instance.metric in WHOLE_RULES if cells is None else (cells == cells.round()).all()
    faults = [
        f"seed {seed}: {found.method} has the bound {found.lower_bound!r}, over {shortest!r}"
        for found in weak + others[:1]
        if found.instance is instance
        and found.lower_bound * (1 if is_whole else 1 - ROUNDING) > shortest
    ]
    if denials and shortest < math.inf:
        faults.append(f"seed {seed}: no tour was said to exist, but one has {shortest!r}")
    exact = [found for found in weak if found.method == "exact"]
    return Outcome(scale, [s.optimal for s in exact], [s.seconds for s in exact], faults)


def _rows(outcomes: list[Outcome]) -> Iterator[list[object]]:
    groups: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in sorted(outcomes, key=lambda outcome: SCALES.index(outcome.scale)):
        groups[outcome.scale].append(outcome)
    for scale, group in (groups | {"all": outcomes}).items():
        proven = [is_proven for outcome in group for is_proven in outcome.proven]
        seconds = float(np.median([seconds for outcome in group for seconds in outcome.seconds]))
        false = sum(bool(outcome.faults) for outcome in group)
        yield [scale, len(group), false, f"{sum(proven)} of {len(proven)}", duration(seconds)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--patience", type=float, default=10, help="seconds per run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, up to the cores")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.instances)
    print(machine())
    outcomes = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(partial(check, patience=arguments.patience), seeds):
            outcomes.append(outcome)
            for fault in outcome.faults:
                print(fault, flush=True)
    header = ["costs", "instances", "with a false bound", "exact runs proven", "median time"]
    print_table(header, _rows(outcomes))
    return int(any(outcome.faults for outcome in outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
