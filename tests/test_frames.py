"""pandas frames and series are aligned by their labels."""

import numpy as np
import pandas as pd
import pytest

from tspdb_rs import InputError, Instance

NAMES = ["Yard", "C", "A", "B"]
CELLS = (np.arange(16).reshape(4, 4) * (1 - np.eye(4))).tolist()
FRAME = pd.DataFrame(CELLS, index=NAMES, columns=NAMES)
OUT, BACK = [0, 1, 2, 3], [0, 6, 5, 4]
STOPS = pd.DataFrame({"name": NAMES, "x": [0, 7, 8, 9], "y": 1, "out": OUT, "back": BACK})
BY_NAME = STOPS.set_index("name")
MASTER = FRAME.assign(Z=1.0).T.assign(Z=1.0).T


@pytest.mark.parametrize(
    ("matrix", "out", "back", "names"),
    [
        (FRAME.sort_index(axis=1), OUT, BACK, None),
        (FRAME.sort_index(), OUT, BACK, NAMES),
        (FRAME.sort_index().sort_index(axis=1), OUT, BACK, iter(NAMES)),
        (FRAME.sort_index(), STOPS.out, STOPS.back.sort_values(), STOPS.name),
        (MASTER.sort_index(), OUT, BACK, NAMES),
        (FRAME, BY_NAME.out.sort_index(), BY_NAME.back.sort_values(), None),
        (CELLS, BY_NAME.out.sort_index(), BACK, np.array(NAMES)),
        (FRAME, STOPS.out, STOPS.back, ["Our yard", "c.", "a.", "b."]),
        (FRAME.reset_index(drop=True), OUT, BY_NAME.back.sort_index(), None),
        (pd.DataFrame(CELLS, [9, 7, 5, 8], list("9758")).sort_index(axis=1), OUT, BACK, None),
        # A frame that was made from an array has no labels, and a sorted table keeps its old ones.
        (pd.DataFrame(CELLS), pd.Series(OUT, [2, 0, 3, 1]), pd.Series(BACK, [2, 0, 3, 1]), None),
        (pd.DataFrame(CELLS), STOPS.out, pd.Series(BACK, [0, 2, 3, 7]), [3, 2, 1, 0]),
    ],
)
def test_a_matrix(matrix, out, back, names):
    instance = Instance.from_matrix(matrix, out, back, names=names)
    assert instance.matrix.tolist() == CELLS
    assert (instance.delivery.tolist(), instance.backhaul.tolist()) == (OUT, BACK)


def test_coordinates_and_names():
    turned = STOPS[::-1]
    for instance in (
        Instance(STOPS[["x", "y"]], turned.out, turned.back, names=turned.name),
        Instance.from_latlon(STOPS.x, turned.y, turned.out, BACK, names=turned.name),
    ):
        assert (instance.coords[:, 0].tolist(), instance.delivery.tolist()) == ([0, 7, 8, 9], OUT)
        assert (instance.backhaul.tolist(), instance.names) == (BACK, tuple(NAMES))


def test_goods_follow_their_columns():
    goods = STOPS[["out", "back"]]
    instance = Instance(STOPS[["x", "y"]], goods, goods[["back", "out"]])
    assert instance.backhaul.tolist() == instance.delivery.tolist()


@pytest.mark.parametrize(
    ("matrix", "out", "names", "message"),
    [
        (FRAME.sort_index(axis=1).rename(columns={"A": "a"}), OUT, None, "'A' is not among them"),
        (FRAME, OUT, ["Yard", "A", "C", "D"], "'D' is not among them"),
        (FRAME, pd.Series(OUT, ["Yard", "B", "A", "A"]), None, "labels of delivery"),
        (FRAME.sort_index(axis=1), OUT, list("wxyz"), "orders, and they are not the names"),
    ],
)
def test_labels_that_cannot_be_matched(matrix, out, names, message):
    with pytest.raises(InputError, match=message):
        Instance.from_matrix(matrix, out, BACK, names=names)
