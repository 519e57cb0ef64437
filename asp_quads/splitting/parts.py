"""Cuts a body into parts that each lie in one context, and so can be matched there."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from asp_quads.model import graphs
from asp_quads.model.atoms import Atom, variables_of
from asp_quads.model.bodies import Aggregation, Body, Condition, Negation
from asp_quads.model.terms import Row, Term
from asp_quads.splitting.homes import SEVERAL, Homes

Export = Callable[[Term, Body, Row], Atom]
"""Given the home of a part, its body and the variables to keep, the atom for its matches."""


class Cutter:
    """For the bodies of one rule or query."""

    def __init__(
        self,
        homes: Homes,
        bodies: Iterable[Body],
        kept: Iterable[Term],
        export: Export,
        central: Collection[Term] = (),
    ) -> None:
        """What reads only the `central` contexts stays as it is."""
        self._homes = homes
        self._kept = set(kept)
        self._uses = Counter(term for body in bodies for term in body.mentioned())
        self._export = export
        self._central = central

    def cut(self, body: Body) -> Body:
        """If it all lies in one context, its conditions go there too, and only triggers leave."""
        home, *others = self._homes.read_by(body) or [SEVERAL]
        if others or home == SEVERAL or home in self._central:
            return self._by_patterns(body)
        return Body((self._export(home, body, tuple(v for v in body.bound if v in self._kept)),))

    def _by_patterns(self, body: Body, keeps_all: bool = False) -> Body:
        by_home, atoms = defaultdict(list), []
        for atom in body.atoms:
            home = self._homes.of_atom(atom)
            if home and home != SEVERAL and home not in self._central:
                by_home[home].append(atom)
            else:
                atoms.append(atom)
        for home, own in by_home.items():
            for part in map(Body, _connected(own, home)):
                inside = Counter(part.mentioned())
                needed = (
                    v
                    for v in part.bound
                    if keeps_all or v in self._kept or self._uses[v] > inside[v]
                )
                atoms.append(self._export(home, part, tuple(needed)))
        return Body(tuple(atoms), tuple(map(self._condition, body.conditions)))

    def _condition(self, old: Condition) -> Condition:
        if not isinstance(old, Negation | Aggregation):
            return old
        counts = isinstance(old, Aggregation)
        return replace(old, bodies=tuple(self._by_patterns(body, counts) for body in old.bodies))


def _connected(atoms: list[Atom], home: Term) -> list[tuple[Atom, ...]]:
    """Patterns that share no variable would be exported as their product."""
    graph: dict[Atom | Term, list[Atom | Term]] = defaultdict(list)
    for atom in atoms:
        graph[atom] += (variable for variable in variables_of([atom]) if variable != home)
        for variable in graph[atom]:
            graph[variable].append(atom)
    groups = map(set, graphs.components(graph))
    return [tuple(atom for atom in atoms if atom in group) for group in groups]
