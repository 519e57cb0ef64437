"""Finds the variables of rules that can stand for an RDF list."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from asp_quads.formats.rdf.rule_graph import FIRST
from asp_quads.model.atoms import QUAD, TESTS, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.program import Program, rows_with, terms_at
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, RDF, TYPE, Row, Term, is_variable

SUBJECT, PREDICATE, OBJECT = 1, 2, 3

_ANY_PROPERTY = "?"
_TYPED_AS_LIST = (TYPE, f"<{RDF}List>")


class ListPlaces:
    """The columns of properties and relations that can hold a list, in the input or by a rule."""

    def __init__(self, program: Program, rules: Sequence[Rule]) -> None:
        self._places: set[tuple[str, int]] = set()
        inputs = [rows for relation, rows, _ in program.facts if relation == QUAD]
        inputs.append([(DEFAULT, *triple) for triple in program.semantics.schema])
        cells = {row[SUBJECT] for rows in inputs for row in rows_with(rows, PREDICATE, [FIRST])}
        for rows in inputs if cells else ():
            for column in (SUBJECT, OBJECT):
                properties = terms_at(rows_with(rows, column, cells), PREDICATE)
                self._places.update((property_, column) for property_ in properties)
        self._follow(rules)
        if self._places and program.semantics.regimes:
            # A semantics copies the values of a property only if an axiom names that property.
            heads = [atom.terms for rule in rules for atom in rule.head if atom.relation == QUAD]
            if any(map(self._names_a_property, (*inputs, heads))):
                self._places |= {(_ANY_PROPERTY, SUBJECT), (_ANY_PROPERTY, OBJECT)}
                self._follow(rules)

    def variables(self, body: Body) -> set[Term]:
        """Return the variables of the patterns that can stand for a list."""
        patterns = [atom for atom in body.atoms if atom.relation not in TESTS]
        found = set(variables_of(patterns))
        for atom in patterns:
            for column, term in enumerate(atom.terms):
                if not self._can_hold_list(atom, column):
                    found.discard(term)
        return found

    def _can_hold_list(self, atom: Atom, column: int) -> bool:
        if atom.relation != QUAD:
            return (atom.relation, column) in self._places
        if column == SUBJECT and atom.terms[PREDICATE:] == _TYPED_AS_LIST:
            return bool(self._places)
        property_ = atom.terms[PREDICATE]
        if is_variable(property_):
            return any(place == column for _, place in self._places)
        return (property_, column) in self._places or (_ANY_PROPERTY, column) in self._places

    def _follow(self, rules: Sequence[Rule]) -> None:
        while new := {place for rule in rules for place in self._filled(rule)} - self._places:
            self._places |= new

    def _filled(self, rule: Rule) -> Iterator[tuple[str, int]]:
        """Yield the places of the head that can get a list, which may be one that it makes."""
        lists = {atom.terms[SUBJECT] for atom in rule.head if atom.terms[2:3] == (FIRST,)}
        for body in rule.bodies if self._places else ():
            if found := self.variables(body):
                # A BIND can pass a list on.
                lists |= found | (set(body.bound) - set(variables_of(body.atoms)))
        for atom in rule.head if lists else ():
            yield from ((_name(atom), n) for n, term in enumerate(atom.terms) if term in lists)

    def _names_a_property(self, rows: Sequence[Row]) -> bool:
        properties = {name for name, _ in self._places}
        return any(any(rows_with(rows, column, properties)) for column in (SUBJECT, OBJECT))


def _name(atom: Atom) -> str:
    if atom.relation != QUAD:
        return atom.relation
    return _ANY_PROPERTY if is_variable(atom.terms[PREDICATE]) else atom.terms[PREDICATE]
