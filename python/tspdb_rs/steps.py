"""The steps of Algorithm 3.1 in Rust. `tspdb_rs.reference` has the same in plain Python."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._model import arrays

__all__ = ["distance_matrix", "minimum_spanning_tree", "net_effects", "traverse"]


def distance_matrix(coords: ArrayLike) -> arrays.Floats:
    """The (n, n) straight-line distances."""
    points = arrays.coordinates(coords)
    arrays.check_matrix_size(len(points))
    matrix = np.empty((len(points), len(points)))
    _core.distance_matrix(points, matrix)
    return matrix


def minimum_spanning_tree(
    coords: ArrayLike, *, root: int = 0, algorithm: str = "auto"
) -> arrays.Ints:
    """Step 1: the parent of each row, -1 at the root.

    "prim" takes O(n²) and "spatial" O(n log n). Both find the same tree, and "auto" the sooner.
    """
    points = arrays.coordinates(coords)
    arrays.check_choice("algorithm", algorithm, ("auto", "prim", "spatial"))
    root = arrays.whole("root", root, 0, len(points) - 1)
    return _core.minimum_spanning_tree(points, root, algorithm)


def net_effects(parent: ArrayLike, delivery: ArrayLike, backhaul: ArrayLike) -> arrays.Amounts:
    """Step 2: e(), the change in load from serving each row and all below it."""
    parents = arrays.rows("parent", parent)
    out, back = arrays.amounts(delivery, backhaul, len(parents))
    return arrays.in_amounts(*_core.net_effects(parents, out, back), like=out)


def traverse(parent: ArrayLike, delivery: ArrayLike, backhaul: ArrayLike) -> arrays.Ints:
    """Step 3: the tour round the tree, the root first and last."""
    parents = arrays.rows("parent", parent)
    return _core.traverse(parents, *arrays.amounts(delivery, backhaul, len(parents)))
