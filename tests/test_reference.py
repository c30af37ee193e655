"""Rust equals the plain-Python reference exactly, ties included."""

import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tspdb_rs as tspdb
from checker import check, close
from strategies import EVERY_METRIC, amounts, generators, instances, points
from tspdb_rs import reference, steps


def test_the_signatures_agree():
    for name in steps.__all__:
        assert inspect.signature(getattr(steps, name)) == inspect.signature(
            getattr(reference, name)
        )


@given(st.integers(1, 30).flatmap(points))
def test_distance_matrix(coords):
    assert np.array_equal(steps.distance_matrix(coords), reference.distance_matrix(coords))


@given(st.integers(1, 150).flatmap(points), st.integers(0, 1000))
def test_every_algorithm_finds_the_same_tree(coords, root):
    expected = reference.minimum_spanning_tree(coords, root=root % len(coords))
    for algorithm in ("auto", "prim", "spatial"):
        found = steps.minimum_spanning_tree(coords, root=root % len(coords), algorithm=algorithm)
        assert np.array_equal(found, expected)


@given(st.integers(1, 60), generators, st.data())
def test_net_effects_and_traversal_on_any_tree(size, rng, data):
    rows = rng.permutation(size)
    parent = np.full(size, -1)
    parent[rows[1:]] = rows[rng.integers(np.arange(1, size))]
    loads = data.draw(amounts(size, rows[0]))
    for step in ("net_effects", "traverse"):
        ours, plain = (getattr(module, step)(parent, *loads) for module in (steps, reference))
        assert (ours.dtype, ours.tolist()) == (plain.dtype, plain.tolist())


@pytest.mark.parametrize("method", ["2mst", "cidb"])
@given(instances(28, EVERY_METRIC))
def test_whole_tours(method, instance):
    try:
        plain = reference.solve(instance, method=method)
    except tspdb.NoTourError:
        with pytest.raises(tspdb.NoTourError):
            tspdb.solve(instance, method=method)
        return
    ours = tspdb.solve(instance, method=method)
    check(instance, ours)
    assert (ours.tour.tolist(), ours.length) == (plain.tour.tolist(), plain.length)
    assert ours.loads.tolist() == plain.loads.tolist()
    assert ours.lower_bound == close(plain.lower_bound)


@given(generators, st.sampled_from(["2mst", "cidb"]))
def test_amounts_that_are_no_decimals(rng, method):
    loads = rng.random((2, 12)) * 10.0 ** rng.integers(-20, 15) * (np.arange(12) > 0)
    instance = tspdb.Instance(rng.random((12, 2)), *loads)
    ours, plain = tspdb.solve(instance, method=method), reference.solve(instance, method=method)
    assert (ours.tour.tolist(), ours.loads.tolist()) == (plain.tour.tolist(), plain.loads.tolist())
    assert ours.loads.max() <= instance.capacity


@pytest.mark.parametrize("module", [steps, reference])
@pytest.mark.parametrize("parent", [[0, 0, 0], [-1, -1, 0], [-1, 2, 1], [-1, 1, 0], [-1, 0, 7], []])
def test_a_parent_array_that_is_no_tree(module, parent):
    for step in (module.net_effects, module.traverse):
        with pytest.raises(tspdb.InputError, match="not a tree|0 locations"):
            step(parent, [0] * len(parent), [0] * len(parent))


def test_the_reference_calls_no_native_code(monkeypatch):
    instance = tspdb.random_instance(15, 9)
    expected = tspdb.solve(instance, method="2mst")
    expected = (expected.loads.tolist(), close(expected.gap))
    for name in tspdb._core.__all__:
        monkeypatch.delattr(tspdb._core, name)
    monkeypatch.setattr(instance, "_problem", None)
    solution = reference.solve(instance)
    assert (solution.loads.tolist(), solution.gap) == expected


@pytest.mark.parametrize("module", [steps, reference])
def test_a_path_needs_no_recursion(module):
    ones = np.r_[0, np.ones(99_999, dtype=int)]
    tour = module.traverse(np.arange(-1, 99_999), 0 * ones, ones)
    assert np.array_equal(tour[1:], np.arange(99_999, -1, -1))
