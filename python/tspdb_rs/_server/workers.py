"""Runs a bounded number of solves at once, on threads, and lets a bounded number wait."""

import asyncio
import json
import math
import threading
import time
from collections.abc import Awaitable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from .._io.vroom.answering import Answerer
from .settings import Settings


class _GivenUpError(Exception):
    """A request is to end at once, without a plan."""


class Workers:
    """Only the event loop's thread calls its methods."""

    def __init__(self, answerer: Answerer, settings: Settings) -> None:
        self._answerer, self._grace = answerer, settings.grace
        self._pool = ThreadPoolExecutor(settings.workers, "solve")
        self._free_places = settings.workers + settings.queue
        #: From this time on, solves end with their best plans so far, and no others start.
        self._deadline = math.inf

    @property
    def is_full(self) -> bool:
        return self._free_places == 0

    @contextmanager
    def place(self) -> Iterator[None]:
        """Holds a place for one request, from before its body is read until it is answered."""
        self._free_places -= 1
        try:
            yield
        finally:
            self._free_places += 1

    def wind_down(self, at_once: bool) -> None:
        """Gives all that is running or waiting the time of grace, or none."""
        self._deadline = min(self._deadline, time.monotonic() + (0 if at_once else self._grace))

    def close(self) -> None:
        self.wind_down(at_once=True)
        self._pool.shutdown(cancel_futures=True)

    async def reply(self, body: bytes, hang_up: Awaitable[object]) -> tuple[int, bytes] | None:
        """Returns a reply's code and its JSON, or None if it was given up without a plan.

        The solve is stopped once the client's `hang_up` comes.
        """
        is_abandoned = threading.Event()
        job = self._pool.submit(self._answer, body, is_abandoned)
        answer, watch = asyncio.wrap_future(job), asyncio.ensure_future(hang_up)
        try:
            await asyncio.wait((answer, watch), return_when=asyncio.FIRST_COMPLETED)
        finally:
            watch.cancel()
            is_abandoned.set()
        # A solve that has started keeps its place until it has noticed.
        return None if job.cancel() else await answer

    def _answer(self, body: bytes, is_abandoned: threading.Event) -> tuple[int, bytes] | None:
        def must_finish(*_: object) -> bool:
            if is_abandoned.is_set():
                raise _GivenUpError
            return time.monotonic() >= self._deadline

        def check_wanted() -> None:
            if must_finish():
                raise _GivenUpError

        try:
            check_wanted()
            answerer = self._answerer._replace(check_wanted=check_wanted)
            reply = answerer.answer(body, {"callback": must_finish})
        except _GivenUpError:
            return None
        return reply["code"], json.dumps(reply, separators=(",", ":")).encode()
