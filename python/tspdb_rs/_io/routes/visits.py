"""A solution as columns with one entry per visit, which the writers share."""

from typing import Any

import numpy as np

from ..._model.arrays import Floats
from ..._model.instance import Instance
from ..._model.solution import Solution


def places(instance: Instance) -> Floats | None:
    """The coordinates, with TSPLIB's degrees and minutes as plain degrees."""
    if instance.metric != "geo" or instance.coords is None:
        return instance.coords
    minutes, degrees = np.modf(instance.coords)
    return np.asarray(degrees + minutes * 5 / 3)


def labels(instance: Instance) -> dict[str, tuple[str, ...]]:
    found = {"id": instance._source and instance._source.ids, "name": instance.names}
    return {key: tuple(names) for key, names in found.items() if names}


def visits(solution: Solution) -> dict[str, list[Any]]:
    """The depot comes first and last. `leg` ends at a visit, and `load` is on leaving it."""
    instance, tour = solution.instance, solution.tour
    rows = tour.tolist()
    columns: dict[str, list[Any]] = {"order": list(range(len(rows))), "row": rows}
    columns |= {key: [names[row] for row in rows] for key, names in labels(instance).items()}
    if (coords := places(instance)) is not None:
        axes = ("lat", "lon") if instance._latlon else "xyz"
        columns |= zip(axes, coords[tour].T.tolist(), strict=False)
    loads = np.concatenate((solution.loads, solution.loads[-1:]))
    amounts = {"delivery": instance.delivery[tour], "backhaul": instance.backhaul[tour]}
    for key, values in {**amounts, "load": loads}.items():
        if values.ndim == 1:
            columns[key] = values.tolist()
        else:
            columns |= {f"{key}_{good}": by for good, by in enumerate(values.T.tolist(), 1)}
    legs = np.r_[0.0, solution._legs()]
    distance = np.minimum(np.cumsum(legs), solution.length)
    distance[-1] = solution.length
    return columns | {"leg": legs.tolist(), "distance": distance.tolist()}
