"""What the default effort proves for one vehicle: small routes, middling ones, and a few roads."""

import argparse
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import cases
import tspdb_rs as tspdb
from measure import checked_length, duration, machine, print_table
from tspdb_rs._solving.options import Options

Draw = Callable[[int, int], tspdb.Instance]
RULES: dict[str, dict[str, Any]] = {
    "closed": {},
    "anywhere": {"end": "anywhere"},
    "deliveries first": {"order": "deliveries_first"},
}


def paper(customers: int, seed: int) -> tspdb.Instance:
    return tspdb.random_instance(customers, 50, seed=seed)


def streets(customers: int, seed: int) -> tspdb.Instance:
    return cases.generated("streets", "mixed", customers, seed).instance


def roads(count: int) -> Draw:
    """Parallel ones of length 1,000 and 100 apart, with the depot among the stops."""

    def draw(customers: int, seed: int) -> tspdb.Instance:
        rng, size = np.random.default_rng([count, customers, seed]), customers + 1
        points = np.column_stack((rng.uniform(0, 1000, size), 100 * rng.integers(count, size=size)))
        return paper(customers, seed).replace(coords=points)

    return draw


def _row(draw: Draw, sizes: list[int], rules: dict[str, Any]) -> list[str]:
    instances = (draw(customers, seed).replace(**rules) for seed, customers in enumerate(sizes))
    found, alone = [], 0.0
    for instance in instances:
        found.append(tspdb.solve(instance, threads=1))
        started = time.perf_counter()
        instance._problem.search(Options(threads=1, proof="none"))
        alone += time.perf_counter() - started
    assert all(np.isclose(checked_length(own.instance, own.tour), own.length) for own in found)
    gaps, seconds = np.array([(own.gap, own.seconds) for own in found]).T
    return [
        f"{min(sizes):,}" + f" to {max(sizes):,}" * (min(sizes) < max(sizes)),
        f"{sum(own.optimal for own in found)} of {len(found)}",
        *(f"{gaps.mean():.2%}", f"{gaps.max():.2%}", duration(float(np.median(seconds)))),
        f"{seconds.sum() / alone:.2f}",
    ]


def routes() -> Iterator[list[str]]:
    for sizes in ([*range(18, 31)] * 8, [*range(50, 201, 10)] * 2):
        for draw in (paper, streets):
            for name, rules in RULES.items():
                yield [draw.__name__, name, *_row(draw, sizes, rules)]


def lines() -> Iterator[list[str]]:
    for count in (1, 2, 3, 4):
        for name, rules in RULES.items():
            sizes = [50, 100, 200, 500, 1000]
            yield [
                f"{count} roads" if count > 1 else "a line",
                name,
                *_row(roads(count), sizes, rules),
            ]


def main() -> None:
    parts = {"routes": routes, "lines": lines}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    print(machine())
    header = ["stops", "rules", "customers", "proven", "mean gap", "worst gap", "median time"]
    print_table([*header, "against the search alone"], parts[parser.parse_args().part]())


if __name__ == "__main__":
    main()
