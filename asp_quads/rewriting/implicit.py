"""Unfolds the rules of implicit.lp into the patterns that they can conclude."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from asp_quads.model.atoms import IN_REGIME, Atom, variables_of
from asp_quads.model.bodies import AnyOf, Body, Values, Way
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Term, is_iri, is_literal, is_variable
from asp_quads.semantics.vocabulary import CONTEXT, SOME_MEMBERSHIP, is_membership

ANY_TERM, ANY_MEMBERSHIP, BOTH_BOUND = "#any_term", "#any_membership", "#both_bound"
ANY_LITERAL = "#any_literal"

_MOST_BODIES = 64


class Unfolding:
    def __init__(self, semantics: Semantics, rules: Mapping[str, Sequence[Rule]]) -> None:
        self._rules = rules
        self._semantics = semantics
        self._numbers = count()

    def differences(self, body: Body) -> list[Body]:
        """The body, and copies in which some owl:differentFrom follows from the values.

        In a relation of their own the pairs would be quadratically many, so each is a body.
        """
        uses = Counter(body.mentioned())
        bodies = [body]
        for atom in filter(self._semantics.may_reason_in, body.atoms):
            ends = variables_of([Atom("", atom.terms[1::2])])
            if is_variable(atom.terms[2]) or any(uses[end] < 2 for end in ends):
                continue
            ways = list(self._ways(atom, BOTH_BOUND, atom.terms[1]))
            if ways:
                rests = [
                    old._replace(atoms=tuple(a for a in old.atoms if a != atom)) for old in bodies
                ]
                if len(ends) < 2 or len(bodies) >= _MOST_BODIES:
                    bodies = [rest.joined(Body((), (AnyOf.of(atom, ways),))) for rest in rests]
                else:
                    bodies += [rest.joined(way.body) for rest in rests for way in ways]
        return bodies

    def axioms(self, body: Body, selected: Collection[Term]) -> dict[Atom, list[Way]]:
        """For each pattern of a query, how it can hold of terms that the system does not name."""
        atoms = list(filter(self._semantics.may_reason_in, body.atoms))
        members = self._members(body, selected)
        found = {}
        for atom in atoms:
            subject = atom.terms[1]
            candidates = [subject] if is_membership(subject) else members.get(subject, [])
            ways = [way for one in candidates for way in self._ways(atom, ANY_MEMBERSHIP, one)]
            if is_iri(subject) and not any(map(is_variable, atom.terms[1:])):
                ways += self._ways(atom, ANY_TERM, subject)
            if ways:
                found[atom] = ways
        return found

    def _members(self, body: Body, selected: Collection[Term]) -> dict[Term, list[Term]]:
        """The membership properties to try for each variable: those in VALUES, or else some one."""
        tried: dict[Term, list[Term]] = {}
        for table in (c for c in body.conditions if isinstance(c, Values)):
            for column, variable in enumerate(table.variables):
                tried[variable] = sorted(filter(is_membership, {row[column] for row in table.rows}))
        hidden = set(variables_of(body.atoms)).difference(selected, tried)
        for atom in body.atoms:
            is_question = self._semantics.may_reason_in(atom) and not any(
                term in selected for term in atom.terms[1:]
            )
            if not is_question or not any(self._ways(atom, ANY_MEMBERSHIP, SOME_MEMBERSHIP)):
                hidden.difference_update(atom.terms)
        return tried | {variable: [SOME_MEMBERSHIP] for variable in hidden}

    def _ways(self, atom: Atom, trigger: str, subject: Term) -> Iterator[Way]:
        """The rules that read `trigger`, each as a body that gives the atom this subject."""
        semantics, context = self._semantics, atom.context
        for regime in semantics.regimes if is_variable(context) else [semantics.of(context)]:
            for rule in self._rules.get(regime, ()):
                if rule.reads[0].relation == trigger and (way := self._way(rule, atom, subject)):
                    guard = Body((Atom(IN_REGIME + regime, (context,)),))
                    yield Way(guard.joined(way), replace(rule, head=(atom,)))

    def _way(self, rule: Rule, atom: Atom, subject: Term) -> Body | None:
        (head,), (body,) = rule.head, rule.bodies
        names = {head.terms[1]: subject}
        pinned: dict[Term, Term] = {}
        for written, wanted in zip(head.terms, atom.terms, strict=True):
            written = names.setdefault(written, wanted) if is_variable(written) else written
            if written == wanted:
                continue
            if not is_variable(wanted) or pinned.setdefault(wanted, written) != written:
                return None
        number = next(self._numbers)
        names = {v: f"?={number}{v}" for v in body.bound} | names
        if not all(is_literal(names[a.terms[0]]) for a in body.atoms if a.relation == ANY_LITERAL):
            return None
        atoms = tuple(a for a in body.atoms[1:] if a.relation not in (CONTEXT, ANY_LITERAL))
        pins = [Values((variable,), ((value,),)) for variable, value in pinned.items()]
        return body._replace(atoms=atoms).substitute(names).joined(Body((), tuple(pins)))
