"""A finished chase, which stays in its worker for queries and changes."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from rdflib import Dataset, Graph, URIRef
from rdflib.query import Result
from rdflib.term import Node

from asp_quads.api.answering import answer_past_clashes, as_asked, as_result
from asp_quads.api.clashes import carrying_on_by, inconsistent
from asp_quads.api.keywords import takes
from asp_quads.api.sources import Input, QueryInput, add_sources, read_one_query
from asp_quads.api.store import ChaseStore
from asp_quads.api.terms import RDFLIB, Nodes, to_term
from asp_quads.api.views import Descendance, Origin, to_origin
from asp_quads.errors import InputError, warn_caller
from asp_quads.explain.descendance import descent, label_of
from asp_quads.formats.loader import Loader
from asp_quads.formats.rdf.writer import (
    GENID,
    LINE_FORMATS,
    RDF_FORMATS,
    check_contexts,
    write_quads,
)
from asp_quads.formats.removals import input_among, with_known_blanks
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.memory import memory_as_limit
from asp_quads.jobs.coverage import warn_of_added_axioms
from asp_quads.jobs.export import export
from asp_quads.jobs.kept_chase import KeptChase
from asp_quads.jobs.options import ExportOptions, KeptQueryOptions, LimitOptions, Sharing, limits_of
from asp_quads.model.changes import Change
from asp_quads.model.options import Options
from asp_quads.model.program import Program, terms_of
from asp_quads.model.terms import DEFAULT, Row, Term, is_blank

if TYPE_CHECKING:
    import clingo
    from typing_extensions import Unpack


class Chase:
    """The result of `QuadSystem.chase`."""

    def __init__(
        self,
        program: Program,
        options: Options,
        limits: Limits,
        union: bool | None = None,
        shared: Sharing | None = None,
    ) -> None:
        self._kept = KeptChase(program, options)
        self._union = union
        self._quads: dict[tuple[bool, bool, bool], Sequence[Row]] = {}
        with carrying_on_by(chase_past_clashes, program, options, limits, union):
            outcome = self._kept.start(limits, shared)
        self._is_complete = not outcome.stop and outcome.clashes is None
        if outcome.stop:
            outcome.stop.partial = self
        if outcome.clashes is not None:
            raise inconsistent(self, outcome.clashes, outcome.stop)
        if outcome.stop:
            raise outcome.stop

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": copy.copy(self._kept), "_quads": {}}

    @property
    def _program(self) -> Program:
        return self._kept.program

    @property
    def is_complete(self) -> bool:
        """False for the `.partial` of an error: the chase stopped early, or is inconsistent."""
        return self._is_complete

    def _union_in(self, options: KeptQueryOptions | ExportOptions) -> bool | None:
        return self._union if (union := options.get("union")) is None else union

    @takes(KeptQueryOptions)
    def query(
        self, query: QueryInput, *, format: str = "sparql", **options: Unpack[KeptQueryOptions]
    ) -> Result:
        """Answer a query without chasing again.

        A chase that stopped early raises that error again where only a whole one could tell: for
        an ASK that has no match, and for a query that is not conjunctive.
        """
        limits, program, kept = limits_of(options), self._program, self._kept
        parsed = as_asked(read_one_query(program, query, format), program, self._union_in(options))
        with carrying_on_by(answer_past_clashes, program, [parsed], kept.options, limits, True):
            return as_result(kept.answer(parsed, limits), program.prefixes)

    @takes(LimitOptions)
    def add(self, *quads: Input, **options: Unpack[LimitOptions]) -> None:
        """Add data, and carry on to the new fixpoint. After any error the chase is as it was."""
        limits = limits_of(options)
        self._kept.require_end()
        with self._kept.lock, memory_as_limit():
            change = Change(self._read(quads, "takes more data, not more rules"))
            warn_of_added_axioms(change, self._program)
            self._change(change, limits)

    @takes(LimitOptions)
    def remove(self, *quads: Input, **options: Unpack[LimitOptions]) -> None:
        """Take input away, and all that rests on it. After any error the chase is as it was.

        Only the contexts that rules can carry the change to are computed again.
        """
        limits = limits_of(options)
        with self._kept.lock, memory_as_limit():
            program, read = self._program, self._read(quads, "gives up data, not rules")
            named = terms_of(batch for batch in read.facts if batch.source == RDFLIB)
            fresh = read.blanks - program.blanks - named
            if removed := input_among(with_known_blanks(read.facts, fresh, program), program):
                self._change(Change(removed=removed), limits)

    def _read(self, sources: Iterable[Input], refusal: str) -> Program:
        loader = Loader(self._program.blanks)
        loader.collector.arities.update(self._program.arities)
        add_sources(loader, ((DEFAULT, source) for source in sources))
        read = loader.finish()
        if read.rules:
            raise InputError(f"a chase {refusal}", read.rules[0].position)
        return read

    def _change(self, change: Change, limits: Limits) -> None:
        kept = self._kept
        with carrying_on_by(
            _change_past_clashes, change, kept.program, kept.options, limits, self._union
        ):
            kept.change(change, limits)
        self._quads, self._is_complete = {}, True

    @memory_as_limit()
    def _rows(self, options: ExportOptions) -> Sequence[Row]:
        axioms, generalized = options.get("axioms", False), options.get("generalized", False)
        union = bool(self._union_in(options))
        with self._kept.lock:
            if (key := (axioms, generalized, union)) not in self._quads:
                quads, others, omitted = export(self._kept.facts(axioms), union, generalized)
                if others:
                    warn_caller(
                        f"{others} facts are not quads, and are left out; a query finds them"
                    )
                if omitted:
                    warn_caller(
                        f"{omitted} quads are not standard RDF; generalized=True keeps them"
                    )
                self._quads[key] = quads
            return self._quads[key]

    @takes(ExportOptions)
    def to_dataset(self, **options: Unpack[ExportOptions]) -> Dataset:
        """A new Dataset with the input and all that was derived; with `union`, in one graph."""
        dataset = self._with_prefixes(Dataset(default_union=self._program.default_union))
        nodes = Nodes()
        graphs: dict[Term, Graph] = {}
        with memory_as_limit():
            for context, subject, predicate, object_ in self._rows(options):
                if context not in graphs:
                    graphs[context] = Graph(dataset.store, nodes[context], bind_namespaces="none")
                graphs[context].add((nodes[subject], nodes[predicate], nodes[object_]))
        return dataset

    @takes(ExportOptions)
    def as_dataset(self, **options: Unpack[ExportOptions]) -> Dataset:
        """A read-only Dataset that copies nothing into rdflib, and that follows each change."""
        store = ChaseStore(partial(self._rows, options))
        return self._with_prefixes(Dataset(store, default_union=self._program.default_union))

    @takes(ExportOptions)
    def serialize(self, *, format: str = "nq", **options: Unpack[ExportOptions]) -> str:
        """The text that `asp-quads chase` writes, as `nq`, `trig`, `jsonld`, `ttl` or `nt`."""
        if format not in RDF_FORMATS:
            raise InputError(f"unknown format {format!r}", None, f"use {', '.join(RDF_FORMATS)}")
        if options.get("generalized") and format not in LINE_FORMATS:
            raise InputError("generalized=True needs the format nq or nt")
        quads = self._rows(options)
        check_contexts(format, map(itemgetter(0), quads), "merge them with union=True")
        with memory_as_limit():
            return "".join(write_quads(quads, format, self._program.prefixes))

    def _with_prefixes(self, dataset: Dataset) -> Dataset:
        for name, iri in self._program.prefixes.items():
            dataset.bind(name, URIRef(iri))
        return dataset

    def origin(self, node: Node) -> Origin | None:
        """The rule, vector and contexts of an invented node; None for any other term."""
        label = _label(node)
        found = self._kept.births(label, False) if is_blank(label) else {}
        return to_origin(found[label]) if found else None

    def descendance(self, node: Node) -> Descendance:
        """The paper's descendance graph of an invented node."""
        births = self._kept.births(_label(node), True)
        if not births:
            raise InputError(f"{node!r} is not an invented node of this chase")
        return Descendance(descent(_label(node), births, self._program.prefixes))

    def add_to(self, control: clingo.Control, part: str = "base") -> None:
        """Add the chase to a program part of the caller's control, as `quad/4` facts."""
        control.add(part, [], self._kept.asp_facts())


def chase_past_clashes(
    program: Program, options: Options, limits: Limits, union: bool | None = None
) -> Chase:
    return Chase(program, replace(options, partial=True), limits.afresh(), union)


def _change_past_clashes(change: Change, program: Program, *settings: Any) -> Chase:
    return chase_past_clashes(change.applied_to(program), *settings)


def _label(node: Node) -> Term:
    term = to_term(node)
    return label_of(term) if term.startswith(GENID, 1) else term
