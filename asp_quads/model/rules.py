"""A rule: its head, its bodies, and how the chase is to apply it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

from asp_quads.errors import Position
from asp_quads.model.atoms import (
    DEFINED,
    QUAD,
    Atom,
)
from asp_quads.model.bodies import Body, Condition, Stratified, content_of, reads_of
from asp_quads.model.caching import cached
from asp_quads.model.terms import (
    Row,
    Term,
    is_existential,
    is_variable,
)

Order = tuple[float, float]
"""The sh:order of a shape, and that of its rule."""


@dataclass(frozen=True, eq=False)
class Rule:
    """Wherever one of the bodies matches, the head holds. An empty head is a constraint."""

    head: tuple[Atom, ...]
    bodies: tuple[Body, ...]
    name: str
    position: Position
    local: bool = False
    """A rule of a local semantics, whose context variable covers the default graph too."""
    ignores: frozenset[str] = field(default=frozenset())
    """Local rules whose conclusions cannot make this one derive anything that matters."""
    regime: str = ""
    """Of a local rule that holds in every context of one regime."""
    is_of_query: bool = False
    """A definition for a query, whose patterns match as those of a query do."""
    text: str = ""
    """As SPARQL Update with no prefixes, if it was read from that and needs definitions."""
    scope: Term = ""
    """Of a rule from --rules, the context that it was read for; see `model/scopes.py`."""
    only_triples: bool = False
    """As in CONSTRUCT, it leaves out a conclusion that RDF does not allow."""
    order: Order | None = None
    """Of a SHACL rule and its definitions."""
    takes_turns: bool = False
    """It is applied only in its turn, to the facts of that moment; see `model/turns.py`."""
    members: Mapping[Row, Rule] = field(default_factory=dict)
    """Of a rule over a table, the rule that each row stands for."""
    identity: str = ""
    """Its content before a split changed that, so that its nodes keep their labels."""
    invents_for_each: Row = ()
    """Variables outside the head whose values also tell its triggers apart, as in SHACL."""
    compares_lists: bool = False
    """As in N3, two lists with equal members are equal in its body."""
    tests_head: bool = True
    """Whether the restricted chase skips a trigger whose head has a match."""

    def __getstate__(self) -> dict[str, object]:
        # Pickle recurses, so it must meet deeply nested negations from the inside out.
        inner = self.stratified[::-1]
        return {"_negations": inner, **{f.name: getattr(self, f.name) for f in fields(self)}}

    @cached
    def existentials(self) -> Row:
        return tuple({t: None for atom in self.head for t in atom.terms if is_existential(t)})

    @cached
    def frontier(self) -> Row:
        """The variables that a trigger has values for: as a rule, those in both body and head."""
        in_head = {term for atom in self.head for term in atom.terms}
        if self.invents_for_each and self.existentials:
            in_head.update(self.invents_for_each)
        return tuple({v: None for body in self.bodies for v in body.bound if v in in_head})

    @cached
    def reads(self) -> tuple[Atom, ...]:
        return reads_of(self.bodies)

    @cached
    def conditions(self) -> tuple[Condition, ...]:
        return tuple(c for top in self.bodies for body in top.nested() for c in body.conditions)

    @property
    def stratified(self) -> list[Stratified]:
        """Nested ones included, each after the one that holds it."""
        return [condition for condition in self.conditions if isinstance(condition, Stratified)]

    @property
    def is_definition(self) -> bool:
        """Whether it derives a relation that stands for a part of one of the user's rules."""
        return bool(self.head) and self.head[0].relation.startswith(DEFINED)

    @property
    def label(self) -> str:
        """The name, with the place where the name does not already give it."""
        place = str(self.position)
        return self.name if self.local or self.name == place else f"{self.name} ({place})"

    @cached
    def propagated(self) -> Atom | None:
        """For a propagation rule, the body atom whose property and object its head repeats.

        Examples are a rule that copies a context, and the replacement of equal subjects.
        """
        if len(self.head) != 1 or len(self.bodies) != 1 or self.existentials or self.conditions:
            return None
        head = self.head[0]
        if (
            head.relation != QUAD
            or not is_variable(head.terms[3])
            or head.terms[2] == head.terms[3]
        ):
            return None
        same = (a for a in self.reads if a.relation == QUAD and a.terms[2:] == head.terms[2:])
        return next(same, None)

    @cached
    def optional(self) -> frozenset[Term]:
        """The frontier variables that a UNION branch lacks, or that a BIND can fail to set."""
        found: set[Term] = set()
        for body in self.bodies:
            found |= body.uncertain
            if len(self.bodies) > 1:
                found |= set(self.frontier) - set(body.bound)
        return frozenset(found.intersection(self.frontier))

    def with_head(self, atoms: Sequence[Atom]) -> Rule:
        """The rule with just these of its head atoms."""
        return self if len(atoms) == len(self.head) else replace(self, head=tuple(atoms))

    def head_for(self, body: Body) -> list[Atom]:
        """The head, less the atoms with a variable that this branch of a UNION does not bind."""
        unbound = set(self.frontier).difference(body.bound)
        return [atom for atom in self.head if unbound.isdisjoint(atom.terms)]

    def origin_contexts(self, existential: Term) -> set[Term]:
        return {atom.context for atom in self.head if existential in atom.terms}

    def content(self) -> str:
        """Text that is the same for rules that differ only in name and place."""
        content = self.head, [content_of(body) for body in self.bodies]
        if self.invents_for_each or not self.tests_head:
            return repr((content, self.invents_for_each, self.tests_head))
        return repr(content)
