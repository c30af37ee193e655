import math
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given

import tspdb_rs as tspdb
from checker import check, close, optimum
from strategies import EVERY_METRIC, instances
from tspdb_rs import _core, solve
from tspdb_rs._solving import exact


def by_branch_and_cut(instance):
    """From no better a start than the 2MST tour, so that the MIP has to find the optimum."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_core, "MAX_BY_DYNAMIC_PROGRAM", 0)
        patch.setattr(_core, "INSTANT_BY_DYNAMIC_PROGRAM", 0)
        return solve(instance, method="exact", iterations=0)


@given(instances(8, EVERY_METRIC))
def test_bound_optimum_and_exact_length(instance):
    best = optimum(instance)
    if math.isfinite(best):
        solution = solve(instance, method="exact")
        check(instance, solution)
        assert (solution.length, solution.optimal, solution.gap) == (close(best), True, 0)
        assert tspdb.evaluate(instance, solution.tour).lower_bound <= best * (1 + 1e-12)


@given(instances(15, EVERY_METRIC, least=4))
def test_the_mip_agrees_with_the_dynamic_program(instance):
    try:
        expected = solve(instance)
    except tspdb.InfeasibleError:
        with pytest.raises(tspdb.InfeasibleError, match="no tour exists"):
            by_branch_and_cut(instance)
        return
    solution = by_branch_and_cut(instance)
    check(instance, solution)
    assert (solution.length, solution.optimal) == (close(expected.length), True)


def test_twenty_customers_need_no_extra(monkeypatch):
    instance = tspdb.random_instance(20, 50, seed=3)
    expected = by_branch_and_cut(instance)
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    solution = solve(instance, method="exact")
    assert (solution.length, solution.optimal) == (close(expected.length), True)
    with pytest.raises(ImportError, match="pip install pyscipopt"):
        solve(tspdb.random_instance(21, 50), method="exact")


@pytest.mark.parametrize(("customers", "limit"), [(20, 0), (60, 0), (400, 1), (5000, 0.3)])
def test_at_the_time_limit_the_best_tour_comes_with_the_best_bound(customers, limit):
    instance = tspdb.random_instance(customers, 50)
    solution = solve(instance, method="exact", time_limit=limit)
    check(instance, solution)
    assert not solution.optimal
    assert solution.lower_bound >= solve(instance, method="2mst").lower_bound


def test_a_proof_ends_when_its_clock_passes_the_limit(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(exact, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    searches, search = [], exact._Proof.search

    def search_and_use_up_the_time(proof, seconds, *options):
        searches.append(seconds)
        search(proof, seconds, *options)
        now[0] = 1000.0

    monkeypatch.setattr(exact._Proof, "search", search_and_use_up_the_time)
    instance = tspdb.random_instance(40, 50)
    solution = solve(instance, method="exact", time_limit=1000, iterations=0)
    assert (searches, solution.optimal) == ([300], False)


def test_a_hopeless_size_is_refused_without_a_time_limit():
    with pytest.raises(tspdb.InputError, match="give a time_limit"):
        solve(tspdb.random_instance(5000, 50), method="exact")
