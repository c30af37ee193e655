import io
import json
import math

import numpy as np
import pytest

import tspdb_rs as tspdb
from tspdb_rs import InputError, InputWarning, read

STOPS = "name,lat,lon,delivery,backhaul\nYard,52.5,13.4,0,0\nA,52.6,13.4,1,0\nB,52.5,13.5,0,1\n"
CELLS = [[0, 5.5, None], [None, 0, 7], [4, None, 0]]
PLACES = [{"location": at} for at in ([13.4, 52.5], [13.4, 52.6], [13.5, 52.5])]


def npy(array):
    np.save(saved := io.BytesIO(), array)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "0,5.5,\n,0,7\n4,,0\n",
        "0;5,5;null\nNaN;0;7\n4;inf;0\n",
        "0 5.5 inf\nnan 0 7\n4 nan 0\n",
        "Metres\n,Yard,A,B\nYard,0,5.5,\nA,,0,7\nB,4,,0\n",
        "from,B,yard,A\nA,7,,0\nB,0,4,\nYard,,0,5.5\n",
        ",0,1,2\n0,0,5.5,\n1,,0,7\n2,4,,0\n",
        "Yard,A,B\n0,5.5,\n,0,7\n4,,0\n",
        json.dumps(CELLS),
        json.dumps({"code": "Ok", "durations": CELLS, "sources": PLACES}),
        npy(np.asfortranarray(np.array(CELLS, dtype=np.float32))),
    ],
)
def test_forms_of_one_matrix(file, content):
    instance = read(file(STOPS), matrix=file(content, "roads"))
    assert instance.matrix.tolist() == [[0, 5.5, math.inf], [math.inf, 0, 7], [4, math.inf, 0]]
    assert tspdb.solve(instance).length == 16.5
    with pytest.raises(tspdb.TourError, match="no link from row 0 to row 2"):
        tspdb.evaluate(read(file(STOPS), matrix=file(content, "roads"), capacity=9), [0, 2, 1, 0])


def test_stops_need_no_coordinates_beside_a_matrix(file):
    instance = read(file("id,demand,pickup\n7,0,0\n8,1,0\n"), matrix=file("0,1\n2,0", "m.csv"))
    assert (instance.coords, tspdb.solve(instance).length) == (None, 3)


def test_distances_or_durations(file):
    reply = file(json.dumps({"distances": CELLS, "durations": np.ones((3, 3)).tolist()}), "r.json")
    with pytest.warns(InputWarning, match="--cost durations"):
        assert read(file(STOPS), matrix=reply).matrix[0, 1] == 5.5
    assert read(file(STOPS), matrix=reply, cost="durations").matrix[0, 1] == 1


def test_a_reply_for_another_order_gets_a_warning(file):
    reply = file(json.dumps({"distances": CELLS, "sources": PLACES[::-1]}), "r.json")
    with pytest.warns(InputWarning, match=r"line 2: this stop is 6.8 km from sources\[0\]"):
        read(file(STOPS), matrix=reply)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1\n1,0\n", "2 rows but there are 3 stops"),
        ("0,1,2,3\n1,0,2,3\n1,2,0,3\n1,2,3,0\n", "taken for labels"),
        (",Yard,A,C\nYard,0,1,1\nA,1,0,1\nC,1,1,0\n", '"c" is not one'),
        ("0,1,1\n1,0\n1,1,0\n", "line 2: 2 cells where 3"),
        ("0,1,1\n1,0,far\n1,1,0\n", 'line 2: "far" is not a number'),
        ("0,1,1\n1,0,-2.5\n1,1,0\n", r"roads: matrix cell \(1, 2\)"),
        ("0,1,\n1,0,\n1,1,0\n", r'line 4 \("B"\): row 2 cannot be reached'),
        ('{"code": "TooBig", "message": "Too many"}', 'OSRM replied "TooBig"'),
        ('{"code": "Ok", "routes": []}', "no distances or durations"),
        ('{"durations": [[0, 1, 2]]}', r"shape \(1, 3\)"),
        ("[" * 100_000, "not valid JSON"),
        (npy(np.array([[None]])), "not a readable .npy"),
        (npy(np.ones((3, 3))).replace(b"(3, 3)", b"(9999999, 9999999)"), "not a readable .npy"),
    ],
)
def test_refusals(file, content, message):
    with pytest.raises(InputError, match=message):
        read(file(STOPS), matrix=file(content, "roads"))
