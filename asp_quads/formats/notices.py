"""What was read but not used, or not as written: one warning for each kind."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from asp_quads.errors import InputError, Position, warn_caller

Place = Callable[[], Position | None]
"""Finding a line takes time, and only the first of a kind needs one."""

_MOST_NAMED = 3
_LONGEST_NAME = 200


class Kind(NamedTuple):
    """The words that follow the count, in the singular and in the plural."""

    one: str
    many: str
    hint: str = ""
    names_them: bool = True


class Notices:
    def __init__(self) -> None:
        self._found: dict[Kind, tuple[Position | None, dict[str, None]]] = {}

    def note(self, kind: Kind, what: str, place: Place) -> None:
        """The same thing counts once, however often it is noted."""
        if kind not in self._found:
            self._found[kind] = place(), {}
        self._found[kind][1][what] = None

    def warn(self) -> None:
        """Give the warnings, and forget them."""
        found, self._found = self._found, {}
        for kind, (position, things) in found.items():
            text = f"{len(things):,} {kind.one if len(things) == 1 else kind.many}"
            if kind.names_them:
                names = [_shortened(thing) for thing in list(things)[:_MOST_NAMED]]
                text += ": " + ", ".join(names) + ", ..." * (len(things) > _MOST_NAMED)
            warn(text, position, kind.hint)


def warn(cause: str, position: Position | None, hint: str = "") -> None:
    """An InputError lays the message out, and escapes what a terminal would obey."""
    warn_caller(str(InputError(f"warning: {cause}", position, hint)))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "..."
