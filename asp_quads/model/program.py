"""A quad-system as it was read: facts, rules, and the local semantics of each context."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, filterfalse
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, TypeGuard, overload

from asp_quads.errors import Position
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.queries import AnyQuery
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Row, Term

if TYPE_CHECKING:
    from asp_quads.model.columns import Columns
    from asp_quads.model.dictionary import Dictionary

Facts = dict[str, Sequence[Row]]
"""By relation."""


class Batch(NamedTuple):
    """Facts of one relation, and the file that they came from."""

    relation: str
    rows: Sequence[Row]
    source: str = ""


class Directive(NamedTuple):
    """An @import or @export, with the values and the place of each option."""

    relation: str
    format: str
    options: Mapping[str, tuple[tuple[str, ...], Position]]
    position: Position


def batches(facts: Iterable[Atom], source: str = "") -> list[Batch]:
    rows: dict[str, list[Row]] = {}
    for fact in facts:
        rows.setdefault(fact.relation, []).append(fact.terms)
    return [Batch(relation, found, source) for relation, found in rows.items()]


def in_columns(rows: Iterable[Row]) -> TypeGuard[Columns]:
    """Tells without importing NumPy."""
    return hasattr(rows, "dictionary")


def dictionary_of(facts: Iterable[Batch]) -> Dictionary | None:
    """That of the largest batch in columns."""
    found = [rows for _, rows, _ in facts if in_columns(rows)]
    return max(found, key=len).dictionary if found else None


def terms_in(rows: Iterable[Row]) -> Iterator[Term]:
    """Each at least once."""
    return rows.terms() if in_columns(rows) else chain.from_iterable(rows)


def terms_like(rows: Iterable[Row], pattern: str) -> list[Term]:
    """Each that starts as the regular expression does, once. That must be ASCII."""
    if in_columns(rows):
        return rows.terms_like(pattern)
    # One search through many lines is far quicker than a test of each.
    lines = "\n".join(["", *set(chain.from_iterable(rows))])
    return re.findall(f"\n(?={pattern})(.*)", lines, re.MULTILINE | re.ASCII)


def terms_at(rows: Iterable[Row], place: int) -> set[Term]:
    return set(rows.project([place]).terms() if in_columns(rows) else map(itemgetter(place), rows))


def rows_with(rows: Iterable[Row], place: int, terms: Collection[Term]) -> Iterable[Row]:
    if in_columns(rows):
        return rows.take(rows.holding(place, terms))
    return (row for row in rows if row[place] in terms)


def with_names(rows: Sequence[Row], names: Mapping[Term, Term]) -> Sequence[Row]:
    """With these terms replaced."""
    if not names:
        return rows
    if in_columns(rows):
        return rows.renamed(names)
    return [tuple(map(names.get, row, row)) for row in rows]


def difference(rows: Sequence[Row], others: Iterable[Sequence[Row]]) -> list[Row]:
    """In their order: rows that were made together are quicker to go through and to sort."""
    known: set[Row] = set()
    for other in others if rows else ():
        is_large = len(rows) * 4 < len(other) and rows[0]
        known.update(rows_with(other, -1, terms_at(rows, -1)) if is_large else other)
    return list(filterfalse(known.__contains__, rows))


def sorted_union(parts: Sequence[Sequence[Row]]) -> Sequence[Row]:
    """Each row once, in the order of their lines."""
    for rows in sorted(parts, key=len, reverse=True):
        if in_columns(rows):
            # No term goes on from another with a space or less, so the terms give the same order.
            return rows.of(rows.dictionary, len(rows.columns), parts).in_order()
    return sorted(dict.fromkeys(chain.from_iterable(parts)), key=" ".join)


def size_of(facts: Iterable[Batch]) -> int:
    return sum(len(batch.rows) for batch in facts)


def terms_of(facts: Iterable[Batch]) -> set[Term]:
    return set(chain.from_iterable(terms_in(batch.rows) for batch in facts))


def contexts_of(facts: Iterable[Batch]) -> set[Term]:
    return {c for batch in facts if batch.relation == QUAD for c in terms_at(batch.rows, 0)}


@dataclass(frozen=True)
class Program:
    facts: Sequence[Batch] = ()
    rules: Sequence[Rule] = ()
    semantics: Semantics = field(default_factory=Semantics)
    queries: Sequence[AnyQuery] = ()
    """Queries that stood in the same files as the facts and rules."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    """Language tags are compared in lower case; this is how the input first spelled each."""
    blanks: frozenset[Term] = frozenset()
    """The blank nodes of the facts."""
    arities: Mapping[str, tuple[int, Position]] = field(default_factory=dict)
    """The arity of each predicate of the logic formats, and where it first stands."""
    default_union: bool = False
    """Whether an rdflib source asks that queries see all contexts in the default graph."""
    exports: Sequence[Directive] = ()
    files: frozenset[str] = frozenset()
    """The absolute paths of the files that it was read from, which no export may replace."""

    @property
    def has_data(self) -> bool:
        return any(batch.rows for batch in self.facts)

    @property
    def respellings(self) -> dict[str, str]:
        """The language tags that the input does not spell in lower case."""
        return {tag: spelled for tag, spelled in self.tags.items() if tag != spelled}

    def has_tag(self, tag: str) -> bool:
        """Return whether a fact, the schema or a rule has a literal with this language tag."""
        tagged = re.compile(f'"@{re.escape(tag)}(?!-?[a-z0-9])', re.IGNORECASE)
        tables = (*(batch.rows for batch in self.facts), self.semantics.schema)
        texts = chain(
            chain.from_iterable(map(terms_in, tables)), (rule.content() for rule in self.rules)
        )
        return any(map(tagged.search, texts))

    def atoms(self) -> Iterator[Atom]:
        return (Atom(batch.relation, row) for batch in self.facts for row in batch.rows)

    def with_facts(self, more: Program) -> Program:
        new_tags = (tag for tag in more.tags if tag not in self.tags and more.has_tag(tag))
        return replace(
            self,
            facts=[*self.facts, *more.facts],
            prefixes={**more.prefixes, **self.prefixes},
            tags={**self.tags, **{tag: more.tags[tag] for tag in new_tags}},
            blanks=self.blanks | more.blanks,
            arities={**more.arities, **self.arities},
            default_union=self.default_union or more.default_union,
            files=self.files | more.files,
        )

    @overload
    def respell(self, rows: list[Row]) -> list[Row]: ...
    @overload
    def respell(self, rows: Sequence[Row]) -> Sequence[Row]: ...
    def respell(self, rows: Sequence[Row]) -> Sequence[Row]:
        """The rows with language tags in the letter case of the input."""
        if not self.respellings:
            return rows

        def spelled(term: Term) -> Term:
            text, at, tag = term.rpartition('"@')
            return text + at + self.tags.get(tag, tag)

        if in_columns(rows):
            return with_names(rows, {term: spelled(term) for term in rows.terms_like('".*"@')})
        return [tuple([spelled(term) if '"@' in term else term for term in row]) for row in rows]

    def unspell(self, rows: Iterable[Row]) -> list[Row]:
        """With language tags in lower case again."""
        lower = {spelled: tag for tag, spelled in self.tags.items()}
        return replace(self, tags=lower).respell(list(rows))
