"""Adds the local semantics of a program's contexts to its rules and facts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from asp_quads.model.atoms import DISTINCT, IN_REGIME, QUAD, Atom
from asp_quads.model.bodies import Body
from asp_quads.model.program import (
    Batch,
    Program,
    batches,
    contexts_of,
    terms_like,
    terms_of,
)
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, SIMPLE, Semantics
from asp_quads.model.terms import (
    DEFAULT,
    RDF,
    Row,
    Term,
    is_variable,
)
from asp_quads.semantics.declarations import Declarations
from asp_quads.semantics.rulebook import implicit_rules_of, redundant_ids, rules_of, schema_rules_of
from asp_quads.semantics.vocabulary import (
    COMMON,
    CONTEXT,
    DATATYPE,
    MEMBERSHIP,
    RARE,
    Vocabulary,
    is_membership,
)

_CHOSEN = "#chosen "


def _guarded_rules(regime: str, semantics: Semantics) -> Iterator[Rule]:
    """The rules of a regime, kept to the contexts that have it."""
    is_uniform = all(other == semantics.default for other in semantics.exceptions.values())
    own = rules_of(regime) if regime != SIMPLE else ()
    for rule in (*own, *(schema_rules_of(regime) if semantics.schema else ())):
        (body,) = rule.bodies
        atoms = tuple(atom for atom in body.atoms if atom.relation != CONTEXT)
        if not is_uniform or len(atoms) < len(body.atoms):
            atoms = (Atom(IN_REGIME + regime, ("?C",)), *atoms)
        yield replace(rule, bodies=(body._replace(atoms=atoms),))


def _context_makers(semantics: Semantics, bridge_rules: Sequence[Rule]) -> Iterable[Rule]:
    """A context that `GRAPH ?g` creates has the regime chosen for it, or else the default one."""
    exceptions = semantics.exceptions
    kinds = [(r, [Atom(_CHOSEN + r, ("?C",))]) for r in sorted(set(exceptions.values()))]
    kinds.append((semantics.default, [Atom(DISTINCT, ("?C", context)) for context in exceptions]))
    for rule in bridge_rules:
        for atom in rule.head:
            if atom.relation == QUAD and is_variable(atom.context) and not rule.scope:
                terms = [f"?{i}" if is_variable(t) else t for i, t in enumerate(atom.terms[1:])]
                for regime, tests in (kind for kind in kinds if semantics.has_rules_for(kind[0])):
                    guard = Atom(IN_REGIME + regime, ("?C",))
                    body = Body((Atom(QUAD, ("?C", *terms)), *tests))
                    yield Rule((guard,), (body,), "new-context", rule.position, local=True)


class LocalSemantics:
    def __init__(self, program: Program) -> None:
        self.semantics = semantics = program.semantics
        in_use = sorted({semantics.default, *semantics.exceptions.values()})
        self.regimes = list(filter(semantics.has_rules_for, in_use))
        self.rules = [rule for regime in self.regimes for rule in _guarded_rules(regime, semantics)]
        self.rules += _context_makers(semantics, program.rules)
        self.implicit_rules = {r: implicit_rules_of(r) for r in self.semantics.regimes}
        self.contexts: set[Term] = set()
        self.vocabulary = Vocabulary(self.semantics)
        self.facts = [Batch(DATATYPE, [(f"<{d}>",) for d in self.vocabulary.recognised])]
        """All that the local rules have been told so far."""
        self.facts += batches(Atom(_CHOSEN + r, (c,)) for c, r in self.semantics.exceptions.items())
        atoms = [atom for rule in program.rules for atom in (*rule.head, *rule.reads)]
        self._about_contexts({DEFAULT, *(a.context for a in atoms if a.relation == QUAD)})
        self.learn({term for atom in atoms for term in atom.terms})
        self.learn({term for rule in program.rules for b in rule.bodies for term in b.mentioned()})
        self.about(program.facts)
        self.declarations = Declarations(semantics, program.facts)
        if HORN in self.regimes:
            self.facts += self.declarations.facts()
        if semantics.schema:
            self.facts.append(Batch(COMMON, sorted(semantics.schema)))
            self.learn(terms_of(self.facts[-1:]))

    def learn_declarations(self, declarations: Iterable[Row]) -> bool:
        """Return True if a term has changed its role, so that some conclusions may be void."""
        if not self.declarations.learn(declarations):
            return False
        declared = self.declarations.facts()
        replaced = {batch.relation for batch in declared}
        self.facts = [batch for batch in self.facts if batch.relation not in replaced] + declared
        return True

    def about(self, facts: Sequence[Batch]) -> list[Batch]:
        """What the rules must be told about these facts' contexts and terms."""
        return self._about_contexts(contexts_of(facts)) + self.learn(terms_of(facts))

    def global_effects(self) -> list[Row]:
        """Return the terms seen here that every context knows of, as `of_global_effect` does."""
        members = terms_of(batch for batch in self.facts if batch.relation == MEMBERSHIP)
        return sorted((member,) for member in members)

    def learn(self, terms: set[Term]) -> list[Batch]:
        facts = self.vocabulary.learn(terms)
        self.facts += facts
        return facts

    def _about_contexts(self, contexts: Iterable[Term]) -> list[Batch]:
        new = sorted(c for c in contexts if c not in self.contexts and not is_variable(c))
        self.contexts.update(new)
        regimes = ((context, self.semantics.of(context)) for context in new)
        facts = batches(Atom(IN_REGIME + r, (c,)) for c, r in regimes if r in self.regimes)
        self.facts += facts
        return facts

    def redundant_rules(self) -> set[Rule]:
        return {r for r in self.rules if r.regime and r.name in redundant_ids(r.regime)}

    def empty_relations(self) -> set[str]:
        """Those that no rule derives, and that have no facts so far."""
        return set(RARE) - {batch.relation for batch in self.facts}


def of_global_effect(batch: Batch, semantics: Semantics) -> list[Row]:
    """Return rdf:_1 and the like among these facts, since every context has axioms about them."""
    if not semantics.regimes:
        return []
    members = filter(is_membership, terms_like(batch.rows, re.escape(f"<{RDF}_")))
    return [(member,) for member in members]
