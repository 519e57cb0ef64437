"""Runs the checks, cheap ones first, each in a worker and with its share of the time."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from asp_quads.classify import chase_checks, guardedness, positions, rule_dependencies, trial
from asp_quads.classify.report import (
    RULE_CLASSES,
    SYSTEM_CLASSES,
    Classification,
    RuleClasses,
    SystemClasses,
)
from asp_quads.classify.subject import Findings, Subject, Witness
from asp_quads.errors import InputError, LimitExceeded
from asp_quads.isolation import pool, relay
from asp_quads.isolation.child import Host
from asp_quads.isolation.limits import CLASSIFY_MEMORY, CLASSIFY_SECONDS, Limits
from asp_quads.model.equality import is_equality
from asp_quads.model.feedback import may_compute_forever
from asp_quads.model.options import Options
from asp_quads.model.program import Program
from asp_quads.pictures.graph import Picture
from asp_quads.rewriting.equality import with_merging

_CHAINS = (
    ("range_restricted", "weakly_acyclic", "jointly_acyclic", "super_weakly_acyclic", "msa", "mfa"),
    ("range_restricted", "critically_csafe", "critically_msafe", "critically_safe"),
    ("mfa", "critically_msafe", "mfa", "rmfa"),
    ("critically_safe", "skolem_terminates"),
    ("csafe", "msafe", "safe"),
)
INCLUSIONS = [pair for chain in _CHAINS for pair in itertools.pairwise(chain)]
"""Whatever is in the first class is in the second."""

_PROVES = (
    ("skolem_terminates", "restricted_terminates"),
    (rule_dependencies.PLAIN, "skolem_terminates"),
    ("acyclic_dependencies", "restricted_terminates"),
    ("rmfa", "restricted_terminates"),
    ("critically_csafe", "csafe"),
    ("critically_msafe", "msafe"),
)

_WITH_EQUALITY = ("weakly_acyclic", "sticky")
"""The checks for rules that merge invented nodes. The proofs of the others do not cover that."""
_PROVES_WITH_EQUALITY = (
    ("weakly_acyclic", "restricted_terminates"),
    *itertools.pairwise(SYSTEM_CLASSES),
)

Check = Callable[[Subject], Findings]
_CHEAP: dict[str, Check] = {
    "weakly_acyclic": positions.weak_acyclicity,
    "sticky": guardedness.guardedness,
    "acyclic_dependencies": rule_dependencies.acyclic_dependencies,
    "jointly_acyclic": positions.joint_acyclicity,
    "super_weakly_acyclic": positions.super_weak_acyclicity,
}
"""The checks that run no chase. They need not leave any time for the others."""
_CHEAP_GRACE_SECONDS = 0.4
"""So that they still report when reading the files took all the time."""

CHECKS: dict[str, Check] = {
    **_CHEAP,
    "msa": chase_checks.model_summarising,
    "critically_msafe": partial(chase_checks.critical_safety, "msafe"),
    "rmfa": trial.restricted_model_faithful,
    "mfc": trial.model_faithful_cyclicity,
    "critically_safe": partial(chase_checks.critical_safety, "safe"),
    "critically_csafe": partial(chase_checks.critical_safety, "csafe"),
}
_SYSTEM_BEFORE = "rmfa"
"""A chase of the data is usually quicker than the checks from this one on."""


def classify(
    program: Program, options: Options | None = None, limits: Limits | None = None
) -> Classification:
    with relay.once_each():
        return _Classifier(program, options or Options(), limits or Limits()).run()


class _System(NamedTuple):
    program: Program
    options: Options
    notions: Sequence[str]


class _Classifier:
    def __init__(self, program: Program, options: Options, limits: Limits) -> None:
        self._program = program
        self._rules_only = Program((), program.rules, program.semantics, (), program.prefixes)
        self._options = options
        self._limits = Limits(
            limits.seconds or CLASSIFY_SECONDS, limits.memory or CLASSIFY_MEMORY, limits.start
        )
        self._subject = Subject(self._rules_only)
        self._claim = pool.Claim()
        self._findings: Findings = {}
        self._reached: dict[str, None] = {}
        self._has_data = program.has_data
        self._feedback = may_compute_forever(
            with_merging(self._rules_only).rules, program.semantics
        )
        invents = any(rule.existentials for rule in self._subject.upper)
        self._merges_nodes = invents and any(map(is_equality, program.rules))

    def run(self) -> Classification:
        self._learn(guardedness.range_restriction(self._subject))
        for name in CHECKS:
            if name == _SYSTEM_BEFORE:
                self._check_system(SYSTEM_CLASSES[1:])
            if name not in self._findings and (not self._merges_nodes or name in _WITH_EQUALITY):
                is_last = name == "critically_csafe" and not self._has_data
                seconds = self._limits.seconds_left + _CHEAP_GRACE_SECONDS
                self._attempt(_check_job, name, seconds if name in _CHEAP else self._share(is_last))
        self._check_system(SYSTEM_CLASSES[:1], is_last=True)
        return self._report()

    def _check_system(self, needed: Sequence[str], is_last: bool = False) -> None:
        if self._has_data and any(notion not in self._findings for notion in needed):
            notions = [notion for notion in SYSTEM_CLASSES if notion not in self._findings]
            system = _System(self._program, self._options, notions)
            self._attempt(_system_job, system, self._share(is_last))

    def _share(self, is_last: bool) -> float:
        return self._limits.seconds_left * (1 if is_last else 0.5)

    def _attempt(self, job: Callable[..., Findings], argument: object, seconds: float) -> None:
        total, memory = self._limits.seconds, self._limits.memory or 0
        share = Limits(seconds, memory)
        try:
            share.check()
            with pool.borrow(self._claim, share) as (worker, is_prepared):
                if not is_prepared:
                    worker.call(share, None, _prepare_job, self._rules_only)
                self._learn(worker.call(share, self._listen, job, argument))
        except LimitExceeded as error:
            limit = (
                f"time limit of {total:g} s"
                if error.limit == "time"
                else f"memory limit of {memory >> 20}M"
            )
            self._reached[f"ran into the {limit}"] = None
        except InputError:
            if not self._feedback:
                raise

    def _listen(self, kind: str, value: Any) -> None:
        if kind == "findings":
            self._learn(value)

    def _learn(self, new: Findings) -> None:
        """Take in the findings, and all that the inclusions make of them."""
        known = self._findings
        known.update(new)
        size = 0
        while size < len(known):
            size = len(known)
            for narrow, wide in (
                _PROVES_WITH_EQUALITY if self._merges_nodes else (*INCLUSIONS, *_PROVES)
            ):
                if known.get(narrow) is True and not (self._feedback and _needs_end(narrow, wide)):
                    known.setdefault(wide, True)
            for narrow, wide in INCLUSIONS:
                if isinstance(known.get(wide), Witness):
                    known.setdefault(narrow, known[wide])
            if known.get("skolem_terminates") is True:
                known.setdefault("mfc", Witness("the Skolem chase ends on all data"))

    def _report(self) -> Classification:
        known = self._findings
        shown = [*RULE_CLASSES, *(SYSTEM_CLASSES if self._has_data else ())]
        answers = {name: known[name] is True if name in known else None for name in shown}
        size = guardedness.max_body_size(self._subject)
        rules = RuleClasses(max_body_size=size, **{name: answers[name] for name in RULE_CLASSES})
        system = None
        if self._has_data:
            system = SystemClasses(self._options.strategy, *(answers[n] for n in SYSTEM_CLASSES))
        witnesses = {
            name: {
                "message": witness.message,
                "steps": list(witness.steps),
                "rules": list(
                    {r.name if r.local else str(r.position): None for r in witness.rules}
                ),
            }
            for name in shown
            if isinstance(witness := known.get(name), Witness)
        }
        draw = partial(dependency_picture, self._subject)
        feedback = self._feedback.label if self._feedback else ""
        strategy, reached = self._options.strategy, tuple(self._reached)
        return Classification(
            rules, system, witnesses, strategy, reached, draw, feedback, self._merges_nodes
        )


def _needs_end(narrow: str, wide: str) -> bool:
    """Whether this step from a class of rules holds only if they stop computing new values."""
    return wide.endswith("terminates") or (wide in SYSTEM_CLASSES and narrow not in SYSTEM_CLASSES)


def dependency_picture(subject: Subject) -> Picture:
    return positions.DependencyGraph(subject.upper).picture(subject.names)


def _prepare_job(host: Host, program: Program) -> None:
    host.kept = Subject(program)


def _check_job(host: Host, name: str) -> Findings:
    return CHECKS[name](host.kept)


def _system_job(host: Host, system: _System) -> Findings:
    return chase_checks.system_safety(*system, partial(host.report, "findings"))
