"""The one place where a file's format is told, which is from its content."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..._model.errors import InputError
from ..files import as_utf8, read_bytes
from . import json_syntax

Kind = Literal["npy", "xlsx", "ods", "xls", "json", "xml", "tsplib", "solomon", "delimited"]

_HEAD = 100_000
_NPY = b"\x93NUMPY"
#: The first that is found in the head of a text file counts.
_HALLMARKS: dict[Kind, bytes] = {
    # A comment or a code fence before it is then refused as no JSON, and not as a broken table.
    "json": rb"\A\s*([\[{]|(//|/\*|#|```)[^\n]*\n\s*(\{\s*\"|\[\s*[\[{]))",
    "xml": rb"\A\s*<(\?xml|!|(\w+:)?(gpx|kml|html|table)\b)",
    "tsplib": rb"^[ \t]*(DIMENSION[ \t]*[:=]|(NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION)",
    "solomon": rb"^[ \t]*(VEHICLE\s+NUMBER[ \t]+CAPACITY"
    rb"|CUST\w* +NO\.? +XCOORD\.? +YCOORD\.? +DEMAND +READY +TIME +DUE +DATE +SERVICE( +TIME)?)"
    rb"[ \t]*$",
}
#: A table's title or first header may be in brackets, and is then no broken JSON.
_BRACKETED_TITLE = re.compile(rb"\s*[\[{](?![\s\"\[\]{}]|null)[^\n\]}]*[\]}][^\n]*\n\s*[^\s\[\]{}]")


@dataclass
class File:
    path: Path
    kind: Kind
    #: UTF-8 if it is text. A .npy file is left to be mapped.
    data: bytes = b""
    #: What a JSON file holds.
    document: Any = None


def load(path: Path, encoding: str | None = None) -> File:
    if path.is_file() and read_bytes(path, len(_NPY)) == _NPY:
        return File(path, "npy")
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return File(path, "xls", data)
    if data.startswith(b"PK\x03\x04"):
        # Some writers compress the entry that names the kind, and some do not put it first.
        is_ods = b"META-INF/manifest.xml" in data[-_HEAD:] or b"opendocument.spread" in data[:200]
        return File(path, "ods" if is_ods else "xlsx", data)
    data = as_utf8(data, path, encoding)
    for kind, hallmark in _HALLMARKS.items():
        if not re.search(hallmark, data[:_HEAD], re.IGNORECASE | re.MULTILINE):
            continue
        if kind != "json":
            return File(path, kind, data)
        try:
            return File(path, kind, document=json_syntax.parse(data, path))
        except InputError:
            if not _BRACKETED_TITLE.match(data[:_HEAD]):
                raise
    return File(path, "delimited", data)
