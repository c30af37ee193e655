"""Requests to an OSRM server, with timeouts and retries."""

import base64
import http.client
import json
import re
import time
import urllib.error
import urllib.request
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from ... import _core
from ..._model.arrays import Floats
from ..._model.errors import InputError
from ..text import fault, printable

#: In seconds: for a whole reply, before each further try, and the most that Retry-After may ask.
TIMEOUT = 30.0
PAUSES = (0.5, 1.0, 2.0, 4.0)
_MAX_PAUSE = 30
_MAX_BYTES = 2**29


class TooBigError(InputError):
    """The server wants fewer places at a time."""


class _PassingError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: str, pause: float = 0, tries: int = len(PAUSES) + 1) -> None:
        self.cause, self.pause, self.tries = cause, pause, tries


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The stops go only where the user says."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Client:
    def __init__(self, url: str, profile: str, own_map: object = None) -> None:
        """A server that we started on `own_map` is neither hurried nor tried again."""
        try:
            parts = urlsplit(url.strip())
            address, _ = parts.netloc.rpartition("@")[2].encode("idna").decode(), parts.port
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError("it needs http:// or https:// and a host")
        except ValueError as error:
            raise InputError(f"--roads is no usable URL ({printable(str(error))})") from None
        path = re.sub(r"/(table|route)/v1(/.*)?$", "", parts.path).rstrip("/")
        self._base = f"{parts.scheme}://{address}{quote(path, '/%')}"
        #: For messages, and so without a password or a key.
        self.name = printable(str(own_map or self._base))
        self._profile, self.is_own = profile, own_map is not None
        self._query = [quote(parts.query, "=&%+")] if parts.query else []
        self._headers = {"User-Agent": f"tspdb-rs/{_core.VERSION}"}
        if parts.username is not None:
            secret = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._headers["Authorization"] = f"Basic {base64.b64encode(secret).decode()}"
        is_here = re.fullmatch(r"localhost|::1|127(\.\d+){3}", parts.hostname)
        proxies = urllib.request.ProxyHandler({} if is_here else None)
        self._opener = urllib.request.build_opener(proxies, _NoRedirects)

    def ask(self, service: str, places: Floats, **options: str) -> dict[str, Any]:
        """`places` are latitudes and longitudes."""
        points = ";".join(f"{(lon + 180) % 360 - 180:.6f},{lat:.6f}" for lat, lon in places)
        query = [*self._query, "generate_hints=false", *map("=".join, options.items())]
        url = f"{self._base}/{service}/v1/{self._profile}/{points}?{'&'.join(query)}"
        tries = 0
        while True:
            try:
                return self._once(url)
            except _PassingError as error:
                tries += 1
                if self.is_own or tries >= error.tries:
                    count = f", after {tries} tries" if tries > 1 else ""
                    raise fault(self.name, error.cause + count) from None
                time.sleep(max(PAUSES[tries - 1], min(error.pause, _MAX_PAUSE)))

    def unusable(self, service: str) -> InputError:
        return fault(self.name, f"its reply is not OSRM's {service}; check the URL")

    def _once(self, url: str) -> dict[str, Any]:
        status, headers, body = self._get(url)
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError):
            reply = None
        reply = reply if isinstance(reply, dict) else {}
        if status == 200 and reply.get("code") == "Ok":
            return reply
        said = ": ".join(str(reply[key])[:200] for key in ("code", "message") if key in reply)
        cause = f"OSRM replied {printable(said)} (HTTP {status})"
        if not said:
            cause = f"the server replied HTTP {status}, and not as OSRM does"
        if status == 429 or status >= 500:
            pause = re.fullmatch(r"[0-9]{1,9}", headers.get("Retry-After", "").strip())
            raise _PassingError(cause, int(pause[0]) if pause else 0)
        if reply.get("code") == "TooBig" or status in (414, 431):
            raise TooBigError(f"{self.name}: {cause}")
        if 300 <= status < 400:
            other = re.sub(r"/(table|route)/v1.*|\?.*", "", headers.get("Location", ""))
            cause = f"it redirects to {printable(other)[:200]}; give that URL if you trust it"
        raise fault(self.name, cause)

    def _get(self, url: str) -> tuple[int, Any, bytearray]:
        request, body = urllib.request.Request(url, headers=self._headers), bytearray()
        deadline = time.monotonic() + TIMEOUT
        try:
            try:
                response = self._opener.open(request, timeout=None if self.is_own else TIMEOUT)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                while piece := response.read1(2**20):
                    body += piece
                    if len(body) > _MAX_BYTES:
                        raise fault(self.name, "its reply does not end; check the URL")
                    if time.monotonic() > deadline and not self.is_own:
                        raise TimeoutError
                if response.length:
                    raise http.client.IncompleteRead(b"", response.length)
                return response.status, response.headers, body
        except (OSError, http.client.HTTPException) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, TimeoutError):
                raise _PassingError(f"no reply within {TIMEOUT:g} s", tries=2) from None
            if isinstance(reason, ConnectionResetError | http.client.IncompleteRead):
                raise _PassingError("the server broke off its reply") from None
            cause = printable(str(getattr(reason, "strerror", None) or reason))[:200]
            raise fault(self.name, f"cannot be reached ({cause}); check the URL") from None
