"""clingo's own command line, with more options and with facts from elsewhere."""

from __future__ import annotations

import os
import sys
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn

import clingo
import clingo.script

from asp_quads.asp.functions import LiteralFunctions
from asp_quads.errors import AspQuadsError

# clingo's exit statuses.
INTERRUPTED, OUT_OF_MEMORY, ERROR = 1, 33, 65

NO_MODEL = "#defined quad/4. #defined fact/2. :- #true."
"""Stands for the facts of an inconsistent system."""


class ExtraOption(NamedTuple):
    name: str
    help: str
    metavar: str
    repeats: bool
    store: Callable[[str], bool]
    """Takes the text of a value, and tells whether it will do."""


class Application(clingo.Application):
    @abstractmethod
    def extra_options(self) -> Iterable[ExtraOption]: ...

    @abstractmethod
    def read(self, files: Sequence[str]) -> tuple[str, list[str]]:
        """Facts, and those of the files that are left for clingo."""

    @abstractmethod
    def fail(self, error: Exception) -> NoReturn:
        """End the process. An exception would be printed with its traceback."""

    def register_options(self, options: clingo.ApplicationOptions) -> None:
        for name, help, metavar, repeats, store in self.extra_options():
            options.add("Chase Options", name, help, store, multi=repeats, argument=metavar)

    def main(self, control: clingo.Control, files: Sequence[str]) -> None:
        try:
            facts, programs = self.read(files)
            control.add("base", [], facts)
            for name in programs:
                control.load(name)
            control.ground([("base", [])], _Functions(self.fail))
            control.solve()
        except Exception as error:  # A user's script can raise anything.
            if "stopped by signal" not in str(error):
                self.fail(error)

    def run(self, words: Sequence[str]) -> int:
        clingo.script.enable_python()
        status = clingo.clingo_main(self, words)
        flush()
        return status


class _Functions(LiteralFunctions):
    """Ours, and those that the program defines in a #script."""

    def __init__(self, fail: Callable[[Exception], NoReturn]) -> None:
        self.__fail = fail

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.modules["__main__"], name, None) or partial(self.__missing, name)

    def __missing(self, name: str, *_: object) -> NoReturn:
        self.__fail(AspQuadsError(f"the function @{name} is not defined"))


def flush() -> None:
    """clingo prints through C's buffers, which ending at once would lose."""
    import ctypes

    (ctypes.cdll.ucrtbase if os.name == "nt" else ctypes.CDLL(None)).fflush(None)
