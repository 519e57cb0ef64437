"""Which contexts a change can reach, and the rules that compute just those.

As in `homes`, a relation that is no quad counts as a context. So does each constraint.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from asp_quads.model.atoms import DEFINED, OWN, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.equality import is_equality
from asp_quads.model.options import Options
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, Semantics
from asp_quads.model.terms import DEFAULT, OWL, Term, is_literal, is_variable
from asp_quads.splitting.homes import Homes
from asp_quads.splitting.planner import Obstacle

ANY = "?any"
"""Stands for every named graph."""

_CONSTRAINT = "#constraint "
_NOWHERE = f"<{OWN}>"
_DIFFERENT_FROM = f"<{OWL}differentFrom>"


def is_named(context: Term) -> bool:
    return context != DEFAULT and not context.startswith(_CONSTRAINT)


class _Link(NamedTuple):
    """What one rule reads and writes, with its definitions."""

    rule: Rule
    definitions: Sequence[Rule]
    patterns: Sequence[Atom]
    targets: Set[Term]
    """The contexts that it names in its head."""
    graphs: Set[Term]
    """The graph variables of its head."""
    stays_at_home: bool
    """Whether the only graph variable that it reads is the one that it writes."""

    @property
    def sources(self) -> set[Term]:
        return {ANY if is_variable(atom.context) else atom.context for atom in self.patterns}

    @property
    def is_slow(self) -> bool:
        """Whether it may conclude something after the first level."""
        rules = (self.rule, *self.definitions)
        return any(r.existentials or r.stratified or r.takes_turns for r in rules)


class Cut(NamedTuple):
    """How to compute some contexts without the others."""

    rules: list[Rule]
    patterns: list[Atom]
    """What those rules read from outside. Each variable stands once."""


class Reach:
    def __init__(self, rules: Sequence[Rule], semantics: Semantics, options: Options) -> None:
        """Raises Obstacle if no context can be computed alone."""
        if options.strategy == "sequential" or any(map(is_equality, rules)):
            raise Obstacle("all contexts are chased as one")
        self._rules, self._semantics, self._options = rules, semantics, options
        atoms = [a for rule in rules for a in (*rule.head, *rule.reads) if not a.is_internal]
        constants = {atom.context for atom in atoms if not is_variable(atom.context)}
        self._homes = Homes(rules, constants)
        self._definitions: dict[str, list[Rule]] = defaultdict(list)
        for rule in filter(lambda rule: rule.is_definition, rules):
            self._definitions[rule.head[0].relation].append(rule)
        self._links = [self._link(r, n) for n, r in enumerate(rules) if not r.is_definition]
        self._edges: dict[Term, set[Term]] = defaultdict(set)
        for link in self._links:
            self._connect(link)

    def _unfolded(self, atoms: Iterable[Atom]) -> tuple[list[Rule], list[Atom]]:
        """The definitions that the atoms rest on, and the atoms with all that those read."""
        found, seen, definitions = list(atoms), set[str](), list[Rule]()
        for atom in found:
            if atom.relation not in seen:
                seen.add(atom.relation)
                more = self._definitions.get(atom.relation, ())
                definitions += more
                found += (read for rule in more for read in rule.reads)
        return definitions, found

    def _link(self, rule: Rule, number: int) -> _Link:
        definitions, atoms = self._unfolded(rule.reads)
        read = set[Term]().union(*map(self._homes.read_by, rule.bodies))
        written = {atom.context for atom in rule.head}
        if not rule.head:
            is_in_each = len(read) == 1 and all(_binds(body, *read) for body in rule.bodies)
            written = read if is_in_each else {f"{_CONSTRAINT}{number}"}
        graphs = set(filter(is_variable, written))
        # Homes does not count a definition for any graph that is read for a constant one.
        homeless = (
            a for a in atoms if a.relation.startswith(DEFINED) and not self._homes.of_atom(a)
        )
        strays = any(is_variable(atom.context) for atom in self._unfolded(homeless)[1])
        patterns = [atom for atom in dict.fromkeys(atoms) if not atom.is_internal]
        stays = len(graphs) == 1 and read <= graphs and not strays
        return _Link(rule, definitions, patterns, written - graphs, graphs, stays)

    def _connect(self, link: _Link) -> None:
        sources, everywhere = link.sources, {ANY} if link.graphs else set()
        for source in sources:
            self._edges[source] |= link.targets
            if not (source == ANY and link.stays_at_home):
                self._edges[source] |= everywhere
        # A head is tested as a whole, and its contexts share the nodes that it invents.
        if link.rule.existentials and len(link.targets) + len(link.graphs) > 1:
            for target in link.targets | everywhere:
                self._edges[target] |= link.targets | everywhere

    def _downstream(self, contexts: Iterable[Term]) -> set[Term]:
        found, waiting, has_named = set[Term](), list(contexts), False
        while waiting:
            if (context := waiting.pop()) in found:
                continue
            found.add(context)
            waiting += self._edges.get(context, ())
            if context == ANY:
                waiting += filter(is_named, self._edges)
            elif is_named(context) and not has_named:
                has_named = True
                waiting += self._edges.get(ANY, ())
        return found

    def of(self, contexts: Iterable[Term]) -> set[Term]:
        """These, and all that rules can carry a change on to. Raises Obstacle."""
        found = self._downstream(contexts)
        if ANY in found:
            raise Obstacle("a rule can carry the change to any context")
        return found

    def cut(self, contexts: Set[Term]) -> Cut:
        """The contexts must be all that they reach. Raises Obstacle."""
        has_named = any(map(is_named, contexts))
        rules: dict[Rule, Rule] = {}
        patterns: dict[Atom, None] = {}
        for link in self._links:
            is_for_all = not link.targets.isdisjoint(contexts)
            if is_for_all or (link.graphs and has_named):
                rules[link.rule] = link.rule if is_for_all else _guarded(link)
                rules.update(zip(link.definitions, link.definitions, strict=True))
                for atom in link.patterns:
                    is_own = link.stays_at_home and not is_for_all and is_variable(atom.context)
                    if not is_own and atom.context not in contexts:
                        patterns[_widened(atom)] = None
        if self._is_timed(rules, contexts) and self._has_one_schedule:
            # The order of the chase comes from all the rules, so the others stay, and never fire.
            for rule in filter(lambda rule: rule not in rules, self._rules):
                rules[rule] = rule if rule.is_definition else _with_guard(rule, _NOWHERE)
        return Cut([rules[rule] for rule in self._rules if rule in rules], list(patterns))

    def entangled(self, cut: Cut, contexts: Set[Term]) -> set[Term]:
        """The contexts outside whose facts cannot simply be handed over. It may hold ANY."""
        unfit = set(self._horn)
        if self._is_timed(cut.rules, contexts):
            unfit |= self._late
        unfit -= contexts
        found = set()
        for atom in cut.patterns:
            # Under OWL 2 this pattern also matches by what other quads say of values.
            compares = self._semantics.has_owl_2 and atom.terms[2:3] == (_DIFFERENT_FROM,)
            if is_variable(atom.context):
                found |= {ANY} if compares else set(filter(is_named, unfit))
            elif compares or atom.context in unfit or (ANY in unfit and is_named(atom.context)):
                found.add(atom.context)
        return found

    def _is_timed(self, rules: Collection[Rule], contexts: Set[Term]) -> bool:
        """Whether what these conclude depends on the order in which facts come."""
        invents = any(rule.existentials for rule in rules)
        invents |= any(self._semantics.of(context) == HORN for context in contexts)
        return (invents and self._options.tests_heads) or any(r.takes_turns for r in rules)

    @cached_property
    def _has_one_schedule(self) -> bool:
        """Whether a rule can bear on the order in a context that it does not lead to."""
        has_variables = any(link.graphs or ANY in link.sources for link in self._links)
        return has_variables or any(r.stratified or r.takes_turns for r in self._rules)

    @cached_property
    def _horn(self) -> set[Term]:
        """These would invent nodes anew, on the part of their facts that is handed over."""
        semantics = self._semantics
        found = {c for c in (*semantics.exceptions, DEFAULT) if semantics.of(c) == HORN}
        return found | {ANY} if semantics.default == HORN else found

    @cached_property
    def _late(self) -> set[Term]:
        """The contexts that may still grow after the first level."""
        slow = [link for link in self._links if link.is_slow]
        written = (
            context for link in slow for context in (*link.targets, *[ANY] * len(link.graphs))
        )
        return self._downstream([*written, *self._horn])


def _binds(body: Body, graph: Term) -> bool:
    return graph in variables_of(body.atoms) and graph not in body.uncertain


def _guarded(link: _Link) -> Rule:
    graph, *others = link.graphs
    if others or not all(_binds(body, graph) for body in link.rule.bodies):
        raise Obstacle(f"{link.rule.label} cannot be kept to one context")
    return _with_guard(link.rule, graph)


def _with_guard(rule: Rule, context: Term) -> Rule:
    bodies = tuple(body.joined(Body((Atom(OWN, (context,)),))) for body in rule.bodies)
    return replace(rule, bodies=bodies, identity=rule.content() if rule.existentials else "")


def _widened(atom: Atom) -> Atom:
    """A literal may match by its value, and so may a variable that stands twice."""

    def terms() -> Iterator[Term]:
        for place, term in enumerate(atom.terms):
            yield f"?{place}" if is_variable(term) or is_literal(term) else term

    return Atom(atom.relation, tuple(terms()))
