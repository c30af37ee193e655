"""A one-line progress bar on standard error."""

import math
import sys
import time

_WIDTH = 24
_SECONDS_BETWEEN = 0.1


class Bar:
    """Shows nothing unless `is_wanted`. Leaving the `with` block ends its line."""

    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted and sys.stderr is not None
        self._shown_at, self._longest = -math.inf, 0

    @classmethod
    def on_terminal(cls, is_wanted: bool | None) -> "Bar":
        """None wants it on a terminal only."""
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        return cls(is_terminal if is_wanted is None else is_wanted)

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._longest:
            print(file=sys.stderr, flush=True)

    def show(self, share: float, text: str, at_once: bool = False) -> None:
        now = time.monotonic()
        if self._is_wanted and (at_once or share >= 1 or now - self._shown_at >= _SECONDS_BETWEEN):
            line = f"[{'#' * int(_WIDTH * min(share, 1)):<{_WIDTH}}] {min(share, 1):4.0%}  {text}"
            self._shown_at, self._longest = now, max(self._longest, len(line))
            print(f"\r{line:<{self._longest}}", end="", file=sys.stderr, flush=True)
