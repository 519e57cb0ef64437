"""A picture is a list of nodes and edges. All of its labels are written as plain text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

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


class Node(NamedTuple):
    lines: Sequence[str]
    is_marked: bool
    is_plain: bool


class Edge(NamedTuple):
    start: int
    end: int
    label: str
    is_marked: bool
    is_dashed: bool


class Picture(Drawable):
    def __init__(self, title: str, direction: str = "TB") -> None:
        self._title = title
        self._direction = direction
        self._numbers: dict[Hashable, int] = {}
        self._parts: dict[int | Edge, Node | Edge] = {}

    def add_node(
        self, key: Hashable, lines: Sequence[str], marked: bool = False, plain: bool = False
    ) -> None:
        """Add a node unless it is there. A plain one is for something that was given."""
        number = self._numbers.setdefault(key, len(self._numbers))
        self._parts.setdefault(number, Node(tuple(lines), marked, plain))

    def add_edge(
        self,
        start: Hashable,
        end: Hashable,
        label: str = "",
        marked: bool = False,
        dashed: bool = False,
    ) -> None:
        edge = Edge(self._numbers[start], self._numbers[end], label, marked, dashed)
        self._parts[edge] = edge

    def to_dot(self) -> str:
        lines = [
            f"rankdir={self._direction};",
            'node [shape=box, style="rounded,filled", fillcolor="#e3f0fb", fontname="Helvetica",'
            " fontsize=11];",
            'edge [fontname="Helvetica", fontsize=10];',
        ]
        for key, part in self._parts.items():
            if isinstance(part, Node):
                name, label, style = f"n{key}", part.lines, ', fillcolor="#f2f2f2"' * part.is_plain
            else:
                name, label = f"n{part.start} -> n{part.end}", part.label.splitlines()
                style = ", style=dashed" * part.is_dashed
            lines.append(f"{name} [label={_quoted(label)}{style}{_MARKED * part.is_marked}];")
        return f"digraph {_quoted([self._title])} {{\n" + "".join(f"  {x}\n" for x in lines) + "}\n"

    def __repr__(self) -> str:
        return self.to_dot()


def parts_of(picture: Picture) -> tuple[list[Node], list[Edge]]:
    """For those who lay it out themselves. An edge holds the indices of its nodes."""
    parts = picture._parts.values()
    return [p for p in parts if isinstance(p, Node)], [p for p in parts if isinstance(p, Edge)]


def _quoted(lines: Sequence[str]) -> str:
    cut = (line[:_LONGEST_LINE] + "..." * (len(line) > _LONGEST_LINE) for line in lines)
    return '"' + "\\n".join(printable(line).translate(_ESCAPES) for line in cut) + '"'
