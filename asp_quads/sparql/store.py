"""Runs any SPARQL query on the quads of one model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, count, islice
from operator import itemgetter

from asp_quads.errors import InputError
from asp_quads.formats.sparql.queries import tree_of
from asp_quads.formats.sparql.trees import Select, WholeQuery
from asp_quads.model.answers import Answers
from asp_quads.model.queries import GeneralQuery
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import DEFAULT, UNBOUND, Row, Term, is_blank, is_iri, is_literal
from asp_quads.semantics.vocabulary import Vocabulary
from asp_quads.sparql.algebra.dataset import (
    CONTEXT,
    OBJECT,
    PROPERTY,
    Dataset,
    Graphs,
    ValueKeys,
    merged,
    separate,
)
from asp_quads.sparql.algebra.groups import Planner
from asp_quads.sparql.algebra.selects import compile_select
from asp_quads.sparql.algebra.solutions import Known, Scope


class ModelStore:
    """`tags` maps language tags to the spelling that LANG is to give."""

    def __init__(
        self, quads: Sequence[Row], semantics: Semantics, tags: Mapping[str, str] | None = None
    ) -> None:
        self._quads = quads
        self._semantics = semantics
        self._tags = tags or {}
        self._keys = ValueKeys(Vocabulary(semantics).recognised if semantics.regimes else ())

    def including(self, more: Sequence[Row]) -> ModelStore:
        """With the quads that only one query needs."""
        return ModelStore([*self._quads, *more], self._semantics, self._tags) if more else self

    def answer(self, query: GeneralQuery) -> Answers:
        for graph, position in query.graphs:
            if graph not in self._contexts:
                cause = f"FROM {graph} is not a context of the system, and a remote one is refused"
                raise InputError(cause, position, "load the file with --graph IRI=FILE")
        tree = tree_of(query)
        if query.dataset:
            tree = tree._replace(default_graphs=query.dataset[0], named_graphs=query.dataset[1])
        dataset, blanks = self._dataset(tree, query.union), self._new_blanks()

        def solve(select: Select) -> Iterable[Row]:
            planner = Planner(tree._replace(select=select), dataset, query.base, self._tags, blanks)
            rows_from = compile_select(planner, select, Scope(DEFAULT, Known(set(), set())))
            return rows_from(planner.slots.empty())

        if query.traced is not None:
            from asp_quads.sparql.tracing import trace

            return trace(tree, query.form, query.traced, solve)
        rows, variables = solve(tree.select), tree.select.variables
        if query.form == "SELECT":
            return Answers("SELECT", variables, list(rows), tree.has_order)
        if query.form == "ASK":
            return Answers("ASK", (), [() for _ in islice(rows, 1)])
        solutions = (dict(zip(variables, row, strict=True)) for row in rows)
        if query.form == "CONSTRUCT":
            triples = _constructed(tree, solutions, blanks)
        else:
            triples = _described(tree.described, solutions, dataset.default)
        distinct = dict.fromkeys(triples)
        legal = [t for t in distinct if not is_literal(t[0]) and self._is_property(t[1])]
        return Answers("CONSTRUCT", (), legal, omitted=len(distinct) - len(legal))

    def _is_property(self, term: Term) -> bool:
        """An IRI, or a blank node that the model itself has as a property."""
        return is_iri(term) or (is_blank(term) and term in self._properties)

    @cached_property
    def _properties(self) -> set[Term]:
        return set(map(itemgetter(PROPERTY), self._quads))

    @cached_property
    def _contexts(self) -> set[Term]:
        return set(map(itemgetter(CONTEXT), self._quads))

    @cached_property
    def _whole(self) -> Dataset:
        default, named = self._of({DEFAULT}), self._of(self._contexts - {DEFAULT})
        return Dataset(*(separate(part, self._semantics, self._keys) for part in (default, named)))

    @cached_property
    def _union(self) -> Graphs:
        return merged(self._quads, self._semantics, self._keys)

    def _of(self, contexts: set[Term]) -> Sequence[Row]:
        if contexts >= self._contexts:
            return self._quads
        return [quad for quad in self._quads if quad[CONTEXT] in contexts]

    def _dataset(self, tree: WholeQuery, is_union: bool) -> Dataset:
        if tree.default_graphs or tree.named_graphs:
            default = merged(self._of(set(tree.default_graphs)), self._semantics, self._keys)
            named = separate(self._of(set(tree.named_graphs)), self._semantics, self._keys)
            return Dataset(default, named)
        return self._whole._replace(default=self._union) if is_union else self._whole

    def _new_blanks(self) -> Iterator[Term]:
        """Labels that start as none of the model's does."""
        taken = set(filter(is_blank, set(chain.from_iterable(self._quads))))
        start = "_:q"
        while any(label.startswith(start) for label in taken):
            start += "q"
        for number in count(1):
            yield f"{start}{number}"


def _constructed(
    tree: WholeQuery, solutions: Iterable[dict[Term, Term]], blanks: Iterator[Term]
) -> Iterator[Row]:
    """SPARQL leaves out a triple that has an unbound variable."""
    template = [(triple.subject, str(triple.verb), triple.object) for triple in tree.template]
    for solution in solutions:
        invented: dict[Term, Term] = defaultdict(lambda: next(blanks))
        for pattern in template:
            subject, verb, object_ = (
                invented[t]
                if t.startswith("?:")
                else solution.get(t, UNBOUND)
                if t[0] == "?"
                else t
                for t in pattern
            )
            if subject and verb and object_:
                yield subject, verb, object_


def _described(
    described: Row, solutions: Iterable[dict[Term, Term]], graph: Graphs
) -> Iterator[Row]:
    """What the default graph says of each resource, and of the blank nodes that this mentions."""
    found = (solution.get(term) for solution in solutions for term in described)
    nodes = list(dict.fromkeys([*filter(is_iri, described), *filter(None, found)]))
    seen = set(nodes)
    for node in nodes:
        for quad in () if is_literal(node) else graph.matching((UNBOUND, node, UNBOUND, UNBOUND)):
            yield quad[1:]
            if is_blank(quad[OBJECT]) and quad[OBJECT] not in seen:
                seen.add(quad[OBJECT])
                nodes.append(quad[OBJECT])
