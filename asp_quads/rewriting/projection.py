"""Drops the columns of a relation that no join, constant or answer depends on.

Rows that differ only there become one, and existential variables that stood only there are gone.
Quads keep their four places.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import itemgetter

from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.equality import may_clash
from asp_quads.model.program import Batch, in_columns
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, is_variable
from asp_quads.rewriting.rule_set import RuleSet


def drop_unused_columns(rule_set: RuleSet) -> RuleSet:
    projection = _Projection(rule_set.rules, rule_set.queries)
    return replace(
        rule_set,
        rules=list(map(projection.rule, rule_set.rules)),
        queries=list(map(projection.query, rule_set.queries)),
        fact_rewrites=(*rule_set.fact_rewrites, projection.facts),
        query_rewrites=(*rule_set.query_rewrites, projection.query),
    )


class _Projection:
    def __init__(self, rules: Sequence[Rule], queries: Sequence[Query]) -> None:
        self._needed: dict[str, set[int]] = defaultdict(set)
        writers: dict[str, list[Rule]] = defaultdict(list)
        for rule in rules:
            for atom in rule.head:
                writers[atom.relation].append(rule)
                # Where such a variable is unbound, the whole atom is left out.
                columns = (n for n, term in enumerate(atom.terms) if term in rule.optional)
                self._needed[atom.relation].update(columns)
        for query in queries:
            self._need(query.bodies, query.variables)
        waiting = dict.fromkeys(rules)
        while waiting:
            rule, _ = waiting.popitem()
            wanted = None if may_clash(rule) else [t for a in rule.head for t in self._kept(a)]
            for relation in self._need(rule.bodies, wanted):
                waiting.update(dict.fromkeys(writers[relation]))

    def _kept(self, atom: Atom) -> Row:
        if atom.relation.startswith("#"):
            return atom.terms
        return tuple([atom.terms[column] for column in sorted(self._needed[atom.relation])])

    def _need(self, bodies: Iterable[Body], wanted: Sequence[str] | None) -> set[str]:
        """Mark the columns that these bodies use. Returns the relations that gained one."""
        grown = set()
        for top in bodies:
            uses = Counter([*top.mentioned(), *(wanted or ())])
            for body in top.nested():
                for relation, terms in body.atoms:
                    if not relation.startswith("#"):
                        keeps_all = wanted is None or body is not top
                        used = {
                            i
                            for i, t in enumerate(terms)
                            if keeps_all or uses[t] > 1 or not is_variable(t)
                        }
                        if not used <= self._needed[relation]:
                            self._needed[relation] |= used
                            grown.add(relation)
        return grown

    def _atoms(self, atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple({Atom(atom.relation, self._kept(atom)): None for atom in atoms})

    def _bodies(self, bodies: Iterable[Body]) -> tuple[Body, ...]:
        return tuple(Body(self._atoms(body.atoms), body.conditions) for body in bodies)

    def rule(self, rule: Rule) -> Rule:
        head, bodies = self._atoms(rule.head), self._bodies(rule.bodies)
        is_same = (head, bodies) == (rule.head, rule.bodies)
        return rule if is_same else replace(rule, head=head, bodies=bodies)

    def query(self, query: Query) -> Query:
        return replace(query, bodies=self._bodies(query.bodies))

    def facts(self, facts: Iterable[Batch]) -> Iterable[Batch]:
        for batch in facts:
            relation, rows, _ = batch
            if not rows or relation.startswith("#"):
                yield batch
            elif relation in self._needed:
                columns = sorted(self._needed[relation])
                if 0 < len(columns) < len(rows[0]) and in_columns(rows):
                    rows = rows.project(columns).distinct()
                elif len(columns) < len(rows[0]):
                    picked = zip(*(map(itemgetter(c), rows) for c in columns), strict=True)
                    rows = list(dict.fromkeys(picked)) if columns else [()]
                yield Batch(relation, rows)
