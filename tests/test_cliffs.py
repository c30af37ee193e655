"""Days of unusual shapes end near the plans that were planted in them."""

import numpy as np
import pytest

import planted
from checker import check_routes
from tspdb_rs import Instance, evaluate, solve

DAYS = {
    "crowded": lambda: planted.crowded(1, 25, 18, 4),
    "crowded with slots": lambda: planted.crowded(2, 20, 20, 1, slots=3),
    "crowded on two visits": lambda: planted.crowded_apart(3, 10, 30, 5),
    "few windows": lambda: planted.long_route(4, 250, has_halves=False),
    "halves": lambda: planted.long_route(5, 250, has_halves=True),
    "twice round": lambda: planted.twice_round(6, 200),
    "full fleet": lambda: planted.full_fleet(7, 8, 300),
    "sparse links": lambda: planted.sparse_links(8, 6, 180, 2, is_two_way=True),
    "sparse one-way links": lambda: planted.sparse_links(9, 6, 180, 4, is_two_way=False),
}


@pytest.mark.parametrize("name", DAYS)
def test_the_default_effort_ends_within_a_hundredth_of_the_plan(name):
    day, routes = DAYS[name]()
    solution = solve(day)
    check_routes(day, solution)
    assert solution.cost <= 1.01 * evaluate(day, routes).cost


@pytest.mark.parametrize("make", planted.DAYS.values(), ids=planted.DAYS)
def test_each_planted_plan_keeps_its_rules(make):
    smaller = {"stops": 72, "addresses": 6, "singles": 20, "vehicles": 2}
    day, routes = make(1, **{key: smaller[key] for key in smaller.keys() & make.keywords})
    assert not evaluate(day, routes).unserved


def test_the_orders_of_one_address_part_where_the_capacity_asks_for_it():
    # Three addresses at 100 from the depot have 20 orders each, and two vans take 30 each.
    coords = np.repeat([[0, 0], [100, 0], [96, 28], [96, -28]], [1, 20, 20, 20], axis=0)
    day = Instance(coords, [0] + [1] * 60, [0] * 61, vehicles=2, capacity=30)
    assert solve(day).length == pytest.approx(2 * (200 + np.hypot(4, 28)))


def test_first_routes_under_windows_fill_their_vehicles():
    rng, size = np.random.default_rng(0), 3001
    opens = rng.uniform(800, 1900, size)
    windows = np.r_[[(0, 3000)], np.c_[opens, opens + 300][1:]]
    coords = np.r_[[(500, 500)], rng.uniform(0, 200, (size - 1, 2))]
    amounts = np.arange(size) > 0
    day = Instance(
        coords, 1 * amounts, 0 * amounts, vehicles=np.inf, capacity=30, windows=windows, service=10
    )
    solution = solve(day, iterations=0)
    check_routes(day, solution)
    # The amounts need 100 vehicles.
    assert len(solution.routes) <= 110


def test_windows_that_are_dates_are_kept_as_well_as_times_of_day():
    day, routes = planted.full_fleet(7, 6, 200)
    dated = day.replace(windows=np.asarray(day.windows) + 1.8e9)
    solution = solve(dated)
    check_routes(dated, solution)
    assert solution.cost <= 1.01 * evaluate(day, routes).cost
