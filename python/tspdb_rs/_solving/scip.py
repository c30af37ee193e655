"""Branch and cut in SCIP, with cuts from the core. This module needs the `exact` extra.

SCIP is never allowed to accept a tour, since it would then prune with its own tolerances. Each tour
that it meets is measured exactly and ruled out, and its limit stays a margin above the best. A node
inside that margin is closed only by `Objective.dual_bound`, or else searched to its tours.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

from .. import _core
from .._model.arrays import Ints
from .objective import Objective, Row

#: After this many tours that the arithmetic cannot tell from the best, the proof is given up.
_MAX_TIES = 200
_POLL_SECONDS = 0.025
#: SCIP's infinity.
_INFINITE = 1e20
#: Presolving and symmetry handling see only the degree rows, and would draw false conclusions.
#: Scaling the objective would round it. Of SCIP's own cuts only the zero-half ones pay, and they
#: are in whole numbers.
_SETTINGS: dict[str, bool | float | str] = {
    "misc/allowstrongdualreds": False,
    "misc/usesymmetry": 0,
    "misc/scaleobj": False,
    "misc/catchctrlc": False,
    "separating/zerohalf/freq": 10,
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
}


class _Tours(pyscipopt.Conshdlr):
    """Rules out loops, overloads, and the tours that have been measured."""

    def __init__(
        self,
        legs: _core.Model,
        objective: Objective,
        variables: list[Any],
        best: int | None,
        keep: Callable[[Ints], None],
    ) -> None:
        self.legs, self.objective, self.variables, self.keep = legs, objective, variables, keep
        #: The cost of the best tour, and that from which SCIP prunes.
        self.best = best
        self.limit: int | None = None
        self.ties = 0
        self.has_started = threading.Event()
        #: SCIP's bound, for the caller's thread to read.
        self.standing = 0.0
        self.failure: Exception | None = None

    def lower_limit(self) -> None:
        if self.best is not None:
            goal, doubt = self.objective.goal(self.best), self.objective.doubt
            limit = goal + doubt if self.ties < _MAX_TIES else goal - doubt
            if self.limit is None or limit < self.limit:
                self.limit = limit
                self.model.setObjlimit(self.objective.to_solver(limit))

    def bound(self, solvers: float) -> float:
        """The length that no tour is below, if SCIP's open nodes have this bound.

        A tour was pruned by SCIP at the limit, or is in an open node; for those SCIP's word counts
        less the doubt. Or else it was measured, or closed in exact arithmetic at the goal.
        """
        objective = self.objective
        trusted = [] if self.limit is None else [self.limit]
        if solvers < _INFINITE:
            trusted.append(objective.from_solver(solvers))
        if not trusted:
            return math.inf if self.best is None else objective.length(self.best)
        least = max(0, min(trusted) - objective.doubt)
        if self.best is not None and least >= objective.goal(self.best):
            return objective.length(self.best)
        return objective.length(least)

    def _has_degrees(self, used: list[int]) -> bool:
        return all(sum(used[k] for k in legs) == degree for legs, degree in self.objective.degrees)

    def _measure(self, used: list[int]) -> list[int]:
        """The legs of a tour, which is kept if it is better."""
        legs = [k for k, is_used in enumerate(used) if is_used]
        cost = self.objective.cost(legs)
        if self.best is None or cost < self.best:
            self.keep(self.legs.tour(used))
            self.best = cost
            if self.objective.is_outgrown(cost):
                self.model.interruptSolve()
        return legs

    def _is_closed(self) -> bool:
        """Whether the present node provably holds no better tour."""
        if self.best is None:
            return False
        goal = self.objective.goal(self.best)
        if self.model.getLPObjVal() < self.objective.to_solver(goal):
            return False
        ranges = ((round(c.getLbLocal()), round(c.getUbLocal())) for c in self.columns)
        return self.objective.dual_bound(self._duals(), ranges) >= goal

    def _duals(self) -> Iterator[tuple[float, Row]]:
        """Of the rows in whole numbers. Any other might be off by SCIP's tolerances."""
        scip = self.model
        leg_at = {column.getCol().getLPPos(): k for k, column in enumerate(self.columns)}
        for row in scip.getLPRowsData():
            if dual := scip.getRowDualSol(row):
                weights = row.getVals()
                sides = [side - row.getConstant() for side in (row.getLhs(), row.getRhs())]
                if all(number.is_integer() for number in (*weights, *sides)):
                    least, most = (None if scip.isInfinity(abs(s)) else int(s) for s in sides)
                    legs = [leg_at[column.getLPPos()] for column in row.getCols()]
                    yield dual, Row(legs, list(map(int, weights)), least, most)

    def _separate(self, is_whole: bool) -> int:
        scip = self.model
        if not self.has_started.is_set():
            self.columns = [scip.getTransformedVar(variable) for variable in self.variables]
            self.has_started.set()
        self.standing = scip.getDualbound()
        values = [column.getLPSol() for column in self.columns]
        used = [round(value) for value in values] if is_whole else []
        cuts = self.legs.violated(used or values)
        tour = self._measure(used) if is_whole and not cuts and self._has_degrees(used) else None
        if self._is_closed():
            result = SCIP_RESULT.CUTOFF
        elif tour is None:
            result = self._add(cuts, is_forced=is_whole)
        else:
            self.ties += 1
            result = self._add([(tour, None, len(tour) - 1)], is_forced=True)
        self.lower_limit()
        return SCIP_RESULT.INFEASIBLE if is_whole and result == SCIP_RESULT.DIDNOTFIND else result

    def _add(
        self, cuts: Sequence[tuple[list[int], int | None, int | None]], is_forced: bool
    ) -> Any:
        scip = self.model
        for legs, least, most in cuts:
            row = scip.createEmptyRowUnspec(lhs=least, rhs=most, local=False)
            scip.cacheRowExtensions(row)
            for leg in legs:
                scip.addVarToRow(row, self.columns[leg], 1)
            scip.flushRowExtensions(row)
            is_hopeless = scip.addCut(row, forcecut=is_forced)
            scip.addPoolCut(row)
            scip.releaseRow(row)
            if is_hopeless:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED if cuts else SCIP_RESULT.DIDNOTFIND

    def _check(self, solution: Any) -> Any:
        used = [round(self.model.getSolVal(solution, variable)) for variable in self.variables]
        if self._has_degrees(used) and not self.legs.violated(used):
            self._measure(used)
        return SCIP_RESULT.INFEASIBLE

    def _reply(self, decide: Callable[[], Any], on_failure: int) -> dict[str, int]:
        """SCIP would print an exception and carry on, so it is kept for the caller."""
        try:
            return {"result": decide()}
        except Exception as error:
            self.failure = self.failure or error
            self.model.interruptSolve()
            return {"result": on_failure}

    def conssepalp(self, *_: object) -> dict[str, int]:
        return self._reply(lambda: self._separate(is_whole=False), SCIP_RESULT.CUTOFF)

    def consenfolp(self, *_: object) -> dict[str, int]:
        return self._reply(lambda: self._separate(is_whole=True), SCIP_RESULT.CUTOFF)

    def consenfops(self, *_: object) -> dict[str, int]:
        return self.conscheck(None, None)

    def conscheck(self, _: object, solution: Any, *__: object) -> dict[str, int]:
        return self._reply(lambda: self._check(solution), SCIP_RESULT.INFEASIBLE)

    def conslock(self, _: object, kind: int, positive: int, negative: int) -> None:
        for variable in self.variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)


def branch_and_cut(
    model: _core.Model,
    objective: Objective,
    best: Sequence[int] | None,
    keep: Callable[[Ints], None],
    seconds_left: Callable[[], float],
    look: Callable[[float], bool],
) -> tuple[float, bool]:
    """A bound on the model's tours, infinite if it has none, and whether a finer scale is due.

    `best` has the legs of the best tour, and `keep` is given each better one. `look(bound)` may
    ask for the end.
    """
    cost = None if best is None else objective.cost(best)
    if cost is not None and objective.goal(cost) == 0:
        return objective.length(cost), False
    scip, variables = pyscipopt.Model(), []
    scip.hideOutput()
    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    for k, price in enumerate(objective.solver_costs()):
        variables.append(scip.addVar(vtype="B", obj=price))
        if k % 2000 == 0 and (look(0) or not seconds_left()):
            return 0, False
    for legs, degree in objective.degrees:
        scip.addCons(pyscipopt.quicksum(variables[leg] for leg in legs) == degree)
    tours = _Tours(model, objective, variables, cost, keep)
    scip.includeConshdlr(
        tours, "tour", "no loops or overloads", sepapriority=1000, enfopriority=-1,
        chckpriority=-10_000_000, sepafreq=1, needscons=False,
    )  # fmt: skip
    # Taking the model down again takes time too.
    seconds = min(max(0, seconds_left() - 3e-6 * len(variables)), _INFINITE)
    scip.setParams(_SETTINGS | {"limits/time": seconds})
    tours.lower_limit()
    _run(scip, tours, lambda: look(tours.bound(tours.standing)))
    if tours.failure:
        raise tours.failure
    bound = tours.bound(math.inf if scip.getStatus() == "infeasible" else scip.getDualbound())
    scip.freeProb()
    return bound, tours.best not in (None, cost) and objective.is_outgrown(tours.best)


def _run(scip: Any, tours: _Tours, look: Callable[[], bool]) -> None:
    """Solves on another thread, since this one must see Ctrl-C."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(scip.optimizeNogil)
        try:
            while wait([solving], _POLL_SECONDS).not_done and not look():
                pass
        finally:
            while not solving.done():
                # Before its first linear program SCIP refuses the request, or forgets it.
                if tours.has_started.is_set():
                    scip.interruptSolve()
                wait([solving], _POLL_SECONDS)
        solving.result()
