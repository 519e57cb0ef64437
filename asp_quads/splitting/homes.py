"""Tells which contexts a body reads. A rule that reads and writes just one has that as its home.

A relation that is no quad counts as a context of its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable

from asp_quads.model.atoms import DEFINED, TESTS, Atom
from asp_quads.model.bodies import Aggregation, Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, is_variable

SEVERAL = "?several contexts"
"""Stands for contexts that no term of the body names."""


class Homes:
    def __init__(self, rules: Iterable[Rule], references: Collection[Term] = ()) -> None:
        """Every run has the references, so they do not count."""
        self._references = references
        self._defined: dict[str, set[Term | int]] = defaultdict(set)
        """For each definition, its context or the column that holds it."""
        definitions = [rule for rule in rules if rule.is_definition]
        self._settle(definitions, is_last=False)
        self._settle(definitions, is_last=True)

    def _settle(self, definitions: list[Rule], is_last: bool) -> None:
        has_grown = True
        while has_grown:
            has_grown = False
            for rule in definitions:
                (head,), known = rule.head, self._defined[rule.head[0].relation]
                size = len(known)
                for found in map(self.read_by, rule.bodies):
                    known.update(
                        head.terms.index(c)
                        if is_variable(c) and c in head.terms
                        else SEVERAL
                        if is_variable(c)
                        else c
                        for c in found
                    )
                    # Rows that rest on no context could hold anything in the column.
                    if is_last and not found and any(isinstance(one, int) for one in known):
                        known.add(SEVERAL)
                has_grown |= len(known) > size

    def of_atom(self, atom: Atom) -> Term | None:
        if atom.relation in TESTS:
            return None
        if not atom.relation.startswith(DEFINED):
            return None if atom.context in self._references else atom.context
        known = self._defined.get(atom.relation, set())
        if len(known) != 1:
            return SEVERAL if known else None
        (one,) = known
        context = atom.terms[one] if isinstance(one, int) else one
        return None if context in self._references else context

    def read_by(self, body: Body, outer: Collection[Term] = ()) -> set[Term]:
        """A graph variable counts only if a pattern or a key binds it, here or in `outer`."""
        found = set(filter(None, map(self.of_atom, body.atoms)))
        for one in (c for c in body.stratified if isinstance(c, Aggregation)):
            if context := self.of_atom(one.source):
                found.add(context if not is_variable(context) or context in one.keys else SEVERAL)
        bound = {*outer, *found}
        for inner in (inner for negation in body.negations for inner in negation.bodies):
            found |= {
                c if c in bound or not is_variable(c) else SEVERAL
                for c in self.read_by(inner, bound)
            }
        return found

    def of_rule(self, rule: Rule) -> Term | None:
        """SEVERAL if it crosses contexts, and None if it touches only references."""
        reads = list(map(self.read_by, rule.bodies))
        found = set(filter(None, map(self.of_atom, rule.head))).union(*reads)
        if len(found) != 1:
            return SEVERAL if found else None
        (home,) = found
        return SEVERAL if is_variable(home) and not all(reads) else home
