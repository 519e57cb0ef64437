"""A map of the contexts, and of the rules between them."""

from __future__ import annotations

from collections import Counter, defaultdict

from asp_quads.model.names import Names
from asp_quads.model.program import Program
from asp_quads.model.rules import QUAD, Atom
from asp_quads.model.semantics import SIMPLE
from asp_quads.model.terms import DEFAULT, Term, is_variable
from asp_quads.pictures.graph import Picture

_ANY, _CLASH = "?any", "?clash"
_TITLES = {_ANY: "any named graph", _CLASH: "inconsistent", DEFAULT: "default graph"}
_MOST_NAMES = 5


def context_map(program: Program) -> Picture:
    """An edge for each pair that a rule reads and writes. Red invents nodes; dashed is negated."""
    picture, names = Picture("contexts", direction="LR"), Names(program.prefixes)
    facts = set(program.atoms())
    sizes = Counter(fact.context for fact in facts)
    relations = {fact.relation for fact in facts}

    def add(context: Term) -> Term:
        lines = [_TITLES.get(context) or names.term(context)]
        if sizes[context]:
            lines.append(f"{sizes[context]:,} given")
        regime = program.semantics.of(context)
        if regime != SIMPLE and context != _CLASH and context not in relations:
            lines.append(regime)
        picture.add_node(context, lines, marked=context == _CLASH, plain=bool(sizes[context]))
        return context

    def place(atom: Atom) -> Term:
        if atom.relation != QUAD:
            relations.add(atom.relation)
        return add(_ANY if is_variable(atom.context) else atom.context)

    for context in sorted(sizes):
        add(context)
    edges: dict[tuple[Term, Term, bool, bool], dict[str, None]] = defaultdict(dict)
    for rule in program.rules:
        positive = {atom for body in rule.bodies for atom in body.atoms}
        for target in list(map(place, rule.head)) or [add(_CLASH)]:
            for atom in rule.reads:
                key = place(atom), target, bool(rule.existentials), atom not in positive
                edges[key][rule.name] = None
    for (start, end, invents, is_negated), found in edges.items():
        shown = list(found)[:_MOST_NAMES]
        shown += [f"and {len(found) - _MOST_NAMES} more"] * (len(found) > _MOST_NAMES)
        picture.add_edge(start, end, "\n".join(shown), marked=invents, dashed=is_negated)
    return picture
