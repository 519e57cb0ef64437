"""Reads any SPARQL 1.1 query into a tree."""

from __future__ import annotations

import sys
from itertools import count

from asp_quads.errors import Position
from asp_quads.formats.sparql.expressions import AGGREGATES, ExpressionReader, read_aggregate
from asp_quads.formats.sparql.groups import expect_end_of_triples
from asp_quads.formats.sparql.property_functions import note_property_functions
from asp_quads.formats.sparql.scopes import is_named_by_user
from asp_quads.formats.sparql.selections import (
    STAR_WITH_GROUPS,
    has_condition,
    read_selection,
    ungrouped,
)
from asp_quads.formats.sparql.tokens import ExpandedReader, SparqlReader
from asp_quads.formats.sparql.trees import (
    Aggregate,
    Assignment,
    Call,
    Dependent,
    Element,
    Exists,
    Formula,
    Group,
    InGraph,
    Path,
    Select,
    Tree,
    Triple,
    Union,
    WholeQuery,
    group_of,
    in_scope,
)
from asp_quads.formats.sparql.triples import TripleSyntax
from asp_quads.formats.tokens import Token
from asp_quads.model.bodies import Values
from asp_quads.model.queries import GeneralQuery
from asp_quads.model.terms import Row, Term

_Selected = list[tuple[Term, Formula | None, Token]]
"""The columns of a SELECT clause."""


class _Triples(TripleSyntax):
    """Sequences, inverses and alternatives become triples and unions, as in a rule."""

    def __init__(self, reader: SparqlReader) -> None:
        super().__init__(reader, self.hidden)
        self._numbers = count(1)
        self._found: list[Element] = []
        self._is_template = False

    def hidden(self, label: str = "") -> Term:
        return "?" + label[1:] if label else f"?::{next(self._numbers)}"

    def block(self, is_template: bool = False) -> list[Element]:
        self._found, self._is_template = [], is_template
        self.read()
        return self._found

    def _add(self, subject: Term, verb: Path | Term, object_: Term, token: Token) -> None:
        if isinstance(verb, Path) and self._is_template:
            raise self._reader.error("a path cannot stand in CONSTRUCT", token)
        if not self._is_template:
            note_property_functions(self._reader, verb, token)
        if _is_finite(verb):
            self._found += self._expand(subject, verb, object_)
        else:
            self._found.append(Triple(subject, verb, object_, next(self._numbers)))

    def _expand(self, start: Term, path: Path | Term, end: Term) -> list[Element]:
        if not isinstance(path, Path):
            return [Triple(start, path, end, next(self._numbers))]
        if path.operator == "^":
            return self._expand(end, path.parts[0], start)
        elements: list[Element] = []
        if path.operator == "|":
            branches = []
            for part in path.parts:
                branches.append(group_of(self._expand(start, part, end)))
            return [Union(branches)]
        stops = [start, *(self.hidden() for _ in path.parts[1:]), end]
        for part, here, there in zip(path.parts, stops, stops[1:], strict=False):
            elements += self._expand(here, part, there)
        return elements


def _is_finite(verb: Path | Term) -> bool:
    paths = [verb]
    for path in paths:
        if isinstance(path, Path):
            if path.operator not in "/|^":
                return False
            paths += path.parts
    return True


class QueryReader(ExpressionReader):
    def __init__(self, reader: SparqlReader) -> None:
        super().__init__(reader)
        self.graphs: list[tuple[Term, Position]] = []
        """What the FROM clauses name."""
        self._triples = _Triples(reader)
        self._aggregates: list[Aggregate] | None = None
        """Those of the current SELECT; None where no aggregate may stand."""
        self._has_order = False

    def query(self) -> WholeQuery:
        reader = self._reader
        first = reader.take()
        form = first.keyword
        aggregates: list[Aggregate] = []
        self._aggregates = aggregates
        is_distinct, selected = (
            read_selection(reader, self.formula) if form == "SELECT" else (False, None)
        )
        is_short = form == "CONSTRUCT" and reader.next.text != "{"
        template = self._template() if form == "CONSTRUCT" and not is_short else []
        described = self._described() if form == "DESCRIBE" else ()
        default, named = self._dataset()
        has_where = reader.accept("WHERE")
        if is_short:
            if not has_where:
                raise reader.expected("'{' or WHERE")
            template = self._template()
            where = group_of(template)
            for triple in template:
                note_property_functions(reader, triple.verb, first)
        elif form == "DESCRIBE" and not has_where and reader.next.text != "{":
            where = group_of([])
        else:
            where = self._group()
        select = self._modified(where, selected, is_distinct, aggregates, form == "SELECT")
        if reader.next.kind != "end":
            raise reader.expected("the end of the query")
        described = described or select.variables
        constants = frozenset(self._constants)
        return WholeQuery(select, template, described, default, named, constants, self._has_order)

    def _template(self) -> list[Triple]:
        reader = self._reader
        reader.expect("{")
        found: list[Element] = []
        while not reader.accept("}"):
            found += self._triples.block(is_template=True)
            if not reader.accept(".") and reader.next.text != "}":
                raise reader.expected("'.' or '}'")
        return [triple for triple in found if isinstance(triple, Triple)]

    def _described(self) -> Row:
        reader = self._reader
        if reader.accept("*"):
            return ()
        described = [self._variable_or_iri()]
        while reader.next.kind in ("variable", "iri", "prefixed"):
            described.append(self._variable_or_iri())
        return tuple(described)

    def _variable_or_iri(self) -> Term:
        reader = self._reader
        return reader.variable() if reader.next.kind == "variable" else reader.iri()

    def _dataset(self) -> tuple[Row, Row]:
        reader = self._reader
        default: list[Term] = []
        named: list[Term] = []
        while reader.accept("FROM"):
            graphs = named if reader.accept("NAMED") else default
            position = reader.position(reader.next)
            graphs.append(reader.iri())
            self.graphs.append((graphs[-1], position))
        return tuple(default), tuple(named)

    def _group(self) -> Group:
        reader = self._reader
        reader.expect("{")
        outer, self._aggregates = self._aggregates, None
        elements: list[Element] = []
        filters: list[Formula] = []
        scope: dict[Term, None] = {}
        if reader.accept("SELECT"):
            elements.append(self._subquery())
            if reader.next.text != "}":
                raise reader.expected("'}'")
        while not reader.accept("}"):
            token, start, known = reader.next, reader.index, len(elements)
            if token.text == "{":
                branches = [self._group()]
                while reader.accept("UNION"):
                    branches.append(self._group())
                elements.append(Union(branches) if len(branches) > 1 else branches[0])
            elif token.keyword in ("OPTIONAL", "MINUS", "LATERAL"):
                elements.append(Dependent(reader.take().keyword, self._group()))
            elif reader.accept("GRAPH"):
                elements.append(InGraph(self._variable_or_iri(), self._group()))
            elif reader.accept("VALUES"):
                elements.append(self._values())
            elif reader.accept("FILTER"):
                filters.append(self.formula(is_constraint=True))
            elif token.keyword in ("EXISTS", "NOT"):
                # As in Jena, without FILTER it tests just what stands before it.
                elements = [group_of(elements, [self.formula(is_constraint=True)], tuple(scope))]
            elif reader.accept("BIND"):
                elements.append(self._bind(scope))
            elif token.keyword.startswith("SERVICE"):
                raise reader.error("SERVICE is refused: nothing is fetched from the network", token)
            elif token.kind == "end":
                raise reader.expected("'}'")
            elif token.keyword == "SELECT":
                raise reader.error("a subquery needs braces of its own", token)
            else:
                elements += self._triples.block()
                expect_end_of_triples(reader)
                scope.update(dict.fromkeys(reader.variables_since(start)))
            scope.update((v, None) for element in elements[known:] for v in in_scope(element))
            reader.accept(".")
        self._aggregates = outer
        return group_of(elements, filters, tuple(scope))

    def _values(self) -> Values:
        variables, rows = self._reader.table()
        return Values(variables, tuple(rows))

    def _bind(self, scope: dict[Term, None]) -> Assignment:
        reader = self._reader
        reader.expect("(")
        formula = self.formula()
        reader.expect("AS")
        token = reader.next
        if (target := reader.variable()) in scope:
            raise reader.error(f"BIND cannot set {target}, which is already bound", token)
        reader.expect(")")
        return Assignment(formula, target)

    def _subquery(self) -> Select:
        aggregates: list[Aggregate] = []
        self._aggregates = aggregates
        is_distinct, selected = read_selection(self._reader, self.formula)
        self._reader.accept("WHERE")
        return self._modified(self._group(), selected, is_distinct, aggregates, True)

    def _modified(
        self,
        where: Group,
        selected: _Selected | None,
        is_distinct: bool,
        aggregates: list[Aggregate],
        is_select: bool,
    ) -> Select:
        """Read what follows WHERE, and check the columns against it."""
        reader = self._reader
        token = reader.next
        self._aggregates = None
        keys = self._keys() if reader.accept("GROUP") else []
        self._aggregates = aggregates
        having: list[Formula] = []
        if reader.accept("HAVING"):
            while not having or has_condition(reader):
                having.append(self.formula(is_constraint=True))
        order = self._order() if reader.accept("ORDER") else []
        counts: dict[str, int] = {}
        while reader.next.keyword in {"LIMIT", "OFFSET"} - counts.keys():
            keyword = reader.take().keyword
            counts[keyword] = self._count()
        values = self._values() if reader.accept("VALUES") else None
        is_grouped = bool(keys or aggregates)
        visible = [key.variable for key in keys] if is_grouped else list(where.in_scope)
        visible += values.variables if values else ()
        if selected is None:
            if is_grouped and is_select:
                raise reader.error(STAR_WITH_GROUPS, token)
            selected = [(v, None, token) for v in visible if is_named_by_user(v)]
        self._check_columns(selected, set(visible), is_grouped)
        return Select(
            where,
            tuple(dict.fromkeys(variable for variable, _, _ in selected)),
            [Assignment(formula, variable) for variable, formula, _ in selected if formula],
            is_distinct,
            keys,
            aggregates,
            having,
            order,
            counts.get("OFFSET", 0),
            counts.get("LIMIT"),
            values,
        )

    def _check_columns(self, selected: _Selected, visible: set[Term], is_grouped: bool) -> None:
        for variable, formula, token in selected:
            if formula and variable in visible:
                raise self._reader.error(f"AS cannot set {variable}, which is already bound", token)
            read = _variables_outside_patterns(formula.tree if formula else variable)
            if is_grouped and (loose := sorted(filter(is_named_by_user, read - visible))):
                raise ungrouped(self._reader, loose[0], token)
            if formula:
                visible.add(variable)

    def _condition(self) -> Formula:
        if self._reader.next.kind == "variable":
            variable = self._reader.variable()
            return Formula(variable, frozenset([variable]))
        return self.formula(is_constraint=True)

    def _keys(self) -> list[Assignment]:
        reader = self._reader
        reader.expect("BY")
        keys: list[Assignment] = []
        while not keys or has_condition(reader):
            has_brackets = reader.accept("(")
            formula = self.formula() if has_brackets else self._condition()
            tree = formula.tree
            name = tree if isinstance(tree, str) and tree[0] == "?" else self._triples.hidden()
            if has_brackets:
                name = reader.variable() if reader.accept("AS") else name
                reader.expect(")")
            keys.append(Assignment(formula, name))
        return keys

    def _order(self) -> list[tuple[Formula, bool]]:
        reader = self._reader
        reader.expect("BY")
        self._has_order = True
        order: list[tuple[Formula, bool]] = []
        while not order or has_condition(reader):
            is_descending = reader.accept("DESC")
            if (is_descending or reader.accept("ASC")) and reader.next.text != "(":
                raise reader.expected("'('")
            order.append((self._condition(), is_descending))
        return order

    def _count(self) -> int:
        if self._reader.next.kind != "number" or not self._reader.next.text.isdigit():
            raise self._reader.expected("a whole number")
        digits = self._reader.take().text.lstrip("0")
        return min(int(digits[:20] or "0"), sys.maxsize // 2)

    def _special(self) -> Tree | None:
        reader = self._reader
        if reader.peek(reader.next.keyword == "NOT").keyword == "EXISTS":
            is_negated, start = reader.accept("NOT"), len(self._mentioned)
            reader.take()
            exists = Exists(self._group())
            self._mentioned[start:] = exists.group.mentioned
            return Call("!", [exists]) if is_negated else exists
        aggregates = self._aggregates
        if reader.next.keyword not in AGGREGATES or aggregates is None:
            return None
        start = len(self._mentioned)
        parts = read_aggregate(reader, self._expression)
        del self._mentioned[start:]
        aggregates.append(Aggregate(*parts, self._triples.hidden()))
        return aggregates[-1].variable


def tree_of(query: GeneralQuery) -> WholeQuery:
    return QueryReader(ExpandedReader(query.text)).query()


def _variables_outside_patterns(tree: Tree) -> set[Term]:
    trees = [tree]
    for part in trees:
        if isinstance(part, Call):
            # Without the variable, these still have a value.
            trees += () if part.name in ("BOUND", "COALESCE") else part.arguments
        elif not isinstance(part, str | Exists):
            trees += [part.first, *(operand for _, operand in part.rest)]
    return {part for part in trees if isinstance(part, str) and part[0] == "?"}
