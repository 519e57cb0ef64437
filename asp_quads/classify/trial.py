"""RMFA and MFC (Carral, Dragoste and Kroetzsch): Skolem chases that hold some triggers back.

clingo closes the facts and finds the matches. This file only says which triggers may fire. Small
independent sets of facts share one engine, as worlds: each atom has its world as a first term.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

from asp_quads.chase.engine import Engine
from asp_quads.classify.chase_checks import chain_witness, on_critical_graph
from asp_quads.classify.positions import super_weak_feeding
from asp_quads.classify.subject import Findings, Subject, Witness
from asp_quads.model import graphs
from asp_quads.model.atoms import Atom, apart
from asp_quads.model.births import Birth
from asp_quads.model.bodies import Body
from asp_quads.model.program import Batch, batches
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term
from asp_quads.rewriting.compiler import plan_for_closure

_WORLD = "?:world:"
_TESTED_TOGETHER = 500


class _Match(NamedTuple):
    rule: Rule
    body: Body
    values: dict[Term, Term]


class _Trial:
    def __init__(self, rules: Sequence[Rule], in_worlds: bool) -> None:
        self.births: dict[Term, Birth] = {}
        self.rules_in: dict[Term, frozenset[Rule]] = defaultdict(frozenset)
        """The origin rules of a node and of its descendants."""
        self._in_worlds = in_worlds
        self._nodes: dict[Birth, Term] = {}
        self._matches: list[_Match] = []
        watched = [
            (rule, body, Atom(f"#match {n} {b}", (*body.bound, *[_WORLD] * in_worlds)))
            for n, rule in enumerate(rules)
            for b, body in enumerate(rule.bodies if rule.existentials else ())
        ]
        plain = [_in_worlds(r) if in_worlds else r for r in rules if not r.existentials]
        for rule, body, match in watched:
            seen = _body_in_worlds(body) if in_worlds else body
            plain.append(replace(rule, head=(match,), bodies=(seen,)))
        self._engine = Engine(plan_for_closure(plain), ())
        for rule, body, match in watched:
            self._engine.watch(match, partial(self._note, rule, body, match.terms))

    def _note(self, rule: Rule, body: Body, variables: Row, rows: list[Row]) -> None:
        self._matches += [
            _Match(rule, body, dict(zip(variables, r, strict=True))) for r in sorted(rows)
        ]

    def add(self, facts: list[Batch]) -> list[_Match]:
        """The new matches of inventing rules, once the facts are closed under the others."""
        self._engine.add(facts)
        self._engine.closure.close()
        found, self._matches = self._matches, []
        return found

    def fire(self, match: _Match) -> tuple[list[Atom], Term]:
        """The head, and one of its invented nodes."""
        rule, _, values = match
        vector = tuple(values[variable] for variable in rule.frontier)
        nodes = {}
        for variable in rule.existentials:
            birth = Birth(rule, variable, vector)
            node = nodes[variable] = self._nodes.setdefault(birth, f"_:n{len(self._nodes) + 1}")
            self.births[node] = birth
            self.rules_in[node] = frozenset([rule]).union(*(self.rules_in[v] for v in vector))
        head = [atom.substitute(values | nodes) for atom in rule.head]
        return _into(values[_WORLD], head) if self._in_worlds else head, node

    def is_cyclic(self, match: _Match) -> bool:
        return any(match.rule in self.rules_in[match.values[v]] for v in match.rule.frontier)

    def chain(self, node: Term) -> list[Term]:
        """From a cyclic node down to one of the same rule."""
        rule, chain = self.births[node].rule, [node]
        while len(chain) == 1 or self.births[chain[-1]].rule is not rule:
            chain.append(next(v for v in self.births[chain[-1]].vector if rule in self.rules_in[v]))
        return chain


def _into(world: Term, atoms: Iterable[Atom]) -> list[Atom]:
    return [Atom(f"#world {apart(atom).relation}", (world, *atom.terms)) for atom in atoms]


def _existence(world: Term) -> Atom:
    return Atom("#world", (world,))


def _body_in_worlds(body: Body) -> Body:
    return Body(tuple(_into(_WORLD, body.atoms)) or (_existence(_WORLD),))


def _in_worlds(rule: Rule) -> Rule:
    head = tuple(_into(_WORLD, rule.head))
    return replace(rule, head=head, bodies=tuple(map(_body_in_worlds, rule.bodies)))


class _Blocking:
    """A trigger is blocked if the facts that must have led to it already satisfy its head."""

    def __init__(self, exact: Sequence[Rule]) -> None:
        self._numbers = {rule: n for n, rule in enumerate(exact) if rule.existentials}
        self._satisfied: set[Row] = set()
        self._fresh = (f"_:k{number}" for number in count())
        rules = [_in_worlds(rule) for rule in exact if not rule.existentials]
        for rule in self._numbers:
            values = {y: f"?{y}" for y in rule.existentials}
            wanted = [
                self._trigger(rule, rule.frontier),
                *(a.substitute(values) for a in rule.head),
            ]
            body = _body_in_worlds(Body(tuple(wanted)))
            rules.append(replace(rule, head=(Atom("#satisfied", (_WORLD,)),), bodies=(body,)))
        self._engine = Engine(plan_for_closure(rules), ())
        self._engine.watch(Atom("#satisfied", (_WORLD,)), self._satisfied.update)

    def _trigger(self, rule: Rule, vector: Row) -> Atom:
        return Atom(f"#trigger {self._numbers[rule]}", vector)

    def unblocked(self, matches: Sequence[_Match], trial: _Trial) -> list[_Match]:
        worlds = [next(self._fresh) for _ in matches]
        facts = []
        for world, (rule, body, values) in zip(worlds, matches, strict=True):
            if rule in self._numbers and rule.tests_head:
                known: list[Atom] = []
                renamed = {v: self._renamed(term, trial, known) for v, term in values.items()}
                known += [atom.substitute(renamed) for atom in body.atoms]
                known.append(self._trigger(rule, tuple(renamed[v] for v in rule.frontier)))
                facts += [_existence(world), *_into(world, known)]
        self._engine.add(batches(facts))
        self._engine.closure.close()
        return [
            m for world, m in zip(worlds, matches, strict=True) if (world,) not in self._satisfied
        ]

    def _renamed(self, term: Term, trial: _Trial, known: list[Atom]) -> Term:
        """A copy of the term with all its constants apart. Adds the facts that made it."""
        birth = trial.births.get(term)
        if birth is None or birth.rule not in self._numbers:
            return next(self._fresh)
        rule = birth.rule
        body = rule.bodies[0] if len(rule.bodies) == 1 else Body()
        values = {variable: next(self._fresh) for variable in (*body.bound, *rule.existentials)}
        for variable, child in zip(rule.frontier, birth.vector, strict=True):
            values[variable] = self._renamed(child, trial, known)
        known += [atom.substitute(values) for atom in (*body.atoms, *rule.head)]
        return values[birth.variable]


def restricted_model_faithful(subject: Subject) -> Findings:
    blocking = _Blocking([rule for rule in subject.lower if rule not in subject.unreliable])

    def check(rules: Sequence[Rule], facts: list[Batch]) -> Witness | None:
        trial = _Trial(rules, in_worlds=False)
        while matches := trial.add(facts):
            # One cyclic trigger settles it, so they are tested before the many others.
            cyclic = list(filter(trial.is_cyclic, matches))
            for start in range(0, len(cyclic), _TESTED_TOGETHER):
                for match in blocking.unblocked(cyclic[start : start + _TESTED_TOGETHER], trial):
                    message = "a rule fires on its own node, and nothing is sure to block it"
                    chain = trial.chain(trial.fire(match)[1])
                    return chain_witness(message, chain, trial.births, subject.names)
            others = blocking.unblocked([m for m in matches if not trial.is_cyclic(m)], trial)
            facts = batches([atom for match in others for atom in trial.fire(match)[0]])
        return None

    return on_critical_graph(subject, "rmfa", check, subject.cycles)


def model_faithful_cyclicity(subject: Subject) -> Findings:
    rules = subject.lower
    suspects = {slot.rule for slot in graphs.on_cycles(super_weak_feeding(rules))}
    trial = _Trial(rules, in_worlds=True)
    starts = ((rule, body) for rule in rules if rule in suspects for body in rule.bodies)
    for number, (rule, body) in enumerate(starts):
        values = {
            v: f"<{v.strip('?:^')}{'' if v[1].isalpha() else n}.{number}>"
            for n, v in enumerate(body.bound)
        }
        for node in _returns(trial, _Match(rule, body, {**values, _WORLD: f"_:w{number}"})):
            message = "on data that matches its body, a rule leads to a larger match of it, forever"
            witness = chain_witness(message, trial.chain(node), trial.births, subject.names)
            return {"mfc": True, "skolem_terminates": witness}
    if not subject.is_exact:
        return {}
    return {"mfc": Witness("no rule was shown to lead from its own body to a larger match of it")}


def _returns(trial: _Trial, start: _Match) -> Iterator[Term]:
    """Chase from one match without cyclic terms. Yields nodes that show it repeats without end."""
    world = start.values[_WORLD]
    facts = [
        _existence(world),
        *_into(world, (a.substitute(start.values) for a in start.body.atoms)),
    ]
    while facts:
        matches, facts = trial.add(batches(facts)), []
        for match in matches:
            if not trial.is_cyclic(match):
                facts += trial.fire(match)[0]
            elif match[:2] == start[:2] and _grows(start, match, trial):
                yield trial.fire(match)[1]


def _grows(start: _Match, again: _Match, trial: _Trial) -> bool:
    """Whether repeating the step from one match to the other nests some value ever deeper.

    Without this, a rule's constants could make a cyclic term that leads no further.
    """
    children = {node: birth.vector for node, birth in trial.births.items()}
    image = {start.values[variable]: again.values[variable] for variable in start.body.bound}
    inside = {c: graphs.reachable(children, [term]) & image.keys() for c, term in image.items()}
    return any(image[constant] in children for constant in graphs.on_cycles(inside))
