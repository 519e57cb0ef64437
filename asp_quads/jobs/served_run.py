"""The worker's side of a served chase: what a request can ask. None of these changes the chase.

Each reads its own text and writes its own reply, so that the request's limits cover that too.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from asp_quads.errors import AspQuadsError, InputError, Stopped
from asp_quads.explain import matches
from asp_quads.explain.proof_tree import ProofTree
from asp_quads.explain.proofs import explain_match
from asp_quads.formats.loader import context_term
from asp_quads.formats.rdf.writer import write_quads
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.results import write_answers, write_graph
from asp_quads.formats.sparql.rq import read_query
from asp_quads.formats.sparql.updates import read_update
from asp_quads.formats.typos import warn_of_typos
from asp_quads.isolation.child import Host
from asp_quads.jobs import questions
from asp_quads.jobs.coverage import warn_of_added_axioms
from asp_quads.jobs.export import export
from asp_quads.jobs.kept_run import Kept
from asp_quads.jobs.questions import Monitor
from asp_quads.jobs.running import get_ready
from asp_quads.model.answers import Answers
from asp_quads.model.changes import Change
from asp_quads.model.queries import (
    AnyQuery,
    DatasetNames,
    GeneralQuery,
    gives_triples,
    over_dataset,
    over_union,
)
from asp_quads.model.terms import DEFAULT, Row, Term
from asp_quads.reasoning.querying import answer_on_relevant_rules
from asp_quads.reasoning.result import Derived
from asp_quads.reasoning.run import Axioms

LEAST_SHARED_MODEL = 50_000
"""In atoms. A larger model is read out once for all readers, and on no request's time."""

_TERM = re.compile(rf'|{DEFAULT}|<\S*>|_:\S+|".*"(@\S+|\^\^<\S*>)?')

_ON_CERTAIN_QUADS = (
    "the chase may never end, and this query is not conjunctive,"
    " so it can run only on the certain quads, which hold no invented node"
)


class NeedsModel(AspQuadsError):
    """The model has not been read out since the last change."""


class NotAcceptable(AspQuadsError):
    """The result cannot be written in any format that the client takes."""


class Incomplete(Stopped):
    """The answers may not be all, and the client has not said that it takes that."""


class Asked(NamedTuple):
    text: str
    base: str
    union: bool = False
    default_graphs: Sequence[str] = ()
    named_graphs: Sequence[str] = ()


class Formats(NamedTuple):
    """Those that a client takes, the best first."""

    results: Sequence[str]
    graphs: Sequence[str]


class Reply(NamedTuple):
    body: bytes
    format: str
    doubt: str = ""
    """Why there may be more answers."""
    notes: Sequence[str] = ()


class Table(NamedTuple):
    answers: Answers | None
    """With just the first rows. None if nothing is certain."""
    total: int
    doubt: str
    notes: Sequence[str]


def prepare(host: Host, with_model: bool) -> bool:
    """In the worker that readers are copied from. True if it has something new for them."""
    kept: Kept = host.kept
    get_ready(host)
    if is_new := with_model and not kept.queries.has_model:
        kept.queries.prepare_model()
    return is_new


def is_split(host: Host) -> bool:
    return host.kept.regions.whole is None


def answer(host: Host, asked: Asked, formats: Formats, takes_partial: bool) -> Reply:
    kept: Kept = host.kept
    with _noting() as notes:
        query = _read(asked)
    if gives_triples(query):
        kind, choices, write = "triples", formats.graphs, write_graph
    else:
        kind, choices, write = "answers", formats.results, write_answers
    refusal = f"none of the media types in Accept is offered for the {kind} of this query"
    if not choices:
        raise NotAcceptable(refusal)
    answers, doubt = _answers(kept, query)
    if answers is None or (doubt and not takes_partial):
        error = Incomplete(doubt)
        error.hint = "add partial=true to the URL, to get what is known" if answers else ""
        raise error
    for format in choices:
        try:
            text = "".join(write(answers, format, kept.regions.program.prefixes))
            return Reply(text.encode(), format, doubt, notes + _left_out(answers))
        except InputError as error:
            refusal = error.cause
    raise NotAcceptable(refusal)


def table(host: Host, asked: Asked, most_rows: int) -> Table:
    kept: Kept = host.kept
    with _noting() as notes:
        query = _read(asked)
        answers, doubt = _answers(kept, query)
        if answers and not answers.rows:
            warn_of_typos(kept.regions.program, [query], of_rules=False)
    if answers is None:
        return Table(None, 0, doubt, notes)
    first = answers._replace(rows=answers.ordered().rows[:most_rows])
    return Table(first, len(answers.rows), doubt, notes + _left_out(answers))


def proof(host: Host, asked: Asked, row: Row) -> tuple[ProofTree | None, bool]:
    """Why the query gives the row, and whether that is just a part of what an aggregate sums up."""
    kept: Kept = host.kept
    program, is_part = kept.regions.program, False
    with _noting():
        query, (row,) = _read(asked), program.unspell([row])
        is_fitting = isinstance(query, GeneralQuery) or len(row) == len(query.variables)
        if not (is_fitting and all(map(_TERM.fullmatch, row))):
            raise InputError("the row is not one of this query's")
        if isinstance(query, GeneralQuery):
            traced, _ = _answers(kept, query._replace(traced=row))
            if not (traced and traced.rows):
                return None, False
            match = matches.of_patterns(program.unspell(traced.rows), query, program)
            is_part = bool(traced.omitted)
        else:
            match = matches.of_answer(query, row)
    return explain_match(program, match, kept.regions.options, Monitor()), is_part


def read_change(host: Host, asked: Asked) -> tuple[Change, list[str]]:
    kept: Kept = host.kept
    source = _source(asked.text, "<update>", asked.base)
    with _noting() as notes:
        change = read_update(source, kept.regions.program, _dataset(asked))
        warn_of_added_axioms(change, kept.regions.program)
    return change, notes


def data(host: Host, format: str) -> Reply:
    """The input as it is now."""
    program = host.kept.regions.program
    facts = Derived({}, [], Axioms({}, {}), frozenset()).select(program, False, False)
    quads, *counts = export(facts, union=False, generalized=False)
    text = "".join(write_quads(quads, format, program.prefixes))
    notes = [f"left out {sum(counts):,} facts that are not RDF quads"] * any(counts)
    return Reply(text.encode(), format, notes=notes)


def _source(text: str, name: str, base: str) -> Source:
    source = Source.of_text(text, name)
    # The usual base is the current folder, which is not the client's to know.
    source.base = base
    # A request is no file whose line ends an editor has changed, so a CR in a literal is meant.
    source.text = text.removeprefix("\ufeff")
    return source


def _read(asked: Asked) -> AnyQuery:
    source = _source(asked.text, "<query>", asked.base)
    query = read_query(source, "query")
    source.notices.warn()
    if dataset := _dataset(asked):
        return over_dataset(query, dataset)
    return over_union(query) if asked.union else query


def _dataset(asked: Asked) -> DatasetNames | None:
    if not (asked.default_graphs or asked.named_graphs):
        return None
    default, named = map(_contexts, (asked.default_graphs, asked.named_graphs))
    return DatasetNames(default, tuple(c for c in named if c != DEFAULT))


def _contexts(names: Sequence[str]) -> tuple[Term, ...]:
    return tuple(sorted(set(map(context_term, names))))


def _answers(kept: Kept, query: AnyQuery) -> tuple[Answers | None, str]:
    """What is known, and why there may be more."""
    regions, is_general = kept.regions, isinstance(query, GeneralQuery)
    if not (regions.whole and regions.whole.stop):
        size = sum(region.run.engine.size for region in regions.regions)
        if is_general and not kept.queries.has_model and size >= LEAST_SHARED_MODEL:
            raise NeedsModel()
        return kept.queries.answer(query), ""
    if isinstance(query, GeneralQuery) and (
        whole := answer_on_relevant_rules(regions.program, query, regions.options, Monitor())
    ):
        return whole, ""
    outcome = questions.query(regions.program, [query], regions.options, Monitor())
    (answers,), stop = outcome.value, outcome.stop
    doubt = stop.cause if stop else _ON_CERTAIN_QUADS * bool(outcome.notes)
    return (None if doubt and answers and query.is_ask and not answers.rows else answers), doubt


def _left_out(answers: Answers) -> list[str]:
    return [f"left out {answers.omitted:,} triples that RDF does not allow"] * bool(answers.omitted)


@contextmanager
def _noting() -> Iterator[list[str]]:
    """Warnings are for the client. The list is filled at the end."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield notes
    notes += dict.fromkeys(str(warning.message) for warning in caught)
