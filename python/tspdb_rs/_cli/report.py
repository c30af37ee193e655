"""How the command prints, and the code with which it exits.

Results go to standard output. Each error and warning is one line on standard error, worded for a
user of the command.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from .._messages import command
from .._messages.files import at_place
from .._messages.text import printable
from .._messages.voice import COMMAND
from .._model.errors import (
    InfeasibleError,
    InputError,
    InputWarning,
    NoTourError,
    TourError,
    words_of,
)
from .._model.solution import Solution

#: An error exits with the code of the first class that it belongs to, and else as bad input.
_EXIT_CODES = ((NoTourError, 4), (InfeasibleError, 3), (TourError, 1))
EXIT_BAD_INPUT = 2


def print_line(text: str) -> None:
    """Prints a line of results, with a stand-in for each character that the output cannot show."""
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "replace").decode(encoding))


def print_error(error: BaseException, name: str | None = None) -> int:
    """Prints an error and returns its exit code. `name` is its file or group among several."""
    words = words_of(error, COMMAND)
    if isinstance(error, InfeasibleError) and (error.proven or getattr(error, "partial", None)):
        words = COMMAND(command.or_leave_out(words))
    prefix = f"{name}: " if name else ""
    print(printable(f"tspdb: {prefix}{words}"), file=sys.stderr)
    return next((code for kind, code in _EXIT_CODES if isinstance(error, kind)), EXIT_BAD_INPUT)


def print_violations(solution: Solution, tour_file: str) -> int:
    """Prints each violation of the routes from a file, and returns the exit code.

    The solution must have at least one violation.
    """
    naming = solution.instance._naming(of_stops=True)
    for violation in solution.violations:
        message = violation._message
        if violation.row is not None:
            message = command.with_stop_named(message, naming.stop(violation.row))
        exit_code = print_error(TourError(at_place(tour_file, message)))
    return exit_code


def _warning_in_words(warning: Warning | str) -> str:
    return COMMAND(warning._message if isinstance(warning, InputWarning) else warning)


def _print_warning(words: str) -> None:
    print(f"tspdb: warning: {printable(words)}", file=sys.stderr)


def warning_printer() -> Callable[..., None]:
    """Returns a replacement for `warnings.showwarning` that prints each distinct warning once.

    Every output that is written may repeat the same warning.
    """
    print_once = cache(_print_warning)
    return lambda warning, *_, **__: print_once(_warning_in_words(warning))


@contextmanager
def warnings_unless_refused() -> Iterator[None]:
    """Holds the block's warnings back, and prints them at its end unless it refuses the input.

    Bad input then gets one line. An infeasible input keeps its warnings, since what was assumed in
    reading it may be the cause.
    """
    with warnings.catch_warnings(record=True) as held:
        try:
            yield
        except InputError as error:
            if not isinstance(error, InfeasibleError):
                held.clear()
            raise
        finally:
            for words in dict.fromkeys(_warning_in_words(record.message) for record in held):
                _print_warning(words)
