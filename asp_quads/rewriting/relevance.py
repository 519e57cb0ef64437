"""Keeps only the rules and head atoms that can reach a goal or a constraint."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from asp_quads.model.atoms import ANY_CONTEXT, DISTINCT, QUAD, Atom
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import DEFAULT, is_variable
from asp_quads.rewriting.rule_set import RuleSet


class _Wanted(NamedTuple):
    atom: Atom
    regime: str = ""
    """If set, the atom is wanted only in the contexts of this regime."""
    reader: Rule | None = None


def keep_relevant_rules(rule_set: RuleSet) -> RuleSet:
    """Each rule that stays is as it was, and fires the same triggers."""
    heads = relevant_heads(rule_set, whole_heads=True)
    return replace(rule_set, rules=list(heads))


def keep_relevant_atoms(rule_set: RuleSet) -> RuleSet:
    heads = relevant_heads(rule_set, whole_heads=False)
    return replace(rule_set, rules=[rule.with_head(atoms) for rule, atoms in heads.items()])


def relevant_heads(rule_set: RuleSet, whole_heads: bool) -> dict[Rule, list[Atom]]:
    """The head atoms that matter, by rule, in the order of the rules.

    With `whole_heads`, whatever can satisfy the head of an inventing rule matters too, so that the
    restricted chase fires the same triggers as it would with all the rules.
    """
    rules, goals, semantics = rule_set.rules, rule_set.goals, rule_set.semantics
    index = PatternIndex((atom, rule) for rule in rules for atom in rule.head)
    kept: dict[Rule, set[Atom]] = {}
    waiting = [_Wanted(goal) for goal in goals]
    exhausted = set()

    def keep(rule: Rule) -> None:
        kept[rule] = set()
        waiting.extend(_Wanted(atom, rule.regime, rule) for atom in rule.reads)
        if whole_heads and rule.existentials:
            waiting.extend(_Wanted(atom, rule.regime) for atom in rule.head)

    for rule in rules:
        if not rule.head:
            keep(rule)
    while waiting:
        wanted, regime, reader = waiting.pop()
        for bucket in index.buckets(wanted):
            if bucket in exhausted:
                continue
            missed = False
            for atom, rule in bucket.entries:
                if atom in kept.get(rule, ()):
                    continue
                is_elsewhere = not rule.local and _has_another_regime(atom, regime, semantics)
                if is_elsewhere or not _can_feed(atom, rule, wanted, reader):
                    missed = True
                    continue
                if rule not in kept:
                    keep(rule)
                kept[rule].add(atom)
            if not missed:
                exhausted.add(bucket)
    return {rule: [a for a in rule.head if a in kept[rule]] for rule in rules if rule in kept}


def _has_another_regime(written: Atom, regime: str, semantics: Semantics) -> bool:
    if not regime or written.relation != QUAD or is_variable(written.context):
        return False
    return semantics.of(written.context) != regime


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
