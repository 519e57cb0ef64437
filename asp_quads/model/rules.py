"""Rules, their bodies, and the conditions in those."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import chain, product
from typing import NamedTuple

from asp_quads.errors import Position
from asp_quads.model.atoms import (
    DEFINED,
    PARTLY_DEFINED,
    QUAD,
    TESTS,
    Atom,
    variables_of,
)
from asp_quads.model.caching import cached
from asp_quads.model.limits import Limit
from asp_quads.model.terms import (
    UNBOUND,
    Row,
    Term,
    is_existential,
    is_variable,
)

SPARQL, ON_TERMS, NEMO = "SPARQL", "SPARQL on terms", "Nemo"
"""The languages of conditions. To SPARQL's an invented node is an unknown value, which drops the
match. To the others it is a term like any other; SHACL and N3 use SPARQL's operators so."""

UNEQUAL = "!sameTerm({0}, {1})"
"""As a reader spells it for two variables that are sure to be bound."""

Order = tuple[float, float]
"""The sh:order of a shape, and that of its rule."""


class Expression(NamedTuple):
    """An expression with its prefixes expanded, and the variables that it reads."""

    text: str
    variables: Row
    """What `?v0`, `?v1`, ... in the text stand for."""
    position: Position
    base: str = ""
    language: str = SPARQL
    salt: str = ""
    """If it calls BNODE, UUID or STRUUID: with the values of its variables, what decides theirs."""
    limits: tuple[tuple[int, Limit], ...] = ()
    """What must hold of some of its variables, given by number, for it to be true."""


class Filter(NamedTuple):
    expression: Expression


class Bind(NamedTuple):
    expression: Expression
    variable: Term
    """If something else binds it too, the two must agree."""

    @property
    def position(self) -> Position:
        return self.expression.position

    @property
    def may_fail(self) -> bool:
        """Whether an error leaves the variable unbound. Otherwise it drops the match."""
        return self.expression.language != NEMO


class Values(NamedTuple):
    variables: Row
    rows: tuple[Row, ...]


class Lookup(NamedTuple):
    """`result` is one of the terms that the named datatype function gives for `key`."""

    function: str
    key: Term
    result: Term


@dataclass(frozen=True, eq=False)
class Stratified:
    """A condition that waits until all that its bodies read is complete.

    Their variables are local, unless the enclosing body has them.
    """

    bodies: tuple[Body, ...]
    position: Position
    language: str = SPARQL


@dataclass(frozen=True, eq=False)
class Negation(Stratified):
    """None of the bodies matches."""


class SetFunction(NamedTuple):
    name: str
    """In upper case."""
    argument: Term | None
    """The variable that it aggregates; None to count the rows."""
    is_distinct: bool = False
    separator: str = " "
    among: Row = ()
    """To count the distinct rows, the variables that tell them apart."""


@dataclass(frozen=True, eq=False)
class Aggregation(Stratified):
    """Binds the keys to each group among the facts of one relation, and a result for each function.

    Its one body is one atom, `source`, whose terms are distinct variables.
    """

    keys: Row = ()
    functions: tuple[SetFunction, ...] = ()
    results: Row = ()

    @property
    def source(self) -> Atom:
        return self.bodies[0].atoms[0]

    def renamed(self, values: Mapping[Term, Term]) -> Aggregation:
        def each(terms: Row) -> Row:
            return tuple(values.get(term, term) for term in terms)

        functions = tuple(
            f._replace(argument=f.argument and each((f.argument,))[0], among=each(f.among))
            for f in self.functions
        )
        bodies = (Body((self.source.substitute(values),)),)
        keys, results = each(self.keys), each(self.results)
        return replace(self, bodies=bodies, keys=keys, functions=functions, results=results)


class Way(NamedTuple):
    """A body that makes a pattern hold, and the rule to name for that in a proof, if any."""

    body: Body
    rule: Rule | None = None


class AnyOf(NamedTuple):
    """The pattern holds in one of several ways, each of which binds all its variables."""

    atom: Atom
    ways: tuple[Way, ...]

    @classmethod
    def of(cls, atom: Atom, others: Iterable[Way]) -> AnyOf:
        return cls(atom, (Way(Body((atom,))), *others))


Condition = Filter | Bind | Values | Lookup | Negation | Aggregation | AnyOf


class Body(NamedTuple):
    """A conjunction. A condition may read what the atoms and the conditions before it bind."""

    atoms: tuple[Atom, ...] = ()
    conditions: tuple[Condition, ...] = ()

    @property
    def bound(self) -> Row:
        """The variables that a match gives a value."""
        if not self.conditions:
            return variables_of(self.atoms)
        found = list(variables_of(self.atoms))
        for condition in self.conditions:
            if isinstance(condition, Values):
                found += condition.variables
            elif isinstance(condition, Bind):
                found.append(condition.variable)
            elif isinstance(condition, Lookup) and is_variable(condition.result):
                found.append(condition.result)
            elif isinstance(condition, AnyOf):
                found += variables_of([condition.atom])
            elif isinstance(condition, Aggregation):
                found += condition.keys + condition.results
        return tuple(dict.fromkeys(found))

    @property
    def uncertain(self) -> set[Term]:
        """The variables whose value may be UNBOUND."""
        found = set(variables_of(a for a in self.atoms if a.relation.startswith(PARTLY_DEFINED)))
        for condition in self.conditions:
            if isinstance(condition, Bind) and condition.may_fail:
                found.add(condition.variable)
            elif isinstance(condition, Aggregation) and condition.language != NEMO:
                found.update(condition.keys, condition.results)
        return found

    @property
    def negations(self) -> list[Negation]:
        return [condition for condition in self.conditions if isinstance(condition, Negation)]

    @property
    def stratified(self) -> list[Stratified]:
        return [condition for condition in self.conditions if isinstance(condition, Stratified)]

    def joined(self, other: Body) -> Body:
        return Body(self.atoms + other.atoms, self.conditions + other.conditions)

    def value_rows(self) -> Iterator[dict[Term, Term]]:
        """The join of the body's VALUES tables; one empty row if it has none."""
        tables = [condition for condition in self.conditions if isinstance(condition, Values)]
        variables = [variable for table in tables for variable in table.variables]
        for rows in product(*(table.rows for table in tables)):
            pairs = set(zip(variables, chain(*rows), strict=True))
            if len(values := dict(pairs)) == len(pairs):
                yield values

    def nested(self) -> Iterator[Body]:
        """This body and every negated, aggregated or alternative one inside it."""
        waiting = [self]
        while waiting:
            body = waiting.pop()
            yield body
            if body.conditions:
                waiting += [inner for condition in body.stratified for inner in condition.bodies]
                waiting += [w.body for c in body.conditions if isinstance(c, AnyOf) for w in c.ways]

    def substitute(self, values: Mapping[Term, Term]) -> Body:
        def each(terms: Row) -> Row:
            return tuple(values.get(term, term) for term in terms)

        conditions: list[Condition] = []
        for old in self.conditions:
            if isinstance(old, Negation):
                inner = tuple([body.substitute(values) for body in old.bodies])
                conditions.append(Negation(inner, old.position, old.language))
            elif isinstance(old, Aggregation):
                conditions.append(old.renamed(values))
            elif isinstance(old, Values):
                conditions.append(Values(each(old.variables), old.rows))
            elif isinstance(old, Lookup):
                conditions.append(Lookup(old.function, *each((old.key, old.result))))
            else:
                assert not isinstance(old, AnyOf), "it is made last, when nothing is renamed"
                new = old.expression._replace(variables=each(old.expression.variables))
                conditions.append(
                    Bind(new, *each((old.variable,))) if isinstance(old, Bind) else Filter(new)
                )
        return Body(tuple(atom.substitute(values) for atom in self.atoms), tuple(conditions))

    def mentioned(self) -> Iterator[Term]:
        """Every term in the body, negated parts included."""
        for body in self.nested():
            for atom in body.atoms:
                yield from atom.terms
            for condition in body.conditions:
                if isinstance(condition, Values):
                    yield from condition.variables
                    yield from (term for row in condition.rows for term in row if term != UNBOUND)
                elif isinstance(condition, Filter | Bind):
                    yield from condition.expression.variables
                if isinstance(condition, Bind):
                    yield condition.variable
                elif isinstance(condition, Aggregation):
                    yield from condition.results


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
        content = self.head, [_content(body) for body in self.bodies]
        if self.invents_for_each or not self.tests_head:
            return repr((content, self.invents_for_each, self.tests_head))
        return repr(content)


def reads_of(bodies: Iterable[Body]) -> tuple[Atom, ...]:
    return tuple(
        atom
        for top in bodies
        for body in top.nested()
        for atom in body.atoms
        if atom.relation not in TESTS
    )


def _content(body: Body) -> object:
    conditions: list[object] = []
    for condition in body.conditions:
        if isinstance(condition, Aggregation):
            conditions.append((condition.source, condition.keys, condition.functions))
            conditions.append((condition.results, condition.language))
        elif isinstance(condition, Negation):
            conditions.append(list(map(_content, condition.bodies)))
            conditions += [condition.language] * (condition.language != SPARQL)
        elif isinstance(condition, Filter | Bind):
            text, variables, _, _, language, salt, _ = condition.expression
            conditions.append(((text, variables), condition[1:]))
            conditions += [language + salt] * (language != SPARQL)
        else:
            conditions.append(condition)
    return body.atoms, conditions
