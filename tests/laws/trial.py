"""One random system with its queries, and the true answers that the laws compare with."""

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from asp_quads import InputError
from asp_quads.formats.loader import Loader
from asp_quads.formats.local.files import RuleFiles
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.model.atoms import QUAD
from asp_quads.model.equality import is_name_clash
from asp_quads.model.options import Options
from asp_quads.model.program import Batch
from asp_quads.model.scopes import EVERYWHERE
from asp_quads.model.semantics import Semantics
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_queries
from asp_quads.reasoning.run import Run
from tests.support.chasing import parsed_query
from tests.support.generate import E, query_text
from tests.support.mixed import RESOURCE, MixedGenerator
from tests.support.mixed_kinds import (
    IndependentGenerator,
    MergingGenerator,
    ObservingApartGenerator,
    ObservingGenerator,
)
from tests.support.reference import TooLarge

GENERATORS = [
    MixedGenerator,
    ObservingGenerator,
    IndependentGenerator,
    MixedGenerator,
    ObservingApartGenerator,
    MixedGenerator,
    ObservingGenerator,
    MergingGenerator,
    MixedGenerator,
    ObservingGenerator,
]
"""The last digit of a seed chooses among them."""

MOST_ATOMS = 1500
MOST_LOCAL_ATOMS = 6500

ENDS, ENDLESS, NAMES_CLASH, MERGES_BLANKS = "ends", "endless", "names clash", "merges blanks"
REFUSED = "refused"
"""What the plain chase can show of a system. Each law is about some of these kinds."""


class Law(NamedTuple):
    check: Callable
    """It takes a trial, and returns whether it really compared something."""
    least: int
    """The fewest real comparisons that a thousand systems must give."""
    share: float
    """The chance that a system is put to it. Below 1, it is lower still under a semantics."""
    kinds: tuple

    @property
    def name(self):
        return self.check.__name__


def law(least, share=1, kinds=(ENDS,)):
    return lambda check: Law(check, least, share, kinds)


def loaded(system):
    exceptions = {context: name for context, name in system.regimes.items() if context}
    semantics = Semantics(system.regimes[None], exceptions, schema=system.schema)
    loader = Loader()
    loader.add(Source(system.text(), "test.ru"), "ru")
    loader.add(Source(system.equalities(), "test.dlgp"), "dlgp")
    if system.nemo:
        loader.add(Source(system.nemo_text(), "test.rls"), "rls")
    rules = RuleFiles(loader.rule_sources)
    for one in system.local:
        rules.add(Source(one.text(), f"local.{one.format}"), one.format, one.scope or EVERYWHERE)
    rules.finish()
    return rules.added_to(loader.finish(semantics))


def with_quads(original, quads):
    return replace(original, facts=[Batch(QUAD, list(quads))])


def watch_size(run, times=4):
    """A safe chase can be doubly exponential."""
    given = sum(len(batch.rows) for batch in run.program.facts)
    most = MOST_ATOMS + 50 * given + MOST_LOCAL_ATOMS * bool(run.local)
    if run.engine.database.grounder.atoms > times * most:
        raise TooLarge


def is_refusal(error):
    """Only a chase can tell these faults of a system."""
    return "through recursion" in str(error) or "an equality rule merges" in str(error)


def rows(run, query):
    return set(run.answer(parsed_query(*query)).rows)


def read(text):
    return read_query(Source(text, "query"), "query")


def both_ways(selected, patterns):
    """Return the patterns as a conjunctive query, and as a general one."""
    text = query_text(selected, patterns)
    return [read(text), read(text[:-1] + "FILTER(true) }")]


def _shrunk(system, steps, pick):
    """Leave out a third of the rules, facts and schema for each step."""
    assert steps < 30, "even an empty system is too large"
    for _ in range(steps):
        parts = {name: getattr(system, name) for name in ("facts", "rules", "local", "nemo")}
        kept = {name: [x for x in part if pick.random() > 1 / 3] for name, part in parts.items()}
        schema = frozenset(triple for triple in sorted(system.schema) if pick.random() > 1 / 3)
        system = system._replace(**kept, schema=schema)
    return system


class Trial:
    def __init__(self, seed, shrinking=0):
        """A system that is too large to compare is shrunk, so that every seed counts."""
        self.seed = seed
        self.generator = GENERATORS[seed % len(GENERATORS)](seed)
        while True:
            self.system = _shrunk(self.generator.system(), shrinking, random.Random(seed))
            try:
                self.program = loaded(self.system)
                break
            except InputError as error:
                assert "through recursion" in str(error) or not self.system.nemo, error
        self.pick = self.generator.random
        self.queries = [self.generator.query() for _ in range(3)]
        self.has_horn = "owl-horn" in self.system.regimes.values()
        self.may_invent = self.has_horn or any(rule.existentials for rule in self.program.rules)
        self.strategy = "skolem" if self.may_invent and self.generator.chance(0.3) else "restricted"
        is_cheap = not self.generator.has_semantics or self.seed % 3 == 0
        self.tries_skolem = self.may_invent and is_cheap
        self.skolem_stop = None
        """Why the Skolem chase stops, if a rule fires on its own node there."""
        self.truth = None
        """Whether there is a clash, and the answers, from a chase that takes no shortcut."""

    def find_the_truth(self):
        """Return the kind of the system. Raises TooLarge."""
        try:
            if self.tries_skolem:
                # Some laws take the Skolem chase, so its size counts too.
                with suppress(InputError):
                    self.skolem_stop = self._sized(Options("skolem", "msafe", partial=True)).stop
            self.plain = self._sized(self.options)
        except InputError as error:
            assert is_refusal(error), error
            return REFUSED
        if self.plain.stop:
            return ENDLESS
        self.truth = self.result(self.plain)
        if any(map(is_name_clash, self.plain.engine.clashes)):
            return NAMES_CLASH
        return MERGES_BLANKS if self._merges_blanks else ENDS

    def _sized(self, options):
        """No shortcut is taken, or a faulty one could get its system shrunk and go unseen."""
        return Run(self.program, replace(options, shortcuts=False)).start(
            lambda run: watch_size(run, times=1)
        )

    @cached_property
    def types_every_term(self):
        """Some class may lie above rdfs:Resource, and so have members that only axioms name."""
        return RESOURCE in repr(self.system)

    @cached_property
    def _mints_blanks(self):
        return any(branch.mint for rule in self.system.all_rules for branch in rule.branches)

    @property
    def _merges_blanks(self):
        return self._mints_blanks and self.system.has_equality

    @property
    def options(self):
        return Options(self.strategy, partial=True)

    @property
    def strict_options(self):
        return Options(self.strategy)

    @property
    def monitor(self):
        return Monitor(watch_size)

    @cached_property
    def is_chase_independent(self):
        """The product says so, and the laws that compare strategies hold it to its word."""
        return self.plain.engine.plan.nodes.is_chase_independent

    @cached_property
    def chase(self):
        return self.chased(self.program)

    @cached_property
    def parsed(self):
        return [parsed_query(*query) for query in self.queries]

    def chased(self, source, **options):
        run = Run(source, replace(self.options, **options)).start(watch_size)
        if run.stop:
            raise run.stop
        return run

    def result(self, run):
        return bool(run.engine.clashes), [self.unlabelled(rows(run, q)) for q in self.queries]

    def asked(self, source, count=None):
        return self.answered(source, self.parsed[:count])

    def answered(self, source, parsed):
        found, run = answer_queries(source, parsed, self.options, self.monitor)
        if run.stop:
            raise run.stop
        return bool(run.engine.clashes), [self.unlabelled(answers.rows) for answers in found]

    def unlabelled(self, answers):
        """Where two blank nodes merge, either label may stay."""
        return without_labels(answers) if self._merges_blanks else set(answers)

    def lasting(self, answers):
        """Return the answers that no later merge can rename."""
        return {row for row in answers if not (self.system.has_equality and "_:u" in row)}

    def __str__(self):
        system = self.system
        lines = [f"seed {self.seed}, {self.strategy}", system.regimes, set(system.schema)]
        lines += [system.text(), system.equalities(), system.nemo_text()]
        lines += (f"{one.scope}: {one.text()}" for one in system.local)
        lines += (query_text(*query) for query in self.queries)
        return "\n".join(map(str, filter(None, lines))).replace(E, ":")


def without_labels(answers):
    return {tuple("_:" if term.startswith("_:") else term for term in row) for row in answers}
