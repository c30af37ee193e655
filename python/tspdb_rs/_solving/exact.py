"""`method="exact"`: the search for a tour, then dynamic programming or branch and cut."""

import math
import time

from .. import _core
from .._model.arrays import Ints
from .._model.errors import InfeasibleError, InputError, NoTourError, bug, import_extra
from .objective import Objective
from .options import Options, Watcher

#: Beyond these sizes branch and cut has no hope, and the time is better spent on the search.
MAX_CUSTOMERS = 2000
_MAX_LEGS = 60_000
#: Handing a leg to the solver takes about this long.
_SECONDS_PER_LEG = 1e-5
#: The search gets three times its usual effort, but at most this share of a time limit.
_SEARCH_SHARE = 0.3


class _Proof:
    """The best tour and the best bound so far."""

    def __init__(
        self, problem: _core.Problem, time_limit: float | None, watch: Watcher | None
    ) -> None:
        self.problem, self._watch, self._started = problem, watch, time.perf_counter()
        self.limit = math.inf if time_limit is None else time_limit
        self.tour: Ints | None = None
        self.length, self.bound, self.is_stopped = math.inf, 0.0, False
        self.failure: InfeasibleError | None = None

    def left(self) -> float:
        """Seconds; 0 once the caller has asked for the end."""
        return 0 if self.is_stopped else max(0, self.limit - (time.perf_counter() - self._started))

    def is_open(self) -> bool:
        return self.bound < self.length and self.left() > 0

    def look(self, length: float, share: float = 0) -> bool:
        seconds = time.perf_counter() - self._started
        share = max(share, seconds / self.limit if self.limit else 1)
        if self._watch:
            self.is_stopped |= self._watch(seconds, min(length, self.length), share)
        return self.is_stopped

    def keep(self, tour: Ints) -> None:
        """Checks a tour of the solver's like anyone's."""
        tour, length = self.problem.evaluate(tour)
        if length <= self.length:
            self.tour, self.length = tour, length

    def join_visits(self, longest: float) -> None:
        """Rounding may lengthen the tour by its last digit, but not beyond `longest`."""
        if self.tour is not None:
            tour, length = self.problem.join_visits(self.tour)
            if length <= max(longest, self.length):
                if self.bound >= self.length:
                    self.bound = max(self.bound, length)
                self.tour, self.length = tour, length

    def search(self, seconds: float, options: Options) -> None:
        options = options._replace(
            time_limit=None if math.isinf(seconds) else seconds,
            watcher=lambda _, best, __: self.look(best),
        )
        try:
            tour, length, bound = self.problem.search(options)
        except NoTourError as error:
            self.failure = error
        else:
            self.bound = max(self.bound, bound)
            if length < self.length:
                self.tour, self.length = tour, length


def prove(problem: _core.Problem, size: int, options: Options) -> tuple[Ints, float, float]:
    time_limit, iterations, customers = options.time_limit, options.iterations, size - 1
    if not problem.is_one_tour:
        most = _core.MAX_BY_PARTITION
        if customers > most and time_limit is None:
            raise _hopeless(
                f"{customers:,} customers (with a fleet, limits or times, the limit is {most})"
            )
        return problem.search(options._replace(by_partition=most))
    proof = _Proof(problem, time_limit, options.watcher)
    if customers > MAX_CUSTOMERS and time_limit is None:
        raise _hopeless(f"{customers:,} customers (the limit is {MAX_CUSTOMERS:,})")
    if customers > _core.MAX_BY_DYNAMIC_PROGRAM:
        import_extra(
            "pyscipopt", "exact", f'method "exact" above {_core.MAX_BY_DYNAMIC_PROGRAM} customers'
        )
    effort = 3 * _core.default_iterations(size) if iterations is None else iterations
    instant = _core.INSTANT_BY_DYNAMIC_PROGRAM
    first = options._replace(iterations=effort, by_dynamic_program=instant)
    proof.search(_SEARCH_SHARE * proof.limit, first)
    longest = math.inf if options.initial is None else proof.length
    is_due = _core.MAX_BY_DYNAMIC_PROGRAM < customers <= MAX_CUSTOMERS
    while is_due and proof.is_open():
        is_due = _branch_and_cut(proof, size)
        proof.join_visits(longest)
    if proof.is_open() and (customers <= _core.MAX_BY_DYNAMIC_PROGRAM or time_limit is not None):
        most = _core.MAX_BY_DYNAMIC_PROGRAM
        rest = options._replace(iterations=None, initial=proof.tour, by_dynamic_program=most)
        proof.search(proof.left(), rest)
    if proof.tour is None:
        raise proof.failure or AssertionError("no tour, and no reason")
    return proof.tour, proof.length, proof.bound


def _branch_and_cut(proof: _Proof, size: int) -> bool:
    """True if it stopped at a tour so much shorter that the model is worth building anew."""
    from .scip import branch_and_cut

    model = _core.Model(proof.problem, proof.length, 0.1 * proof.left())
    first = proof.bound = max(proof.bound, model.bound)
    if model.leg_count > _MAX_LEGS and math.isinf(proof.limit):
        raise _hopeless(
            f"{model.leg_count:,} legs that may be optimal (the limit is {_MAX_LEGS:,})"
        )
    if not proof.is_open() or model.leg_count > min(_MAX_LEGS, proof.left() / _SECONDS_PER_LEG):
        return False
    # The model holds every tour that is no longer than the best, so its bound is one for all tours.
    best = None if proof.tour is None else model.legs_of(proof.tour)
    if best is None and proof.tour is not None:
        raise bug("the bound ruled out a leg of the best tour")

    def look(bound: float) -> bool:
        share = (bound - first) / (proof.length - first) if first < bound <= proof.length else 0
        return proof.look(proof.length, share)

    objective = Objective(model.legs(), size, proof.problem.symmetric, model.whole, best)
    bound, is_outgrown = branch_and_cut(model, objective, best, proof.keep, proof.left, look)
    proof.bound = max(proof.bound, bound)
    if math.isinf(bound):
        proof.failure = InfeasibleError(_core.NO_TOUR_EXISTS)
    return is_outgrown


def _hopeless(what: str) -> InputError:
    return InputError(
        f'method "exact" would not finish with {what}; give a time_limit, or use method="search", '
        "which also proves a bound"
    )
