"""Finds the two stages of a split run.

First the contexts that no rule writes from outside are closed, in batches. Then the ordinary loop
runs the rules that cross contexts, on the matches of their parts, and closes the contexts that they
write. Every run has all the rules, and so the same schedule. A guard tells whose a body is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from asp_quads.model import flow
from asp_quads.model.atoms import CENTRAL, OWN, QUAD, Atom
from asp_quads.model.bodies import Body
from asp_quads.model.definitions import define, distinct_rules
from asp_quads.model.dependencies import CYCLIC, schedule
from asp_quads.model.equality import is_equality
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.options import Options
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, Semantics
from asp_quads.model.terms import DEFAULT, OWL, Row, Term, is_variable
from asp_quads.splitting.homes import SEVERAL, Homes
from asp_quads.splitting.parts import Cutter


class Obstacle(Exception):
    """Why the work is not split."""


@dataclass
class Split:
    rules: list[Rule] = field(default_factory=list)
    """With their guards, and with definitions of the parts."""
    parts: list[Query] = field(default_factory=list)
    """Each is named as the relation that it reads, which is what leaves a batch."""
    crossing: list[Rule] = field(default_factory=list)
    central: set[Term] = field(default_factory=set)
    """The contexts and relations that are left to the ordinary loop."""
    references: set[Term] = field(default_factory=set)
    """Those that every run closes for itself, since rules of all contexts look things up there."""
    named: set[Term] = field(default_factory=set)
    """The contexts that are there even without a quad."""
    joins_parts: bool = False


def plan(rules: Sequence[Rule], semantics: Semantics, options: Options) -> Split:
    """Raises Obstacle."""
    _check_the_whole(rules, semantics, options)
    split = Split(references=set(_references(rules)))
    homes = Homes(rules, split.references)
    home_of = {rule: homes.of_rule(rule) for rule in rules}
    for rule, home in home_of.items():
        written = {atom.context for atom in rule.head if not atom.is_internal}
        if home and (changed := sorted(written & split.references)):
            raise Obstacle(
                f"{rule.label} writes {changed[0]}, which other rules read for each context"
            )
        if home == SEVERAL:
            if any(map(is_variable, written)):
                raise Obstacle(f"{rule.label} can write any context from another")
            split.crossing.append(rule)
            split.central |= written
    for atom in (a for rule in rules for a in (*rule.head, *rule.reads) if not a.is_internal):
        if atom.relation != QUAD:
            split.central.add(atom.relation)
        elif not is_variable(atom.context):
            split.named.add(atom.context)
    split.named.add(DEFAULT)
    _add_rules(split, homes, home_of)
    _check_the_parts(split, home_of, semantics)
    return split


def _check_the_whole(rules: Sequence[Rule], semantics: Semantics, options: Options) -> None:
    if options.strategy == "sequential":
        raise Obstacle("the sequential chase has one order for all contexts")
    for rule in filter(is_equality, rules):
        raise Obstacle(f"{rule.label} merges nodes in all contexts at once")
    is_unwatched = options.safety == "none" and options.max_depth is None
    if is_unwatched and (HORN in semantics.regimes or schedule(rules, semantics).recurrent):
        raise Obstacle("with no safety test, one context could run on after another has ended it")


def _references(rules: Sequence[Rule]) -> Iterator[Term]:
    homes = Homes(rules)
    for rule in rules:
        if not rule.scope and any(is_variable(atom.context) for atom in rule.head):
            yield from (
                c for body in rule.bodies for c in homes.read_by(body) if not is_variable(c)
            )


def _add_rules(split: Split, homes: Homes, home_of: dict[Rule, Term | None]) -> None:
    parts: list[Rule] = []

    def guarded(body: Body, home: Term) -> Body:
        if home == SEVERAL or home in split.central:
            return body.joined(Body((Atom(CENTRAL, ()),)))
        # A run has no other named graph than its own, unless a rule names one.
        is_needed = not is_variable(home) or split.named != {DEFAULT}
        return body.joined(Body((Atom(OWN, (home,)),) * is_needed))

    for rule, home in home_of.items():

        def export(home: Term, body: Body, terms: Row, rule: Rule = rule) -> Atom:
            owner = Rule((), (), rule.name, rule.position, order=rule.order)
            parts.append(define(terms, [guarded(body, home)], owner))
            return parts[-1].head[0]

        bodies = rule.bodies
        if home == SEVERAL:
            kept = (term for atom in rule.head for term in atom.terms)
            bodies = tuple(map(Cutter(homes, bodies, kept, export, split.central).cut, bodies))
            split.joins_parts |= any(
                b.conditions or b.atoms[1:] for b in bodies if b not in rule.bodies
            )
        if home and (home == SEVERAL or not rule.is_definition):
            identity = rule.content() if rule.existentials else ""
            rule = replace(rule, bodies=tuple(guarded(b, home) for b in bodies), identity=identity)
        split.rules.append(rule)
    for part in distinct_rules(parts):
        split.rules.append(part)
        split.parts.append(
            Query(part.head[0].terms, (Body(part.head),), part.head[0].relation, part.position)
        )


def _check_the_parts(split: Split, home_of: dict[Rule, Term | None], semantics: Semantics) -> None:
    """What leaves a batch must mean the same to the loop as it would have in one run."""
    if not split.parts:
        return
    parts = split.rules[-len(split.parts) :]
    early = [r for r, home in home_of.items() if home != SEVERAL and home not in split.central]
    early += parts
    nodes = NodeFlow(early, semantics)
    for part in parts:
        if any(nodes.may_hold_node(part, variable) for variable in part.head[0].terms):
            raise Obstacle(f"{part.label} can carry an invented node to another context")
    for rule in split.crossing if semantics.has_owl_2 and split.joins_parts else ():
        if any(atom.terms[2:3] == (f"<{OWL}differentFrom>",) for atom in rule.reads):
            raise Obstacle(f"{rule.label} can compare the values of different contexts")
    # The loop gets all matches at once, where one run would have had them level by level.
    order = schedule(list(home_of), semantics)
    sees_order = not NodeFlow(home_of, semantics).is_chase_independent
    writers = PatternIndex((flow.consequences(a, semantics), r) for r in home_of for a in r.head)

    def depends_on_the_order(rule: Rule) -> bool:
        if not rule.existentials:
            return rule.takes_turns
        # An early match for another rule could satisfy its head, and leave nothing to invent.
        may_be_forestalled = rule not in early and any(
            other is not rule for atom in rule.head for _, other in writers.matches(atom)
        )
        return sees_order or may_be_forestalled or order.priorities[rule].rank == CYCLIC

    timed = list(filter(depends_on_the_order, home_of))
    is_slow = HORN in semantics.regimes or any(r.existentials or r.stratified for r in early)
    if (is_slow and timed) or order.turns or (is_slow and HORN in semantics.regimes):
        rule = (timed or split.crossing)[0]
        raise Obstacle(
            f"what {rule.label} concludes depends on when matches come from other contexts"
        )
