"""The keys and sections of a TSPLIB file, and the numbers in them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._model.arrays import Floats, Ints
from .._model.errors import InputError
from .text import place, quoted

_KEYWORD = re.compile(r"^[^\S\n]*([A-Za-z][\w-]*)[^\S\n]*(:?)(.*)$", re.MULTILINE)
_HALLMARK = re.compile(
    r"^[^\S\n]*(DIMENSION[^\S\n]*:|(NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION)", re.MULTILINE | re.I
)
_NUMBERS = re.compile(r"[-+0-9.eE\s]*")
_LONGEST_HEAD = 100_000


def is_tsplib(text: str) -> bool:
    return _HALLMARK.search(text, 0, _LONGEST_HEAD) is not None


@dataclass
class Section:
    path: Path
    name: str
    line: int
    text: str

    def fault(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{place(self.path, line or self.line)}: {self.name} {message}")

    def _lines(self) -> Iterator[tuple[int, str]]:
        lines = enumerate(self.text.split("\n"), self.line)
        return ((line, text) for line, text in lines if text and not text.isspace())

    def stream(self) -> Floats:
        """Every number, however the lines are broken."""
        try:
            if _NUMBERS.fullmatch(self.text):
                # A piece at a time, since the words of a whole matrix would not fit in memory.
                pieces = re.finditer(r"(?s).{1,1000000}\S*", self.text)
                numbers = [np.array(list(map(float, piece[0].split()))) for piece in pieces]
                return np.concatenate([np.empty(0), *numbers])
        except ValueError:
            pass
        words = ((line, word) for line, text in self._lines() for word in text.split())
        line, word = next((line, word) for line, word in words if not _is_number(word))
        raise self.fault(f"has {quoted(word)}, which is not a number", line)

    def ids(self, size: int) -> Ints:
        """The rows for a list of node ids, which -1 may end."""
        numbers = self.stream()
        ends = np.flatnonzero(numbers == -1)
        if len(ends) and (numbers[ends[0] :] != -1).any():
            raise self.fault("goes on after the -1 that ends it")
        return self._rows(numbers[: ends[0]] if len(ends) else numbers, size, None)

    def table(self, size: int, width: int) -> tuple[Floats, list[int]]:
        """`width` numbers for each node, placed by id, and the line of each."""
        numbers, lines = self.stream(), []
        for line, text in self._lines():
            if (count := len(text.split())) == width + 1:
                lines.append(line)
            elif text.strip() == "-1" and len(lines) == size:
                numbers = numbers[:-1]
            else:
                raise self.fault(f"needs {width + 1} numbers in a row, not {count}", line)
        if len(lines) != size:
            raise self.fault(f"has {len(lines)} rows, but DIMENSION is {size}")
        cells = numbers.reshape(size, width + 1)
        rows = self._rows(cells[:, 0], size, lines)
        order = np.argsort(rows, kind="stable")
        for repeat in order[1:][np.diff(rows[order]) == 0]:
            raise self.fault(f"lists node {rows[repeat] + 1} twice", lines[repeat])
        return cells[order, 1:], np.array(lines)[order].tolist()

    def _rows(self, ids: Floats, size: int, lines: list[int] | None) -> Ints:
        for k in np.flatnonzero((ids < 1) | (ids > size) | (ids != np.floor(ids))):
            fault = f"names node {ids[k]:g}, but ids run from 1 to {size}"
            raise self.fault(fault, lines[k] if lines else None)
        return ids.astype(np.int64) - 1


def _is_number(word: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word, re.ASCII) is not None


class Document:
    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        #: Each key's value and line.
        self.keys: dict[str, tuple[str, int]] = {}
        self.sections: dict[str, Section] = {}
        text = re.sub(r"#.*", "", text) if "#" in text else text
        found = [*_KEYWORD.finditer(text)]
        line, counted, last_section = 1, 0, None
        for match, end in zip(found, [*(m.start() for m in found[1:]), len(text)], strict=False):
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            name, body = match[1].upper(), text[match.start(3) : end]
            if name == "EOF":
                break
            if name.endswith("_SECTION"):
                if name in self.sections:
                    raise InputError(f"{place(path, line)}: a second {name}; keep one")
                last_section = self.sections[name] = Section(path, name, line, body)
            elif last_section and not match[2] and len(name) < 4:
                raise last_section.fault(f"has {quoted(match[1])}, which is not a number", line)
            else:
                self._add_key(name, match[3].strip().strip('"'), line)
                if name != "COMMENT" and body.partition("\n")[2].strip():
                    raise InputError(
                        f"{place(path, line)}: {quoted(match[1])} is no section but has rows"
                    )

    def _add_key(self, name: str, value: str, line: int) -> None:
        if self.keys.setdefault(name, (value, line))[0] != value and name != "COMMENT":
            raise InputError(f"{place(self.path, line)}: a second, different {name}; keep one")

    def word(self, key: str) -> str:
        """The first word of a key's value in upper case; empty without the key."""
        return [*self.keys.get(key, ("", 0))[0].upper().split(), ""][0]

    def fault(self, key: str, message: str) -> InputError:
        value, line = self.keys[key]
        return InputError(f"{place(self.path, line)}: {key} {quoted(value)} {message}")

    def number(self, key: str) -> float | None:
        if key not in self.keys:
            return None
        value = self.keys[key][0]
        if not _is_number(value):
            raise self.fault(key, "is not a number")
        return int(value) if value.isdigit() and len(value) < 19 else float(value)

    def section(self, name: str) -> Section:
        if name not in self.sections:
            raise InputError(f"{self.path}: {name} is missing")
        return self.sections[name]
