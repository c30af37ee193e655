"""Section 4's CIDB, as directly as it can be put: O(n³)."""

import math
from itertools import accumulate

from ._distances import Metric


def _arcs(cycle: list[int]) -> list[tuple[int, int]]:
    return list(zip(cycle, cycle[1:] + cycle[:1], strict=True))


def cheapest_insertion(customers: list[int], metric: Metric) -> list[int]:
    """A cycle grown from the first customer, always by the insertion that adds least."""
    cost = metric.cost
    cycle, waiting = customers[:1], customers[1:]
    while waiting:
        arcs = _arcs(cycle)
        _, v, after = min(
            (cost(a, v) + cost(v, b) - cost(a, b), v, a) for v in waiting for a, b in arcs
        )
        cycle.insert(cycle.index(after) + 1, v)
        waiting.remove(v)
    return cycle


def attach_depot(
    cycle: list[int], depot: int, metric: Metric, net: list[int], slack: float
) -> list[int]:
    """Mosheiov's construction: the cheapest arc and direction that never overload the vehicle."""
    cost = metric.cost
    best, cheapest = cycle, math.inf
    for direction in (cycle, cycle[::-1]):
        around = 0.0 if metric.symmetric else math.fsum(cost(a, b) for a, b in _arcs(direction))
        detours = []
        for k, first in enumerate(direction):
            stops = direction[k:] + direction[:k]
            if max(accumulate(net[i] for i in stops)) <= slack:
                last = stops[-1]
                detours.append((cost(last, depot) + cost(depot, first) - cost(last, first), k))
        if detours and min(detours)[0] + around < cheapest:
            detour, k = min(detours)
            best, cheapest = direction[k:] + direction[:k], detour + around
    return [depot, *best, depot]
