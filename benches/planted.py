"""Makes days of unusual shapes, each with a good plan that is known to keep its rules.

Most plant a plan: they solve a day with few rules, and then add rules that its routes keep.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import tspdb_rs as tspdb

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]


class Planted(NamedTuple):
    instance: tspdb.Instance
    #: The known plan, as pairs of a vehicle and its tour.
    routes: list[tuple[int, Rows]]


def _routes_of(solution: tspdb.Solution) -> list[tuple[int, Rows]]:
    return [(route.vehicle, route.tour) for route in solution.routes]


def _arrivals(coords: Floats, routes: list[tuple[int, Rows]], service: float) -> Floats:
    """When each customer is reached if every route starts at 0. The depot has the last return."""
    reached = np.zeros(len(coords))
    for _, tour in routes:
        times = np.cumsum(np.hypot(*np.diff(coords[tour], axis=0).T) + service) - service
        reached[tour[1:-1]], reached[0] = times[:-1], max(reached[0], times[-1])
    return reached


def _deliveries(coords: Floats, amounts: Rows, **rules: Any) -> tspdb.Instance:
    return tspdb.Instance(coords, amounts, 0 * amounts, **rules)


def crowded(
    seed: int,
    addresses: int,
    orders: int,
    vehicles: int,
    slots: int = 0,
    spread: float = 0,
    singles: int = 0,
    is_paid: bool = False,
) -> Planted:
    """Many orders at each address, and some `singles` elsewhere. The plan is the addresses'.

    The orders of an address have one of so many `slots`, and lie within `spread` of it.
    """
    rng, places = np.random.default_rng(seed), addresses + singles
    coords = rng.uniform(0, 1000, (places + 1, 2))
    place_of = np.repeat(np.arange(places + 1), [1] + [orders] * addresses + [1] * singles)
    amounts = np.r_[0, rng.integers(1, 10, len(place_of) - 1)]
    opens = 1000 + 4000 * rng.integers(0, slots or 3, places)
    windows = np.r_[[(0, 6000 * slots)], np.c_[opens, opens + 4000]] if slots else None
    vans = [tspdb.Vehicle(count=vehicles, fixed_cost=200, distance_cost=1, time_cost=0.1)]
    capacity = int(amounts.sum() / max(1, vehicles - 0.7))
    rules = {"vehicles": vans if is_paid else vehicles, "capacity": capacity}
    totals = np.bincount(place_of, amounts).astype(int)
    plan = tspdb.solve(_deliveries(coords, totals, windows=windows, **rules))
    routes = [
        (0, np.concatenate([np.flatnonzero(place_of == place) for place in route.tour]))
        for route in plan.routes
    ]
    scattered = coords[place_of] + rng.uniform(-spread, spread, (len(place_of), 2))
    by_order = None if windows is None else windows[place_of]
    return Planted(_deliveries(scattered, amounts, windows=by_order, **rules), routes)


def crowded_apart(seed: int, addresses: int, orders: int, vehicles: int) -> Planted:
    """Each address has orders for the morning and for the afternoon, which fill most of a van."""
    rng = np.random.default_rng(seed)
    coords = rng.uniform(0, 1000, (addresses + 1, 2))[
        np.r_[0, 1 : addresses + 1, 1 : addresses + 1]
    ]
    windows = np.array([(0, 12000)] + [(0, 4000)] * addresses + [(6000, 10000)] * addresses)
    lot_of = np.repeat(np.arange(len(coords)), [1] + [orders // 2] * 2 * addresses)
    amounts = np.r_[0, rng.integers(1, 10, len(lot_of) - 1)]
    rules = {"vehicles": vehicles, "capacity": int(amounts.sum() / vehicles / 0.95)}
    totals = np.bincount(lot_of, amounts).astype(int)
    plan = tspdb.solve(_deliveries(coords, totals, windows=windows, **rules))
    routes = [
        (0, np.concatenate([np.flatnonzero(lot_of == lot) for lot in route.tour]))
        for route in plan.routes
    ]
    return Planted(_deliveries(coords[lot_of], amounts, windows=windows[lot_of], **rules), routes)


def long_route(
    seed: int, stops: int, has_halves: bool, vehicles: int = 1, is_paid: bool = False
) -> Planted:
    """Short tours, driven backwards, with a few windows or with a half of the day at each stop."""
    rng, service = np.random.default_rng(seed), 60
    coords, amounts = rng.uniform(0, 5000, (stops + 1, 2)), np.r_[0, rng.integers(0, 9, stops)]
    capacity = int(amounts.sum() / max(1, vehicles - 0.2))
    free = _deliveries(coords, amounts, vehicles=vehicles, capacity=capacity)
    routes = [(0, route.tour[::-1]) for route in tspdb.solve(free, seed=7).routes]
    reached = _arrivals(coords, routes, service)[:, None]
    day = reached[1:].max()
    if has_halves:
        windows = day * np.where(reached < day / 2, (0, 0.52), (0.48, 1.04))
    else:
        is_narrow = rng.random((stops + 1, 1)) < 0.05
        windows = np.where(is_narrow, reached + day * np.array([-0.05, 0.05]), (0, 2 * day))
    windows[0] = 0, 2 * day
    vans = [tspdb.Vehicle(count=vehicles, distance_cost=1, time_cost=0.5)] if is_paid else vehicles
    return Planted(free.replace(windows=windows, service=service, vehicles=vans), routes)


def twice_round(seed: int, stops: int) -> Planted:
    """Customers have chosen the morning or the afternoon by chance. The plan is a tour for each."""
    rng = np.random.default_rng(seed)
    coords, amounts = rng.uniform(0, 5000, (stops + 1, 2)), np.r_[0, np.ones(stops, int)]
    is_late, tour = rng.random(stops + 1) < 0.5, [0]
    for half in (np.flatnonzero(is_late[1:] == late) + 1 for late in (False, True)):
        rows = np.r_[0, half]
        tour += [*rows[tspdb.solve(_deliveries(coords[rows], amounts[rows])).tour[1:-1]]]
    routes = [(0, np.array([*tour, 0]))]
    reached = _arrivals(coords, routes, 60)
    noon, day = reached[1:][~is_late[1:]].max(), reached[0]
    windows = np.where(is_late[:, None], (0.99 * noon, 1.1 * day), (0, 1.01 * noon))
    windows[0] = 0, 2 * day
    return Planted(_deliveries(coords, amounts, windows=windows, service=60), routes)


def _town(seed: int, vehicles: int, stops: int, fill: float) -> tuple[Planted, Floats, Floats]:
    """A day without times whose fleet is so full, with its places and its plan's arrivals."""
    rng = np.random.default_rng(seed)
    coords, amounts = rng.uniform(0, 60, (stops + 1, 2)), np.r_[0, rng.integers(1, 10, stops)]
    capacity = int(amounts.sum() / vehicles / fill)
    free = _deliveries(coords, amounts, vehicles=vehicles, capacity=capacity)
    routes = _routes_of(tspdb.solve(free, iterations=6000))
    return Planted(free, routes), coords, _arrivals(coords, routes, 8)


def full_fleet(seed: int, vehicles: int, stops: int, is_paid: bool = False) -> Planted:
    """A fleet that is 97% full, with the quarter of an hour of each arrival as its window."""
    (free, routes), _, reached = _town(seed, vehicles, stops, 0.97)
    windows = 15 * (reached[:, None] // 15 + [0, 1])
    windows[0] = 0, windows[1:].max() + 100
    paid = [tspdb.Vehicle(count=vehicles, fixed_cost=50, distance_cost=1, time_cost=0.3)]
    vans = paid if is_paid else vehicles
    return Planted(free.replace(windows=windows, service=8, vehicles=vans), routes)


def no_slack(seed: int, vehicles: int, stops: int, dimensions: int = 1) -> Planted:
    """The amounts of each planted route add up to exactly the capacity, in each dimension."""
    (_, routes), coords, _ = _town(seed, vehicles, stops, 0.9)
    rng, amounts = np.random.default_rng(seed), np.zeros((stops + 1, dimensions), int)
    capacity = 20 * stops // vehicles
    for _, tour in routes:
        for column in amounts.T:
            shares = rng.dirichlet(np.full(len(tour) - 2, 3))
            column[tour[1:-1]] = rng.multinomial(capacity, shares)
    rules = {"vehicles": len(routes), "capacity": [capacity] * dimensions}
    return Planted(_deliveries(coords, amounts, **rules), routes)


def no_spare_time(seed: int, vehicles: int, stops: int) -> Planted:
    """Service times make each planted route last all but a hundredth of the longest shift."""
    (free, routes), coords, reached = _town(seed, vehicles, stops, 0.9)
    service = np.zeros(stops + 1)
    for _, tour in routes:
        travel = np.hypot(*np.diff(coords[tour], axis=0).T).sum()
        service[tour[1:-1]] = (reached[0] - travel) / (len(tour) - 2)
    rules = {"vehicles": len(routes), "service": service, "max_duration": 1.01 * reached[0]}
    return Planted(free.replace(capacity=10 * stops, **rules), routes)


def sparse_links(seed: int, vehicles: int, stops: int, links: int, is_two_way: bool) -> Planted:
    """Beside the planted legs, each stop has legs to so many of its twelve nearest."""
    (free, routes), coords, _ = _town(seed, vehicles, stops, 0.9)
    rng, full = np.random.default_rng(seed), np.hypot(*(coords[:, None] - coords).T)
    is_link = np.eye(stops + 1, dtype=bool)
    nearest = rng.permuted(np.argsort(full)[:, 1:13], axis=1)[:, :links]
    np.put_along_axis(is_link, nearest, True, axis=1)
    is_link[0] |= rng.random(stops + 1) < 0.1
    is_link[:, 0] |= rng.random(stops + 1) < 0.1
    for _, tour in routes:
        is_link[tour[:-1], tour[1:]] = True
    is_link |= is_link.T & is_two_way
    matrix, amounts = np.where(is_link, full, math.inf), (free.delivery, free.backhaul)
    sparse = tspdb.Instance.from_matrix(matrix, *amounts, vehicles=vehicles, capacity=free.capacity)
    return Planted(sparse, routes)


def _hours(reached: Floats) -> Floats:
    """The full hour in which each customer is reached, and the depot's day."""
    windows: Floats = 60 * (reached[:, None] // 60 + [0, 1])
    windows[0] = 0, reached[0] + 200
    return windows


def with_rule(seed: int, vehicles: int, stops: int, rule: str) -> Planted:
    """A fleet that is 95% full gets one of the rules of a working day, as tightly as it can."""
    (free, routes), _, reached = _town(seed, vehicles, stops, 0.95)
    rng, tours = np.random.default_rng(seed), [tour for _, tour in routes]
    slot = _hours(reached)
    rules: dict[str, Any] = {"service": 8}
    if rule == "skills":
        route_of = np.zeros(stops + 1, int)
        for number, tour in enumerate(tours):
            route_of[tour[1:-1]] = number
        rules["needs"] = [[k % 5] if rng.random() < 0.3 else [] for k in route_of]
        rules["needs"][0] = []
        rules["vehicles"] = [tspdb.Vehicle(skills=[k % 5]) for k in range(len(tours))]
        routes = list(enumerate(tours))
    elif rule == "max_stops":
        most = [tspdb.Vehicle(max_stops=len(tour) - 2) for tour in tours]
        rules["vehicles"], routes = most, list(enumerate(tours))
    elif rule == "two windows":
        others = slot + 120 * rng.choice([-1, 1], (stops + 1, 1))
        rules["windows"] = [[tuple(slot[0])], *np.stack((slot, others), axis=1)[1:].tolist()]
    elif rule == "break":
        noon = 60 * (reached[0] // 120)
        rest = tspdb.Break(30, (noon - 10, noon + 10))
        rules["vehicles"] = [tspdb.Vehicle(count=vehicles, breaks=[rest])]
        rules["windows"] = slot + 30 * (slot >= noon - [0, 10])
    elif rule == "reloads":
        pairs = list(zip(tours[::2], tours[1::2], strict=True))
        day = max(reached[one[-2]] + reached[other[-2]] for one, other in pairs) + 200
        rules["vehicles"] = [tspdb.Vehicle(count=len(pairs), reloads=1, max_duration=day)]
        routes = [(0, np.r_[one[:-1], other]) for one, other in pairs]
    elif rule == "priorities":
        rules |= {"windows": slot, "priority": np.r_[0, rng.integers(0, 3, stops)]}
    return Planted(free.replace(**rules), routes)


def shipments(seed: int, vehicles: int, stops: int) -> Planted:
    """Random pairs of each route's stops become shipments, with an hour's window at each."""
    (_, routes), coords, reached = _town(seed, vehicles, stops, 0.95)
    rng, pairs = np.random.default_rng(seed), []
    for _, tour in routes:
        positions = 1 + rng.permutation(len(tour) - 2)[: len(tour) // 2 * 2 - 2]
        pairs += tour[np.sort(positions.reshape(-1, 2))].tolist()
    delivery, backhaul = np.zeros((2, stops + 1), int)
    for pickup, drop in pairs:
        backhaul[pickup] = delivery[drop] = 1
    rules: dict[str, Any] = {"windows": _hours(reached), "service": 8, "shipments": pairs}
    day = tspdb.Instance(coords, delivery, backhaul, capacity=stops, vehicles=vehicles, **rules)
    return Planted(day, routes)


#: Each kind of day, as a function of a seed.
DAYS: dict[str, Callable[[int], Planted]] = {
    "crowded, one van": partial(crowded, addresses=30, orders=20, vehicles=1, slots=3),
    "crowded, slots": partial(crowded, addresses=50, orders=18, vehicles=6, slots=3),
    "crowded": partial(crowded, addresses=50, orders=18, vehicles=6),
    "crowded, some metres apart": partial(crowded, addresses=50, orders=18, vehicles=6, spread=1),
    "crowded, wages": partial(crowded, addresses=40, orders=12, vehicles=5, slots=3, is_paid=True),
    "crowded, three markets": partial(crowded, addresses=3, orders=60, vehicles=5, singles=300),
    "crowded, two visits": partial(crowded_apart, addresses=25, orders=30, vehicles=12),
    "long route, few windows": partial(long_route, stops=600, has_halves=False),
    "long route, halves": partial(long_route, stops=600, has_halves=True),
    "long route, twice round": partial(twice_round, stops=600),
    "long route, wages": partial(long_route, stops=300, has_halves=False, is_paid=True),
    "long routes, three vans": partial(long_route, stops=600, has_halves=False, vehicles=3),
    "full fleet": partial(full_fleet, vehicles=20, stops=1000),
    "full fleet, wages": partial(full_fleet, vehicles=12, stops=400, is_paid=True),
    "no slack": partial(no_slack, vehicles=30, stops=300),
    "no slack, two limits": partial(no_slack, vehicles=10, stops=200, dimensions=2),
    "no spare time": partial(no_spare_time, vehicles=15, stops=400),
    "sparse links": partial(sparse_links, vehicles=10, stops=300, links=2, is_two_way=True),
    "sparse one-way links": partial(
        sparse_links, vehicles=10, stops=300, links=4, is_two_way=False
    ),
    **{
        rule: partial(with_rule, vehicles=12, stops=300, rule=rule)
        for rule in ("skills", "max_stops", "two windows", "break", "reloads", "priorities")
    },
    "shipments": partial(shipments, vehicles=12, stops=300),
}
