"""Several windows, set-ups, ready times, breaks, reloads, prizes and priorities, by brute force."""

import math
import pickle
from collections import Counter
from itertools import permutations

import numpy as np
import pytest

import whole_days
from day_checker import check_whole_day
from tspdb_rs import (
    Break,
    InfeasibleError,
    InputError,
    Instance,
    NoTourError,
    TourError,
    Vehicle,
    evaluate,
    solve,
)

#: A depot at 0 and customers at 10, 20 and 30, all on one line.
LINE = [[0, 0], [10, 0], [20, 0], [30, 0]]
ALWAYS = (-math.inf, math.inf)


def on_line(delivery=(0, 4, 4, 4), **rules):
    return Instance(LINE[: len(delivery)], delivery, [0] * len(delivery), **rules)


def pairs_of(solution):
    return [(route.vehicle_name, route.tour.tolist()) for route in solution.routes]


def test_schedules_equal_brute_force_over_whole_minutes():
    seen = Counter()
    for seed in range(500):
        day, rng = whole_days.any_day(seed, 4), np.random.default_rng(seed)
        day.rules.pop("priority", None)
        day.rules |= {"prize": np.zeros(len(day.matrix)), "needs": [()] * len(day.matrix)}
        instance = whole_days.instance_of(day)
        for position, vehicle in enumerate(day.rules["vehicles"]):
            customers = tuple(rng.permutation(day.customers)[: rng.integers(1, 5)].tolist())
            choices = (
                list(whole_days.all_trips(customers)) if "reloads" in vehicle else [(customers,)]
            )
            trips = choices[rng.integers(len(choices))]
            tour = whole_days.tour_of(vehicle, trips)
            found = evaluate(instance, [(position, tour)], strict=False)
            expected = whole_days.route_cost(day, position, trips)
            assert bool(found.violations) == math.isinf(expected), (seed, found.violations)
            if not found.violations:
                whole_days.check(day, found)
                seen.update(
                    feasible=1, resting=bool(found.routes[0].breaks), reloading=len(trips) > 1
                )
            seen.update({violation.rule for violation in found.violations})
    assert min(seen[key] for key in ("feasible", "resting", "reloading", "break", "window")) > 20, (
        seen
    )


def test_small_days_equal_enumeration_and_their_reasons_are_true():
    seen = Counter()
    for seed in range(160):
        day = whole_days.any_day(seed, 4 if seed % 8 == 0 else 3)
        costs = whole_days.costs_by_set(day)
        best = min(whole_days.merit(day, rows, cost) for rows, cost in costs.items())
        if math.isinf(best[2]):
            with pytest.raises(InfeasibleError) as refusal:
                solve(whole_days.instance_of(day))
            assert refusal.value.proven, seed
            seen["infeasible"] += 1
            continue
        solution = solve(whole_days.instance_of(day))
        assert (whole_days.check(day, solution), solution.optimal) == (pytest.approx(best), True), (
            seed
        )
        again = evaluate(pickle.loads(pickle.dumps(solution.instance)), pairs_of(solution))
        assert (again.cost, again.unserved) == (solution.cost, solution.unserved), seed
        served = {row for route in solution.routes for row in route.tour.tolist()}
        for missing in solution.unserved:
            with_it = [
                rows for rows, cost in costs.items() if missing.row in rows and cost < math.inf
            ]
            assert not (missing.proven and with_it), (seed, missing)
            assert missing.reason not in ("none", "unknown"), (seed, missing)
            assert (missing.reason == "prize") == fits_in(day, solution, missing.row), (
                seed,
                missing,
            )
            assert missing.row not in served
            seen[
                "proven" if missing.proven else "prize" if missing.reason == "prize" else "full"
            ] += 1
    assert min(seen[key] for key in ("infeasible", "proven", "prize", "full")) > 3, seen


def fits_in(day, solution, row):
    """Whether a row fits into some route as it is, on a trip of its own, or on a free vehicle."""
    routes = [(route.vehicle, whole_days.trips_of(day, route)) for route in solution.routes]
    used = Counter(position for position, _ in routes)
    routes += [
        (k, ()) for k, vehicle in enumerate(day.rules["vehicles"]) if used[k] < vehicle["count"]
    ]
    for position, trips in routes:
        customers = [each for trip in trips for each in trip]
        for order in permutations([*customers, row]):
            for longer in whole_days.all_trips(order):
                rest = [tuple(each for each in trip if each != row) for trip in longer]
                # A trip may be cut in two where the row goes in.
                keeps_trips = {trip[0] for trip in trips} <= {trip[0] for trip in rest if trip}
                cuts = len([trip for trip in rest if trip]) - len(trips)
                is_near = cuts == 0 or (cuts == 1 and _is_cut_beside(longer, row, trips))
                is_same = [each for each in order if each != row] == customers
                if (
                    is_same
                    and keeps_trips
                    and is_near
                    and whole_days.route_cost(day, position, longer) < math.inf
                ):
                    return True
    return False


def _is_cut_beside(longer, row, trips):
    """Whether the one new reload of a `longer` route is next to the `row` that it has gained."""
    order = [each for trip in longer for each in trip]
    beside = order[order.index(row) : order.index(row) + 2]
    return {trip[0] for trip in longer} - {trip[0] for trip in trips} <= set(beside)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_keeps_every_rule(seed):
    day = whole_days.any_day(seed, 14 + seed)
    size = len(day.matrix)
    if "prize" not in day.rules:
        day.rules["priority"] = np.arange(size) % 3
    else:
        day.rules["prize"] = np.minimum(day.rules["prize"], 90)
    solution = solve(whole_days.instance_of(day), iterations=60)
    whole_days.check(day, solution)
    assert 0 <= solution.lower_bound <= solution.cost
    assert all(missing.reason not in ("none", "unknown") for missing in solution.unserved)


@pytest.mark.parametrize("worth", ["prize", "priority", None])
def test_a_large_day_in_fractions_of_time_keeps_every_rule_on_any_threads(worth):
    rng, size = np.random.default_rng(5), 700
    coords, opens = rng.random((size, 2)) * 60, rng.random(size) * 200
    coords[1::7] = coords[2::7]
    windows = [[(start, start + 90.3), (start + 200.1, start + 330.7)] for start in opens]
    windows[0] = [(0, 640.5)]
    rest = Break(30.5, (240.25, 300))
    count = 12 if worth else 45
    van = Vehicle(
        count=count, capacity=60, reloads=2, breaks=[rest], time_cost=1, distance_cost=0.7
    )
    amounts = rng.integers(0, 9, (2, size)) * (np.arange(size) > 0)
    rules = {
        "windows": windows,
        "service": 3.3,
        "setup": 2.1,
        "release": opens * (np.arange(size) % 5 == 1),
    }
    rules |= {worth: rng.integers(1, 4, size) * 9} if worth else {}
    day = Instance(coords, *amounts, vehicles=[van], **rules)
    solution, again = (solve(day, iterations=40, threads=threads) for threads in (1, 3))
    assert pairs_of(solution) == pairs_of(again)
    check_whole_day(day, solution)
    assert bool(solution.unserved) == bool(worth)
    assert any(route.breaks and list(route.tour).count(0) > 2 for route in solution.routes)


def test_a_break_uses_up_waiting():
    # The van waits at the second stop from 20 to 50, and the break could also be taken before.
    windows = [(0, 200), (10, 10), (50, 60)]
    van = Vehicle(breaks=[Break(15, (0, 40))])
    (route,) = solve(on_line((0, 1, 1), vehicles=[van], windows=windows)).routes
    assert (route.duration, [(each.after, each.end - each.start) for each in route.breaks]) == (
        70,
        [(2, 15)],
    )


@pytest.mark.parametrize(
    ("shift", "always", "breaks", "duration"),
    [
        ((0, 80), False, 0, 60),
        ((30, 200), False, 0, 60),
        ((30, 104), False, 1, 70),
        ((0, 200), True, 1, 70),
    ],
)
def test_a_route_owes_a_break_only_if_it_spans_the_window(shift, always, breaks, duration):
    # A route of 60 that starts at 0 is over by 60, and one that starts at 50 has had its rest.
    van = Vehicle(shift=shift, time_cost=1, breaks=Break(10, (40, 60), always=always))
    (route,) = solve(on_line(vehicles=[van])).routes
    assert (len(route.breaks), route.duration) == (breaks, duration)


def test_orders_at_one_address_share_a_set_up():
    coords = [[0, 0], [10, 0], [0, 10], [10, 0]]
    day = Instance(
        coords, [0, 1, 1, 1], [0] * 4, setup=7, service=1, vehicles=[Vehicle(time_cost=1)]
    )
    assert solve(day).cost == pytest.approx(20 + math.sqrt(200) + 2 * 7 + 3)
    matrix = [[0, 10, 10], [10, 0, 0], [10, 0, 0]]
    day = Instance.from_matrix(matrix, [0, 1, 1], [0] * 3, setup=7, vehicles=[Vehicle(time_cost=1)])
    assert solve(day).cost == 27


def test_a_reload_takes_the_depots_service_and_waits_for_the_goods():
    van = Vehicle(capacity=4, reloads=1, shift=(0, 200))
    rules = {
        "service": [5, 0, 0],
        "release": [None, None, 60],
        "windows": [ALWAYS, (0, 15), ALWAYS],
    }
    (route,) = solve(on_line((0, 4, 4), vehicles=[van], **rules)).routes
    assert (route.tour.tolist(), route.departures.tolist()) == (
        [0, 1, 0, 2, 0],
        [5, 15, 65, 85, 105],
    )
    assert route.loads.tolist() == [4, 0, 4, 0]
    with pytest.raises(TourError, match="reload"):
        evaluate(on_line(vehicles=[van, Vehicle(capacity=4)]), [(0, [1, 0, 2, 0, 3])])


def test_priorities_rank_by_their_sum_then_the_stops_then_the_cost():
    def left_out(priority, delivery=(0, 4, 4, 8)):
        return [
            each.row for each in solve(on_line(delivery, capacity=8, priority=priority)).unserved
        ]

    assert left_out([0, 1, 1, 3]) == [1, 2]
    assert left_out([0, 1, 1, 2]) == [3]
    assert left_out(0, (0, 4, 4, 4)) == [3]
    assert left_out([0, 9, 9, math.inf]) == [1, 2]


def test_a_prize_is_part_of_the_cost_and_a_plan_may_have_no_routes():
    solution = solve(on_line(prize=[0, 25, 25, 19]))
    assert (solution.cost, solution.length, solution.optimal) == (59, 40, True)
    assert [str(each) for each in solution.unserved] == [
        "serving it would cost 20, and its prize is 19"
    ]
    nothing = solve(on_line(prize=1))
    assert (nothing.routes, nothing.cost, len(nothing.unserved)) == ((), 3, 3)


@pytest.mark.parametrize(
    ("rules", "reason", "words"),
    [
        ({"needs": [(), (), (), ["tail lift"]]}, "skills", "no vehicle has a tail lift"),
        (
            {"windows": [(0, 99), ALWAYS, ALWAYS, (0, 25)]},
            "window",
            "closes at 25, and the nearest vehicle can be there at 30",
        ),
        (
            {"delivery": (0, 4, 4, 13)},
            "capacity",
            "it is too large for every vehicle: its delivery is 13, and the capacity of van is 12",
        ),
        (
            {"delivery": (0, 5, 5, 5)},
            "capacity",
            "the fleet is full: no vehicle that may serve it has room left",
        ),
    ],
)
def test_a_reason_is_in_a_planners_words(rules, reason, words):
    (missing,) = solve(
        on_line(vehicles=[Vehicle(name="van", capacity=12)], priority=0, **rules)
    ).unserved
    assert (missing.row, missing.reason, str(missing)) == (3, reason, words)
    assert missing.proven == ("full" not in words)


def test_a_vehicle_without_a_start_may_serve_nothing():
    van = Vehicle(capacity=3, start="anywhere", end=0)
    solution = solve(on_line((0, 9), vehicles=[van], priority=0))
    assert (solution.routes, len(solution.unserved)) == ((), 1)


def test_balance_gives_up_no_stop_that_pays():
    day = Instance(
        [[0, 0], [10, 0], [0, 10], [5, 5]],
        [0, 1, 1, 9],
        [0] * 4,
        capacity=5,
        prize=[0, 1e3, 1e3, 1e6],
        vehicles=2,
    )
    assert [each.row for each in solve(day, balance=0.05).unserved] == [3]


@pytest.mark.parametrize("epoch", [0, 1.7e12])
def test_whole_times_are_exact_however_large(epoch):
    windows = [
        np.add(epoch, each).tolist()
        for each in ([(0, 99)], [(5, 5), (30, 30)], [(11, 11), (35, 35)])
    ]
    day = Instance.from_matrix(
        5 - 5 * np.eye(3), [0] * 3, [0] * 3, windows=windows, vehicles=[Vehicle(time_cost=1)]
    )
    assert (solve(day).cost, evaluate(day, [(0, [1, 2])]).cost) == (15, 15)


def test_a_callback_stops_a_small_day_with_countless_choices():
    rng = np.random.default_rng(0)
    windows = [
        [(0, 900)],
        *([(a, a + 60), (a + 150, a + 220), (a + 400, a + 500)] for a in range(8)),
    ]
    breaks = [Break(5 + k, (30 + 20 * k, 300 + 30 * k)) for k in range(3)]
    van = Vehicle(
        count=2, capacity=20, reloads=math.inf, time_cost=1, distance_cost=1, breaks=breaks
    )
    amounts, release = rng.integers(1, 9, (2, 9)) * (np.arange(9) > 0), rng.integers(0, 100, 9)
    day = Instance(
        60 * rng.random((9, 2)),
        *amounts,
        service=10,
        release=release,
        windows=windows,
        vehicles=[van],
    )
    assert not solve(day, callback=lambda *_: True).optimal


def test_nothing_is_left_out_unless_that_is_allowed():
    # Any one of the 30 stops fits, but their windows leave two vans the time for only 20.
    size = 31
    coords = [[0, 0], *([5, k / 100] for k in range(1, size))]
    windows = [(0, 500)] + [(5 + k % 3 / 100, 100) for k in range(1, size)]
    day = Instance(coords, [0] + [1] * 30, [0] * size, vehicles=2, windows=windows, service=10)
    with pytest.raises(InfeasibleError) as refusal:
        solve(day)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert isinstance(error, NoTourError)
    assert (error.proven, len(error.rows)) == (False, 10)
    assert error.rows == tuple(each.row for each in error.partial.unserved)
    check_whole_day(error.partial.instance, error.partial)
    with pytest.raises(TourError):
        evaluate(day, pairs_of(error.partial))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: on_line(prize=1, priority=1), "both prizes and priorities"),
        (lambda: on_line(prize=[0, 1, -1, 1]), "prize.*-1"),
        (lambda: on_line(priority=[0, 1, math.nan, 1]), "priority of NaN"),
        (lambda: on_line(priority=[0, 1e60, 1, 1]), "priorit"),
        (lambda: on_line(setup=[0, -1, 0, 0]), "setup.*-1"),
        (lambda: on_line(release=[0, math.inf, 0, 0]), "release.*inf"),
        (lambda: on_line(windows=[ALWAYS, [(0, 5), (9, 7)], ALWAYS, ALWAYS]), "closes"),
        (lambda: on_line(windows=[ALWAYS, [(0, 5, 6)], ALWAYS, ALWAYS]), r"windows\[1\]"),
        (lambda: Break(-1, (0, 5)), "duration"),
        (lambda: Break(1, (5, 0)), "window"),
        (lambda: Break(1, (-math.inf, 5)), "earliest start"),
        (lambda: Break(1, (0, 5), always="yes"), "always"),
        (lambda: Vehicle(breaks=[(1, (0, 5))]), "Break"),
        (lambda: Vehicle(reloads=-1), "reloads"),
        (lambda: Vehicle(reloads=1, start="anywhere"), "start"),
    ],
)
def test_bad_rules_are_refused_by_name(build, words):
    with pytest.raises(InputError, match=words):
        build()


@pytest.mark.parametrize("method", ["2mst", "cidb", "christofides"])
@pytest.mark.parametrize(
    "rules", [{"prize": 5}, {"priority": 1}, {"vehicles": [Vehicle(capacity=8, reloads=1)]}]
)
def test_the_papers_methods_refuse_what_they_cannot_keep(method, rules):
    with pytest.raises(InputError, match="cannot keep"):
        solve(on_line(**rules), method=method)


@pytest.mark.parametrize(("count", "windows"), [(8, 3), (3, 100), (1, 1000)])
@pytest.mark.parametrize("stops", [20])
def test_breaks_may_have_many_windows(count, windows, stops):
    def its_windows(k):
        return [(7 * k + 500 * each, 7 * k + 500 * each + 125) for each in range(windows)]

    breaks = [Break(30 + k, its_windows(k), always=True) for k in range(count)]
    van = Vehicle(shift=(0, math.inf), time_cost=1, breaks=breaks)
    coords = [[10 * k, 0] for k in range(stops + 1)]
    day = Instance(coords, [0] + [1] * stops, [0] * (stops + 1), service=100, vehicles=[van])
    (route,) = solve(day, iterations=20).routes
    # The day is long enough for every break to find a window without any waiting.
    at_work = (100 + 20) * stops + sum(each.duration for each in breaks)
    assert (route.duration, len(route.breaks)) == (at_work, count)
