"""No claim is false: from weak starts, at awkward scales, and with a solver that errs."""

import math
from fractions import Fraction
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import checker
import soundness
import tspdb_rs as tspdb
from strategies import MATRICES, amounts, generators, matrices
from test_exact import by_branch_and_cut
from tspdb_rs import Instance, _core, solve
from tspdb_rs._solving import scip
from tspdb_rs._solving.objective import Objective, Row

INPUTS = Path(__file__).parent / "inputs"


@st.composite
def moved_matrices(draw, most):
    """Costs shifted and scaled by up to 1e15, some with huge cells or missing links."""
    size, rng = draw(st.integers(4, most)), draw(generators)
    cells = draw(matrices(size, draw(st.sampled_from([*MATRICES, "missing"]))))
    cells = cells * draw(st.sampled_from([1, 1, 1e-15, 1e15]))
    cells = cells + draw(st.sampled_from([0, 0, 1e6, 1e12, 1e15]))
    if draw(st.booleans()):
        is_barred = np.triu(rng.random(cells.shape) < 0.3)
        cells[is_barred | is_barred.T] = draw(st.sampled_from([2.0**63, 1e30]))
    delivery, backhaul = draw(amounts(size, 0))
    slack = draw(st.sampled_from([1, 1, 5, math.inf]))
    capacity = "tight" if slack == 1 else max(delivery.sum(), backhaul.sum()) + slack
    try:
        return Instance.from_matrix(cells, delivery, backhaul, capacity=capacity)
    except tspdb.InfeasibleError:
        assume(False)


def tours(instance):
    """Each feasible tour's exact length."""
    orders = ((0, *order, 0) for order in permutations(range(1, len(instance))))
    return {
        tour: sum(Fraction(instance.matrix[leg]) for leg in pairwise(tour))
        for tour in orders
        if checker.length(instance, tour) < math.inf
    }


def is_whole(instance):
    return (instance.matrix == instance.matrix.round()).all()


def test_a_weak_start_keeps_the_depot_legs_that_the_optimum_needs():
    tight = tspdb.random_instance(25, 50, seed=4)
    slack = Instance(tight.coords, tight.delivery, tight.backhaul, capacity=tight.capacity + 50)
    solution = solve(slack, method="exact", iterations=10)
    assert (round(solution.length, 4), solution.optimal) == (2208.4772, True)


@pytest.mark.parametrize(
    ("name", "optimum"), [("barred-links", 2155), ("large-cells", 30_000_000_001_343)]
)
def test_huge_cells_and_a_common_offset(name, optimum):
    solution = solve(tspdb.read(INPUTS / f"{name}.vrpspd"), method="exact", iterations=0)
    assert (solution.length, solution.optimal) == (optimum, True)


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_common_offset_in_decimals(method):
    whole = tspdb.read(INPUTS / "large-cells.vrpspd")
    tenths = Instance.from_matrix(whole.matrix / 10, whole.delivery, whole.backhaul)
    solution = solve(tenths, method=method, iterations=10)
    assert solution.lower_bound < 3_000_000_000_134.35
    assert solution.optimal == (method == "exact")


@given(moved_matrices(7))
def test_both_exact_methods_against_enumeration(instance):
    lengths = tours(instance)
    assume(lengths)
    best = float(min(lengths.values()))
    allowed = best if is_whole(instance) and best < 2e18 else best * (1 + 1e-14)
    by_subsets, by_cuts = solve(instance), by_branch_and_cut(instance)
    for solution in (by_subsets, by_cuts):
        assert solution.length == float(lengths[tuple(solution.tour.tolist())])
        assert solution.lower_bound <= allowed
    # Up to 200 tours are simply measured one by one.
    assert by_subsets.optimal
    assert by_cuts.optimal or len(lengths) > 200


@given(moved_matrices(6), generators)
def test_the_objective_against_enumeration(instance, rng):
    lengths, model = tours(instance), _core.Model(instance._problem, math.inf, math.inf)
    assume(lengths)
    legs = {tour: model.legs_of(np.array(tour)) for tour in lengths}
    known = list(lengths)[rng.integers(len(lengths))]
    objective = Objective(
        model.legs(), len(instance), instance._problem.symmetric, model.whole, legs[known]
    )
    prices, goal = objective.solver_costs(), objective.goal(objective.cost(legs[known]))
    limit = objective.to_solver(goal + objective.doubt)
    assert 0 <= min(prices) <= max(prices) <= 2e6
    rows = [Row(row, [1] * len(row), degree, degree) for row, degree in objective.degrees]
    for tour, length in lengths.items():
        cost = objective.cost(legs[tour])
        assert objective.length(cost) == float(length)
        if length < lengths[known] * (1 if model.whole else 1 - Fraction(1e-14)):
            assert cost < goal
            assert sum(prices[leg] for leg in legs[tour]) < limit - 9
        # Any multipliers give a bound, and with every leg fixed it is the cost.
        at_least = Row(legs[tour][:2], [1, 2], 3, None)
        duals = list(zip(rng.normal(0, 1e5, len(rows) + 1), [*rows, at_least], strict=True))
        assert objective.dual_bound(duals, [(0, 1)] * len(prices)) <= cost
        fixed = [(int(leg in legs[tour]),) * 2 for leg in range(len(prices))]
        assert objective.dual_bound(duals, fixed) == cost
        for sides in ((0, None), (None, 9), (0, 9)):
            slack = [(rng.normal(0, 1e5), Row(legs[tour][:2], [1, 2], *sides))]
            assert objective.dual_bound(slack, fixed) <= cost


def test_the_solver_does_not_see_what_every_tour_pays():
    legs = [(0, 1, 10.0), (0, 2, 40.0), (1, 2, 20.0), (1, 3, 30.0), (2, 3, 30.0)]
    shifted = [(a, b, length + 1e15) for a, b, length in legs]
    plain, moved = (Objective(own, 3, True, True, [1, 2, 3]) for own in (legs, shifted))
    assert moved.solver_costs() == plain.solver_costs()
    assert sum(moved.solver_costs()[1:4]) == pytest.approx(1e6)


def test_a_bound_rises_to_the_next_possible_length_and_no_further():
    # The two tours are 10 + 20 + 30 and 40 + 20 + 30, and all legs are multiples of 10 apart.
    legs = [(0, 1, 10.0), (0, 2, 40.0), (1, 2, 20.0), (1, 3, 30.0), (2, 3, 30.0)]
    objective = Objective(legs, 3, True, True, [1, 2, 3])
    cost = objective.cost([0, 2, 4])
    assert [objective.length(cost + ticks) for ticks in (0, 1)] == [60, 70]
    assert objective.length(objective.goal(objective.cost([1, 2, 3]))) == 90


@pytest.mark.parametrize("seed", range(6))
def test_a_solver_that_is_wrong_within_its_margin_changes_nothing(seed, monkeypatch):
    # Crossing between the sides costs so much that the solver's error hides all the rest.
    plain, side = tspdb.random_instance(7, 9, seed=seed), np.arange(8) % 2
    cells = tspdb.steps.distance_matrix(plain.coords).round() + 1e10 * (side[:, None] != side)
    instance = Instance.from_matrix(cells, plain.delivery, plain.backhaul)
    rng, costs = np.random.default_rng(seed), Objective.solver_costs
    monkeypatch.setattr(
        Objective, "solver_costs", lambda self: [cost + rng.random() for cost in costs(self)]
    )
    monkeypatch.setattr(scip, "_MAX_TIES", 10**6)
    solution = by_branch_and_cut(instance)
    assert (solution.length, solution.optimal) == (checker.optimum(instance), True)


def test_where_arithmetic_cannot_tell_tours_apart_nothing_is_claimed(monkeypatch):
    plain, side = tspdb.random_instance(14, 9), np.arange(15) % 2
    cells = tspdb.steps.distance_matrix(plain.coords).round() + 2e15 * (side[:, None] != side)
    instance = Instance.from_matrix(cells, plain.delivery, plain.backhaul)
    monkeypatch.setattr(scip, "_MAX_TIES", 2)
    solution = by_branch_and_cut(instance)
    assert not solution.optimal
    assert 0.9999 * solution.length < solution.lower_bound <= solve(instance).length


@pytest.mark.parametrize("shape", ["grid", "addresses"])
def test_countless_equal_tours_do_not_stand_in_the_way_of_a_proof(shape):
    plain = tspdb.random_instance(29, 9)
    grid = 0.1 * np.array(list(np.ndindex(5, 6)))
    coords = grid if shape == "grid" else plain.coords[np.arange(30) // 4]
    cells = tspdb.steps.distance_matrix(coords)
    assert by_branch_and_cut(Instance.from_matrix(cells, plain.delivery, plain.backhaul)).optimal


def test_a_second_visit_to_an_address_can_be_a_short_cut():
    # Ten spokes are 1 from a hub of ten stops and 100 from each other, and the depot is a spoke.
    is_hub = np.arange(20) >= 10
    cells = np.where(is_hub[:, None] != is_hub, 1, np.where(is_hub, 0, 100))
    instance = Instance.from_matrix(cells, [0] * 20, [0] * 20)
    assert solve(instance).lower_bound <= 20
    solution = solve(instance, method="exact")
    assert (solution.length, solution.optimal) == (20, True)


def test_what_is_proven_of_towns_is_not_claimed_of_their_stops():
    # The load makes the tour pass some towns twice. A town counts as lying at its first stop,
    # which is off its centre, and only one of the two passes needs to go there.
    rng, (town, stop) = np.random.default_rng(352), np.divmod(np.arange(30), 5)
    centres, totals = rng.uniform(0, 500, (6, 2)), rng.integers(1, 9, (2, 6)) ** 2
    totals = totals * totals.sum(axis=1).max() // totals.sum(axis=1, keepdims=True)
    offsets = np.where(stop[:, None] == 0, rng.normal(0, 12, (30, 2)), 0.01 * stop[:, None])
    coords = centres[town] + offsets
    delivery, backhaul = (np.r_[0, (stop == side) * totals[side, town]] for side in (0, 1))
    stops, towns = (
        Instance(np.r_[[(250, 250)], at], delivery, backhaul) for at in (coords, coords[5 * town])
    )
    optimum = solve(stops, method="exact").length
    assert solve(stops, iterations=0).lower_bound <= optimum < solve(towns).lower_bound - 20


@pytest.mark.parametrize("seed", range(24))
def test_a_part_of_the_soundness_run(seed):
    outcome = soundness.check(seed, patience=1)
    assert outcome.faults == []


def test_a_bound_is_lowered_to_its_tour_by_rounding_alone():
    instance = tspdb.random_instance(3, 5)
    found = solve(instance)
    rounded = math.nextafter(found.length, math.inf)
    solution = tspdb.Solution._of(instance, "search", 0, found.tour, found.length, rounded)
    assert (solution.lower_bound, solution.optimal) == (found.length, True)
    for false in (found.length * (1 + 1e-13), math.inf, math.nan):
        with pytest.raises(RuntimeError, match="exceeds the length .* bug"):
            tspdb.Solution._of(instance, "search", 0, found.tour, found.length, false)


def test_a_false_bound_of_the_solver_surfaces(monkeypatch):
    length = Objective.length
    monkeypatch.setattr(Objective, "length", lambda self, bound: length(self, bound) + 1)
    with pytest.raises(RuntimeError, match="exceeds the length"):
        solve(tspdb.random_instance(25, 50), method="exact")


def test_a_model_without_the_best_tour_surfaces(monkeypatch):
    model = _core.Model
    monkeypatch.setattr(_core, "Model", lambda problem, _, seconds: model(problem, 0, seconds))
    with pytest.raises(RuntimeError, match="ruled out a leg of the best tour"):
        solve(tspdb.random_instance(25, 50), method="exact")


def test_an_error_inside_the_solver_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(Objective, "dual_bound", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(tspdb.random_instance(25, 50), method="exact")
