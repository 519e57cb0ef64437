"""`asp-quads solve`: clingo, with the chase of the data and rule files as its facts."""

from __future__ import annotations

import os
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NoReturn

from asp_quads import __version__
from asp_quads.asp import application
from asp_quads.cli.arguments import COMMANDS, INPUT_OPTIONS, REASONING_OPTIONS
from asp_quads.cli.inputs import chase_options, read_system
from asp_quads.cli.output import say
from asp_quads.cli.terminal import filtering_native_output
from asp_quads.errors import Inconsistent, LimitExceeded
from asp_quads.formats.loader import SYSTEM_FORMATS, split_name
from asp_quads.formats.typos import warn_of_typos
from asp_quads.isolation import clock
from asp_quads.isolation.limits import POLL_SECONDS, Limits
from asp_quads.isolation.memory import is_lack_of_memory, out_of_memory
from asp_quads.isolation.threads import on_deep_stack, start_shallow_thread
from asp_quads.jobs import questions
from asp_quads.jobs.options import Option, limits_of


class ChaseApplication(application.Application):
    program_name = "asp-quads solve"
    version = __version__

    def __init__(self) -> None:
        self._arguments = Namespace(standard_input=None, output=None, files_read={})

    def extra_options(self) -> Iterator[application.ExtraOption]:
        for keyword, option in (INPUT_OPTIONS | REASONING_OPTIONS).items():
            setattr(self._arguments, keyword, [] if option.repeats else option.default)
            metavar = option.metavar or "|".join(option.choices)
            store = partial(self._store, keyword, option)
            yield application.ExtraOption(
                option.flag.removeprefix("--"), option.help, metavar, option.repeats, store
            )

    def _store(self, keyword: str, option: Option, text: str) -> bool:
        try:
            value = option.parse(text)
        except ValueError:
            return False
        old = getattr(self._arguments, keyword)
        setattr(self._arguments, keyword, [*old, value] if option.repeats else value)
        return not option.choices or value in option.choices

    def read(self, files: Sequence[str]) -> tuple[str, list[str]]:
        self._arguments.files = ours = list(filter(self._is_ours, files))
        if limits := limits_of(vars(self._arguments)):
            start_shallow_thread(partial(_watch, limits))
        return on_deep_stack(self._facts), [name for name in files if name not in ours]

    def fail(self, error: Exception) -> NoReturn:
        if is_lack_of_memory(error):
            _exit(out_of_memory(), application.OUT_OF_MEMORY)
        _exit(error, application.ERROR)

    def _is_ours(self, name: str) -> bool:
        if name == "-":
            return bool(self._arguments.input_format)
        return split_name(Path(name))[1] in SYSTEM_FORMATS or os.path.isdir(name)

    def _facts(self) -> str:
        program = read_system(self._arguments)
        warn_of_typos(program)
        try:
            return questions.asp_facts(program, chase_options(self._arguments), questions.Monitor())
        except Inconsistent as error:
            say(str(error))
            return application.NO_MODEL


def _watch(limits: Limits) -> None:
    try:
        with clock.watched():
            while True:
                limits.check(os.getpid())
                time.sleep(POLL_SECONDS)
    except LimitExceeded as error:
        is_late = error.limit == "time"
        _exit(error, application.INTERRUPTED if is_late else application.OUT_OF_MEMORY)


def _exit(error: Exception, status: int) -> NoReturn:
    say(str(error))
    application.flush()
    os._exit(status)


def solve(words: Sequence[str]) -> int:
    warnings.showwarning = lambda message, *_: say(str(message))
    if not words or {"-h", "--help"} & set(words):
        command = COMMANDS["solve"]
        print(
            f"{command.summary.capitalize()}.\n\nexample:\n  asp-quads {command.example}\n",
            flush=True,
        )
    with filtering_native_output():
        return ChaseApplication().run(words or ["--help"])
