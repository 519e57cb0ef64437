"""Group graph patterns, multiplied out into alternative conjunctions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial

from asp_quads.formats.sparql import optionals
from asp_quads.formats.sparql.cases import CaseReader, Function
from asp_quads.formats.sparql.closures import PLACEHOLDER
from asp_quads.formats.sparql.conditions import ConditionReader
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.given import Given, given_in, without_given
from asp_quads.formats.sparql.scopes import is_named_by_user
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.triples import Conjunction, Extension, TripleReader, check_expansion
from asp_quads.formats.sparql.unbound import Unbound
from asp_quads.formats.tokens import Token
from asp_quads.model.atoms import LOCAL_GRAPH, QUAD, Atom, quad
from asp_quads.model.bodies import Aggregation, Body, Negation, Values
from asp_quads.model.terms import Row, Term, is_variable, number

Filters = list[tuple[Extension, Token]]

MOST_SPLIT = 32
"""Each variable that may be unbound doubles the alternatives. Past so many they are gathered."""

_REFUSED = {"SERVICE": "nothing is fetched from the network", "LATERAL": ""}
_CONDITIONS = ("FILTER", "BIND", "OPTIONAL", "MINUS", "SELECT", "EXISTS", "NOT")
_STARTS_ELEMENT = {"GRAPH", "VALUES", *_CONDITIONS, *_REFUSED}


def no_graph(token: Token) -> tuple[str, Token, str]:
    hint = "a rule that names contexts is a bridge rule: put it in a .ru file beside the data"
    return f"{token.keyword} cannot stand in a local rule", token, hint


def expect_end_of_triples(reader: SparqlReader) -> None:
    if reader.next.text != "." and _at_triples(reader):
        raise reader.expected("'.' or '}'")


def _at_triples(reader: SparqlReader) -> bool:
    return reader.next.text not in ("{", "}") and reader.next.keyword not in _STARTS_ELEMENT


class GroupReader:
    """Reads the WHERE of one rule or conjunctive query."""

    def __init__(
        self,
        reader: SparqlReader,
        draft: Draft,
        given: Mapping[Term, Atom | None] | None = None,
        functions: Mapping[Term, Function] | None = None,
    ) -> None:
        """`given` has the pre-bound variables, each with an atom for its values if one is known."""
        self.reader = reader
        self.draft = draft
        self.scopes = draft.scopes
        values = {v: (partial(Atom, *atom) if atom else None) for v, atom in (given or {}).items()}
        self.given = Given(values | ({LOCAL_GRAPH: None} if draft.context == LOCAL_GRAPH else {}))
        self.counts = False
        """Whether an aggregate will count the solutions, so that each must be one match."""
        self.unbound = Unbound(reader, draft)
        self.conditions = ConditionReader(self)
        self.expressions = CaseReader(self, functions or {})
        self._is_query = draft.owner.is_of_query
        self._start = reader.index
        self._is_in_exists = False

    def define(self, variables: Row, bodies: Sequence[Body]) -> Atom:
        head = self.draft.define(variables, list(map(self._on_its_own, bodies)))
        self.unbound.note_definition(head, bodies)
        return head

    def _on_its_own(self, body: Body) -> Body:
        """A definition sees nothing around it, so it must bind the given variables itself."""
        if not self.given.values:
            return body
        own = without_given(body)
        plain = Body(tuple(atom for atom in own.atoms if atom.relation == QUAD))
        for variable in given_in(body):
            if (values := self.given.values[variable]) and variable not in plain.bound:
                own = own.joined(Body((values(),)))
            elif variable not in (LOCAL_GRAPH, *own.bound):
                what = f"an aggregate whose triple patterns do not hold {variable}"
                raise self.reader.unsupported(what, self.reader.peek(-1))
        return own

    @contextmanager
    def counting(self, counts: bool, is_exists: bool = False) -> Iterator[None]:
        outer = self.counts, self._is_in_exists
        self.counts, self._is_in_exists = counts, self._is_in_exists or is_exists
        yield
        self.counts, self._is_in_exists = outer

    @contextmanager
    def giving(self, given: Given) -> Iterator[None]:
        outer, self.given = self.given, given
        yield
        self.given = outer

    def group(self, context: Term, in_scope: list[Term] | None = None) -> list[Body]:
        """Read a group, and add the variables that it has in scope to the list."""
        bodies, filters = self._parts(context, [] if in_scope is None else in_scope)
        # Groups nest through their filters, and a call to `_filtered` would cost each a frame.
        joined = Conjunction(self.reader, bodies)
        for extension, token in filters:
            joined.extend(extension, token)
        return joined.bodies

    def _filtered(self, bodies: Sequence[Body], filters: Filters) -> list[Body]:
        """A filter sees its whole group, wherever it stands."""
        joined = Conjunction(self.reader, bodies)
        for extension, token in filters:
            joined.extend(extension, token)
        return joined.bodies

    def join(self, joined: Conjunction, alternatives: Sequence[Body], token: Token) -> None:
        """Join as SPARQL does, where an unbound variable agrees with every term."""

        def extended(left: Body) -> list[Body]:
            pairs = (pair for right in alternatives for pair in self.unbound.pairs(left, right))
            return [one.joined(other) for one, other in pairs]

        if self._is_query:
            joined.join_all(alternatives, token)
        else:
            joined.extend(extended, token)

    def _parts(self, context: Term, in_scope: list[Term]) -> tuple[list[Body], Filters]:
        reader = self.reader
        reader.expect("{")
        if reader.next.keyword == "SELECT" and not self._is_query:
            from asp_quads.formats.sparql.subqueries import read_subquery

            bodies, selected = read_subquery(self, context)
            in_scope += selected
            reader.expect("}")
            return bodies, []
        joined, filters, own = Conjunction(reader, [self.given.body]), Filters(), list[Term]()
        while not reader.accept("}"):
            token = reader.next
            if (
                self.unbound.split_variables
                and len(joined.bodies) > MOST_SPLIT
                and self._may_define
            ):
                joined = Conjunction(reader, self._gathered(joined.bodies, context))
            if token.keyword in _REFUSED or (token.keyword in _CONDITIONS and self._is_query):
                raise reader.unsupported(token.keyword, token, _REFUSED.get(token.keyword, ""))
            if token.text == "{":
                branches = self._filtered(*self._parts(context, own))
                while reader.accept("UNION"):
                    branches += self._filtered(*self._parts(context, own))
                    check_expansion(reader, branches, token)
                self.join(joined, branches, token)
            elif reader.accept("GRAPH"):
                if self.draft.owner.scope:
                    raise reader.error(*no_graph(token))
                graph = reader.variable() if reader.next.kind == "variable" else reader.iri()
                own.append(graph)
                inner = self._filtered(*self._parts(graph, own))
                self.join(joined, [self.in_graph(b, graph, self.counts) for b in inner], token)
            elif reader.accept("VALUES"):
                start = reader.index
                self.join(joined, self.values(), token)
                own += reader.variables_since(start)
            elif reader.accept("FILTER"):
                filters.append((self.conditions.filter(context), token))
            elif token.keyword in ("EXISTS", "NOT"):
                # As in Jena, without FILTER it tests just what stands before it.
                try:
                    joined.extend(self.conditions.filter(context), token)
                except RecursionError:
                    hint = "put FILTER before it"
                    raise reader.error("EXISTS is nested too deeply", token, hint) from None
            elif reader.accept("BIND"):
                joined.extend(self.conditions.bind(context, own), token)
            elif reader.accept("OPTIONAL"):
                joined.extend(self._optional(context, token, len(joined.bodies), own), token)
            elif reader.accept("MINUS"):
                joined.extend(self._minus(context, token, own), token)
            elif token.keyword == "SELECT":
                raise reader.error("a subquery needs braces of its own", token)
            elif token.kind == "end":
                raise reader.expected("'}'")
            else:
                start = reader.index
                self.join(joined, self._triples(context), token)
                own += reader.variables_since(start)
                continue
            reader.accept(".")
        in_scope += own
        return joined.bodies, filters

    @property
    def _may_define(self) -> bool:
        """Tell whether a definition may take the place of some alternatives here."""
        is_alone = all(values or v == LOCAL_GRAPH for v, values in self.given.values.items())
        return is_alone and not (self.counts or self._is_in_exists)

    def _gathered(self, bodies: Sequence[Body], context: Term) -> list[Body]:
        """Put alternatives that differ only in split variables into one definition."""
        alike: dict[frozenset[Term], list[Body]] = {}
        for body in bodies:
            whole = self.in_graph(body, context, counts=False) if is_variable(context) else body
            named = frozenset(filter(is_named_by_user, whole.bound))
            alike.setdefault(named - self.unbound.split_variables, []).append(whole)
        found = []
        for ways in alike.values():
            variables = {v: None for way in ways for v in way.bound if is_named_by_user(v)}
            found.append(self.given.body.joined(Body((self.define(tuple(variables), ways),))))
        return found

    def _triples(self, context: Term) -> list[Body]:
        """Read triple patterns up to the next element of another kind."""
        reader, block = self.reader, Conjunction(self.reader)
        closures, given = self.draft.closures, self.given.values
        triples = TripleReader(
            reader, block, context, self.scopes.fresh, closures, self._is_query, given
        )
        while _at_triples(reader) and reader.next.kind != "end":
            triples.read()
            expect_end_of_triples(reader)
            reader.accept(".")
        return block.bodies

    def values(self) -> list[Body]:
        """One alternative for each way in which the rows leave variables undefined."""
        variables, rows = self.reader.table()
        if self.counts and len(set(rows)) < len(rows):
            variables += (self.scopes.fresh(),)
            rows = [(*row, number(str(index))) for index, row in enumerate(rows)]
        tables: dict[Row, list[Row]] = {}
        for row in rows:
            defined = {v: value for v, value in zip(variables, row, strict=True) if value}
            tables.setdefault(tuple(defined), []).append(tuple(defined.values()))
        tables = tables or {variables: []}
        return [Body((), (Values(names, tuple(rows)),)) for names, rows in tables.items()]

    def in_graph(self, body: Body, graph: Term, counts: bool) -> Body:
        """A GRAPH that holds no triple pattern still asks for the graph to exist."""
        inside = (a for a in body.atoms if a.relation.startswith((QUAD, PLACEHOLDER)))
        keys = (key for c in body.conditions if isinstance(c, Aggregation) for key in c.keys)
        if graph in (LOCAL_GRAPH, *(atom.terms[0] for atom in inside), *keys):
            return body
        anything = quad(graph, self.scopes.fresh(), self.scopes.fresh(), self.scopes.fresh())
        if counts:
            anything = self.define((graph,), [Body((anything,))])
        return body._replace(atoms=(*body.atoms, anything))

    def _optional(
        self, context: Term, token: Token, alternatives: int, in_scope: list[Term]
    ) -> Extension:
        """Its own filters see the variables before it too."""
        start = self.reader.index
        parts, filters = self._parts(context, in_scope)
        own = {variable for part in parts for variable in part.bound if is_named_by_user(variable)}
        inside, written = range(start, self.reader.index), self.reader.variables_since(start)
        is_many = alternatives * (len(parts) + 1) > optionals.MOST_MULTIPLIED
        may_define = is_many and self._may_define

        def joined_to(left: Body) -> list[Body]:
            rights = [right for part in parts for right in self.unbound.split(part, left.bound)]
            matched = self._filtered(list(map(left.joined, rights)), filters)
            present = [
                Body(body.atoms[len(left.atoms) :], body.conditions[len(left.conditions) :])
                for body in matched
            ]
            check_expansion(self.reader, [b for body in present for b in body.nested()], token)
            denied = self.scopes.within(present, {context, *left.bound})
            cases = [*present, Body((), (Negation(tuple(denied), self.reader.position(token)),))]
            new = sorted(own.difference(left.bound))
            if may_define and all(place in inside for v in new for place in self._places[v]):
                cases = [Body((self._defined_beside(left, cases, new),))]
            return list(map(left.joined, cases))

        return lambda body: [b for one in self.unbound.split(body, written) for b in joined_to(one)]

    @cached_property
    def _places(self) -> dict[Term, list[int]]:
        return optionals.places_that_need_values(self.reader.tokens, self._start)

    def _defined_beside(self, left: Body, cases: Sequence[Body], new: Sequence[Term]) -> Atom:
        mentioned = {term for case in cases for term in case.mentioned()}
        shared = tuple(variable for variable in left.bound if variable in mentioned)
        plain = Body(tuple(atom for atom in left.atoms if atom.relation == QUAD))
        asked = plain if set(shared).issubset(plain.bound) else left
        return self.define((*shared, *new), [asked.joined(case) for case in cases])

    def _minus(self, context: Term, token: Token, before: Sequence[Term]) -> Extension:
        """A variable that EXISTS has put in is shared only if both sides have it in scope."""
        named: list[Term] = []
        with self.counting(False):
            right = self.group(context, named)
        unshared = {context, *self.given.substituted.difference(set(before).intersection(named))}

        def denied_beside(left: Body) -> Body:
            shown = {context, *filter(is_named_by_user, left.bound)}
            denied = [
                hidden
                for body in right
                for one in self.unbound.split(body, shown)
                if (shared := shown.intersection(one.bound)) - unshared
                for hidden in self.scopes.hiding([one], {context, *shared, *self.given.values})
            ]
            negation = Negation(tuple(denied), self.reader.position(token))
            return left.joined(Body((), (negation,) if denied else ()))

        return lambda body: list(map(denied_beside, self.unbound.split(body, named)))
