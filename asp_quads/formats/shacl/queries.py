"""The SPARQL inside shapes: rules, targets, constraints and functions."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from asp_quads.errors import InputError, Position
from asp_quads.formats.notices import Kind
from asp_quads.formats.shacl.paths import in_sparql, read_path
from asp_quads.formats.shacl.shapes_graph import ShapesGraph
from asp_quads.formats.shacl.vocabulary import THIS, sh
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.cases import with_truth
from asp_quads.formats.sparql.construct import read_construct
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.given import without_given
from asp_quads.formats.sparql.groups import GroupReader
from asp_quads.formats.sparql.subqueries import SubqueryReader
from asp_quads.formats.sparql.tokens import SparqlReader, sparql_lexicon
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Bind, Body
from asp_quads.model.terms import Term

_OF_THE_SHAPES = ("shapesGraph", "currentShape")
_PROPERTY_FUNCTION = Kind(
    "property function that the shapes declare is not supported, and matches only the data",
    "property functions that the shapes declare are not supported, and match only the data",
    "write its patterns in the query",
)


class Parameter(NamedTuple):
    path: Term
    variable: Term
    is_optional: bool


class _Embedded(Source):
    """The text of a literal, whose places are those in the file around it."""

    def __init__(self, text: str, holder: tuple[Source, int] | None) -> None:
        file, start = holder or (None, 0)
        super().__init__(text, file.name if file else "<rdflib>", file.path if file else None)
        self._file = file
        self._start = start

    def position(self, offset: int) -> Position:
        own = super().position(offset)
        if not self._file:
            return own._replace(line=0)
        # Escapes change the text, and then only the start of the literal is known.
        at = self._file.text.find(self.text, self._start, self._start + len(self.text) + 400)
        if at >= 0:
            return self._file.position(at + offset)
        return self._file.position(self._start)._replace(excerpt=own.excerpt, mark=own.mark)


class Queries:
    """For one rule."""

    def __init__(self, shapes: ShapesGraph, draft: Draft) -> None:
        self._shapes = shapes
        self._graph = shapes.graph
        self._draft = draft

    def construct(self, rule: Term, focus: Atom) -> tuple[list[Atom], list[Body]]:
        head, bodies = read_construct(self._groups(rule, sh("construct"), {THIS: focus}))
        return head, [Body((focus,)).joined(body) for body in bodies]

    def select(
        self, node: Term, given: Mapping[Term, Term], result: Term, shape: Term | None = None
    ) -> list[Body]:
        """The solutions for ?this, with these terms for the pre-bound variables.

        `shape` is the one whose path $PATH stands for.
        """
        groups = self._groups(node, sh("select"), dict.fromkeys(given), shape)
        bodies, selected = self._selected(groups)
        if THIS not in (*selected, *given):
            raise self._graph.error("must select ?this", node, sh("select"))
        return self._placed(bodies, {**given, THIS: result})

    def parameters(self, node: Term) -> list[Parameter]:
        """By sh:order if one has that, and else by name."""
        graph, found = self._graph, []
        for one in graph.values(node, sh("parameter")):
            path = graph.required(one, sh("path"))
            variable = "?" + re.sub(r".*[#/:]|>", "", path)
            parameter = Parameter(path, variable, graph.is_true(one, sh("optional")))
            found.append((self._shapes.order(one), variable, parameter))
        return [parameter for _, _, parameter in sorted(found)]

    def results(
        self, function: Term, arguments: Sequence[Term | None], result: Term, position: Position
    ) -> list[Body]:
        """Where the call has a solution. Its arguments are distinct variables, or are left out."""
        graph, draft, parameters = self._graph, self._draft, self.parameters(function)
        name, is_ask = graph.names.term(function), bool(graph.values(function, sh("ask")))
        if not is_ask and not graph.values(function, sh("select")):
            cause = f"the function {name} is not written in SPARQL, and so is not supported"
            raise InputError(cause, position)
        if len(arguments) > len(parameters) or not all(
            p.is_optional for p in parameters[len(arguments) :]
        ):
            cause = f"the function {name} has {len(parameters)} parameters, not {len(arguments)}"
            raise InputError(cause, position)
        given = {p.variable: a for p, a in zip(parameters, arguments, strict=False) if a}
        with self._shapes.inside(function, "function", position):
            groups = self._groups(function, sh("ask" if is_ask else "select"), dict.fromkeys(given))
            if is_ask:
                bodies = self._placed(self._asked(groups), given)
                return with_truth(result, True, bodies) + with_truth(
                    result, False, draft.none_of(bodies)
                )
            bodies, selected = self._selected(groups)
        if len(selected) != 1:
            raise graph.error("of a function must select one variable", function, sh("select"))
        if selected[0] not in given:
            return self._placed(bodies, {**given, selected[0]: result})
        copy = Body((), (Bind(draft.expression("{0}", given[selected[0]]), result),))
        return [body.joined(copy) for body in self._placed(bodies, given)]

    def _cases(
        self, function: Term, arguments: Sequence[Term], result: Term, position: Position
    ) -> list[Body]:
        """In an expression, a call with no solution is an error, and so is an unbound argument."""
        draft = self._draft
        found = self.results(function, arguments, result, position)
        if (
            len(found) == 1
            and not found[0].atoms
            and all(isinstance(c, Bind) for c in found[0].conditions)
        ):
            return found
        failed = []
        if not self._graph.values(function, sh("ask")):
            failed = draft.none_of(draft.scopes.hiding(found, {draft.context, *arguments}))
        if not arguments:
            return found + failed
        bound = " && ".join(f"BOUND({{{number}}})" for number in range(len(arguments)))
        usable = draft.test(bound, *arguments)
        return [*map(usable.joined, found + failed), draft.test(f"!({bound})", *arguments)]

    def _groups(
        self, node: Term, place: Term, given: Mapping[Term, Atom | None], shape: Term | None = None
    ) -> GroupReader:
        graph = self._graph
        text = graph.text(node, place)
        if shape and graph.values(shape, sh("path")):
            path = in_sparql(read_path(self._shapes, shape))
            text = sparql_lexicon().sub(
                lambda m: path if m[0] in ("$PATH", "?PATH") else m[0], text
            )
        source = _Embedded(text, graph.locate(node, place))
        source.notices = graph.notices
        reader = SparqlReader(source)
        reader.prefixes.update(self._shapes.prefixes(node))
        reader.prologue()
        for token in reader.tokens:
            if token.kind == "variable" and token.text[1:] in _OF_THE_SHAPES:
                raise reader.unsupported(token.text, token)
        self._note_property_functions(reader)
        functions = {name: partial(self._cases, name) for name in self._shapes.functions}
        return GroupReader(reader, self._draft, given, functions)

    def _note_property_functions(self, reader: SparqlReader) -> None:
        declared = self._shapes.property_functions
        for token in reader.tokens[reader.index :] if declared else ():
            prefix, _, local = token.text.partition(":")
            is_prefixed = token.kind == "prefixed" and prefix in reader.prefixes
            name = f"<{reader.prefixes[prefix]}{local}>" if is_prefixed else token.text
            if name in declared:
                reader.source.note(_PROPERTY_FUNCTION, token.text, token.offset)

    def _selected(self, groups: GroupReader) -> tuple[list[Body], list[Term]]:
        if groups.reader.next.keyword != "SELECT":
            raise groups.reader.expected("SELECT")
        subquery = SubqueryReader(groups, self._draft.context)
        return _ended(groups, subquery.read()), subquery.selected

    def _asked(self, groups: GroupReader) -> list[Body]:
        groups.reader.expect("ASK")
        groups.reader.accept("WHERE")
        return _ended(groups, groups.group(self._draft.context))

    def _placed(self, bodies: Sequence[Body], terms: Mapping[Term, Term]) -> list[Body]:
        """With these terms for some variables, and the others out of sight."""
        hidden = self._draft.scopes.hiding(bodies, {self._draft.context, *terms})
        return [without_given(body).substitute(terms) for body in hidden]


def _ended(groups: GroupReader, bodies: list[Body]) -> list[Body]:
    if groups.reader.next.kind != "end":
        raise groups.reader.expected("the end of the query")
    return bodies
