"""Finds the line of a triple. Parsers give none, so the predicate is looked for in the text."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property

from asp_quads.formats.rdf.sniffing import syntax_by_start
from asp_quads.formats.source import Source
from asp_quads.model.program import rows_with
from asp_quads.model.terms import Row, Term, is_blank

_IN_OWL_SYNTAX = {"head": "DLSafeRule", "builtin": "BuiltInAtom", "dataRange": "DataRangeAtom"}
_SUBJECT = re.compile(r"""^[^\s#;,.]\S*|(?:about|@id")\W+[^"']+""", re.MULTILINE)
_XML_COMMENT = re.compile(r"(<!--.*?-->)", re.DOTALL)
_TURTLE_PROSE = re.compile(
    r"<[^<>\s]*>|\\."  # An IRI or an escape can hold a # or a quote, and is kept.
    r"|(#[^\n]*"
    r'''|"{3}(?:\\.|[^\\])*?"{3}|"[^"\\]*(?:\\.[^"\\]*)*"'''
    r"|'{3}(?:\\.|[^\\])*?'{3}|'(?:\\.|[^'\\\n])*')",
    re.DOTALL,
)


def without_prose(source: Source) -> str:
    """Return the text with spaces for its comments and Turtle's strings, so that offsets stay."""
    syntax = syntax_by_start(source)
    if syntax == "jsonld":
        return source.text
    prose = _XML_COMMENT if syntax == "rdf" else _TURTLE_PROSE
    return prose.sub(lambda match: " " * len(match[1]) if match[1] else match[0], source.text)


class Places:
    def __init__(self, source: Source, rows: Sequence[Row], prefixes: Mapping[str, str]) -> None:
        self.source = source
        self._rows = rows
        self._prefixes = prefixes
        self._found: dict[Term, tuple[list[int], dict[Term, int]]] = {}

    def offset(self, subject: Term, predicate: Term) -> int:
        """Exact if the text spells the predicate once for each triple, or for each subject."""
        if predicate not in self._found:
            marks = self._marks(predicate)
            subjects = [row[1] for row in rows_with(self._rows, 2, [predicate])]
            subjects = subjects if len(subjects) == len(marks) else list(dict.fromkeys(subjects))
            pairs = list(zip(subjects, marks, strict=True)) if len(subjects) == len(marks) else []
            self._found[predicate] = marks, dict(reversed(pairs))
        marks, exact = self._found[predicate]
        if subject in exact:
            return exact[subject]
        start = self._subjects.get(_local_name(self._named_owner(subject)), 0)
        return marks[min(bisect_left(marks, start), len(marks) - 1)] if marks else start

    def _marks(self, predicate: Term) -> list[int]:
        local, text = _local_name(predicate), self._text
        namespace = predicate[1:-1].removesuffix(local)
        prefixed = [f"{name}:{local}" for name, iri in self._prefixes.items() if iri == namespace]
        spellings = [*prefixed, predicate[1:-1]], [f":{local}"], [_IN_OWL_SYNTAX.get(local, local)]
        for words in spellings:
            starts = (
                match.start()
                for word in words
                for match in re.finditer(re.escape(word) + r"(?![\w-])", text)
            )
            if found := sorted(start for start in starts if not _is_closing(text, start)):
                return found
        return []

    def _named_owner(self, node: Term) -> Term:
        seen = set()
        while is_blank(node) and node in self._owners and node not in seen:
            seen.add(node)
            node = self._owners[node]
        return node

    @cached_property
    def _text(self) -> str:
        return without_prose(self.source)

    @cached_property
    def _owners(self) -> dict[Term, Term]:
        return {object_: subject for _, subject, _, object_ in self._rows if is_blank(object_)}

    @cached_property
    def _subjects(self) -> dict[str, int]:
        matches = list(_SUBJECT.finditer(self._text))
        return {_local_name(match[0]): match.start() for match in reversed(matches)}


def _local_name(name: str) -> str:
    return name[max(map(name.rfind, "#/:")) + 1 :].rstrip(">")


def _is_closing(text: str, start: int) -> bool:
    """Tell whether the name at this offset ends an XML element."""
    return bool(re.search(r"</[\w-]*\Z", text[max(start - 200, 0) : start]))
