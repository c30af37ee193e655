"""pandas frames and series, put in one order by their labels.

The order is that of `names` if they are the labels, and else that of the first labelled argument.
Labels that have nothing to do with the others' say nothing, and positions hold.
"""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from .errors import InputError

_SAME = slice(None)
_SQUARE = ("matrix", "durations")
_REMEDY = "give both the same labels, or give .to_numpy() to go by position"


def aligned(names: Any, **arrays: Any) -> tuple[Any, ...]:
    """`names`, and then the arrays."""
    if (pandas := sys.modules.get("pandas")) is None:
        return names, *arrays.values()
    given = {**arrays, "names": names}
    kinds = (pandas.DataFrame, pandas.Series)
    pending = {key: value for key, value in given.items() if isinstance(value, kinds)}
    shuffled = []
    for key in _SQUARE:
        if isinstance(matrix := pending.pop(key, None), pandas.DataFrame):
            given[key], is_shuffled = _square(matrix)
            shuffled += [key] * is_shuffled
            # A frame that was made from an array has no labels of its own.
            if not _is_default(given[key].index):
                own = {key: given[key]}
                pending = own | pending if key == "matrix" else pending | own
    reference = None
    if pending and isinstance(names, Iterable) and not isinstance(names, str | bytes):
        given["names"] = names if "names" in pending else list(names)
        reference = _follow_names(given, pending, pandas.Index(list(map(str, given["names"]))))
        if pending.keys() & shuffled:
            raise InputError(
                "the matrix has its rows and its columns in different orders, and they are not "
                f"the names; {_REMEDY}"
            )
    for key, value in pending.items():
        reference = reference or (key, value.index)
        given[key] = _taken(value, key, _order(value.index, reference[1], key, reference[0]))
    out, back = given["delivery"], given["backhaul"]
    if isinstance(out, pandas.DataFrame) and isinstance(back, pandas.DataFrame):
        goods = [list(map(str, side.columns)) for side in (out, back)]
        if goods[0] != goods[1] and sorted(goods[0]) == sorted(goods[1]):
            order = _order(back.columns, out.columns, "backhaul", "delivery")
            given["backhaul"] = back.iloc[:, order]
    return given["names"], *(given[key] for key in arrays)


def _follow_names(
    given: dict[str, Any], pending: dict[str, Any], names: Any
) -> tuple[str, Any] | None:
    """Settles the arguments whose labels are the names. Gives the labels that the rest follow."""
    reference = None
    for key, value in list(pending.items()):
        if key == "names" or _is_default(value.index):
            continue
        if (order := _order(value.index, names, key, "names")) is not None:
            given[key] = _taken(pending.pop(key), key, order)
            reference = reference or (key, given[key].index)
    return ("names", pending.pop("names").index) if reference and "names" in pending else reference


def _is_default(labels: Any) -> bool:
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _taken(value: Any, key: str, order: slice | list[int] | None) -> Any:
    if not isinstance(order, list):
        return value
    return value.iloc[order, order] if key in _SQUARE else value.iloc[order]


def _square(matrix: Any) -> tuple[Any, bool]:
    """With its columns in its rows' order, and whether they were not. One side may lack labels."""
    if matrix.shape[0] != matrix.shape[1]:
        return matrix.reset_index(drop=True), False
    order = _order(matrix.columns, matrix.index, "the matrix's columns", "its rows")
    if isinstance(order, list):
        return matrix.iloc[:, order], True
    is_unlabelled = order is None and _is_default(matrix.index)
    return matrix.set_axis(matrix.columns, axis=0) if is_unlabelled else matrix, False


def _order(labels: Any, wanted: Any, name: str, other: str) -> slice | list[int] | None:
    """Where each wanted label is; None if the two have nothing to do with each other."""
    if labels.equals(wanted):
        return _SAME
    # A file's header makes text of the numbers that its first column keeps.
    own, sought = list(map(str, labels)), list(map(str, wanted))
    if own == sought:
        return _SAME
    places = {label: k for k, label in enumerate(own)}
    absent = [label for label in sought if label not in places]
    if not absent and len(places) == len(own) and len(set(sought)) == len(sought):
        return [places[label] for label in sought]
    pairs = zip(own, sought, strict=False)
    is_in_place = len(own) == len(sought) and all(a == b or b not in places for a, b in pairs)
    # Numbers overlap by chance, as after a filter.
    is_chance = "i" in (labels.dtype.kind, wanted.dtype.kind) and sorted(own) != sorted(sought)
    if len(absent) == len(sought) or is_in_place or is_chance:
        return None
    cause = f"{absent[0]!r:.40} is not among them" if absent else "one of them repeats"
    raise InputError(
        f"the labels of {name} cannot be matched to those of {other}: {cause}; {_REMEDY}"
    )
