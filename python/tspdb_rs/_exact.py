"""`method="exact"`: the search for a tour, then dynamic programming or branch and cut."""

import math
import time
from collections.abc import Callable

from . import _core
from ._arrays import Ints
from ._errors import InfeasibleError, InputError, NoTourError, import_extra

#: Called with seconds, the best length and the share done; a true reply asks for the end.
Watcher = Callable[[float, float, float], bool]

#: Beyond these sizes branch and cut has no hope, and the time is better spent on the search.
MOST_CUSTOMERS = 2000
_MOST_LEGS = 60_000
#: The search gets three times its usual effort, but at most this share of a time limit.
_SEARCH_SHARE = 0.3


class _Proof:
    """The best tour and the best bound so far."""

    def __init__(self, problem: _core.Problem, time_limit: float | None, watch: Watcher) -> None:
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
        self.is_stopped |= self._watch(seconds, min(length, self.length), share)
        return self.is_stopped

    def search(
        self,
        seconds: float,
        iterations: int | None,
        seed: int,
        threads: int | None,
        start: Ints | None,
        by_subsets: int,
    ) -> None:
        limit = None if math.isinf(seconds) else seconds
        try:
            tour, length, bound = self.problem.search(
                limit,
                iterations,
                seed,
                threads,
                start,
                lambda _, best, __: self.look(best),
                by_subsets,
            )
        except NoTourError as error:
            self.failure = error
        else:
            self.bound = max(self.bound, bound)
            if length < self.length:
                self.tour, self.length = tour, length


def prove(
    problem: _core.Problem,
    size: int,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
    initial: Ints | None,
    watch: Watcher,
) -> tuple[Ints, float, float]:
    proof, customers = _Proof(problem, time_limit, watch), size - 1
    if customers > MOST_CUSTOMERS and time_limit is None:
        raise _hopeless(f"{customers:,} customers (the limit is {MOST_CUSTOMERS:,})")
    if customers > _core.MOST_BY_SUBSETS:
        import_extra(
            "pyscipopt", "exact", f'method "exact" above {_core.MOST_BY_SUBSETS} customers'
        )
    effort = 3 * _core.default_iterations(size) if iterations is None else iterations
    proof.search(
        _SEARCH_SHARE * proof.limit, effort, seed, threads, initial, _core.INSTANT_BY_SUBSETS
    )
    if _core.MOST_BY_SUBSETS < customers <= MOST_CUSTOMERS and proof.is_open():
        model = _core.Model(problem, proof.length, 0.1 * proof.left())
        proof.bound = max(proof.bound, model.bound)
        if model.leg_count <= _MOST_LEGS:
            _branch_and_cut(proof, model, size)
        elif time_limit is None:
            raise _hopeless(
                f"{model.leg_count:,} legs that may be optimal (the limit is {_MOST_LEGS:,})"
            )
    if proof.is_open() and (customers <= _core.MOST_BY_SUBSETS or time_limit is not None):
        proof.search(proof.left(), None, seed, threads, proof.tour, _core.MOST_BY_SUBSETS)
    if proof.tour is None:
        raise proof.failure or AssertionError("no tour, and no reason")
    return proof.tour, proof.length, proof.bound


def _branch_and_cut(proof: _Proof, model: _core.Model, size: int) -> None:
    from ._scip import branch_and_cut

    values, bound = branch_and_cut(
        model, size, proof.problem.symmetric, proof.length, proof.left, proof.look
    )
    if values is not None:
        tour, length = proof.problem.evaluate(model.tour(values))
        if length < proof.length:
            proof.tour, proof.length = tour, length
    proof.bound = max(proof.bound, min(bound, proof.length))
    if proof.tour is None and math.isinf(bound):
        proof.failure = InfeasibleError(_core.NO_TOUR_EXISTS)


def _hopeless(what: str) -> InputError:
    return InputError(
        f'method "exact" would not finish with {what}; give a time_limit, or use method="search", '
        "which also proves a bound"
    )
