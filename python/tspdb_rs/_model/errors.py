"""The exceptions and the warning, and the import of optional libraries."""

import copy
import importlib
from collections.abc import Sequence
from functools import cached_property
from types import ModuleType
from typing import Any, Literal, TypeVar

from .._messages import calls, command
from .._messages.fields import plain_fields
from .._messages.message import Message
from .._messages.voice import Voice

Error = TypeVar("Error", bound="InputError")


class InputError(ValueError):
    """The input cannot be used. `row` is the location at fault, if there is one."""

    __module__ = "tspdb_rs"
    #: The part of the instance at fault, as the core names it. A reader finds the place from it.
    _subject: Literal["stop", "amounts", "matrix", "capacity", "times"] = "stop"
    #: The package's own errors have a code with fields. A caller may raise one with a text.
    _message: Message | str = ""

    def __init__(self, message: Message | str, row: int | None = None) -> None:
        super().__init__(str(message) if isinstance(message, Message) else message)
        self.row = row
        if isinstance(message, Message):
            self._message = message

    # These two are not plain properties, so that a caller's subclass may assign to the same names.
    @cached_property
    def code(self) -> str | None:
        """What is wrong, as a name that a program can test, such as "stop_exceeds_capacity"."""
        message = self._message
        return message.without_context().code if isinstance(message, Message) else None

    @cached_property
    def fields(self) -> dict[str, Any]:
        """The facts that the error's text was made from, by their names."""
        return plain_fields(self._message) if isinstance(self._message, Message) else {}


class InfeasibleError(InputError):
    """The input is well formed, but the vehicles cannot serve it."""

    __module__ = "tspdb_rs"
    #: Whether it is proven that no routes exist.
    proven = True


class NoTourError(InfeasibleError):
    """No routes that keep every rule were found, though some may exist.

    rows: the customers that did not fit.
    partial: the best `Solution` that was found without them, whose `unserved` has their reasons. It
        is for a copy of the instance in which stops may be left out. The paper's constructions give
        none.
    """

    __module__ = "tspdb_rs"
    proven = False
    rows: tuple[int, ...] = ()
    partial: Any = None
    #: The core's best attempt, which breaks a rule: each route's vehicle type and its stops.
    _attempt: Sequence[tuple[int, list[int]]] = ()


class TourError(InputError):
    """A given tour breaks a rule."""

    __module__ = "tspdb_rs"


class InputWarning(UserWarning):
    """A file was read, but something in it was assumed or is not honoured."""

    __module__ = "tspdb_rs"

    def __init__(self, *args: object) -> None:
        super().__init__(*(str(arg) if isinstance(arg, Message) else arg for arg in args))
        #: The command words a warning of the package's own again, in its own voice.
        self._message = args[0] if args else ""


def message_of(error: InputError) -> Message:
    """The message of an error that the package itself raised."""
    assert isinstance(error._message, Message)
    return error._message


def words_of(error: BaseException, say: Voice) -> str:
    """The words of any error, in a voice if it is one of the package's own."""
    if isinstance(error, MemoryError):
        return say(command.out_of_memory())
    return say((isinstance(error, InputError) and error._message) or error)


def with_message(error: Error, message: Message) -> Error:
    """A copy of an error with another message, which keeps its class and its row."""
    changed = copy.copy(error)
    changed.args, changed._message = (str(message),), message
    for cached in ("code", "fields"):
        vars(changed).pop(cached, None)
    return changed


def bug(message: Message) -> RuntimeError:
    """The error for a result that fails the package's own checks, and so must not be returned."""
    return RuntimeError(f"{message}; this is a bug in tspdb-rs, so please report it with the input")


def import_extra(module: str, extra: str, purpose: str, library: str = "") -> ModuleType:
    """Imports a `module` of an optional `library`, or says how to install the `extra` for it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        missing = calls.missing_extra(purpose, library or module.partition(".")[0], extra)
        raise ImportError(str(missing)) from error
