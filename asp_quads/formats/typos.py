"""Warnings for input that is valid, but probably not what was meant."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from asp_quads.errors import near_miss
from asp_quads.formats.notices import Kind, Notices, warn
from asp_quads.model.atoms import LOCAL_GRAPH, QUAD
from asp_quads.model.bodies import Bind, Filter
from asp_quads.model.names import Names
from asp_quads.model.padding import padded
from asp_quads.model.program import Program, contexts_of
from asp_quads.model.queries import AnyQuery, Query
from asp_quads.model.rules import Rule
from asp_quads.model.scopes import EVERYWHERE
from asp_quads.model.terms import DEFAULT, is_iri, is_variable


def warn_of_typos(
    program: Program, queries: Iterable[AnyQuery] = (), of_rules: bool = True
) -> None:
    """Warn of contexts and relations that nothing fills, and of unknown variables."""
    rules = [rule for rule in program.rules if of_rules and rule.scope != LOCAL_GRAPH]
    for rule in rules:
        _warn_of_variables(rule)
    owners: list[Rule | AnyQuery] = [*rules, *queries]
    owners += [rule for query in owners if isinstance(query, Query) for rule in query.definitions]
    _warn_of_relations(program, owners)

    written = {atom.context for rule in program.rules if not rule.scope for atom in rule.head}
    wanted = {context: None for context in program.semantics.exceptions if of_rules} | {
        atom.context: owner.position
        for owner in reversed(owners)
        for atom in getattr(owner, "reads", ())
        if atom.relation == QUAD and getattr(owner, "scope", "") != EVERYWHERE
    }
    if not wanted or any(map(is_variable, written)):
        return
    filled = written | contexts_of(program.facts)
    filled |= {DEFAULT} if program.semantics.schema else set()
    if any(rule.scope == EVERYWHERE and not rule.reads for rule in program.rules):
        filled.add(DEFAULT)
    names = Names(program.prefixes)
    for context, position in wanted.items():
        if context not in filled and not is_variable(context):
            shown = "the default graph" if context == DEFAULT else f"the context {context}"
            hint = near_miss(names.term(context), map(names.term, filter(is_iri, filled)))
            warn(f"no data and no rule fills {shown}", position, hint)


def _warn_of_variables(rule: Rule) -> None:
    for condition in dict.fromkeys(c for c in rule.conditions if isinstance(c, Filter | Bind)):
        from asp_quads.formats.sparql.scopes import user_name

        bound = {user_name(v) for top in rule.bodies for b in top.nested() for v in b.bound}
        # A SHACL function may well read an optional parameter that a call leaves out.
        read = (v for v in condition.expression.variables if not (rule.order and v[1] == ":"))
        for name in sorted(set(map(user_name, read)) - bound):
            warn(f"nothing binds {name}", condition.expression.position, near_miss(name, bound))


def _warn_of_relations(program: Program, owners: Sequence[Rule | AnyQuery]) -> None:
    heads = [atom for rule in program.rules for atom in rule.head]
    filled = {atom.relation for atom in heads} | {batch.relation for batch in program.facts}
    empty = [
        (atom, owner)
        for owner in owners
        for atom in getattr(owner, "reads", ())
        if atom.relation not in filled and not atom.relation.startswith("#")
    ]
    if not empty:
        return
    # A query also finds a relation that the program holds as a context.
    contexts = contexts_of(program.facts) | {atom.context for atom in heads}
    empty = [(a, o) for a, o in empty if isinstance(o, Rule) or padded(a).context not in contexts]
    if empty:
        names, notices = Names(program.prefixes), Notices()
        known = {names.term(name).casefold(): names.term(name) for name in filled - {QUAD}}
        first = names.term(empty[0][0].relation).casefold()
        hint = (
            f"did you mean {known[first]}?" if first in known else near_miss(first, known.values())
        )
        cause = "filled by no data and no rule"
        kind = Kind(f"relation is {cause}", f"relations are {cause}", hint)
        for atom, _ in empty:
            notices.note(kind, names.term(atom.relation), lambda: empty[0][1].position)
        notices.warn()
