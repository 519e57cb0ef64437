"""The errors that a caller can catch, and the places in files that they point to."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

_OUR_FRAMES = ("asp_quads.", "contextlib")


class Position(NamedTuple):
    """A place in a file. Line 0 stands for the whole file."""

    file: str
    line: int = 0
    column: int = 0
    excerpt: str = ""
    mark: int = 0
    """The index in `excerpt` of the character at `column`."""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class AspQuadsError(Exception):
    """The base of every error that this package raises. `str()` joins its parts."""

    position: Position | None = None
    hint = ""
    """What the user might do about it."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.cause = super().__str__()

    def __str__(self) -> str:
        return f"{self.cause}\nhint: {self.hint}" if self.hint else self.cause


class InputError(AspQuadsError):
    """A file, rule, query or option cannot be used."""

    def __init__(
        self, cause: str | InputError, position: Position | None = None, hint: str = ""
    ) -> None:
        if isinstance(cause, InputError):
            # clingo raises an error from an @ function again as type(error)(error).
            cause, position, hint = cause.args
        super().__init__(cause, position, hint)
        self.cause = str(cause)
        self.position = position
        self.hint = hint

    def __str__(self) -> str:
        place = self.position
        if place is None:
            lines = [self.cause]
        elif place.line:
            lines = [f"{place}:{place.column}: {self.cause}"]
        else:
            lines = [f"{place}: {self.cause}"]
        if place and place.excerpt.strip():
            lines += [f"    {place.excerpt}", f"    {' ' * place.mark}^"]
        if self.hint:
            lines.append(f"hint: {self.hint}")
        return "\n".join(printable(line) for line in lines)


class CarriedOn(NamedTuple):
    """What came of a run that went on past its clashes."""

    partial: Any
    clashes: list[Any]
    stop: Stopped | None


class Inconsistent(AspQuadsError):
    """A constraint matches, or the local semantics of a context finds a clash.

    If the run ended at that clash, reading `partial`, `clashes` or `stop` runs it again, to go on.
    """

    _outcome: CarriedOn | Callable[[], CarriedOn] | None = None

    def __init__(self, message: str, rule: str = "", hint: str = "") -> None:
        super().__init__(message)
        self.hint = hint
        self.rule = rule
        """The name of the constraint, or the standard id of the local rule."""

    @property
    def partial(self) -> Any:
        """What was asked for, as it comes out if the clashes are ignored."""
        return self._carried_on().partial

    @property
    def clashes(self) -> list[Any]:
        """Every clash, each with its `rule` and `quads`."""
        return self._carried_on().clashes

    @property
    def stop(self) -> Stopped | None:
        """Why the run also ended early, if it did. `partial` and `clashes` may then lack some."""
        return self._carried_on().stop

    def _carried_on(self) -> CarriedOn:
        if callable(self._outcome):
            self._outcome = self._outcome()
        return self._outcome or CarriedOn(None, [], None)


class Stopped(AspQuadsError):
    """Reasoning ended early. What it had found is certain; what is absent is unknown."""

    partial: Any = None
    """The sound part of what was asked for, or None."""


class SafetyViolation(Stopped):
    """An invented node repeats one of its descendants, so the chase may not end."""

    chain: Any = None
    """A picture of the nodes from the newest one down to the one that it repeats."""

    def __init__(self, message: str, notion: str = "safe", remedies: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.notion = notion
        self.hint = "\n".join(remedies)

    def __str__(self) -> str:
        remedies = [f"  - {line}" for line in self.hint.splitlines()]
        return "\n".join([self.cause, "You can:", *remedies]) if remedies else self.cause


class Undecided(SafetyViolation):
    """A goal is not proved, but could follow from something that was left out.

    A caller catches it as it catches bounds that do not meet, since both mean "unknown".
    """

    def __init__(self, message: str, remedies: Sequence[str] = ()) -> None:
        super().__init__(message, "", remedies)


class LimitExceeded(Stopped):
    """The run reached its limit of `time`, `memory` or `depth`."""

    def __init__(self, message: str, limit: str = "") -> None:
        super().__init__(message)
        self.limit = limit


def warn_caller(message: str) -> None:
    """Python shows the line that it blames for a warning, which should be the caller's own."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OUR_FRAMES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def printable(text: str) -> str:
    """Escape what a terminal would obey rather than show."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def near_miss(word: str, known: Any) -> str:
    """A hint that names the closest of the `known` words, or nothing."""
    import difflib

    close = difflib.get_close_matches(word, sorted(known)[:5000], n=1) if len(word) < 500 else []
    return f"did you mean {close[0]}?" if close else ""
