"""The one place where input files are opened and decoded, and how faults in them are worded."""

import codecs
import os
import re
import warnings
from pathlib import Path

from .._model.errors import InputError, InputWarning

#: Ten million stops take about a sixth of this.
MAX_BYTES = 2 * 2**30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def place(path: Path, line: int | None = None, column: str | None = None) -> str:
    at_line = "" if line is None else f", line {line}"
    return f"{path}{at_line}" + ("" if column is None else f", column {quoted(column)}")


def quoted(text: str) -> str:
    """A user's text, short and on one line."""
    return '"' + printable(text if len(text) <= 40 else text[:37] + "...") + '"'


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def warn(where: str, message: str) -> None:
    warnings.warn(f"{where}: {message}", InputWarning, stacklevel=2)


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike) or "\0" in os.fspath(given):
        raise InputError(f"the path is {given!r:.60}; give the name of a file")
    return Path(given)


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """The whole file, or its first `count` bytes."""
    try:
        with path.open("rb") as file:
            if count is not None:
                return file.read(count)
            chunks: list[bytes] = []
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so it is measured as it is read.
            while size <= MAX_BYTES and (chunk := file.read(2**24)):
                chunks.append(chunk)
                size = max(size, 2**24 * (len(chunks) - 1) + len(chunk))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error
    if size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of 2 GB; split it, or use numpy arrays")
    return b"".join(chunks)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with plain line ends. By default: what the file marks, UTF-8, or Windows-1252."""
    declared = encoding or _marked_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except LookupError as error:
        raise InputError(f"no encoding is called {encoding!r}; try utf-8 or cp1252") from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if declared:
            raise InputError(
                f"{place(path, line)}: not valid {declared}; give the right --encoding"
            ) from error
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text:
            remedy = "if names look wrong, give --encoding"
            warn(place(path, line), f"not UTF-8, so it was read as Windows-1252; {remedy}")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: not a text file; save it as CSV or .xlsx")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 4 * letters.count(0) < len(letters):
            return encoding
    return None
