"""A finished chase, which stays in its worker for queries and additions."""

from __future__ import annotations

import copy
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeVar

from rdflib import Dataset, Graph, URIRef
from rdflib.query import Result
from rdflib.term import Node

from asp_quads.api import jobs
from asp_quads.api.answering import answer_past_clashes, as_asked, as_result
from asp_quads.api.calling import call
from asp_quads.api.clashes import carrying_on_by, inconsistent
from asp_quads.api.sources import Input, QueryInput, add_sources, read_one_query
from asp_quads.api.store import ChaseStore
from asp_quads.api.terms import Nodes, to_term
from asp_quads.api.views import Descendance, Origin, to_origin
from asp_quads.chase.options import Options
from asp_quads.errors import InputError, LimitExceeded, Stopped
from asp_quads.explain.descendance import descent, label_of
from asp_quads.formats.loader import Loader
from asp_quads.formats.rdf_writer import (
    GENID,
    LINE_FORMATS,
    RDF_FORMATS,
    check_contexts,
    merged,
    standardised,
    with_absolute_iris,
    write_quads,
)
from asp_quads.isolation import clock, pool
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.memory import memory_as_limit
from asp_quads.model.program import Program
from asp_quads.model.rules import QUAD, AnyQuery, GeneralQuery
from asp_quads.model.terms import DEFAULT, Row, Term, is_blank

if TYPE_CHECKING:
    import clingo

Value = TypeVar("Value")

_QUERIES_BETWEEN_CHECKS = 500
_RENEWAL_RATIO = 10


class Chase:
    """The result of `QuadSystem.chase`."""

    def __init__(
        self, program: Program, options: Options, limits: Limits, union: bool | None = None
    ) -> None:
        self._first = self._program = program
        self._options = options
        self._union = union
        self._additions: list[Program] = []
        self._levels: int | None = None
        self._stop: Stopped | None = None
        self._quickest: dict[type, tuple[float, AnyQuery]] = {}
        """Of each kind of query, the one that was answered most quickly, and its seconds."""
        self._start_unattached()
        heard: dict[str, Any] = {}
        try:
            with carrying_on_by(chase_past_clashes, program, options, limits, union):
                task = program, options, bool(limits)
                stop, clashes = call(self._claim, limits, heard.__setitem__, jobs.start, *task)
        except LimitExceeded as error:
            if "level" not in heard:
                raise
            # The worker is gone. The levels that it finished are computed again if they are read.
            stop, clashes, self._levels = error, heard.get("clashes"), heard["level"]
        self._chase_seconds = clock.now() - limits.start
        self._is_inconsistent = clashes is not None
        if stop:
            self._stop = copy.copy(stop)
            stop.partial = self
        if clashes is not None:
            raise inconsistent(self, clashes, stop)
        if stop:
            raise stop

    def _start_unattached(self) -> None:
        self._claim = pool.Claim()
        self._lock = threading.RLock()
        self._quads: dict[tuple[bool, bool, bool], Sequence[Row]] = {}
        self._query_seconds: list[float] = []

    def __getstate__(self) -> dict[str, Any]:
        """A copy holds only the recipe, and computes itself again when it is used."""
        with self._lock:
            here_only = dict.fromkeys(("_claim", "_lock", "_quads"))
            return vars(self) | here_only | {"_additions": list(self._additions)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_unattached()

    @property
    def is_complete(self) -> bool:
        """False for the `.partial` of an error: the chase stopped early, or is inconsistent."""
        return self._stop is None and not self._is_inconsistent

    def _call(self, limits: Limits, job: Callable[..., Value], *arguments: Any) -> Value:
        with self._lock, pool.borrow(self._claim, limits) as (worker, is_kept):
            if not is_kept:
                # This is known to end. On the caller's time, one timeout would spoil all the rest.
                warm_up = [query for _, query in self._quickest.values()]
                recipe = self._first, self._options, self._additions, self._levels, warm_up
                try:
                    worker.call(Limits(None, limits.memory), None, jobs.restore, *recipe)
                except BaseException:
                    worker.kill()
                    raise
            return worker.call(limits.afresh(), None, job, *arguments)

    def query(
        self,
        query: QueryInput,
        *,
        format: str = "sparql",
        union: bool | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> Result:
        """Answer a query without chasing again.

        A chase that stopped early raises that error again where only a whole one could tell: for
        an ASK that has no match, and for a query that is not conjunctive.
        """
        limits, program = Limits.of(timeout, max_memory), self._program
        union = self._union if union is None else union
        parsed = as_asked(read_one_query(program, query, format), program, union)
        if self._stop and isinstance(parsed, GeneralQuery):
            raise copy.copy(self._stop)
        start = clock.now()
        with carrying_on_by(answer_past_clashes, program, [parsed], self._options, limits, True):
            answers = self._call(limits, jobs.answer, parsed)
        self._note_query(parsed, clock.now() - start)
        if self._stop and parsed.is_ask and not answers.rows:
            raise copy.copy(self._stop)
        return as_result(answers, program.prefixes)

    def _note_query(self, query: AnyQuery, seconds: float) -> None:
        """clingo keeps every query that it was given, and slows, so now and then start anew."""
        with self._lock:
            if type(query) not in self._quickest or seconds < self._quickest[type(query)][0]:
                self._quickest = self._quickest | {type(query): (seconds, query)}
            self._query_seconds.append(seconds)
            is_crowded = len(self._query_seconds) % _QUERIES_BETWEEN_CHECKS == 0
            if is_crowded and sum(self._query_seconds) > _RENEWAL_RATIO * self._chase_seconds:
                self._claim, self._query_seconds = pool.Claim(), []

    def add(
        self, *quads: Input, timeout: float | None = None, max_memory: int | str | None = None
    ) -> None:
        """Add data, and carry on to the new fixpoint. After any error the chase is as it was."""
        limits = Limits.of(timeout, max_memory)
        if self._stop:
            raise copy.copy(self._stop)
        with self._lock, memory_as_limit():
            loader = Loader(self._program.blanks)
            loader.collector.arities.update(self._program.arities)
            add_sources(loader, ((DEFAULT, source) for source in quads))
            addition = loader.finish()
            if addition.rules:
                raise InputError(
                    "a chase takes more data, not more rules", addition.rules[0].position
                )
            whole = self._program.with_facts(addition)
            try:
                with carrying_on_by(chase_past_clashes, whole, self._options, limits, self._union):
                    self._call(limits, jobs.add, addition)
            except BaseException:
                # clingo cannot take facts back, so the old chase is computed again when needed.
                self._claim = pool.Claim()
                raise
            self._additions.append(addition)
            self._program = whole
            self._quads = {}

    @memory_as_limit()
    def _rows(self, axioms: bool, generalized: bool, union: bool | None) -> Sequence[Row]:
        is_merged = bool(self._union if union is None else union)
        with self._lock:
            if (key := (axioms, generalized, is_merged)) not in self._quads:
                derived = self._call(Limits(), jobs.read)
                facts = derived.select(self._program, False, axioms)
                rows: Sequence[Row] = facts.pop(QUAD)
                if others := sum(map(len, facts.values())):
                    message = f"{others} facts are not quads, and are left out; a query finds them"
                    warnings.warn(message, stacklevel=4)
                rows = merged(rows) if is_merged else rows
                if not generalized:
                    rows, omitted = standardised(rows)
                    if omitted:
                        message = (
                            f"{omitted} quads are not standard RDF; generalized=True keeps them"
                        )
                        warnings.warn(message, stacklevel=4)
                self._quads[key] = with_absolute_iris(rows)
            return self._quads[key]

    def to_dataset(
        self, *, axioms: bool = False, generalized: bool = False, union: bool | None = None
    ) -> Dataset:
        """A new Dataset with the input and all that was derived; with `union`, in one graph."""
        dataset = self._with_prefixes(Dataset(default_union=self._program.default_union))
        nodes = Nodes()
        graphs: dict[Term, Graph] = {}
        with memory_as_limit():
            for context, subject, predicate, object_ in self._rows(axioms, generalized, union):
                if context not in graphs:
                    graphs[context] = Graph(dataset.store, nodes[context], bind_namespaces="none")
                graphs[context].add((nodes[subject], nodes[predicate], nodes[object_]))
        return dataset

    def as_dataset(
        self, *, axioms: bool = False, generalized: bool = False, union: bool | None = None
    ) -> Dataset:
        """A read-only Dataset that copies nothing into rdflib, and that follows `add`."""
        store = ChaseStore(partial(self._rows, axioms, generalized, union))
        return self._with_prefixes(Dataset(store, default_union=self._program.default_union))

    def serialize(
        self,
        *,
        format: str = "nq",
        axioms: bool = False,
        generalized: bool = False,
        union: bool | None = None,
    ) -> str:
        """The text that `asp-quads chase` writes, as `nq`, `trig`, `jsonld`, `ttl` or `nt`."""
        if format not in RDF_FORMATS:
            raise InputError(f"unknown format {format!r}", None, f"use {', '.join(RDF_FORMATS)}")
        if generalized and format not in LINE_FORMATS:
            raise InputError("generalized=True needs the format nq or nt")
        quads = self._rows(axioms, generalized, union)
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
        found = self._call(Limits(), jobs.births, label, False) if is_blank(label) else {}
        return to_origin(found[label]) if found else None

    def descendance(self, node: Node) -> Descendance:
        """The paper's descendance graph of an invented node."""
        births = self._call(Limits(), jobs.births, _label(node), True)
        if not births:
            raise InputError(f"{node!r} is not an invented node of this chase")
        return Descendance(descent(_label(node), births, self._program.prefixes))

    def add_to(self, control: clingo.Control, part: str = "base") -> None:
        """Add the chase to a program part of the caller's control, as `quad/4` facts."""
        control.add(part, [], self._call(Limits(), jobs.asp_facts))


def chase_past_clashes(
    program: Program, options: Options, limits: Limits, union: bool | None = None
) -> Chase:
    return Chase(program, replace(options, partial=True), limits.afresh(), union)


def _label(node: Node) -> Term:
    term = to_term(node)
    return label_of(term) if term.startswith(GENID, 1) else term
