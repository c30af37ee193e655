"""`method="exact"`: the sizes at which it has hope."""

from .. import _core
from .._model.errors import InputError
from .options import Options


def for_proof(options: Options, problem: _core.Problem, customers: int) -> Options:
    """Refuses a size that only a time limit would end."""
    most = _core.MAX_BY_BRANCH_AND_CUT if problem.is_one_tour else _core.MAX_BY_PARTITION
    if customers > most and options.time_limit is None:
        kind = "" if problem.is_one_tour else "with a fleet, limits or times, "
        raise InputError(
            f'method "exact" would not finish with {customers:,} customers ({kind}the limit is '
            f'{most:,}); give a time_limit, or use method="search", which also proves a bound'
        )
    return options._replace(by_partition=_core.MAX_BY_PARTITION, proof="full")
