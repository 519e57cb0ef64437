"""Turns the paths `*`, `+` and `?` into definitions.

A path is followed only from where it can start: a constant at one end, or else the values that
another pattern gives that end. It stands in its body as a placeholder until the body is whole.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from asp_quads.formats.sparql.trees import Path, may_be_empty
from asp_quads.model.atoms import (
    DISTINCT,
    FOCUS,
    KNOWN,
    LOCAL_GRAPH,
    QUAD,
    Atom,
    quad,
    variables_of,
)
from asp_quads.model.bodies import Bind, Body, Condition, Expression, Filter, Negation
from asp_quads.model.definitions import defined_name
from asp_quads.model.rules import Rule
from asp_quads.model.scopes import IN_NAMED_GRAPH
from asp_quads.model.terms import DEFAULT, Term, is_literal, is_variable

PLACEHOLDER = "#closure "

_WHOLE = " path"
"""Ends the name of the relation for a whole path."""


def one_step(context: Term, start: Term, path: Path | Term, end: Term, verb: Term) -> Body:
    """For a property, or for `!`, whose property the variable `verb` then holds."""
    if not isinstance(path, Path):
        return Body((quad(context, start, path, end),))
    # An invented property could be any of the others.
    tests = (Atom(DISTINCT, (verb, other)) for other in path.parts if isinstance(other, str))
    return Body((quad(context, start, verb, end), Atom(KNOWN, (verb,)), *tests))


class _Reached(NamedTuple):
    """Wherever the atoms match, a part of the path leads from `start` to `here`."""

    atoms: tuple[Atom, ...]
    start: Term
    here: Term


_ANYWHERE = _Reached((), "?here", "?here")


class _Placed(NamedTuple):
    path: Path
    joins_variables: bool
    """If so, no step at all leads only from a node of the context to itself, not from any term."""


class Closures:
    def __init__(self, definitions: list[Rule], owner: Rule) -> None:
        """The definitions are added to the list. But for head and body, they are as the owner."""
        self._definitions = definitions
        self._owner = owner
        self._paths: dict[str, _Placed] = {}
        self._beyond_nodes: set[str] = set()
        """The relations of paths whose ends may be a constant that is no node of the context."""

    def placeholder(
        self, context: Term, start: Term, path: Path, end: Term, joins_variables: bool = False
    ) -> Atom:
        relation = f"{PLACEHOLDER}{len(self._paths)}"
        self._paths[relation] = _Placed(path, joins_variables)
        return Atom(relation, (context, start, end))

    def resolved(
        self, bodies: Sequence[Body], kept: Collection[Term], outer: Sequence[Body] = ()
    ) -> list[Body]:
        """Return the bodies with no placeholder, still binding the `kept` variables.

        They stand in a negation of the `outer` ones.
        """
        if not any(a.relation in self._paths for b in bodies for n in b.nested() for a in n.atoms):
            return list(bodies)
        found, waiting = [], list(bodies)
        for body in waiting:
            if any(atom.relation in self._paths for atom in body.atoms):
                waiting += self._one_resolved(body, kept, outer)
            else:
                conditions = (self._inside(c, [*outer, body]) for c in body.conditions)
                found.append(Body(body.atoms, tuple(conditions)))
        return found

    def _inside(self, condition: Condition, outer: Sequence[Body]) -> Condition:
        if not isinstance(condition, Negation):
            return condition
        kept = {variable for body in outer for variable in body.bound}
        return replace(condition, bodies=tuple(self.resolved(condition.bodies, kept, outer)))

    def _one_resolved(
        self, body: Body, kept: Collection[Term], outer: Sequence[Body]
    ) -> Iterator[Body]:
        others = tuple(atom for atom in body.atoms if atom.relation not in self._paths)
        bound = _when_bound(body._replace(atoms=others), outer)
        choices = (
            (_seed(atom.terms[0], atom.terms[place], others), atom, place)
            for atom in body.atoms
            if atom.relation in self._paths
            for place in (1, 2)
        )
        seed, atom, place = min(
            choices, key=lambda one: (_looseness(one[0]), bound.get(one[1].terms[one[2]], math.inf))
        )
        context, start, end = atom.terms[0], atom.terms[place], atom.terms[3 - place]
        path, joins_variables = self._paths[atom.relation]
        rest = body._replace(atoms=tuple(other for other in body.atoms if other != atom))
        seeds, is_beyond_nodes = [seed], self._may_be_no_node(context, seed) and may_be_empty(path)
        if is_beyond_nodes and joins_variables:
            seeds, is_beyond_nodes = _among_nodes(context, seed), False
        walk = _Walk(context, path, place == 2, seeds)
        if _ANYWHERE in walk.ends and (node := self._known_end(atom, bound, outer)):
            other = end if node == start else start
            is_free = other not in kept and other not in Body((), rest.conditions).bound
            yield (
                rest.substitute({other: node})
                if is_free
                else self._equated(rest, node, other, bound)
            )
            # To list every node of a context would make a negation wait for all that is written
            # there. It is needed only for invented nodes, which no expression can equate.
            if is_free or outer:
                walk.ends.remove(_ANYWHERE)
        relation = walk.gathered(self._owner.is_of_query)
        if is_beyond_nodes:
            self._beyond_nodes.add(relation)
        self._definitions += (
            replace(self._owner, head=(head,), bodies=(Body(atoms),)) for head, atoms in walk.rules
        )
        yield rest.joined(Body((Atom(relation, (context, start, end)),)))

    def _may_be_no_node(self, context: Term, seed: _Reached) -> bool:
        if is_variable(seed.start):
            return any(atom.relation in self._beyond_nodes for atom in seed.atoms)
        # To look for the constant in a context that the rule writes would put any negation that
        # depends on the path on a cycle.
        written = {atom.context for atom in self._owner.head}
        if self._owner.scope or context in written:
            return False
        named = written - {DEFAULT}
        return context == DEFAULT or not (named and any(map(is_variable, (context, *named))))

    def _known_end(
        self, atom: Atom, bound: Mapping[Term, int], outer: Sequence[Body]
    ) -> Term | None:
        """Return an end that has a value from elsewhere, to which a path of no step applies."""
        context, *ends = atom.terms
        if not self._paths[atom.relation].joins_variables:
            return min((end for end in ends if end in bound), key=bound.__getitem__, default=None)
        around = [a for body in outer for a in body.atoms if a.relation not in self._beyond_nodes]
        return next((end for end in ends if _seed(context, end, around) is not _ANYWHERE), None)

    def _equated(self, body: Body, node: Term, other: Term, bound: Mapping[Term, int]) -> Body:
        """Add to the body that the other variable has the value of `node`."""
        position = self._owner.position
        if bound.get(other) == 0:
            same = Expression("sameTerm(?v0, ?v1)", (node, other), position)
            return body.joined(Body((), (Filter(same),)))
        # Conditions may read the copy, so it comes as early as it can.
        at, copy = bound[node], Bind(Expression("?v0", (node,), position), other)
        return Body(body.atoms, (*body.conditions[:at], copy, *body.conditions[at:]))


def _when_bound(body: Body, outer: Sequence[Body]) -> dict[Term, int]:
    """Return for each bound variable how many of the conditions it takes to give it a value."""
    binds = [(n, one) for n, one in enumerate(body.conditions, 1) if isinstance(one, Bind)]
    joins = body._replace(conditions=tuple(c for c in body.conditions if not isinstance(c, Bind)))
    at_once = {variable: 0 for one in (*outer, joins) for variable in one.bound}
    return {bind.variable: number for number, bind in reversed(binds)} | at_once


def _among_nodes(context: Term, seed: _Reached) -> list[_Reached]:
    """Narrow the seed down to the subjects and the objects of the context."""
    graph = "?c" if is_variable(context) else context
    ends = ((seed.here, "?beside"), ("?beside", seed.here))
    return [seed._replace(atoms=(*seed.atoms, quad(graph, s, "?link", o))) for s, o in ends]


def _seed(context: Term, end: Term, atoms: Sequence[Atom]) -> _Reached:
    """The places to start from, as far as the end itself or one of the atoms narrows them down."""
    if not (is_variable(end) or is_variable(context)):
        return _Reached((), end, end)
    if context == LOCAL_GRAPH and not is_variable(end):
        return _Reached((IN_NAMED_GRAPH.substitute({context: "?c"}),), end, end)
    inside = (
        atom
        for atom in atoms
        if atom.terms[:1] == (context,)
        if (atom.relation == QUAD and (not is_variable(end) or end in atom.terms[1::2]))
        or (atom.relation.endswith((_WHOLE, FOCUS)) and end in atom.terms[1:])
    )
    anchor = min(inside, key=lambda atom: len(variables_of([atom])), default=None)
    if anchor is None:
        return _ANYWHERE if is_variable(end) else _Reached((), end, end)
    names = {v: "?c" if v == context else f"?a{n}" for n, v in enumerate(variables_of([anchor]))}
    # In a query a literal matches all its spellings, which a rule does not know of.
    names |= {term: "?literal" for term in anchor.terms[3:] if is_literal(term) and term != end}
    return _Reached((anchor.substitute(names),), names.get(end, end), names.get(end, end))


def _looseness(seed: _Reached) -> tuple[bool, bool, int]:
    return seed is _ANYWHERE, is_variable(seed.start), len(variables_of(seed.atoms))


class _Walk:
    """The rules that follow one path from a seed, with a relation for each state on the way."""

    def __init__(self, context: Term, path: Path, is_backward: bool, seeds: list[_Reached]) -> None:
        self.rules: list[tuple[Atom, tuple[Atom, ...]]] = []
        self._context = "?c" if is_variable(context) else context
        self._states = count()
        self.ends = self._follow(seeds, path, is_backward)

    def gathered(self, is_of_query: bool) -> str:
        """The relation that holds the context and the two ends of each match."""
        (only, *others), whole = self.ends, self._state()
        if not others and only.atoms and only.atoms[0].relation.startswith("#state"):
            whole = only
        else:
            for end in self.ends:
                self._copy(end, whole)
        stem = defined_name((self.rules, whole, is_of_query))
        names = {head.relation: f"{stem} {head.relation[1:]}" for head, _ in self.rules}
        names[whole.atoms[0].relation] = stem + _WHOLE

        def named(atom: Atom) -> Atom:
            return Atom(names.get(atom.relation, atom.relation), atom.terms)

        self.rules = [(named(head), tuple(map(named, atoms))) for head, atoms in self.rules]
        return stem + _WHOLE

    def _state(self) -> _Reached:
        atom = Atom(f"#state {next(self._states)}", (self._context, "?start", "?here"))
        return _Reached((atom,), "?start", "?here")

    def _derive(self, state: _Reached, start: Term, here: Term, atoms: tuple[Atom, ...]) -> None:
        self.rules.append((Atom(state.atoms[0].relation, (self._context, start, here)), atoms))

    def _copy(self, source: _Reached, target: _Reached) -> None:
        ways = [source.atoms]
        if source is _ANYWHERE:
            ends = (("?here", "?other"), ("?other", "?here"))
            ways = [(quad(self._context, s, "?verb", o),) for s, o in ends]
        elif is_variable(self._context) and not source.atoms:
            ways = [(quad(self._context, "?one", "?verb", "?other"),)]
        for atoms in ways if source != target else ():
            self._derive(target, source.start, source.here, atoms)

    def _follow(
        self,
        sources: list[_Reached],
        path: Path | Term,
        is_backward: bool,
        into: _Reached | None = None,
    ) -> list[_Reached]:
        """Where the path leads from the sources. Its last steps may write `into` that state."""
        if not isinstance(path, Path) or path.operator == "!":
            target = into or self._state()
            for atoms, start, here in sources:
                subject, object_ = ("?next", here) if is_backward else (here, "?next")
                step = one_step(self._context, subject, path, object_, "?verb")
                self._derive(target, start, "?next", atoms + step.atoms)
            return [target]
        operator, parts = path
        if operator == "^":
            return self._follow(sources, parts[0], not is_backward, into)
        if operator == "/":
            *first, last = parts[::-1] if is_backward else parts
            for part in first:
                sources = self._follow(sources, part, is_backward)
            return self._follow(sources, last, is_backward, into)
        if operator in "|?":
            into = into or self._state()
            ends = [end for p in parts for end in self._follow(sources, p, is_backward, into)]
            return list(dict.fromkeys(ends + sources * (operator == "?")))
        return self._repeat(sources, parts[0], is_backward, may_stay=operator == "*")

    def _repeat(
        self, sources: list[_Reached], path: Path | Term, is_backward: bool, may_stay: bool
    ) -> list[_Reached]:
        loop = self._state()
        outside = [source for source in sources if not (may_stay and source.atoms)]
        for source in sources:
            if source not in outside:
                self._copy(source, loop)
        ends = self._follow([*outside, loop], path, is_backward, loop)
        for end in ends:
            if end not in outside:
                self._copy(end, loop)
        return [loop, *(source for source in outside if may_stay or source in ends)]
