"""What the classifier found, as attributes, JSON, text and a picture."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from asp_quads.errors import printable
from asp_quads.pictures.graph import Drawable, Picture

ENDS_ALWAYS = "ends on all data"
ENDS_HERE = "ends on this data"
ENDLESS = "can run forever"
UNKNOWN = "unknown"

FINITE = "finite extension"
"""For rules that are proved to end, but not to be in a class of the paper."""

_BOUNDED = ("double exponential", "PTIME-complete", "2EXPTIME-complete")
COMPLEXITY = {
    "restricted RR": ("polynomial", "PTIME-complete", "NP-complete"),
    **dict.fromkeys(("csafe", "msafe", "safe"), _BOUNDED),
    FINITE: ("at most double exponential", "in PTIME", "in 2EXPTIME"),
    "unrestricted": ("may be infinite", "undecidable", "undecidable"),
}
_PROOFS = (
    "range_restricted",
    "weakly_acyclic",
    "jointly_acyclic",
    "super_weakly_acyclic",
    "msa",
    "mfa",
    "critically_safe",
    "acyclic_dependencies",
    "rmfa",
)
_DECIDABLE = ("linear", "guarded", "frontier_guarded", "weakly_guarded", "sticky")
_MOST_STEPS = 12


@dataclass(frozen=True)
class RuleClasses:
    """The classes of the rules, for all data. None means not decided."""

    range_restricted: bool | None
    max_body_size: int
    weakly_acyclic: bool | None
    jointly_acyclic: bool | None
    super_weakly_acyclic: bool | None
    acyclic_dependencies: bool | None
    msa: bool | None
    mfa: bool | None
    rmfa: bool | None
    mfc: bool | None
    critically_csafe: bool | None
    critically_msafe: bool | None
    critically_safe: bool | None
    linear: bool | None
    guarded: bool | None
    frontier_guarded: bool | None
    weakly_guarded: bool | None
    sticky: bool | None
    skolem_terminates: bool | None
    restricted_terminates: bool | None


@dataclass(frozen=True)
class SystemClasses:
    """The classes of the rules with the given data, under one strategy."""

    strategy: str
    csafe: bool | None
    msafe: bool | None
    safe: bool | None


RULE_CLASSES = tuple(f.name for f in fields(RuleClasses) if f.name != "max_body_size")
SYSTEM_CLASSES = tuple(f.name for f in fields(SystemClasses) if f.name != "strategy")


@dataclass(frozen=True)
class Classification(Drawable):
    """The picture is the dependency graph of weak acyclicity, with an offending cycle marked."""

    rules: RuleClasses
    system: SystemClasses | None
    witnesses: Mapping[str, Mapping[str, Any]]
    """For each failed class: a `message`, its `steps`, and the `rules` as FILE:LINE."""
    _strategy: str = field(repr=False)
    _limits_reached: tuple[str, ...] = field(repr=False)
    _draw: Callable[[], Picture] = field(repr=False, compare=False)
    _feedback: str = field(default="", repr=False)
    """A BIND or aggregate that may feed itself. No class of rules then proves an end."""
    _merges_nodes: bool = field(default=False, repr=False)

    @property
    def verdict(self) -> str:
        """One of: ends on all data, ends on this data, can run forever, unknown."""
        rules = self.rules
        # RMFA relies on the order of the default strategy; these two rely on none.
        tests_heads = self._strategy == "restricted" or (
            self._strategy == "sequential" and (rules.acyclic_dependencies or rules.weakly_acyclic)
        )
        if rules.skolem_terminates or (rules.restricted_terminates and tests_heads):
            return ENDS_ALWAYS
        if self.system and self.system.safe:
            return ENDS_HERE
        return ENDLESS if rules.skolem_terminates is False else UNKNOWN

    @property
    def narrowest_class(self) -> str | None:
        """The first row of the table of complexities that is known to hold."""
        if self._feedback and not (self.system and self.system.safe):
            return None
        if self.rules.range_restricted and not self._feedback:
            return "restricted RR"
        for notion in SYSTEM_CLASSES:
            if (
                getattr(self.system, notion)
                if self.system
                else getattr(self.rules, f"critically_{notion}")
            ):
                return notion
        if self.verdict == ENDS_ALWAYS:
            return FINITE
        is_unsafe = (self.system.safe if self.system else self.rules.critically_safe) is False
        return "unrestricted" if is_unsafe else None

    def to_json(self) -> str:
        narrowest = self.narrowest_class
        measures = zip(
            ("chase_size", "data", "combined"), COMPLEXITY.get(narrowest or "", ()), strict=False
        )
        document = {
            "verdict": self.verdict,
            "narrowest_class": narrowest,
            "complexity": dict(measures) or None,
            "rules": asdict(self.rules),
            **({"system": asdict(self.system)} if self.system else {}),
            "witnesses": self.witnesses,
        }
        return json.dumps(document, ensure_ascii=False, indent=2) + "\n"

    def to_dot(self) -> str:
        return self._draw().to_dot()

    def __str__(self) -> str:
        return "".join(f"{printable(line)}\n" for line in self._lines())

    def _summary(self) -> Iterator[str]:
        yield self._reason()
        if narrowest := self.narrowest_class:
            yield f"Narrowest class: {self._class_title(narrowest)}"
            yield "Chase size: {}; data complexity: {}; combined: {}".format(*COMPLEXITY[narrowest])
        decidable = next((name for name in _DECIDABLE if getattr(self.rules, name)), None)
        if decidable and self.verdict in (ENDLESS, UNKNOWN):
            yield (
                f"These rules are {decidable}, so queries can be answered though the chase may not"
                " end: `query` and `entails` close in on the answers by bounds."
            )
        if self._merges_nodes:
            yield "Of the proofs only weak acyclicity covers equality rules, so others say unknown."
        yield from self.notes

    def _lines(self) -> Iterator[str]:
        reason, *more = self._summary()
        yield from (f"Verdict: {self.verdict}. {reason}", *more)
        shown: dict[str, str] = {}
        if self.system:
            yield from ("", f"This system, under the {self.system.strategy} chase:")
            yield from self._rows(self.system, SYSTEM_CLASSES, shown)
        yield from ("", "These rules, on all data:")
        yield from self._rows(self.rules, RULE_CLASSES, shown)

    @property
    def notes(self) -> list[str]:
        """A sentence for each limit that left a class undecided."""
        return [f"Some checks {limit}, and say unknown." for limit in self._limits_reached]

    def _reason(self) -> str:
        if self.verdict == ENDS_ALWAYS:
            proof = next(name for name in _PROOFS if getattr(self.rules, name))
            chase = "every chase" if self.rules.skolem_terminates else "the restricted chase"
            return f"The class {proof} proves it for {chase}."
        if self.verdict == ENDS_HERE:
            return f"Its {self._strategy} chase was run, or shown, to reach a fixpoint."
        if self.verdict == ENDLESS:
            return "On some data the Skolem chase is infinite."
        if self._feedback:
            return f"On some data {self._feedback} may compute new values forever."
        return "No check proves that the chase stops, and none that it does not."

    def _class_title(self, narrowest: str) -> str:
        if narrowest == "restricted RR":
            return f"RR, restricted to bodies of size {self.rules.max_body_size}"
        is_critical = narrowest in SYSTEM_CLASSES and not self.system
        return f"critically {narrowest}" if is_critical else narrowest

    def _rows(
        self, classes: object, names: tuple[str, ...], shown: dict[str, str]
    ) -> Iterator[str]:
        for name in names:
            answer = {True: "yes", False: "no", None: "unknown"}[getattr(classes, name)]
            witness = self.witnesses.get(name)
            first = shown.setdefault(repr(witness), name)
            reason = (
                "" if not witness else witness["message"] if first == name else f"as for {first}"
            )
            yield f"  {name:<22} {answer:<4} {reason}".rstrip()
            steps = list(witness["steps"]) if witness and first == name else []
            if len(steps) > _MOST_STEPS:
                steps[_MOST_STEPS - 1 : -1] = [f"... {len(steps) - _MOST_STEPS} more in --json ..."]
            yield from (f"      {step}" for step in steps)


def summary_of(found: Classification) -> list[str]:
    """The lines of its report that explain the verdict."""
    return list(map(printable, found._summary()))
