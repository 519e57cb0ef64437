"""Writes Turtle as a person would: prefixed names, `;` and `,`, nested `[ ]` and lists."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from asp_quads.model.names import Names
from asp_quads.model.terms import RDF, TYPE, XSD, Row, Term, is_blank

_FIRST, _REST, _NIL = (f"<{RDF}{name}>" for name in ("first", "rest", "nil"))
_BOOLEANS = {f'"{word}"^^<{XSD}boolean>': word for word in ("true", "false")}
_CANONICAL_INTEGER = re.compile(r"0|-?[1-9][0-9]*")

_START = (
    "A-Za-z0-9_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u167f\u1681-\u1fff\u3001-\ud7ff"
)
_INSIDE = _START + "\u0300-\u036f\\-"
_LOCAL_NAME = re.compile(f"(?:[{_START}](?:[{_INSIDE}.]*[{_INSIDE}])?)?")

_INDENT = "    "
_WIDTH = 100
_DEEPEST_NESTING = 8
"""Readers recurse on brackets, so a node that lies deeper gets a label and starts anew."""


def write_turtle(quads: Iterable[Row], prefixes: Mapping[str, str]) -> Iterator[str]:
    """The triples of the quads, each of which must come once."""
    names = Names(prefixes, _LOCAL_NAME)
    statements = list(_Turtle(quads, names).statements())
    yield from (f"@prefix {name}: <{iri}> .\n" for name, iri in sorted(names.used.items()))
    for number, statement in enumerate(statements):
        yield f"\n{statement}" if number or names.used else statement


class _Turtle:
    def __init__(self, quads: Iterable[Row], names: Names) -> None:
        self._names = names
        self._texts = dict(_BOOLEANS)
        self._unwritten: dict[Term, dict[Term, list[Term]]] = {}
        self._mentions: Counter[Term] = Counter()
        for _, subject, predicate, object_ in quads:
            self._unwritten.setdefault(subject, {}).setdefault(predicate, []).append(object_)
            if is_blank(object_):
                self._mentions[object_] += 1
        self._labelled: set[Term] = set()
        self._too_deep: list[Term] = []

    def statements(self) -> Iterator[str]:
        # A node that is mentioned once is written in that place. Only cycles leave some over.
        for root in sorted(self._unwritten, key=lambda term: self._mentions[term] == 1):
            self._too_deep.append(root)
            while self._too_deep:
                if (subject := self._too_deep.pop()) in self._unwritten:
                    self._labelled.add(subject)
                    is_anonymous = is_blank(subject) and not self._mentions[subject]
                    name = "[]" if is_anonymous else self._text(subject)
                    yield f"{name} " + f" ;\n{_INDENT}".join(self._about(subject, 1)) + " .\n"

    def _text(self, term: Term) -> str:
        if term not in self._texts:
            text = self._names.compact(term)
            # Some readers take a bare number for its value, and would lose the spelling of 007.
            if term[0] == '"' != text[0] and not _CANONICAL_INTEGER.fullmatch(text):
                text = f'"{text}"^^{self._names.compact(f"<{XSD}integer>")}'
            self._texts[term] = text
        return self._texts[term]

    def _about(self, subject: Term, depth: int) -> list[str]:
        """Each predicate with its objects, the classes first."""
        about = self._unwritten.pop(subject, {})
        pairs = []
        for predicate in sorted(about, key=TYPE.__ne__):
            verb = "a" if predicate == TYPE else self._text(predicate)
            objects = [self._object(term, depth) for term in about[predicate]]
            line = f"{verb} {', '.join(objects)}"
            if not _fits(line, depth):
                new_line = f",\n{_INDENT * (depth + 1)}"
                others = ((", " if "\n" in text else new_line) + text for text in objects[1:])
                line = f"{verb} {objects[0]}{''.join(others)}"
            pairs.append(line)
        return pairs

    def _object(self, term: Term, depth: int) -> str:
        if not self._can_nest(term):
            return "()" if term == _NIL else self._text(term)
        if depth > _DEEPEST_NESTING:
            self._too_deep.append(term)
            self._labelled.add(term)
            return term
        if members := self._take_list(term):
            return _bracketed("(", [self._object(m, depth + 1) for m in members], "", ")", depth)
        return _bracketed("[", self._about(term, depth + 1), " ;", "]", depth)

    def _can_nest(self, term: Term) -> bool:
        return self._mentions.get(term) == 1 and term not in self._labelled

    def _take_list(self, cell: Term) -> list[Term]:
        """The members, if this starts a list of whose cells nothing else is said."""
        cells = []
        while cell != _NIL:
            about = self._unwritten.get(cell, {})
            shape = {predicate: len(objects) for predicate, objects in about.items()}
            if not self._can_nest(cell) or shape != {_FIRST: 1, _REST: 1}:
                return []
            cells.append(cell)
            cell = about[_REST][0]
        return [self._unwritten.pop(cell)[_FIRST][0] for cell in cells]


def _fits(line: str, depth: int) -> bool:
    return len(line) + depth * len(_INDENT) <= _WIDTH and "\n" not in line


def _bracketed(start: str, parts: list[str], separator: str, end: str, depth: int) -> str:
    line = f"{start} {f'{separator} '.join(parts)} {end}" if parts else start + end
    if _fits(line, depth + 4) or not parts:
        return line
    inner = f"\n{_INDENT * (depth + 1)}"
    return f"{start}{inner}{(separator + inner).join(parts)}\n{_INDENT * depth}{end}"
