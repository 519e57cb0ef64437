"""`asp-quads solve`: clingo, with the chase of the data and rule files as its facts."""

from __future__ import annotations

import os
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import clingo
import clingo.script

from asp_quads import __version__
from asp_quads.asp.functions import LiteralFunctions
from asp_quads.chase.result import asp_lines
from asp_quads.chase.run import Run
from asp_quads.cli.arguments import CHASE_OPTIONS, COMMANDS, INPUT_OPTIONS
from asp_quads.cli.inputs import chase_options, read_system
from asp_quads.cli.output import say
from asp_quads.cli.terminal import filtering_native_output
from asp_quads.errors import AspQuadsError, Inconsistent, LimitExceeded
from asp_quads.formats.loader import SYSTEM_FORMATS, split_name
from asp_quads.formats.typos import warn_of_typos
from asp_quads.isolation import clock
from asp_quads.isolation.limits import POLL_SECONDS, Limits
from asp_quads.isolation.memory import is_lack_of_memory, out_of_memory
from asp_quads.isolation.threads import on_deep_stack, start_shallow_thread

# clingo's exit statuses.
_INTERRUPTED, _OUT_OF_MEMORY, _ERROR = 1, 33, 65
_GROUP = "Chase Options"


class _Functions(LiteralFunctions):
    """Ours, and those that the program defines in a #script."""

    def __getattr__(self, name: str) -> Any:
        missing = AspQuadsError(f"the function @{name} is not defined")
        return getattr(sys.modules["__main__"], name, None) or partial(_fail, missing, _ERROR)


class ChaseApplication(clingo.Application):
    program_name = "asp-quads solve"
    version = __version__

    def __init__(self) -> None:
        self._arguments = Namespace(standard_input=None, output=None, partial=False, files_read={})

    def register_options(self, options: clingo.ApplicationOptions) -> None:
        for flag, settings in (INPUT_OPTIONS | CHASE_OPTIONS).items():
            name, is_list = flag[2:].replace("-", "_"), settings.get("action") == "append"
            setattr(self._arguments, name, [] if is_list else settings.get("default"))
            store = partial(self._store, name, settings.get("type", str), settings.get("choices"))
            shown = settings.get("metavar") or "|".join(settings["choices"])
            options.add(_GROUP, flag[2:], settings["help"], store, multi=is_list, argument=shown)

    def _store(
        self, name: str, convert: Callable[[str], Any], choices: Sequence[str] | None, text: str
    ) -> bool:
        try:
            value = convert(text)
        except ValueError:
            return False
        old = getattr(self._arguments, name)
        setattr(self._arguments, name, [*old, value] if isinstance(old, list) else value)
        return choices is None or value in choices

    def main(self, control: clingo.Control, files: Sequence[str]) -> None:
        arguments = self._arguments
        arguments.files = list(filter(self._is_ours, files))
        try:
            if limits := Limits.of(arguments.timeout, arguments.max_memory):
                start_shallow_thread(partial(_watch, limits))
            control.add("base", [], on_deep_stack(self._facts))
            for name in files:
                if name not in arguments.files:
                    control.load(name)
            control.ground([("base", [])], _Functions())
            control.solve()
        except Exception as error:  # A user's script can raise anything.
            if is_lack_of_memory(error):
                _fail(out_of_memory(), _OUT_OF_MEMORY)
            if "stopped by signal" not in str(error):
                _fail(error, _ERROR)

    def _is_ours(self, name: str) -> bool:
        if name == "-":
            return bool(self._arguments.input_format)
        return split_name(Path(name))[1] in SYSTEM_FORMATS or os.path.isdir(name)

    def _facts(self) -> str:
        program = read_system(self._arguments)
        warn_of_typos(program)
        try:
            run = Run(program, chase_options(self._arguments)).start()
        except Inconsistent as error:
            say(str(error))
            return "#defined quad/4. #defined fact/2. :- #true."
        if run.stop:
            raise run.stop
        return "".join(asp_lines(run))


def _watch(limits: Limits) -> None:
    try:
        with clock.watched():
            while True:
                limits.check(os.getpid())
                time.sleep(POLL_SECONDS)
    except LimitExceeded as error:
        _fail(error, _INTERRUPTED if error.limit == "time" else _OUT_OF_MEMORY)


def _fail(error: Exception, status: int, *_: object) -> NoReturn:
    say(str(error))
    _flush_clingo()
    os._exit(status)


def _flush_clingo() -> None:
    """clingo prints through C's buffers, which ending at once would lose."""
    import ctypes

    (ctypes.cdll.ucrtbase if os.name == "nt" else ctypes.CDLL(None)).fflush(None)


def solve(words: Sequence[str]) -> int:
    warnings.showwarning = lambda message, *_: say(str(message))
    clingo.script.enable_python()
    if not words or {"-h", "--help"} & set(words):
        command = COMMANDS["solve"]
        print(
            f"{command.summary.capitalize()}.\n\nexample:\n  asp-quads {command.example}\n",
            flush=True,
        )
    with filtering_native_output():
        status = clingo.clingo_main(ChaseApplication(), words or ["--help"])
        _flush_clingo()
    return status
