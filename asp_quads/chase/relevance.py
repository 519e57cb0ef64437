"""Keeps only the rules and head atoms that can reach a goal or a constraint."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from asp_quads.model import graphs
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import ANY_CONTEXT, DISTINCT, Atom, Rule
from asp_quads.model.terms import DEFAULT, Term, is_existential, is_variable


def relevant_heads(
    rules: Sequence[Rule], goals: Iterable[Atom], whole_heads: bool
) -> dict[Rule, list[Atom]]:
    """The head atoms that matter, by rule, in the order of the rules.

    With `whole_heads`, whatever can satisfy the head of an inventing rule matters too, so that the
    restricted chase fires the same triggers as it would with all the rules.
    """
    index = PatternIndex((atom, rule) for rule in rules for atom in rule.head)
    kept: dict[Rule, set[Atom]] = {}
    waiting: list[tuple[Atom, Rule | None]] = [(goal, None) for goal in goals]
    exhausted = set()

    def keep(rule: Rule) -> None:
        kept[rule] = set()
        waiting.extend((atom, rule) for atom in rule.reads)
        if whole_heads and rule.existentials:
            waiting.extend((atom, None) for atom in rule.head)

    for rule in rules:
        if not rule.head:
            keep(rule)
    while waiting:
        wanted, reader = waiting.pop()
        for bucket in index.buckets(wanted):
            if bucket in exhausted:
                continue
            missed = False
            for atom, rule in bucket.entries:
                if atom in kept.get(rule, ()):
                    continue
                if not _can_feed(atom, rule, wanted, reader):
                    missed = True
                    continue
                if rule not in kept:
                    keep(rule)
                kept[rule].add(atom)
            if not missed:
                exhausted.add(bucket)
    return {rule: [a for a in rule.head if a in kept[rule]] for rule in rules if rule in kept}


def _can_feed(written: Atom, writer: Rule, wanted: Atom, reader: Rule | None) -> bool:
    """False where the reader's inequalities rule out all that the atom can write."""
    if not (reader and reader.local):
        # GRAPH ?g is never the default graph.
        is_any = writer.local or wanted.context.startswith(ANY_CONTEXT)
        return is_any or (written.context == DEFAULT) == (wanted.context == DEFAULT)
    if writer.local and writer.name in reader.ignores:
        return False
    image = dict(zip(wanted.terms, written.terms, strict=True))
    constants = [term for term in image if not is_variable(term)]
    unequal = [atom.terms for atom in reader.bodies[0].atoms if atom.relation == DISTINCT]
    unequal += [(a, b) for a in constants for b in constants if a < b]
    return not any(a in image and image[a] == image.get(b) for a, b in unequal)


def trimmed(heads: dict[Rule, list[Atom]]) -> list[Rule]:
    return [_with_head(rule, atoms) for rule, atoms in heads.items()]


def _with_head(rule: Rule, atoms: list[Atom]) -> Rule:
    return rule if len(atoms) == len(rule.head) else replace(rule, head=tuple(atoms))


def in_pieces(rules: Iterable[Rule]) -> list[Rule]:
    """Rules with the same certain answers, each with one piece of a head.

    A piece has a smaller frontier than its rule, so its Skolem chase invents fewer nodes.
    """
    return [
        _with_head(rule, piece)
        for rule in rules
        for piece in (_pieces(rule.head) if rule.existentials else [list(rule.head)])
    ]


def _pieces(atoms: Sequence[Atom]) -> list[list[Atom]]:
    """The groups of atoms that existential variables hold together."""
    graph: dict[Atom | Term, list[Atom | Term]] = defaultdict(list)
    for atom in atoms:
        graph[atom] = []
        for variable in filter(is_existential, atom.terms):
            graph[atom].append(variable)
            graph[variable].append(atom)
    pieces = [set(component) for component in graphs.components(graph)]
    return [[atom for atom in atoms if atom in piece] for piece in pieces]


def without_dead(rules: Sequence[Rule], empty: Collection[str]) -> list[Rule]:
    """Leave out the local rules that read one of the relations which will stay empty."""
    return [
        rule
        for rule in rules
        if not (rule.local and any(atom.relation in empty for atom in rule.reads))
    ]
