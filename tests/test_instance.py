import copy
import math
import pickle

import numpy as np
import pytest
from hypothesis import given

import tspdb_rs as tspdb
from checker import check
from strategies import instances
from tspdb_rs import InputError, Instance

XY, OUT, BACK = [(0, 0), (0, 3), (4, 3)], [0, 2, 1], [0, 0, 5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"coords": [(0, 0), (1,), (2, 2)]}, "ragged"),
        ({"coords": np.zeros((3, 4))}, r"shape \(3, 4\)"),
        ({"coords": [(0, 0), (1, "east"), (2, 2)]}, "row 1 of coords holds 'east'"),
        ({"coords": np.ones((3, 2), complex)}, "real numbers"),
        ({"coords": np.ma.masked_equal(XY, 4)}, "row 2 .* NaN"),
        ({"delivery": [[0, 0], [1, 1], [1, 1]]}, "one column per good"),
        ({"delivery": [0, 1e308, 1e308]}, "overflow at row 1"),
        ({"delivery": [0, 10**30, 0]}, "overflow at row 1"),
        ({"backhaul": [0, 0, math.inf]}, "row 2 has a backhaul of inf"),
        ({"depot": 1}, "row 1 is the depot but has a delivery of 2"),
        ({"depot": 3}, "from 0 to 2"),
        ({"depot": 0.5}, "whole number"),
        ({"capacity": [5, 5]}, "2 limits but the amounts have 1 column"),
        ({"capacity": "large"}, "give a number"),
        ({"capacity": math.nan}, "capacity is NaN"),
        ({"capacity": 4}, "backhauls total 5 but the capacity is 4; raise it to at least 5"),
        ({"names": ["a", "b"]}, "2 names for 3 locations"),
        ({"names": "abc"}, "one name per location"),
    ],
)
def test_bad_input_names_the_place_and_the_remedy(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"coords": XY, "delivery": OUT, "backhaul": BACK, **change})


def test_a_matrix_that_cannot_fit_is_refused_before_it_is_copied():
    with pytest.raises(InputError, match="200,000 rows"):
        Instance.from_matrix(np.broadcast_to(1.0, (200_000, 200_000)), [0], [0])


def test_nothing_can_be_changed():
    coords, out = np.array(XY, dtype=float), np.array(OUT)
    instance = Instance(coords, out, BACK, names=["a", "b", "c"])
    solution = tspdb.solve(instance)
    coords[1], out[1] = 99, 99
    assert (instance.coords.tolist(), instance.delivery.tolist()) == (np.array(XY).tolist(), OUT)
    for array in (instance.coords, instance.backhaul, solution.tour, solution.loads):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    for owner, name in ((instance, "capacity"), (instance, "new"), (solution, "length")):
        with pytest.raises(AttributeError):
            setattr(owner, name, 1)


def test_a_view_outlives_its_instance():
    matrix = Instance.from_matrix([[7, 1], [2, None]], [0, 0], [0, 0]).matrix
    Instance.from_matrix([[0, 8], [9, 0]], [0, 0], [0, 0])
    assert matrix.tolist() == [[0, 1], [2, 0]]


def test_reprs_are_short():
    instance = Instance(XY, OUT, BACK)
    assert repr(instance) == "Instance(2 customers, euclidean, capacity=5, depot=0)"
    assert (
        repr(tspdb.solve(instance)) == "Solution(2 customers, length=12, optimal, method='search')"
    )


def test_goods_share_one_hold():
    instance = Instance(XY, [[0, 0], [2, 0], [0, 1]], [[0, 0], [0, 0], [3, 0]])
    assert tspdb.solve(instance).loads.tolist() == [[2, 1], [0, 1], [3, 0]]


def test_amounts_that_are_no_decimals():
    thirds = np.array([0, 1, 2]) / 3
    solution = tspdb.solve(Instance(XY, thirds, thirds[[0, 2, 1]], capacity=thirds.sum()))
    assert solution.tour.tolist() == [0, 2, 1, 0]
    assert solution.loads == pytest.approx([1, 2 / 3, 1])


@given(instances(12))
def test_pickles_and_copies_are_whole(instance):
    solution = tspdb.solve(instance, method="2mst")
    for again in (pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
        check(again.instance, again)
        assert repr(again) == repr(solution)
        assert again.instance.capacity == instance.capacity
        assert np.array_equal(tspdb.solve(again.instance, method="2mst").tour, solution.tour)


def test_errors_pickle_with_their_attributes():
    error = pickle.loads(pickle.dumps(tspdb.TourError("twice", row=3)))
    assert (type(error), str(error), error.row) == (tspdb.TourError, "twice", 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "choose from search, 2mst"),
        ({"method": "2mst", "time_limit": 1}, "takes no time_limit"),
        ({"time_limit": -1}, "seconds from 0 up"),
        ({"time_limit": math.nan}, "seconds from 0 up"),
        ({"iterations": 1.5}, "whole number"),
        ({"threads": 0}, "from 1 to"),
        ({"seed": -1}, "from 0 up"),
        ({"callback": 3}, "give a function"),
        ({"initial": [0, 1, 1, 0]}, "row 1 twice"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        tspdb.solve(Instance(XY, OUT, BACK), **options)
