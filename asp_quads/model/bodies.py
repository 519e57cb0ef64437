"""The bodies of rules and queries, and the conditions in them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import TYPE_CHECKING, NamedTuple

from asp_quads.errors import Position
from asp_quads.model.atoms import (
    PARTLY_DEFINED,
    TESTS,
    Atom,
    variables_of,
)
from asp_quads.model.limits import Limit
from asp_quads.model.terms import (
    UNBOUND,
    Row,
    Term,
    is_variable,
)

if TYPE_CHECKING:
    from asp_quads.model.rules import Rule

SPARQL, ON_TERMS, NEMO = "SPARQL", "SPARQL on terms", "Nemo"
"""The languages of conditions. To SPARQL's an invented node is an unknown value, which drops the
match. To the others it is a term like any other; SHACL and N3 use SPARQL's operators so."""

UNEQUAL = "!sameTerm({0}, {1})"
"""As a reader spells it for two variables that are sure to be bound."""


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


def reads_of(bodies: Iterable[Body]) -> tuple[Atom, ...]:
    return tuple(
        atom
        for top in bodies
        for body in top.nested()
        for atom in body.atoms
        if atom.relation not in TESTS
    )


def content_of(body: Body) -> object:
    """Return a value that is the same for bodies that differ only in their places in a file."""
    conditions: list[object] = []
    for condition in body.conditions:
        if isinstance(condition, Aggregation):
            conditions.append((condition.source, condition.keys, condition.functions))
            conditions.append((condition.results, condition.language))
        elif isinstance(condition, Negation):
            conditions.append(list(map(content_of, condition.bodies)))
            conditions += [condition.language] * (condition.language != SPARQL)
        elif isinstance(condition, Filter | Bind):
            text, variables, _, _, language, salt, _ = condition.expression
            conditions.append(((text, variables), condition[1:]))
            conditions += [language + salt] * (language != SPARQL)
        else:
            conditions.append(condition)
    return body.atoms, conditions
