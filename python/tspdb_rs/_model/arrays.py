"""Callers' values as arrays of the type, shape and order that the core takes.

Types and shapes are checked here; the values in the cells are checked in the core.
"""

import math
import operator
import os
from collections.abc import Collection
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Counts = NDArray[np.uint32]
Flags = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Amounts = NDArray[np.int64] | NDArray[np.float64]

#: The side of the largest matrix; it takes 7.2 GB.
MAX_MATRIX_ROWS = 30_000


def _numbers(name: str, given: ArrayLike) -> NDArray[Any]:
    """An array of booleans, integers or floats. None and masked cells become NaN."""
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is ragged; give every row the same length") from error
    if array.dtype.kind in "OSUT":
        array = _parsed(name, array)
    elif array.dtype.kind not in "biuf":
        raise InputError(f"{name} has the type {array.dtype}; give real numbers")
    if array is not given and isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        return np.where(given.mask, np.nan, array)
    return array


def _parsed(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if all(isinstance(cell, int) and abs(cell) < 2**63 for cell in array.flat):
        return array.astype(np.int64)
    parsed = np.empty(array.shape)
    for place, cell in np.ndenumerate(array):
        try:
            parsed[place] = np.nan if cell is None else float(cell)
        except (TypeError, ValueError, OverflowError) as error:
            row = place[0] if place else None
            where = name if row is None else f"row {row} of {name}"
            raise InputError(f"{where} holds {str(cell)[:40]!r}; give a number", row) from error
    return parsed


def floats(name: str, given: ArrayLike) -> Floats:
    array = np.asarray(_numbers(name, given), dtype=np.float64, order="C")
    return array if array.flags.aligned else array.copy()


def coordinates(given: ArrayLike) -> Floats:
    coords = floats("coords", given)
    if coords.ndim != 2 or coords.shape[1] not in (2, 3) or len(coords) == 0:
        raise InputError(
            f"coords has the shape {coords.shape}; give one row of 2 or 3 numbers per location, "
            "the depot included"
        )
    return coords


def check_matrix_size(side: int) -> None:
    limit = MAX_MATRIX_ROWS
    if side > 1000 and hasattr(os, "sysconf"):
        # The caller's matrix and the core's copy are in memory together.
        limit = min(
            limit, math.isqrt(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 16)
        )
    if side > limit:
        raise InputError(
            f"a matrix of {side:,} rows takes {8e-9 * side * side:,.0f} GB, and the limit here is "
            f"{limit:,} rows; use coordinates, which need no matrix, or split the stops"
        )


def square_matrix(given: ArrayLike) -> Floats:
    matrix = _numbers("matrix", given)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) == 0:
        raise InputError(
            f"matrix has the shape {matrix.shape}; give one row and one column per location, "
            "the depot included"
        )
    check_matrix_size(len(matrix))
    return floats("matrix", matrix)


def amounts(delivery: ArrayLike, backhaul: ArrayLike, size: int) -> tuple[Amounts, Amounts]:
    """Read-only copies, int64 if both hold integers and else float64."""
    out, back = _amounts("delivery", delivery, size), _amounts("backhaul", backhaul, size)
    if out.shape != back.shape:
        raise InputError(
            f"delivery has the shape {out.shape} but backhaul {back.shape}; "
            "give both one column per good"
        )
    if out.dtype != back.dtype:
        out, back = out.astype(np.float64), back.astype(np.float64)
    return frozen(out), frozen(back)


def _amounts(name: str, given: ArrayLike, size: int) -> NDArray[Any]:
    array = _numbers(name, given)
    if array.ndim not in (1, 2) or len(array) != size or array.size == 0:
        raise InputError(
            f"{name} has the shape {array.shape} but there are {size} locations; "
            "give one row per location, with 0 for the depot"
        )
    kind = array.dtype.kind
    if kind == "f" and array.itemsize < 8:
        # A float32 0.1 means 0.1, not the 0.10000000149 that widening it gives.
        distinct, where = np.unique(array, return_inverse=True)
        return distinct.astype(str).astype(np.float64)[where].reshape(array.shape)
    is_whole = kind in "bi" or (kind == "u" and int(array.max()) < 2**63)
    return array.astype(np.int64 if is_whole else np.float64, order="C")


def in_amounts(units: Ints, scale: float, like: Amounts) -> Amounts:
    """Whole units of the core as the kind of number that the caller gave."""
    return units if like.dtype.kind == "i" else units / scale


def rows(name: str, given: ArrayLike, error: type[InputError] = InputError) -> Ints:
    array = _numbers(name, given)
    if array.ndim != 1:
        raise error(f"{name} has the shape {array.shape}; give a flat list of rows")
    if array.dtype.kind != "i":
        values = array.astype(np.float64)
        unusable = (values != np.floor(values)) | (np.abs(values) > 2**53)
        if unusable.any():
            place = int(unusable.argmax())
            raise error(f"{name}[{place}] is {array[place]}; rows are whole numbers")
    return np.require(array, np.int64, ("C", "A"))


def whole(name: str, given: SupportsIndex, lowest: int, highest: int = 2**63 - 1) -> int:
    try:
        value = operator.index(given)
    except TypeError:
        value = lowest - 1
    if isinstance(given, bool) or not lowest <= value <= highest:
        span = "up" if highest >= 2**63 - 1 and value <= highest else f"to {highest}"
        raise InputError(f"{name} is {given!r}; give a whole number from {lowest} {span}")
    return value


def check_choice(name: str, given: object, choices: Collection[str]) -> None:
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"{name} is {given!r}; choose from {', '.join(choices)}")


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array
