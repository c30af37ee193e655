"""Measures how far a solve ends above the known plan, on the days of `planted`."""

import argparse
import math

import tspdb_rs as tspdb
from measure import duration, machine, print_table
from planted import DAYS, Planted


def excess(day: Planted, time_limit: float | None) -> tuple[float, float]:
    """The share by which a solve on one thread costs more than the known plan, and its seconds.

    The share is infinite if the solve finds no routes, or leaves a stop out.
    """
    known = tspdb.evaluate(day.instance, day.routes).cost
    try:
        found = tspdb.solve(day.instance, time_limit=time_limit, threads=1)
    except tspdb.NoTourError:
        return math.inf, math.nan
    return math.inf if found.unserved else found.cost / known - 1, found.seconds


def _row(name: str, seeds: int, time_limit: float) -> list[str]:
    days = [DAYS[name](seed) for seed in range(1, seeds + 1)]
    by_default, seconds = zip(*(excess(day, None) for day in days), strict=True)
    within_limit = [excess(day, time_limit)[0] for day in days]
    worst = [
        f"{max(shares):+.2%}"
        if math.isfinite(max(shares))
        else f"fails on {shares.count(math.inf)}"
        for shares in (by_default, within_limit)
    ]
    return [name, f"{len(days[0].instance) - 1:,}", worst[0], duration(max(seconds)), worst[1]]


def main() -> None:
    """Prints the worst result for each kind of day."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the days whose names have one of these")
    parser.add_argument("--seeds", type=int, default=3, help="days of each kind")
    parser.add_argument("--limit", type=float, default=8, help="in seconds")
    arguments = parser.parse_args()
    names = [name for name in DAYS if any(word in name for word in arguments.words or [""])]
    print(machine())
    header = ["day", "customers", "default", "its time", f"{arguments.limit:g} s"]
    print_table(header, (_row(name, arguments.seeds, arguments.limit) for name in names))


if __name__ == "__main__":
    main()
