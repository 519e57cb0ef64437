"""Makes N3 rules compare lists by their members.

In N3 a list is a term, but in RDF each mention of it is a chain of blank nodes of its own. The data
stays as it is. A rule that can meet two lists gets a definition of the pairs of equal ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from asp_quads.formats.local.list_places import OBJECT, PREDICATE, SUBJECT, ListPlaces
from asp_quads.formats.notices import Kind, Notices
from asp_quads.formats.rdf.rule_graph import FIRST, REST
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.model import graphs
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.bodies import ON_TERMS, UNEQUAL, Body, Filter, Negation
from asp_quads.model.definitions import defined_name
from asp_quads.model.dependencies import plain_graph
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term

_NOT_EQUAL_TO = UNEQUAL.format("?v0", "?v1")
_BY_NODE = Kind(
    "rule feeds the lists that its log:notEqualTo compares, so two equal lists can pass it",
    "rules feed the lists that their log:notEqualTo compares, so two equal lists can pass it",
    "compare the members of the lists",
)
_TOO_LATE = Kind(
    "N3 rule takes the added lists for different, even if they have the same members",
    "N3 rules take the added lists for different, even if they have the same members",
    "load the rules together with data that has such lists",
)


def with_equal_lists(
    rules: Sequence[Rule], in_n3: Collection[Rule], program: Program, notices: Notices
) -> list[Rule]:
    """Return the local rules, with those in N3 rewritten where the program can give them lists."""
    places = ListPlaces(program, [*program.rules, *rules])
    rewritten = {
        r: _rewritten(r, places.variables(r.bodies[0])) if r in in_n3 else [r] for r in rules
    }
    found = [new for rule in rules for new in rewritten[rule]]
    denying = [rule for rule in rules if rule in in_n3 and rewritten[rule][0].stratified]
    cyclic = set(graphs.on_cycles(plain_graph([*program.rules, *found]))) if denying else set()
    unstratified = [r for r in denying if not cyclic.isdisjoint(rewritten[r][0].stratified)]
    for rule in unstratified:
        notices.note(_BY_NODE, rule.name, lambda: unstratified[0].position)
        rewritten[rule] = _rewritten(rule, places.variables(rule.bodies[0]), may_deny=False)
    return [new for rule in rules for new in rewritten[rule]]


def warn_of_late_lists(before: Program, after: Program) -> None:
    """Warn if more data brings lists to N3 rules that were loaded without them in view."""
    rules = [rule for rule in before.rules if rule.compares_lists and not rule.is_definition]
    if not rules:
        return
    old, new = ListPlaces(before, before.rules), ListPlaces(after, after.rules)
    # A rule needs more definitions if more of what it compares can be lists.
    late = [
        rule
        for rule in rules
        if len(_rewritten(rule, new.variables(rule.bodies[0])))
        > len(_rewritten(rule, old.variables(rule.bodies[0])))
    ]
    notices = Notices()
    for rule in late:
        notices.note(_TOO_LATE, rule.name, lambda: late[0].position)
    notices.warn()


def _rewritten(rule: Rule, lists: set[Term], may_deny: bool = True) -> list[Rule]:
    """Return the rule and then its definitions. `lists` are the variables that can be lists."""
    (body,) = rule.bodies
    patterns, copies = _apart(body.atoms, lists)
    atoms, conditions, definitions = list(patterns), list(body.conditions), []
    for variable, others in copies.items():
        equal, defining = _equality(rule, patterns, [variable, *others])
        atoms += (equal.substitute({"?one": variable, "?other": other}) for other in others)
        definitions += defining
    for condition in body.conditions if may_deny else ():
        if isinstance(condition, Filter) and condition.expression.text == _NOT_EQUAL_TO:
            one, other = condition.expression.variables
            if one in lists and other in lists:
                equal, defining = _equality(rule, patterns, [one, other])
                denied = Body((equal.substitute({"?one": one, "?other": other}),))
                conditions.append(Negation((denied,), condition.expression.position, ON_TERMS))
                definitions += defining
    if not definitions:
        return [rule]
    return [replace(rule, bodies=(Body(tuple(atoms), tuple(conditions)),)), *definitions]


def _apart(atoms: Sequence[Atom], lists: set[Term]) -> tuple[list[Atom], dict[Term, list[Term]]]:
    """Give each further mention of a list a variable of its own. Return these by the first one."""
    patterns, seen, copies = [], set(), defaultdict(list)
    for number, atom in enumerate(atoms):
        terms = list(atom.terms)
        for column in (SUBJECT, OBJECT) if atom.relation == QUAD else ():
            variable = terms[column]
            # Equal lists have equal members, so it does not matter whose are read.
            reads_member = column == SUBJECT and terms[PREDICATE] in (FIRST, REST)
            if variable not in lists or reads_member:
                continue
            if variable in seen:
                terms[column] = f"?:copy{number}_{column}"
                copies[variable].append(terms[column])
            seen.add(variable)
        patterns.append(Atom(atom.relation, tuple(terms)))
    return patterns, copies


def _equality(
    rule: Rule, patterns: Sequence[Atom], variables: Sequence[Term]
) -> tuple[Atom, list[Rule]]:
    """Define when `?one` and `?other`, values of these variables, are the same term to N3."""
    draft = Draft(replace(rule, head=(), bodies=()), ON_TERMS)
    sources = [
        Body((next(atom for atom in patterns if variable in atom.terms),)).substitute(
            {variable: "?:value"}
        )
        for variable in variables
    ]
    relation = defined_name((rule.scope, sources))

    def compared(term: Term) -> Atom:
        return Atom(relation + " compared", (draft.context, term))

    def equal(one: Term, other: Term) -> Atom:
        return Atom(relation + " equal", (draft.context, one, other))

    parts = [Body((compared("?list"), draft.quad("?list", p, "?:value"))) for p in (FIRST, REST)]
    alike = [compared("?one"), compared("?other")]
    for part, one, other in ((FIRST, "?first", "?otherFirst"), (REST, "?rest", "?otherRest")):
        alike += draft.quad("?one", part, one), draft.quad("?other", part, other), equal(one, other)
    # A list that has an IRI is that resource, whatever its members are.
    are_blank = draft.test("isBlank({0}) && isBlank({1})", "?one", "?other")
    return equal("?one", "?other"), [
        *draft.rules([compared("?:value")], sources + parts),
        *draft.rules([equal("?one", "?one")], [Body((compared("?one"),))]),
        *draft.rules([equal("?one", "?other")], [Body(tuple(alike)).joined(are_blank)]),
    ]
