"""Measures fleets: length against time beside PyVRP and VROOM, proven gaps, and large instances."""

import argparse
import math
import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np

import cases
import peers
import tspdb_rs as tspdb
from measure import checked_length, duration, has_times, machine, peak_megabytes, print_table

SOLVERS = ("tspdb-rs", "PyVRP", "VROOM")
#: Cases of more rows than this are too large for the peers, and we solve them on all cores.
MAX_ROWS = 2001
#: The iterations for each customer when sizes are compared.
SCALE_ITERATIONS = 2


def generated(customers: int, per_route: int) -> cases.Case:
    """Returns a case with both amounts at every stop, and about `per_route` stops to a route."""
    instance = cases.generated("uniform", "both", customers).instance
    fleet = instance.replace(capacity=26 * per_route, vehicles=math.inf)
    return cases.Case(f"{customers:,} random", fleet, max(2, min(customers / 20, 120)))


def with_windows(case: cases.Case) -> cases.Case:
    """Adds a day of 3,000, a service time of 10, and windows of 300 that a vehicle can meet."""
    points = np.asarray(case.instance.coords)
    from_depot = np.hypot(*(points - points[0]).T)
    opens = np.random.default_rng(len(points)).uniform(from_depot, 2690 - from_depot).round()
    windows = np.column_stack((opens, opens + 300))
    windows[0] = 0, 3000
    timed = case.instance.replace(windows=windows, service=10)
    return cases.Case(f"{case.name}, windows", timed, case.budget)


def _percent(excess: float) -> str:
    """Formats a percentage, or gives "" if it is not finite. Adding 0 turns -0.00 into 0.00."""
    return f"{round(excess, 2) + 0:.2f}" if np.isfinite(excess) else ""


def beside_peers(chosen: list[cases.Case], jobs: int, picture: Path) -> None:
    """Prints how far each solver is above the best known lengths, and draws that against time."""
    lengths, seconds = peers.compare(chosen, SOLVERS, jobs)
    shortest = np.nanmin(lengths, axis=(1, 2))
    best = np.array(
        [
            case.known.get("best_known", length)
            for case, length in zip(chosen, shortest, strict=True)
        ]
    )
    excess = 100 * (lengths / best[:, None, None] - 1)
    defaults = [tspdb.solve(case.instance) for case in chosen]
    by_default = [
        (checked_length(solution.instance, solution.tour), solution.lower_bound)
        for solution in defaults
    ]
    figures = np.column_stack(
        (
            excess[:, 0, [peers.HUNDREDTH, peers.TENTH]],
            excess[:, :, -1],
            100 * (by_default / best[:, None] - 1),
        )
    )
    print("\nPercent above the best known length.")
    rows = [
        [
            case.name,
            f"{len(case.instance) - 1:,}",
            f"{case.budget:g} s",
            *map(_percent, percentages),
            duration(solution.seconds),
        ]
        for case, percentages, solution in zip(chosen, figures, defaults, strict=True)
    ]
    means = ["mean", "", "", *map(_percent, np.nanmean(figures, axis=0)), ""]
    header = ["case", "customers", "budget", "a hundredth", "a tenth", *SOLVERS]
    print_table([*header, "default", "its bound", "its time"], [*rows, means])
    print()
    for name, share in (("a hundredth", peers.HUNDREDTH), ("a tenth", peers.TENTH), ("all", -1)):
        # A run without feasible routes loses.
        wins = lengths[:, 0, share] <= np.nan_to_num(lengths[:, 1, -1], nan=np.inf) * (1 + 1e-9)
        print(f"In {name} of the budget: no longer than PyVRP on {wins.sum()} of {len(chosen)}.")
    peers.draw(chosen, SOLVERS, excess, seconds, picture)


def _large_row(case: cases.Case, seconds: float | None) -> list[str]:
    """Solves a case within `seconds`, or at the default effort for None, and returns its row."""
    solution = tspdb.solve(case.instance, time_limit=seconds)
    memory, length = peak_megabytes(), checked_length(case.instance, solution.tour)
    assert np.isclose(length, solution.length)
    excess = _percent(100 * (length / case.known.get("best_known", np.nan) - 1))
    return [
        *(
            case.name,
            f"{len(case.instance) - 1:,}",
            duration(solution.seconds) + " (default)" * (not seconds),
        ),
        *(f"{length:,.0f}", excess and f"{excess}%", f"{solution.gap:.1%}", f"{memory:.0f} MB"),
    ]


def large(chosen: list[cases.Case], times: bool) -> Iterator[list[str]]:
    """Yields the rows for the chosen cases and for large generated ones, with windows if `times`.

    Each run has a process of its own, whose peak memory it reports.
    """
    runs: list[tuple[cases.Case, float | None]] = [(case, case.budget) for case in chosen]
    if times:
        timed = with_windows(generated(10_000, 50))
        runs += [(timed, 1), (timed, None), (timed, timed.budget)]
    largest = with_windows(generated(100_000, 50)) if times else generated(100_000, 50)
    runs += [(largest, 1), (largest, None)]
    for run in runs:
        yield _in_a_process(_large_row, *run)


def _in_a_process(row: Callable[..., list[str]], *arguments: object) -> list[str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(row, *arguments).result()


def _scale_row(customers: int, times: bool) -> list[str]:
    """Solves a generated case with the same work for each customer, and returns its row."""
    case = with_windows(generated(customers, 50)) if times else generated(customers, 50)
    before = time.process_time()
    solution = tspdb.solve(case.instance, iterations=SCALE_ITERATIONS * customers)
    memory, cores = peak_megabytes(), (time.process_time() - before) / solution.seconds
    length = checked_length(case.instance, solution.tour)
    figures = f"{cores:.2f}", f"{memory:.0f} MB", f"{length:,.0f}", f"{solution.gap:.1%}"
    return [case.name, duration(solution.seconds), *figures]


def _records_run(case: cases.Case, share: float, threads: int, seed: int) -> float:
    solution = tspdb.solve(
        case.instance, time_limit=share * case.budget, threads=threads, seed=seed
    )
    return checked_length(case.instance, solution.tour)


def records(chosen: list[cases.Case], jobs: int, seeds: int) -> None:
    """Prints the mean of some seeds above the best known lengths, on one thread and on two."""
    columns = []
    for share, threads in ((0.1, 1), (1, 1), (0.6, 2)):
        runs = [(case, share, threads, seed) for case in chosen for seed in range(seeds)]
        with ThreadPoolExecutor(max(1, jobs // threads)) as pool:
            lengths = list(pool.map(lambda run: _records_run(*run), runs))
        columns.append(np.reshape(lengths, (-1, seeds)).mean(axis=1))
    best = np.array([case.known["best_known"] for case in chosen])
    excess = 100 * (np.transpose(columns) / best[:, None] - 1)
    rows = [
        [case.name, f"{case.budget:g} s", *map(_percent, figures)]
        for case, figures in zip(chosen, excess, strict=True)
    ]
    header = ["case", "budget", "a tenth", "the budget", "two threads in 60%"]
    print_table(header, [*rows, ["mean", "", *map(_percent, excess.mean(axis=0))]])


def main() -> None:
    """Prints the table of the chosen part."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("peers", "large", "records", "scale"))
    parser.add_argument("paths", nargs="*", type=Path, help="cases; default: generated ones")
    parser.add_argument("--picture", type=Path, default=Path("fleets.png"))
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, up to the cores")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each case for the records")
    parser.add_argument("--times", action="store_true", help="the cases with times, not the others")
    arguments = parser.parse_args()
    given = [case for path in arguments.paths for case in cases.from_path(path)]
    chosen = [case for case in given if has_times(case.instance) == arguments.times]
    if not chosen:
        chosen = [generated(100, 10), generated(200, 40), generated(500, 20)]
        chosen = [with_windows(case) for case in chosen] if arguments.times else chosen
    print(machine())
    if arguments.part == "peers":
        small = [case for case in chosen if len(case.instance) <= MAX_ROWS]
        beside_peers(small, arguments.jobs, arguments.picture)
    elif arguments.part == "records":
        if not all("best_known" in case.known for case in chosen):
            parser.error("records needs cases whose best known lengths are listed")
        records(chosen, arguments.jobs, arguments.seeds)
    elif arguments.part == "scale":
        rows = (_in_a_process(_scale_row, size, arguments.times) for size in (100_000, 1_000_000))
        print_table(["case", "time", "busy cores", "peak memory", "length", "proven gap"], rows)
    else:
        header = [
            "case",
            "customers",
            "time",
            "length",
            "above best known",
            "proven gap",
            "peak memory",
        ]
        beyond = [case for case in chosen if len(case.instance) > MAX_ROWS]
        print_table(header, large(beyond, arguments.times))


if __name__ == "__main__":
    main()
