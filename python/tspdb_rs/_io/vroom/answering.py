"""Turns a request into its reply. A fault becomes a reply too, with VROOM's code for it."""

import math
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._messages import vroom as words
from ..._messages.text import printable
from ..._messages.voice import CALLER, Voice
from ..._model import arrays
from ..._model.errors import InputError, bug, words_of
from ..._solving.solve import check_options
from ..faults import fault, holding_warnings
from ..formats import json_syntax
from . import values
from .instance import check_solvable
from .limits import NO_LIMITS, Limits, TooLargeError
from .reading import read_request
from .reply import Planned, geometries, reply_of
from .route import Json, timed_route
from .router import Router, RoutingError
from .search import Effort, search
from .travel import reports_distances, travel_of

#: These are VROOM's codes, and the last is that of vroom-express.
INTERNAL_ERROR, INPUT_ERROR, ROUTING_ERROR, TOO_LARGE = 1, 2, 3, 4
_CODES = ((TooLargeError, TOO_LARGE), (RoutingError, ROUTING_ERROR), (InputError, INPUT_ERROR))
#: A reply has no more warnings than these. Of more it keeps the first ones and the last, which may
#: be that the search was stopped.
_MOST_WARNINGS = 20


class Answerer(NamedTuple):
    """What stays the same from one request to the next."""

    router: Router
    voice: Voice = CALLER
    limits: Limits = NO_LIMITS
    max_depth: int = json_syntax.MAX_DEPTH
    #: This is called between the roads' replies, and may raise an exception to give a request up.
    check_wanted: Callable[[], object] | None = None

    def answer(self, request: object, options: Mapping[str, Any]) -> Json:
        """Returns the reply to a request, which may still be JSON text.

        `options` are keywords of `tspdb_rs.vroom.solve`. Those that are not None go before the
        request's own.
        """
        started = time.perf_counter()
        try:
            with holding_warnings() as held:
                reply = self._reply(self._parsed(request), options, started)
        except (InputError, ImportError, MemoryError, RuntimeError) as error:
            return failure(error, self.voice)
        if (skipped := len(held) - _MOST_WARNINGS) > 0:
            held[_MOST_WARNINGS - 2 : -1] = [words.request_warnings_skipped(skipped + 1)]
        warnings = [printable(self.voice(each)) for each in held]
        return reply | ({"warnings": warnings} if warnings else {})

    def _parsed(self, request: object) -> object:
        if not isinstance(request, str | bytes | bytearray):
            return request
        if not request.strip():
            raise fault("the request", words.request_value_empty())
        try:
            data = request.encode() if isinstance(request, str) else bytes(request)
            data = data.removeprefix(b"\xef\xbb\xbf")
            return json_syntax.parse(data, Path("the request"), self.max_depth)
        except UnicodeError:
            raise fault("the request", words.request_not_utf8()) from None

    def _reply(self, document: object, given: Mapping[str, Any], started: float) -> Json:
        request = read_request(document, self.limits)
        # The parsed JSON takes several times the memory of the tables that were made of it.
        del document
        options = request.options | {
            key: value for key, value in given.items() if value is not None
        }
        has_geometry, is_plan_mode = (options.pop(key, False) for key in ("geometry", "choose_eta"))
        for keyword, flag in (("geometry", has_geometry), ("choose_eta", is_plan_mode)):
            if not isinstance(flag, bool | np.bool_):
                raise values.unusable(keyword, "True or False", flag)
        effort = self._within_limits(Effort(**options))
        if not is_plan_mode:
            check_solvable(request)
        travel = travel_of(request, self.router, has_geometry, check_wanted=self.check_wanted)
        loaded = time.perf_counter()
        if is_plan_mode:
            plan, gap = [Planned(each, each.steps) for each in request.vehicles if each.steps], None
        else:
            plan, gap = search(request, travel, effort, started)
        has_distances, routes = reports_distances(request, has_geometry), []
        for vehicle, steps in plan:
            if is_plan_mode:
                self._check_may_go_on(effort, time.perf_counter() - started)
            tables = travel[vehicle.profile]
            routes.append(timed_route(vehicle, steps, tables, has_distances, is_plan_mode))
            for violation in () if is_plan_mode else routes[-1]["violations"]:
                raise bug(words.reply_breaks_rule(vehicle.id, violation["cause"]))
        solved = time.perf_counter()
        if has_geometry:
            lines = geometries(request, plan, travel, self.router)
            routes = [route | {"geometry": line} for route, line in zip(routes, lines, strict=True)]
        reply = reply_of(request, plan, routes, has_distances)
        spans = loaded - started, solved - loaded, (time.perf_counter() - solved) * has_geometry
        times = zip(("loading", "solving", "routing"), spans, strict=True)
        reply["summary"]["computing_times"] = {name: int(1000 * span) for name, span in times}
        if gap is not None and math.isfinite(gap):
            reply["summary"]["gap"] = math.ceil(gap * 10**4) / 10**4
        return reply

    def _check_may_go_on(self, effort: Effort, seconds: float) -> None:
        """Plan mode has no best plan so far, so a stop or a server's time limit is an error."""
        if seconds > self.limits.seconds:
            raise TooLargeError(words.request_beyond_time(self.limits.seconds))
        if effort.callback and effort.callback(seconds, math.inf):
            raise RuntimeError(words.request_stopped_early())

    def _within_limits(self, effort: Effort) -> Effort:
        """Checks the effort, and lowers its time and its threads to the most that are allowed."""
        threads, explore, limit, time_limit, iterations, seed, callback = effort
        if (most := self.limits.threads) is not None:
            threads = min(threads or most, most)
        check_options("search", time_limit, iterations, seed, threads, None, False, callback, None)
        if explore is not None:
            arrays.whole("explore", explore, 0)
        is_endless = limit is None or (isinstance(limit, float) and limit == math.inf)
        limit = min(math.inf if is_endless else values.seconds("limit", limit), self.limits.seconds)
        return effort._replace(threads=threads, limit=limit)


def failure(error: Exception, voice: Voice) -> Json:
    """The reply for an error."""
    code = next((code for kind, code in _CODES if isinstance(error, kind)), INTERNAL_ERROR)
    return {"code": code, "error": printable(words_of(error, voice))}
