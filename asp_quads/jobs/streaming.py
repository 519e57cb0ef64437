"""Chases N-Quads a batch at a time, where every rule stays inside one context.

All quads first go to the disk, since the last line may belong to any context. The output goes to
the caller in compressed pieces, to be written once it is known to be whole.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import IO, NamedTuple

from asp_quads.errors import Inconsistent, InputError, Stopped
from asp_quads.formats.collector import Collector
from asp_quads.formats.rdf.catalog import Catalog
from asp_quads.formats.rdf.ontologies import Ontologies, about_ontologies
from asp_quads.formats.rdf.quad_stream import read_pieces
from asp_quads.formats.rdf.spill import Lines, Spill, rows_of
from asp_quads.jobs import pieces
from asp_quads.jobs.questions import Monitor, Outcome
from asp_quads.jobs.split_run import LIKE_AN_INVENTED_NODE, SplitRun, whole
from asp_quads.model.atoms import DECLARED, QUAD
from asp_quads.model.program import Batch, Program, terms_at, terms_like, with_names
from asp_quads.model.terms import Row, Term
from asp_quads.semantics.local import of_global_effect
from asp_quads.semantics.owl.left_out import in_axioms
from asp_quads.splitting import batches, tasks
from asp_quads.splitting.tasks import Common, Harvest, Task, Writing

MOST_RUN_AGAIN = 1_000_000
"""With no more quads, one run takes over after a fault, and so names the one that it would have."""

_MOST_SHOWN_CONTEXTS = 1000


class StreamedInput:
    """A program whose quads are on the disk."""

    def __init__(self, program: Program) -> None:
        self.spill = Spill()
        self.declared: set[Row] = set()
        self.like_invented = set(program.blanks)
        self._program = program
        self._collector = collector = Collector()
        self._ontologies = Ontologies(
            Catalog({}, collector.notices), collector.notices, lambda _, r: r
        )
        self._notable: dict[str, dict[object, Row]] = {}
        """By file, the quads that a warning may need."""
        self._files = 0
        for batch in program.facts:
            self._add(batch)
        self._ontologies.add_program(program)

    def read(self, stream: IO[bytes], name: str, is_alone: bool) -> None:
        """`is_alone` if no other file is read so, which spares a list of its blank nodes."""
        self._files += 1
        for source, rows in read_pieces(stream, name, self._collector.notices):
            self._collector.note_tags(source)
            labels = terms_like(rows, "_:")
            taken = set(() if is_alone else self.spill.labels_of_others(labels, self._files))
            taken.update(self._program.blanks.intersection(labels))
            rows = with_names(rows, {label: f"{label}_of_file_{self._files}" for label in taken})
            self.like_invented.update(filter(LIKE_AN_INVENTED_NODE.fullmatch, labels))
            if about := about_ontologies(rows):
                self._ontologies.add(about, source)
            self._add(Batch(QUAD, rows, name))

    def _add(self, batch: Batch) -> None:
        semantics, rows = self._program.semantics, batch.rows
        self.spill.add(rows)
        self.declared.update(of_global_effect(batch, semantics))
        notable = self._notable.setdefault(batch.source, {})
        for regime in semantics.regimes:
            for row in in_axioms(rows, regime):
                notable.setdefault((semantics.of(row[0]), *row[1:]), row)
        wanted = terms_at(rows, 0).difference(notable)
        if len(notable) > _MOST_SHOWN_CONTEXTS:
            wanted &= self._named
        if wanted:
            notable.update((row[0], row) for row in rows if row[0] in wanted)

    @cached_property
    def _named(self) -> set[Term]:
        atoms = (atom for rule in self._program.rules for atom in rule.reads)
        return {*self._program.semantics.exceptions, *(atom.context for atom in atoms)}

    def outline(self) -> Program:
        """Warn of what was read, and give the program with just the quads that checks look at."""
        self._ontologies.follow(lambda path, context: None)
        self._ontologies.note_absent()
        self._collector.notices.warn()
        tags = {**self._collector.tags, **self._program.tags}
        facts = [Batch(QUAD, [*rows.values()], name) for name, rows in self._notable.items()]
        self._program = replace(self._program, facts=facts, tags=tags)
        return self._program

    def in_memory(self) -> Program:
        contexts = [context for context, _ in self.spill.sizes()]
        rows = rows_of(self.spill.lines(contexts[0], contexts[-1])) if contexts else []
        blanks = self._program.blanks.union(terms_like(rows, "_:"))
        return replace(self._program, facts=[Batch(QUAD, rows)], blanks=blanks)


class _TextTask(NamedTuple):
    contexts: Sequence[Term]
    lines: Lines


def _close(common: Common, task: _TextTask) -> Harvest:
    own = [line for line in task.lines if line[0] not in common.references]
    return tasks.close(common, Task(task.contexts, [Batch(QUAD, rows_of(own))]))


def chase(
    run: SplitRun,
    quads: StreamedInput,
    derived_only: bool,
    axioms: bool,
    generalized: bool,
    monitor: Monitor,
) -> Outcome[pieces.LeftOut]:
    """Tells the monitor each piece of the text."""
    spill, overhead = quads.spill, batches.overhead(run.program.semantics)
    spill.add((), run.split.named)
    common = [Batch(QUAD, rows_of(spill.lines(c, c))) for c in sorted(run.split.references)]
    writing = Writing(derived_only, axioms, partial(pieces.of_batch, generalized))
    run.share(writing, [*common, Batch(DECLARED, sorted(quads.declared))], quads.like_invented)
    count = sum(1 for _ in spill.sizes())
    sizes = ((context, size + overhead) for context, size in spill.sizes())
    groups = batches.packed(sizes, spill.size + count * overhead, run.executor.width)
    work = (_TextTask(group, spill.lines(group[0], group[-1])) for group in groups)
    left_out, harvests = pieces.LeftOut(), run.harvests(_close, work, count)
    for harvest in harvests:
        if harvest.trouble and spill.size > MOST_RUN_AGAIN:
            _raise_the_first(harvest, harvests, run.options.partial)
        text, more = whole(harvest).written
        left_out = left_out.plus(more)
        for piece in text:
            monitor.tell("piece", piece)
    return run.outcome(left_out, ", streamed")


def _raise_the_first(first: Harvest, rest: Iterator[Harvest], is_partial: bool) -> None:
    """That of the earliest level, and there a clash. A partial result needs one run after all."""

    def rank(harvest: Harvest) -> tuple[int, bool]:
        return harvest.levels, not isinstance(harvest.trouble, Inconsistent)

    if isinstance(first.trouble, Stopped) and is_partial:
        return
    for harvest in rest if rank(first) > (0, False) else ():
        first = min(first, harvest, key=rank) if harvest.trouble else first
    if isinstance(first.trouble, Stopped | Inconsistent | InputError):
        raise first.trouble
