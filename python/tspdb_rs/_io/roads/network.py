"""The road network behind the keyword `roads`: a user's server, or one that we start on a map."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from ..._messages import roads as words
from ..._model.errors import InputError, message_of
from ..._model.roads import Profile
from ..._solving.waiting import result_of
from ..faults import fault
from ..files import as_path
from . import cache, programs
from .client import Client, TooBigError

Job = TypeVar("Job")
Answer = TypeVar("Answer")

#: The most places on each side of a table, and the most legs of a route, in one request to a user's
#: server. A default server takes 100 and 500 places, and a proxy before it a URL of 8 kB.
_USER_SERVER_LIMITS = {"table": 100, "route": 250}
#: The limits for a server that we start. Larger tables are quicker by the cell, and take more
#: memory.
_MAP_FILE_LIMITS = {"table": 700, "route": 250}
#: What OSRM calls each side. Its profiles drive on the right, unless a road says otherwise.
_APPROACHES = {"right": "curb", "left": "opposite"}
#: The most requests at a time. Reading the replies holds the GIL, and could not keep up with more.
_MAX_THREADS = 4


def source_of(given: object) -> Path | str:
    """Returns a server's URL as a text, and a map file as a path."""
    if isinstance(given, str) and re.match(r"\s*[A-Za-z]{2,}://", given):
        return str(given)
    path = as_path(given)
    # This catches "localhost:5000", and a URL that lost a slash by being made a `Path`.
    if re.fullmatch(r"[\w.-]+:\d+/?|https?:/.*", str(given)):
        raise InputError(words.roads_path_looks_like_server())
    return path


class Network:
    """An OSRM server, for the length of a `with` block.

    The server for a map file is started when it is first needed, and ends with the block.
    """

    def __init__(
        self,
        source: object,
        profile: Profile,
        kerb: str | None = None,
        progress: bool | None = None,
        is_large: bool = False,
    ) -> None:
        """`source` is a URL or a map's path. `is_large` is as for `programs.find`."""
        self.source = source_of(source)
        is_url = isinstance(self.source, str)
        self.profile, self.progress, self.is_large = profile, progress, is_large
        #: The map's cache folder, once it is known. A caller who knows it may set it.
        self.prepared: Path | None = None
        #: A caller may set this. It is called before each reply is awaited, and may raise an
        #: exception to give up.
        self.check_wanted: Callable[[], object] | None = None
        self.kerb = kerb
        self._limits = dict(_USER_SERVER_LIMITS if is_url else _MAP_FILE_LIMITS)
        self._exit_stack = ExitStack()
        self._pool = ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1))

    def __enter__(self) -> "Network":
        return self

    def __exit__(self, *_: object) -> None:
        # Requests that are under way end with the server, so it is ended before they are awaited.
        self._pool.shutdown(wait=False, cancel_futures=True)
        self._exit_stack.close()
        self._pool.shutdown()

    @cached_property
    def client(self) -> Client:
        """The client of the server. For a map file, this prepares it and starts osrm-routed."""
        if isinstance(self.source, str):
            return Client(self.source, self.profile.name)
        osrm = programs.find(self.profile, self.is_large)
        if self.prepared is None or not cache.is_complete(self.prepared):
            self.prepared = cache.prepared(self.source, osrm, self.progress)
        # OSRM shares a port that is taken without a word, so the system must choose it.
        options = ["--ip", "127.0.0.1", "--port", 0, "--mmap=1", "--algorithm", osrm.algorithm]
        options += ["--max-table-size", 2 * _MAP_FILE_LIMITS["table"]]
        run = self._exit_stack.enter_context(
            osrm.running("routed", self.prepared / cache.BASE, *options)
        )
        for line in run:
            if address := re.search(r"Listening on: (127\.0\.0\.1:\d+)", line):
                run.discard_output()
                return Client(f"http://{address[1]}", self.profile.name, self.source)
        raise fault(self.source, words.osrm_server_not_started(run.failure(), self.prepared))

    def approaches(self, places: int) -> dict[str, str]:
        """The option of a request that keeps each of its places on the vehicle's kerb side."""
        return {"approaches": ";".join([_APPROACHES[self.kerb]] * places)} if self.kerb else {}

    def within_limit(self, service: str, size: int, ask: Callable[[int], Answer]) -> Answer:
        """Calls `ask` with the largest request that the service allows, up to `size`.

        While the server finds that too big, the limit is halved, and it stays so for later calls.
        """
        while True:
            limit = min(self._limits[service], size)
            try:
                return ask(limit)
            except TooBigError as error:
                if limit <= 1:
                    raise InputError(words.with_server_limit_hint(message_of(error))) from None
                self._limits[service] = (limit + 1) // 2

    def each(self, ask: Callable[[Job], Answer], jobs: Iterable[Job]) -> Iterator[Answer]:
        """Yields `ask(job)` for each job in order.

        Our own server gets several requests at a time, and someone else's only one.
        """
        check_wanted = self.check_wanted or (lambda: None)
        if not self.client.is_own:
            for job in jobs:
                check_wanted()
                yield ask(job)
            return
        futures = deque(self._pool.submit(ask, job) for job in jobs)
        try:
            while futures:
                check_wanted()
                yield result_of(futures.popleft())
        finally:
            for future in futures:
                future.cancel()
