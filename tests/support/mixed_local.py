"""The mixed generator's local rules, in each language that --rules reads."""

from typing import NamedTuple

from tests.support.generate import E, quads_text
from tests.support.mixed_reference import SAME_AS, TYPE, Branch, is_literal
from tests.support.mixed_text import rule_text, where_text
from tests.support.reference import DEFAULT, put, variables

SH, SWRL = "http://www.w3.org/ns/shacl#", "http://www.w3.org/2003/11/swrl#"


class LocalRule(NamedTuple):
    rule: object
    """In the default graph."""
    scope: str | None
    language: str

    def as_bridge_rules(self):
        rule = self.rule._replace(only_triples=self.language in ("rq", "shacl"))
        rule = rule._replace(per_match=self.language == "shacl")
        return [moved(rule, c) for c in ([self.scope] if self.scope else [DEFAULT, "?G"])]

    @property
    def format(self):
        return "ttl" if self.language in ("shacl", "swrl") else self.language

    def text(self):
        rule, head = self.rule, quads_text(self.rule.head)
        patterns = rule.branches[0].patterns
        if self.language == "ru":
            return rule_text(rule, "local")
        if self.language == "rq":
            return f"CONSTRUCT {{ {head} }} WHERE {{ {where_text(rule)} }}"
        if self.language == "n3":
            return f"{{ {quads_text(patterns)} }} => {f'{{ {head} }}' if head else 'false'} ."
        if self.language == "swrl":
            body, head = (" ".join(map(_swrl_atom, part)) for part in (patterns, rule.head))
            return f"[] a <{SWRL}Imp> ; <{SWRL}body> ( {body} ) ; <{SWRL}head> ( {head} ) ."
        _, subject, verb, _ = patterns[0]
        query = f"CONSTRUCT {{ {head} }} WHERE {{ {where_text(rule)} }}".replace(subject, "$this")
        parts = [f"<{SH}construct> '''{query}'''"]
        if single := rule.branches[0].single:
            shape = f"<{SH}path> {single[2]} ; <{SH}maxCount> 1"
            parts.append(f"<{SH}condition> [ <{SH}property> [ {shape} ] ]")
        return f"[] <{SH}targetSubjectsOf> {verb} ; <{SH}rule> [ {' ; '.join(parts)} ] ."


def moved(rule, context):
    def each(patterns):
        return tuple((context, *pattern[1:]) for pattern in patterns)

    parts = "patterns", "unless", "save", "optional", "minus"
    branches = [
        branch._replace(
            path=branch.path and (*each(branch.path[:1]), branch.path[1]),
            single=branch.single and each([branch.single])[0],
            **{part: each(getattr(branch, part)) for part in parts},
        )
        for branch in rule.branches
    ]
    return rule._replace(branches=branches, head=each(rule.head))


def languages_for(rule):
    """Those in which it means just what it does as a bridge rule."""
    first, *others = rule.branches
    bound = {*variables(p for branch in rule.branches for p in branch.patterns), "?w", "?k"}
    bound.update(variables([*first.path[:1], *first.optional]))
    read = [
        term
        for branch in rule.branches
        for term in (*branch.among[:1], *branch.check[1:], *branch.successor[:1])
    ]
    is_bound = all(v in bound for v in (*variables(rule.head), *read) if v[0] == "?")
    if (
        rule.equal
        or not is_bound
        or {"?g", "?h"} & {*read}
        or any(b.tally and not b.tally[0] for b in rule.branches)
    ):
        return []
    is_plain = not others and first == Branch(first.patterns)
    quads = [*first.patterns, *rule.head]
    found = ["ru", *["rq"] * bool(rule.head), *["n3"] * is_plain]
    if is_plain and all(_suits_swrl(*quad[1:]) for quad in quads):
        found += ["swrl"] * 2
    _, subject, verb, _ = first.patterns[0]
    # To SHACL's conditions an invented node is a term, and not an unknown value.
    if rule.head and not others and first._replace(path=()) == Branch(first.patterns):
        found += ["shacl"] * 2 * (subject[0] == "?" and verb[0] == "<")
    return found


def _suits_swrl(subject, verb, object_):
    is_class_atom = verb == TYPE and object_.startswith(f"<{E}")
    is_property_atom = verb.startswith(f"<{E}") and verb != SAME_AS
    return (
        (is_class_atom or is_property_atom)
        and "!" not in subject[0] + object_[0]
        and not is_literal(subject)
    )


def _swrl_atom(quad):
    names = {variable: f"<urn:swrl:var#{variable[1:]}>" for variable in variables([quad])}
    ((_, subject, verb, object_),) = put([quad], names)
    if verb == TYPE:
        return f"[ <{SWRL}classPredicate> {object_} ; <{SWRL}argument1> {subject} ]"
    arguments = f"<{SWRL}argument1> {subject} ; <{SWRL}argument2> {object_}"
    return f"[ <{SWRL}propertyPredicate> {verb} ; {arguments} ]"
