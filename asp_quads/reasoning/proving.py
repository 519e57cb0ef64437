"""Decides one obligation of a goal: it is proved, it is refuted, or it stays unknown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from asp_quads.errors import Inconsistent, InputError, Position, SafetyViolation, Undecided
from asp_quads.model import padding
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Program
from asp_quads.model.queries import Query
from asp_quads.model.semantics import HORN, OWL_REGIMES
from asp_quads.model.terms import is_blank, is_existential
from asp_quads.reasoning.freezing import unsound_on
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.obligations import Ending, Obligation, of_facts
from asp_quads.reasoning.querying import QueryWatch
from asp_quads.reasoning.run import Run


class Unprovable(InputError):
    """The only proof of an obligation rests on a condition that fresh values cannot be put to."""


class Proved(NamedTuple):
    run: Run
    """It has derived the ASK, or a clash."""
    ask: Query


@dataclass(frozen=True)
class Prover:
    options: Options
    monitor: Monitor
    keeps_rules: bool = False
    """Whether a proof will be read from the run."""

    def decide(self, case: Obligation, program: Program) -> Proved | None:
        """Return None if the obligation is refuted. Raise Stopped or Unprovable if it is unknown.

        Unless the options say to carry on past clashes, a clash is raised as Inconsistent.
        """
        silent = replace(self, monitor=self.monitor.quiet())
        if case.presupposed and not silent.decide(Obligation([], case.presupposed), program):
            return None
        if proved := self._prove_soundly(case, program):
            return proved
        doubt = case.doubt or self._left_out(case, program)
        # An axiom holds if it is stated, even if it is left out or a rule's declaration voids it.
        may_be_stated = case.as_written and (doubt or program.rules)
        if may_be_stated and (proved := self._prove(Obligation([], case.as_written), program)):
            return proved
        if not doubt:
            return None
        cause = f"the goal is not proved, but it may be entailed because of {doubt}"
        raise Undecided(cause, ["ask a reasoner for OWL 2 DL, with all of the ontology"])

    def _prove(self, case: Obligation, program: Program) -> Proved | None:
        program, wanted = case.posed_to(program)
        ask = goal_query(wanted or (), program)
        asks = [] if wanted is None else [ask]
        needs = Requirements(asks, only_queries=True, keeps_rules=self.keeps_rules)
        run = proving_run(Run(program, self.options, needs), asks, self.monitor)
        return Proved(run, ask) if run else None

    def _prove_soundly(self, case: Obligation, program: Program) -> Proved | None:
        unsound = unsound_on(case.assumed, program)
        sound = replace(program, rules=[rule for rule in program.rules if rule not in unsound])
        proved = self._prove(case, sound)
        if proved or not unsound:
            return proved
        if self._ending(case, program, self.options.bounds) is Ending.UNMET:
            return None
        cause = (
            "entailment is not decided where the proof needs a rule that can tell"
            " the goal's fresh values from other terms, or that they could overturn"
        )
        raise Unprovable(cause, unsound[0].position, "ask about the individuals that you mean")

    def _ending(self, case: Obligation, program: Program, bounds: bool) -> Ending:
        """Chase only to learn how it ends. What it derives is no answer, so none is reported."""
        prover = Prover(replace(self.options, bounds=bounds, partial=False), self.monitor.quiet())
        try:
            return Ending.MET if prover._prove(case, program) else Ending.UNMET
        except Inconsistent:
            return Ending.CLASH
        except SafetyViolation:
            return Ending.STOPPED

    def _left_out(self, case: Obligation, program: Program) -> str:
        """Name something that was left out and could meet the obligation, if there is any."""
        if set(OWL_REGIMES).isdisjoint(program.semantics.regimes):
            return ""
        from asp_quads.reasoning import countermodels

        if unread := countermodels.unread_input(program):
            return unread
        stronger, named = countermodels.under_horn(program)
        if named:
            is_of_facts = case.wanted and not (case.assumed or case.private)
            cases = of_facts(case.wanted or (), stronger) if is_of_facts else [case]
            return "" if any(self._refutes(one, stronger) for one in cases) else named
        if HORN not in program.semantics.regimes:
            return ""
        return countermodels.axioms_in_the_way(
            case, program, lambda tried, may: self._ending(case, tried, may and self.options.bounds)
        )

    def _refutes(self, case: Obligation, program: Program) -> bool:
        if case.doubt or self._ending(case, program, self.options.bounds) is not Ending.UNMET:
            return False
        return not self._left_out(case, program)


def goal_query(atoms: Iterable[Atom], program: Program) -> Query:
    """Asks for the atoms, with blank nodes and existential variables as variables."""
    atoms = list(dict.fromkeys(atoms))
    unknown = {
        t: "?:" + t for atom in atoms for t in atom.terms if is_blank(t) or is_existential(t)
    }
    body = Body(tuple(atom.substitute(unknown) for atom in atoms))
    (query,) = padding.fitted([Query((), (body,), "goal", Position("goal"), is_ask=True)], program)
    assert isinstance(query, Query)
    return query


def proving_run(run: Run, asks: Sequence[Query], monitor: Monitor) -> Run | None:
    """A run that has derived the one ASK, or a clash. Raises Stopped if there may be one."""
    run.start(QueryWatch(asks, monitor))
    if run.engine.clashes or any(run.answer(query).rows for query in asks):
        return run
    stop = run.stop
    if run.needs_bounds:
        from asp_quads.reasoning.bounds import Bounds

        bounds = Bounds(run, asks, monitor)
        stop = bounds.close(ends_at_a_proof=True)
        if bounds.gap.is_settled or bounds.gap.clashes:
            return bounds.run
    if stop:
        raise stop
    return None
