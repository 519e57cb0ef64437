"""Cuts conjunctive queries into those that each run answers, and a join of their answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.program import Program
from asp_quads.model.queries import Query
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import RDFS, TYPE, Row, Term, is_literal, is_variable
from asp_quads.semantics.vocabulary import is_reserved
from asp_quads.splitting.homes import SEVERAL, Homes
from asp_quads.splitting.parts import Cutter
from asp_quads.splitting.planner import Obstacle

_NOTES = (f"<{RDFS}label>", f"<{RDFS}comment>")


class CutQuery(NamedTuple):
    whole: Query
    """The bodies that lie in one context. Its answers are those of all runs together."""
    parts: Sequence[Query]
    join: Query
    """The other bodies, on the relations that are named as the parts."""


def cut_query(query: Query, number: int, program: Program, keeps_nodes: bool = False) -> CutQuery:
    """With `keeps_nodes`, the parts give invented nodes too. Raises Obstacle.

    That needs runs in which a label stands for one node of the whole chase.
    """
    homes, parts = Homes(query.definitions), list[Query]()

    def export(home: Term, body: Body, terms: Row) -> Atom:
        name = f"#part {number} {len(parts)}"
        nodes = tuple(term for term in terms if keeps_nodes and term not in query.variables)
        part = replace(query, variables=terms, bodies=(body,), name=name, is_ask=False)
        parts.append(replace(part, may_be_nodes=nodes))
        _check(parts[-1], query, program)
        return Atom(name, terms)

    whole, joins = [], []
    for body in query.bodies:
        if SEVERAL in (contexts := homes.read_by(body)):
            raise Obstacle(f"a path of the query {query.name} runs through several contexts")
        if len(contexts) <= 1:
            whole.append(body)
            continue
        joins.append(Cutter(homes, [body], query.variables, export).cut(body))
        listed = Body((), body.conditions).mentioned()
        if program.semantics.regimes and any(map(is_literal, listed)):
            raise Obstacle(f"the query {query.name} matches values in several contexts")
    join = replace(query, bodies=tuple(joins), definitions=())
    return CutQuery(replace(query, bodies=tuple(whole)), parts, join)


def _check(part: Query, query: Query, program: Program) -> None:
    """An answer holds no invented node and no term that only a semantics knows, but a join may."""
    hidden = set(part.variables).difference(query.variables)
    graphs = {atom.context for atom in part.reads}
    invents = HORN in program.semantics.regimes or any(r.existentials for r in program.rules)
    if invents and hidden - graphs - set(part.may_be_nodes):
        raise Obstacle(f"the query {query.name} can join contexts on an invented node")
    for atom in filter(
        program.semantics.may_reason_in, part.reads if program.semantics.regimes else ()
    ):
        _, subject, verb, object_ = atom.terms
        name = object_ if verb == TYPE else verb
        is_own = not is_variable(name) and (name in _NOTES or not is_reserved(name))
        if not is_own or (verb == TYPE and subject in hidden):
            raise Obstacle(
                f"the query {query.name} joins contexts on what a semantics says of values"
            )
