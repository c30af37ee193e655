"""Checks that share no code with the package: they read an instance's arrays and nothing else."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest


def _angle(a, b):
    (lat, lon), (other_lat, other_lon) = a, b
    across = math.cos(lat) * math.cos(other_lat) * math.sin((lon - other_lon) / 2) ** 2
    return 2 * math.asin(min(1, math.sqrt(max(0, math.sin((lat - other_lat) / 2) ** 2 + across))))


def distance(instance, a, b):
    if a == b:
        return 0.0
    if instance.metric == "matrix":
        return float(instance.matrix[a, b])
    p, q = instance.coords[a].tolist(), instance.coords[b].tolist()
    if instance.metric == "great_circle":
        return 6_371_008.8 * _angle(map(math.radians, p), map(math.radians, q))
    if instance.metric == "geo":
        p, q = ([3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in at] for at in (p, q))
        return int(6378.388 * _angle(p, q) + 1)
    sides = [abs(x - y) for x, y in zip(p, q, strict=True)]
    squared = sum(side * side for side in sides)
    return {
        "euclidean": math.sqrt(squared),
        "rounded": int(math.sqrt(squared) + 0.5),
        "ceiling": math.ceil(math.sqrt(squared)),
        "floor": int(math.sqrt(squared)),
        "att": math.ceil(math.sqrt(squared / 10)),
        "manhattan": int(sum(sides) + 0.5),
        "maximum": int(max(sides) + 0.5),
    }[instance.metric]


def _exact(instance):
    """The starting load, each row's net amount and the capacity, as the decimals that they show."""
    out, back = (
        [sum(Fraction(str(a)) for a in row) for row in side.reshape(len(side), -1).tolist()]
        for side in (instance.delivery, instance.backhaul)
    )
    capacity = instance.capacity
    limit = capacity if math.isinf(capacity) else Fraction(str(capacity))
    return sum(out), [b - d for d, b in zip(out, back, strict=True)], limit


def loads(instance, tour):
    load, net, _ = _exact(instance)
    return [load := load + net[row] for row in tour[:-1]]


def _is_in_order(instance, customers):
    collects = [bool(np.any(instance.backhaul[row])) for row in customers]
    if instance.order == "vrpb" and collects and all(collects):
        return False
    return instance.order == "mixed" or collects == sorted(collects)


def routed(instance, customers):
    """The depot, the customers in their order, and the end."""
    if instance.end == "anywhere" and len(customers):
        return [instance.depot, *customers]
    return [
        instance.depot,
        *customers,
        instance.end if type(instance.end) is int else instance.depot,
    ]


def _customers(instance, tour):
    return [row for row in tour if row not in (instance.depot, instance.end)]


def length(instance, tour):
    """Infinite for a tour that is overloaded, out of order or over a missing link."""
    is_overloaded = max(loads(instance, [*tour, None])) > _exact(instance)[2]
    if is_overloaded or not _is_in_order(instance, _customers(instance, tour)):
        return math.inf
    return math.fsum(distance(instance, a, b) for a, b in pairwise(tour))


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-300)


def check(instance, solution):
    tour = solution.tour.tolist()
    customers = _customers(instance, tour)
    assert tour == routed(instance, customers)
    assert sorted(customers) == _customers(instance, range(len(instance)))
    assert math.isfinite(solution.length)
    assert solution.length == close(length(instance, tour))
    along = [float(load) for load in loads(instance, tour)]
    assert min(along) >= 0
    assert np.allclose(solution.loads.reshape(len(along), -1).sum(axis=1), along, rtol=1e-12)
    assert 0 <= solution.lower_bound <= solution.length


def optimum(instance):
    """By trying every order; infinite if none is feasible."""
    start, net, capacity = _exact(instance)
    rows = range(len(instance))
    legs = [[distance(instance, a, b) for b in rows] for a in rows]

    early = {
        row for row in rows if instance.order != "mixed" and not np.any(instance.backhaul[row])
    }

    def finish(at, left, load):
        if not left:
            return legs[at][routed(instance, [at])[-1]]
        onward = (row for row in left & early or left if load + net[row] <= capacity)
        lengths = (legs[at][row] + finish(row, left - {row}, load + net[row]) for row in onward)
        return min(lengths, default=math.inf)

    return finish(instance.depot, frozenset(rows) - {instance.depot, instance.end}, start)
