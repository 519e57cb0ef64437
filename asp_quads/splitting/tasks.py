"""What a worker does for a split run: compile the schema, close a batch, or join the answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from asp_quads.errors import AspQuadsError, Inconsistent, InputError
from asp_quads.model import datatypes
from asp_quads.model.answers import Answers
from asp_quads.model.atoms import CENTRAL, OWN, QUAD
from asp_quads.model.clashes import Clash
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Facts, Program, terms_like
from asp_quads.model.queries import AnyQuery, GeneralQuery, Query
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Row, Term, literal_parts
from asp_quads.reasoning.result import read_out
from asp_quads.reasoning.run import Run
from asp_quads.reasoning.shared_closure import Compiled, adopt, compile_schema
from asp_quads.splitting.planner import Obstacle


class Writing(NamedTuple):
    """The chase is asked for. `form` makes what is sent back of a batch's facts."""

    derived_only: bool
    axioms: bool
    form: Callable[[Facts], Any]


@dataclass(frozen=True)
class Common:
    """What every task of a run is given."""

    program: Program
    """With the guarded rules, and the facts that every batch has."""
    options: Options
    question: Writing | Sequence[AnyQuery]
    parts: Sequence[Query] = ()
    references: frozenset[Term] = frozenset()
    schema: Compiled = field(default_factory=dict)
    counts: bool = False
    """Whether to count what is derived, which takes time."""


class Task(NamedTuple):
    contexts: Sequence[Term]
    facts: Sequence[Batch]
    is_central: bool = False


@dataclass
class Harvest:
    levels: int = 0
    trouble: AspQuadsError | None = None
    """Why the batch has no whole result. Nothing else is then filled in."""
    written: Any = None
    answers: list[Sequence[Row]] = field(default_factory=list)
    """For each conjunctive query its answers, and for any other the quads that only it needs."""
    model: Sequence[Row] = ()
    parts: list[Batch] = field(default_factory=list)
    clashes: list[Clash] = field(default_factory=list)
    has_respellings: bool = False
    given: int = 0
    derived: int = 0
    invented: int = 0


def compiled(common: None, semantics: Semantics) -> Compiled:
    return compile_schema(semantics)


def close(common: Common, task: Task) -> Harvest:
    own = [(context,) for context in sorted(common.references.union(task.contexts))]
    guards = Batch(OWN, own), Batch(CENTRAL, [()] * task.is_central)
    facts = [*common.program.facts, *task.facts]
    blanks = common.program.blanks.union(*(terms_like(batch.rows, "_:") for batch in facts))
    program = replace(common.program, facts=[*facts, *guards], blanks=blanks)
    adopt(common.schema, program.semantics.schema)
    parts = () if task.is_central else common.parts
    run = Run(program, common.options, _requirements(common.question, parts))
    try:
        run.start()
    except (Inconsistent, InputError) as error:
        return Harvest(run.engine.levels, error)
    if run.stop:
        return Harvest(run.engine.levels, run.stop)
    if run.has_found_turns:
        return Harvest(trouble=AspQuadsError("the data makes SHACL rules take turns"))
    harvest = Harvest(run.engine.levels, clashes=run.clashes() if run.engine.clashes else [])
    for part, found in zip(parts, run.certain_answers(parts), strict=True):
        harvest.parts.append(Batch(part.name, program.unspell(found.rows)))
    harvest.has_respellings = bool(run.local and run.local.knowledge.vocabulary.has_respellings)
    _gather(harvest, run, common, task)
    return harvest


def _requirements(question: Writing | Sequence[AnyQuery], parts: Sequence[Query]) -> Requirements:
    if isinstance(question, Writing):
        return Requirements(parts, is_final=True, skips_trivia=not question.axioms)
    conjunctive = [query for query in question if isinstance(query, Query)]
    return Requirements([*parts, *conjunctive], only_queries=len(conjunctive) == len(question))


def _gather(harvest: Harvest, run: Run, common: Common, task: Task) -> None:
    """A run also has contexts of others, empty or as references, which are not its to report."""
    question, contexts = common.question, set(task.contexts)

    def own(quads: Sequence[Row]) -> list[Row]:
        return [quad for quad in quads if quad[0] in contexts]

    def reported(facts: Facts) -> Facts:
        others = {r: list(rows) for r, rows in facts.items() if task.is_central and r[0] != "#"}
        return {**others, QUAD: own(facts.get(QUAD, ()))}

    if isinstance(question, Writing):
        facts = read_out(run).select(run.program, question.derived_only, question.axioms)
        harvest.written = question.form(reported(facts))
    else:
        conjunctive = [query for query in question if isinstance(query, Query)]
        found = iter(run.certain_answers(conjunctive))
        for query in question:
            harvest.answers.append(
                own(run.about_members(query))
                if isinstance(query, GeneralQuery)
                else list(next(found).rows)
            )
        harvest.model = own(run.model()) if len(conjunctive) < len(question) else ()
    if common.counts:
        given = set(run.program.atoms())
        harvest.given = sum(
            f.context in contexts if f.relation == QUAD else task.is_central and not f.is_internal
            for f in given
        )
        harvest.derived = sum(map(len, reported({**run.derived()}).values()))
        harvest.invented = len(run.engine.symbols.births)


def by_context(facts: Facts) -> tuple[Facts, dict[Term, list[Row]]]:
    """The other relations, and the quads."""
    others = {relation: rows for relation, rows in facts.items() if relation != QUAD}
    return others, {context: list(rows) for context, rows in groupby(facts[QUAD], itemgetter(0))}


def part_facts(
    parts: Sequence[Query], answers: Sequence[Iterable[Row]], program: Program
) -> list[Batch]:
    """The answers of the parts, as the relations that their join reads. Raises Obstacle."""
    pairs = zip(parts, answers, strict=True)
    facts = [Batch(part.name, program.unspell(rows)) for part, rows in pairs]
    literals = {term for batch in facts for term in terms_like(batch.rows, '"')}
    if program.semantics.regimes and len(set(map(_value, literals))) < len(literals):
        raise Obstacle("a query joins contexts that spell one value in two ways")
    return facts


def _value(term: Term) -> object:
    return (literal_parts(term)[1] in datatypes.DATATYPES and datatypes.value_of(term)) or term


def join(common: Common, work: tuple[Sequence[Query], Sequence[Batch]]) -> list[Answers]:
    return joined(*work, common.program)


def joined(queries: Sequence[Query], facts: Sequence[Batch], whole: Program) -> list[Answers]:
    """Answers queries on the answers of their parts."""
    run = Run(Program(facts, tags=whole.tags), Options(), Requirements(queries, only_queries=True))
    return run.start().certain_answers(queries)


def evaluate(
    common: Common, work: tuple[Sequence[Row], Sequence[tuple[GeneralQuery, Sequence[Row]]]]
) -> list[Answers]:
    """Answers general queries on the model, each with the quads that only it needs."""
    from asp_quads.sparql.store import ModelStore

    (model, queries), program = work, common.program
    found, store = [], ModelStore(model, program.semantics, program.tags)
    for query, more in queries:
        answers = store.including(more).answer(query)
        found.append(answers._replace(rows=program.respell(answers.rows)))
    return found
