"""VROOM's request and reply, for programs that speak its JSON."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from ._messages.voice import CALLER as _CALLER
from ._model.errors import InputError as _InputError

__all__ = ["solve"]


def solve(
    request: Mapping[str, Any] | str | bytes,
    *,
    roads: str | os.PathLike[str] | Mapping[str, str | os.PathLike[str]] | None = None,
    geometry: bool | None = None,
    choose_eta: bool | None = None,
    explore: int | None = None,
    limit: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    callback: Callable[[float, float], object] | None = None,
) -> dict[str, Any]:
    """Answer a request as VROOM would. A fault is a reply too, with a `code` and an `error`.

    request: a dict, or its JSON text. A keyword that is None is left to its `options`.
    roads: for the tables that the request lacks, and for geometry. It is an OpenStreetMap file, the
        URL of an OSRM server for cars, or a dict with either for each profile.

    These are VROOM's long flags:

    geometry: gives each route its line along the roads, and distances.
    choose_eta: plan mode, which times the vehicles' `steps` and reports their violations.
    explore: the effort, from 0 to the default of 5.
    limit: the most seconds. The search ends sooner if its effort is spent.
    threads: by default all cores are used.

    These are as for `tspdb_rs.solve`:

    time_limit, iterations: an effort of your own, in place of the default one.
    seed, callback: the seed of the search, and a function that can end it.
    """
    # These take a fifteenth of the package's time for importing, which most programs are spared.
    from ._io.vroom.answering import Answerer, failure
    from ._io.vroom.router import Router

    try:
        router = Router(roads)
    except _InputError as error:
        return failure(error, _CALLER)
    options = {
        "geometry": geometry,
        "choose_eta": choose_eta,
        "explore": explore,
        "limit": limit,
        "threads": threads,
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "callback": callback,
    }
    return Answerer(router).answer(request, options)
