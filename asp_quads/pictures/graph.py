"""A picture is a list of nodes and edges. All of its labels are written as plain text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence

from asp_quads.errors import InputError, printable

_MARKED = ', color="#c62828", penwidth=2'
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_LONGEST_LINE = 1000


class Drawable(ABC):
    """Can be written as DOT or SVG, and shows inline in Jupyter."""

    @abstractmethod
    def to_dot(self) -> str: ...

    def to_svg(self) -> str:
        """Raises InputError where Graphviz is not installed."""
        import shutil
        import subprocess

        program = shutil.which("dot")
        if program is None:
            hint = "install Graphviz, or ask for the dot format"
            raise InputError(
                "SVG needs the `dot` program of Graphviz, which was not found", None, hint
            )
        done = subprocess.run([program, "-Tsvg"], input=self.to_dot().encode(), capture_output=True)
        if done.returncode:
            raise InputError(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}")
        return done.stdout.decode()

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except InputError:
            return None


class Picture(Drawable):
    def __init__(self, title: str, direction: str = "TB") -> None:
        self._title = title
        self._direction = direction
        self._numbers: dict[Hashable, int] = {}
        self._lines: dict[str, None] = {}

    def add_node(
        self, key: Hashable, lines: Sequence[str], marked: bool = False, plain: bool = False
    ) -> None:
        """Add a node unless it is there. A plain one is for something that was given."""
        if key not in self._numbers:
            number = self._numbers[key] = len(self._numbers)
            style = (', fillcolor="#f2f2f2"' if plain else "") + (_MARKED if marked else "")
            self._lines[f"n{number} [label={_quoted(lines)}{style}];"] = None

    def add_edge(
        self,
        start: Hashable,
        end: Hashable,
        label: str = "",
        marked: bool = False,
        dashed: bool = False,
    ) -> None:
        style = (", style=dashed" if dashed else "") + (_MARKED if marked else "")
        ends = f"n{self._numbers[start]} -> n{self._numbers[end]}"
        self._lines[f"{ends} [label={_quoted(label.splitlines())}{style}];"] = None

    def to_dot(self) -> str:
        lines = [
            f"rankdir={self._direction};",
            'node [shape=box, style="rounded,filled", fillcolor="#e3f0fb", fontname="Helvetica",'
            " fontsize=11];",
            'edge [fontname="Helvetica", fontsize=10];',
            *self._lines,
        ]
        return f"digraph {_quoted([self._title])} {{\n" + "".join(f"  {x}\n" for x in lines) + "}\n"

    def __repr__(self) -> str:
        return self.to_dot()


def _quoted(lines: Sequence[str]) -> str:
    cut = (line[:_LONGEST_LINE] + "..." * (len(line) > _LONGEST_LINE) for line in lines)
    return '"' + "\\n".join(printable(line).translate(_ESCAPES) for line in cut) + '"'
