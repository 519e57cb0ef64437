"""What the writers of rule languages share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from asp_quads.errors import InputError, Position, printable
from asp_quads.formats.collector import DEFAULT_PREDICATE
from asp_quads.formats.iris import is_well_formed
from asp_quads.model import padding
from asp_quads.model.atoms import LOCAL_GRAPH, QUAD, Atom
from asp_quads.model.bodies import NEMO, Aggregation, Bind, Body, Filter
from asp_quads.model.equality import EQUALS, is_equality
from asp_quads.model.names import Names
from asp_quads.model.program import Program
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, Term, has_scheme, is_bare_name, is_iri, is_variable

_PLAIN_NAME = re.compile(r"[a-z][A-Za-z0-9_]*")


def _can_name(relation: str) -> bool:
    """Whether the name reads back as itself from between angle brackets."""
    return bool(relation) and not has_scheme(relation) and is_well_formed(relation)


def cannot_say(target: str, what: str, position: Position, hint: str = "") -> InputError:
    return InputError(f"{target} cannot say {what}", position, hint)


def refuse_turns(target: str, rules: Iterable[Rule]) -> None:
    for rule in rules:
        if rule.takes_turns and rule.stratified:
            raise cannot_say(target, "a SHACL rule that cannot be stratified", rule.position)


def needs_definitions(target: str, rule: Rule) -> InputError:
    what = "target, " * bool(rule.order) + "aggregate, OPTIONAL or path with *, +, ? or !"
    return cannot_say(target, f"this rule's {what}", rule.position, "lp can" * bool(rule.scope))


def name_comment(sign: str, rule: Rule) -> str:
    is_named = rule.name != str(rule.position)
    return f"{sign} name: {printable(rule.name)}\n" if is_named else ""


def unique_facts(program: Program) -> Iterator[tuple[Atom, Position]]:
    seen = set()
    for batch in program.facts:
        for row in batch.rows:
            if (atom := Atom(batch.relation, row)) not in seen:
                seen.add(atom)
                yield atom, Position(batch.source)


class VariableNames(dict[Term, str]):
    """Gives each variable of one rule a name that the target allows, close to its own."""

    def __init__(self, styled: Callable[[Term, str], str]) -> None:
        self._styled = styled
        self._taken: set[str] = set()

    def __missing__(self, variable: Term) -> str:
        stem = re.sub(r"^[^A-Za-z]+|[^A-Za-z0-9_]", "", variable) or "v"
        name, number = self._styled(variable, stem), len(self)
        while name.lstrip("?!") in self._taken:
            name, number = self._styled(variable, f"{stem}{number}"), number + 1
        self._taken.add(name.lstrip("?!"))
        self[variable] = name
        return name


def capitalised(variable: Term, stem: str) -> str:
    return stem[0].upper() + stem[1:]


class LogicWriter:
    """Writes atoms as .rls and DLGP do: the paper's translation tau."""

    def __init__(self, target: str, program: Program, atoms: Iterable[Atom]) -> None:
        self.target = target
        prefixes = {
            name: iri for name, iri in program.prefixes.items() if name.isalnum() or not name
        }
        self.names = Names(prefixes, re.compile(r"[A-Za-z][A-Za-z0-9_]*"))
        self._padded = padding.padded_contexts(atoms)

    def atom(self, atom: Atom, position: Position, variables: dict[Term, str]) -> str:
        if atom.context in self._padded:
            atom = padding.unpadded(atom)
        predicate, terms = atom
        if predicate == EQUALS:
            return " = ".join(variables[t] if is_variable(t) else self.constant(t) for t in terms)
        if predicate == QUAD:
            predicate, terms = DEFAULT_PREDICATE if terms[0] == DEFAULT else terms[0], terms[1:]
            if not is_iri(predicate):
                what = (
                    "GRAPH with a variable" if is_variable(predicate) else "a context with no IRI"
                )
                raise cannot_say(self.target, what, position)
        elif not is_iri(predicate) and not _can_name(predicate):
            raise cannot_say(self.target, f"a predicate called {predicate!r}", position)
        name = self.constant(predicate if is_iri(predicate) else f"<{predicate}>")
        arguments = (variables[t] if is_variable(t) else self.constant(t) for t in terms)
        return f"{name}({', '.join(arguments)})"

    def atoms(self, atoms: Iterable[Atom], position: Position, variables: dict[Term, str]) -> str:
        return ", ".join(self.atom(atom, position, variables) for atom in atoms)

    def constant(self, term: Term) -> str:
        name = term[1:-1]
        is_plain = (
            is_bare_name(term) and _PLAIN_NAME.fullmatch(name) and name not in ("true", "false")
        )
        return name if is_plain else self.names.compact(term)

    def prefixes(self, ending: str) -> str:
        lines = [f"@prefix {n}: <{iri}>{ending}\n" for n, iri in sorted(self.names.used.items())]
        return "".join(lines) + "\n" * bool(lines)

    def _only_swaps_padding(self, rule: Rule) -> bool:
        if len(rule.head) != 1 or len(rule.reads) != 1 or rule.head[0].context not in self._padded:
            return False
        return padding.unpadded(rule.head[0]) == padding.unpadded(rule.reads[0])

    def cases(self, rule: Rule) -> Iterator[tuple[Body, list[Atom]]]:
        """A body and a head for each branch of UNION and each row of VALUES."""
        refuse_turns(self.target, [rule])
        if rule.scope == LOCAL_GRAPH:
            hint = "give it for one context, as in --rules default=FILE"
            raise cannot_say(self.target, "a rule for every context", rule.position, hint)
        if (
            rule.text
            or rule.is_definition
            or (rule.scope and any(a.is_internal for a in rule.reads))
        ):
            raise needs_definitions(self.target, rule)
        if is_equality(rule) and self.target != "dlgp":
            raise cannot_say(self.target, "an equality rule", rule.position)
        for condition in rule.conditions:
            if isinstance(condition, Aggregation):
                raise cannot_say(self.target, "an aggregate", condition.position)
            if isinstance(condition, Filter | Bind):
                is_sparql = condition.expression.language != NEMO
                what = type(condition).__name__.upper() if is_sparql else "an expression"
                raise cannot_say(self.target, what, condition.expression.position)
        if self._only_swaps_padding(rule):
            return
        for body in rule.bodies:
            head = rule.head_for(body)
            for values in body.value_rows() if head or not rule.head else ():
                plain = Body(body.atoms, tuple(body.negations)).substitute(values)
                yield plain, [atom.substitute(values) for atom in head]


def all_atoms(program: Program) -> Iterator[Atom]:
    yield from program.atoms()
    for rule in program.rules:
        yield from (atom for atom in (*rule.head, *rule.reads) if not atom.is_internal)
    for query in program.queries:
        yield from query.reads if isinstance(query, Query) else ()
