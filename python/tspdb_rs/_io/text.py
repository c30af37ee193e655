"""How faults in files are worded."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import SupportsIndex

from .._model.errors import InputError, InputWarning


@dataclass(frozen=True)
class Origin:
    """A file or one of its sheets, and what its rows are called."""

    path: Path
    sheet: str | None = None
    unit: str = "line"

    def __str__(self) -> str:
        return str(self.path) + ("" if self.sheet is None else f", sheet {quoted(self.sheet)}")

    def at(self, line: SupportsIndex | None, column: str | None = None) -> str:
        at_line = "" if line is None else f", {self.unit} {line}"
        return f"{self}{at_line}" + ("" if column is None else f", column {quoted(column)}")


def place(path: Path, line: SupportsIndex | None, column: str | None = None) -> str:
    return Origin(path).at(line, column)


def quoted(text: str) -> str:
    """A user's text, short and on one line."""
    return '"' + printable(text if len(text) <= 40 else text[:37] + "...") + '"'


def listed(texts: list[str]) -> str:
    return ", ".join(map(quoted, texts[:12])) + (", ..." if len(texts) > 12 else "")


def counted(count: SupportsIndex, thing: str) -> str:
    return f"{int(count):,} {thing}" + ("" if count == 1 else "s")


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def warn(where: object, message: str) -> None:
    warnings.warn(f"{where}: {message}", InputWarning, stacklevel=2)


def fault(where: object, message: str) -> InputError:
    return InputError(f"{where}: {message}")
