"""Branch and cut in SCIP, with cuts from the core. This module needs the `exact` extra."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

from . import _core

#: Lengths that are not whole are scaled to make the best tour about this long.
_TOUR_COST = 1e6
#: What a bound from the linear programs may be too high by, as a share of it.
_TOLERANCE = 1e-7
_POLL_SECONDS = 0.025
#: Presolving and symmetry handling see only the degree rows, and would draw false conclusions.
_SETTINGS: dict[str, bool | float | str] = {
    "misc/allowstrongdualreds": False,
    "misc/usesymmetry": 0,
    "misc/catchctrlc": False,
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
}


class _Cuts(pyscipopt.Conshdlr):
    """The rules against loops and overloads, added as the linear programs break them."""

    def __init__(self, legs: _core.Model, variables: list[Any]) -> None:
        self.legs, self.variables = legs, variables
        self.has_started = threading.Event()
        #: The best cost and the bound, for the caller's thread to read.
        self.standing = (math.inf, 0.0)

    def values(self, solution: Any) -> list[float]:
        return [self.model.getSolVal(solution, variable) for variable in self.variables]

    def _separate(self, otherwise: int, is_forced: bool) -> dict[str, int]:
        if not self.has_started.is_set():
            self.columns = [self.model.getTransformedVar(variable) for variable in self.variables]
            self.has_started.set()
        scip, result = self.model, otherwise
        self.standing = scip.getPrimalbound(), scip.getDualbound()
        for legs, least, most in self.legs.violated([column.getLPSol() for column in self.columns]):
            row = scip.createEmptyRowUnspec(lhs=least, rhs=most, local=False)
            scip.cacheRowExtensions(row)
            for leg in legs:
                scip.addVarToRow(row, self.columns[leg], 1)
            scip.flushRowExtensions(row)
            is_hopeless = scip.addCut(row, forcecut=is_forced)
            scip.addPoolCut(row)
            scip.releaseRow(row)
            if is_hopeless:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def conssepalp(self, *_: object) -> dict[str, int]:
        return self._separate(SCIP_RESULT.DIDNOTFIND, is_forced=False)

    def consenfolp(self, *_: object) -> dict[str, int]:
        return self._separate(SCIP_RESULT.FEASIBLE, is_forced=True)

    def consenfops(self, *_: object) -> dict[str, int]:
        return self.conscheck(None, None)

    def conscheck(self, _: object, solution: Any, *__: object) -> dict[str, int]:
        is_broken = self.legs.violated(self.values(solution))
        return {"result": SCIP_RESULT.INFEASIBLE if is_broken else SCIP_RESULT.FEASIBLE}

    def conslock(self, _: object, kind: int, positive: int, negative: int) -> None:
        for variable in self.variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)


def _degree_rows(
    legs: list[tuple[int, int, float]], variables: list[Any], size: int, symmetric: bool
) -> Iterator[tuple[list[Any], int]]:
    leaving: list[list[Any]] = [[] for _ in range(size + 1)]
    arriving: list[list[Any]] = [[] for _ in range(size + 1)]
    for (a, b, _), variable in zip(legs, variables, strict=True):
        leaving[a].append(variable)
        arriving[b].append(variable)
    yield from ((leaving[0], 1), (arriving[size], 1))
    for out, into in zip(leaving[1:size], arriving[1:size], strict=True):
        yield from [(out + into, 2)] if symmetric else [(out, 1), (into, 1)]


def branch_and_cut(
    model: _core.Model,
    size: int,
    symmetric: bool,
    longest: float,
    seconds_left: Callable[[], float],
    look: Callable[[float, float], bool],
) -> tuple[list[float] | None, float]:
    """The legs' values in a tour shorter than `longest`, if one is found, and a bound.

    The bound is infinite once no shorter tour is left. `look(length, share)` may ask for the end.
    """
    legs, scip = model.legs(), pyscipopt.Model()
    usual = longest if math.isfinite(longest) else size * max((leg[2] for leg in legs), default=0)
    is_whole = model.whole and usual < 1e9
    scale = 1.0 if is_whole or not usual else _TOUR_COST / usual
    variables = []
    for k, (_, _, length) in enumerate(legs):
        variables.append(scip.addVar(vtype="B", obj=length * scale))
        if k % 2000 == 0 and (look(longest, 0) or not seconds_left()):
            return None, 0
    for terms, degree in _degree_rows(legs, variables, size, symmetric):
        scip.addCons(pyscipopt.quicksum(terms) == degree)
    cuts = _Cuts(model, variables)
    scip.includeConshdlr(
        cuts, "tour", "no loops or overloads", sepapriority=1000, enfopriority=-1,
        chckpriority=-10_000_000, sepafreq=1, needscons=False,
    )  # fmt: skip
    scip.hideOutput()
    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    # Taking the model down again takes time too.
    scip.setParams(
        _SETTINGS | {"limits/time": min(max(0, seconds_left() - 3e-6 * len(legs)), 1e20)}
    )
    if math.isfinite(longest):
        scip.setObjlimit(longest - 0.5 if is_whole else longest * scale * (1 - 1e-10))
    _run(
        scip,
        cuts,
        lambda best, bound: look(
            best / scale, max(0, bound / scale - model.bound) / max(longest - model.bound, 1e-300)
        ),
    )
    values = cuts.values(scip.getBestSol()) if scip.getNSols() else None
    is_proven = scip.getStatus() in ("optimal", "infeasible")
    bound = max(0, scip.getDualbound()) / scale * (1 - _TOLERANCE)
    scip.freeProb()
    return values, math.inf if is_proven else math.ceil(bound) if model.whole else bound


def _run(scip: Any, cuts: _Cuts, look: Callable[[float, float], bool]) -> None:
    """Solves on another thread, since this one must see Ctrl-C."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(scip.optimizeNogil)
        try:
            while wait([solving], _POLL_SECONDS).not_done and not look(*cuts.standing):
                pass
        finally:
            while not solving.done():
                # Before its first linear program SCIP refuses the request, or forgets it.
                if cuts.has_started.is_set():
                    scip.interruptSolve()
                wait([solving], _POLL_SECONDS)
        solving.result()
