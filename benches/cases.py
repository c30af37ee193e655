"""Provides the benchmarks' cases, generated in many shapes and load patterns or read from files."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import tspdb_rs as tspdb

Floats = NDArray[np.float64]
#: The first two kinds of map have coordinates, and the last two have an asymmetric matrix.
MAPS = ("uniform", "towns", "roads", "streets")
#: These are the patterns of amounts, which `_amounts` describes.
LOADS = ("mixed", "heavy", "both", "ring", "split")


@dataclass
class Case:
    """A case is an instance with its time budget and any lengths that are known for it."""

    name: str
    instance: tspdb.Instance
    #: A solver gets this many seconds on one thread.
    budget: float
    #: These lengths come from elsewhere, and are keyed by column of the folder's reference.csv.
    known: dict[str, float] = field(default_factory=dict)


def usual_budget(customers: int) -> float:
    """Returns the budget, in seconds, of a case that states none."""
    return 1 if customers <= 300 else 10 if customers <= 2000 else 30


def from_path(given: Path) -> Iterator[Case]:
    """Yields the case in a file, or the cases in a folder.

    A folder's cases are the files that its reference.csv or optima.csv lists, or else all of them.
    """
    folder = given if given.is_dir() else given.parent
    listings = (p for name in ("reference.csv", "optima.csv") if (p := folder / name).exists())
    rows = [row for p in listings for row in csv.DictReader(p.read_text().splitlines())]
    if given.is_dir():
        rows = rows or [{"file": p.name} for p in sorted(folder.iterdir()) if p.suffix != ".md"]
    else:
        rows = [row for row in rows if row["file"] == given.name] or [{"file": given.name}]
    for row in rows:
        instance = tspdb.read(path := folder / row.pop("file"))
        known = {column: float(value) for column, value in row.items() if value}
        if instance.metric == "rounded" and "." in row.get("best_known", ""):
            # A published length in tenths was measured with DIMACS rounding, though no file says
            # so.
            instance = tspdb.read(path, rounding="dimacs")
        yield Case(path.stem, instance, known.get("budget_s", usual_budget(len(instance))), known)


def generated(kind: str, loads: str, customers: int, seed: int = 0) -> Case:
    """Returns a random case on a map from `MAPS`, with a pattern of amounts from `LOADS`."""
    rng = np.random.default_rng([MAPS.index(kind), LOADS.index(loads), customers, seed])
    points = rng.uniform(0, 1000, (customers + 1, 2))
    if kind == "towns":
        towns = rng.integers(4 + customers // 60, size=customers + 1)
        points = (
            points[towns]
            + rng.normal(size=points.shape) * rng.uniform(5, 50, len(points))[towns, None]
        )
    points[0] = 500
    delivery, backhaul = _amounts(loads, points, rng)
    if kind in ("uniform", "towns"):
        instance = tspdb.Instance(points, delivery, backhaul)
    else:
        matrix = (_roads if kind == "roads" else _streets)(points, rng)
        instance = tspdb.Instance.from_matrix(np.round(10 * matrix), delivery, backhaul)
    return Case(f"{kind}{customers}-{loads}", instance, usual_budget(customers))


def mosheiov(nodes: int, seed: int) -> Case:
    """Returns a case like those of Hernández-Pérez and Salazar-González.

    Each customer has one signed amount of up to 10, and `nodes` includes the depot.
    """
    rng = np.random.default_rng([nodes, seed])
    points, net = rng.integers(-500, 501, (nodes, 2)), rng.integers(-10, 11, nodes)
    points[0] = net[0] = 0
    cells = np.floor(tspdb.steps.distance_matrix(points) + 0.5)
    instance = tspdb.Instance.from_matrix(cells, np.maximum(-net, 0), np.maximum(net, 0))
    return Case(f"like{nodes}mos-{seed}", instance, usual_budget(nodes))


def _amounts(loads: str, points: Floats, rng: np.random.Generator) -> NDArray[np.int64]:
    """Returns deliveries and backhauls with nearly equal totals, which is the hardest case.

    Under "both" each customer has both amounts. Otherwise half of the stops are backhauls: those
    nearest the depot ("ring"), those in the west ("split"), or a random half ("mixed" and "heavy").
    Under "heavy" about one stop in twenty has 30 times the amount.
    """
    size = len(points)
    amounts = rng.integers(1, 51, (2, size))
    if loads == "heavy":
        amounts *= np.where(rng.random(size) < 0.05, 30, 1)
    if loads != "both":
        order = {"ring": np.hypot(*(points - points[0]).T), "split": points[:, 0]}
        key = order.get(loads, rng.random(size))
        is_backhaul = key < np.median(key)
        amounts *= np.array([~is_backhaul, is_backhaul])
    amounts[:, 0] = 0
    totals = amounts.sum(axis=1, keepdims=True)
    levelled: NDArray[np.int64] = np.round(amounts * totals.max() / totals).astype(np.int64)
    return levelled


def _roads(points: Floats, rng: np.random.Generator) -> Floats:
    """Returns straight-line distances with detours of up to 30% that differ by direction."""
    lines = tspdb.steps.distance_matrix(points)
    return lines * rng.uniform(1, 1.3, lines.shape)


def _streets(points: Floats, rng: np.random.Generator) -> Floats:
    """Returns shortest paths on a grid of mostly one-way streets. Stops may share a corner."""
    from scipy.sparse import csgraph, lil_array

    side = int(2 * np.sqrt(len(points)))
    corners = np.arange(side * side).reshape(side, side)
    graph = lil_array((side * side, side * side))
    for k, street in [*enumerate(corners), *enumerate(corners.T)]:
        lengths = rng.uniform(0.7, 1.3, side - 1) * 1000 / side
        if k % 2 == 0 or k == side - 1:
            graph[street[:-1], street[1:]] = lengths
        if k % 2 == 1 or k % 5 == 0 or k == side - 1:
            graph[street[1:], street[:-1]] = lengths
    stops = corners[tuple((points * side / 1000).astype(int).T)]
    paths: Floats = csgraph.dijkstra(graph.tocsr(), indices=stops)[:, stops]
    return paths
