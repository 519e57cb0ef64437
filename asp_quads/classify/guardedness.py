"""The classes that the form of each rule decides: RR, and those of guardedness.lp."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import count

from asp_quads.asp.encoding_files import read_encoding
from asp_quads.asp.solving import optimum
from asp_quads.classify.positions import meetings, spots
from asp_quads.classify.subject import Findings, Subject, Witness, is_open_value
from asp_quads.model.atoms import variables_of
from asp_quads.model.bodies import Aggregation, Bind, Body, Negation
from asp_quads.model.equality import is_equality
from asp_quads.model.rules import Rule

_FAULTS = {
    "linear": "has more than one pattern in its body",
    "guarded": "has no body pattern that holds all of {}",
    "frontier_guarded": "has no body pattern that holds its whole frontier, {}",
    "weakly_guarded": "has no body pattern that holds all that can be invented nodes: {}",
    "sticky": "joins on {}, whose value is dropped then or later",
}
_IMPURE = {Bind: "a BIND", Negation: "a negation", Aggregation: "an aggregate"}


def range_restriction(subject: Subject) -> Findings:
    rule = next((rule for rule in subject.upper if rule.existentials), None)
    if rule is None:
        return {"range_restricted": True}
    message = f"{rule.label} invents {subject.names.term(rule.existentials[0])}"
    return {"range_restricted": Witness(message, (), [rule])}


def max_body_size(subject: Subject) -> int:
    bodies = (body for rule in subject.with_constraints for body in rule.bodies)
    return max((sum(not is_open_value(atom) for atom in body.atoms) for body in bodies), default=0)


def guardedness(subject: Subject) -> Findings:
    cases = [(rule, body) for rule in subject.upper for body in rule.bodies]
    model = optimum("".join(_facts(cases, subject.upper)) + read_encoding("guardedness"))
    blamed: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for atom in model or ():
        kind, number, variable = atom.arguments
        blamed[kind.name][number.number] += [] if kind.name == "linear" else [variable.number]
    findings: Findings = dict.fromkeys(_FAULTS, _impurity(subject.bridge_rules) or True)
    for name, by_case in blamed.items():
        rule, body = cases[min(by_case)]
        variables = [variables_of(body.atoms)[index] for index in sorted(by_case[min(by_case)])]
        fault = _FAULTS[name].format(", ".join(map(subject.names.term, variables)))
        findings[name] = Witness(f"{rule.label} {fault}", (), [rule])
    return findings


def _impurity(rules: Sequence[Rule]) -> Witness | None:
    """These classes promise that queries are decidable, which negation or new values can undo."""
    for rule in rules:
        kinds = [_IMPURE[type(c)] for c in rule.conditions if type(c) in _IMPURE]
        if kind := "an equality" if is_equality(rule) else next(iter(kinds), ""):
            return Witness(f"{rule.label} has {kind}, which the class does not allow", (), [rule])
    return None


def _facts(cases: Sequence[tuple[Rule, Body]], rules: Sequence[Rule]) -> Iterator[str]:
    position: dict[Hashable, int] = defaultdict(count().__next__)
    for written, read in meetings(rules):
        yield f"meets({position[written]},{position[read]})."
    for r, (rule, body) in enumerate(cases):
        number = {v: n for n, v in enumerate(variables_of((*body.atoms, *rule.head)))}
        yield from (f"existential({r},{number[variable]})." for variable in rule.existentials)
        for kind, side, atoms in (("atom", "body", body.atoms), ("conclusion", "head", rule.head)):
            for a, atom in enumerate(atoms):
                yield f"{kind}({r},{a})."
                for variable, spot in spots(atom, is_head=side == "head"):
                    yield f"{side}({r},{a},{number[variable]},{position[spot]})."
