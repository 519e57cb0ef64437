"""What the readers of .rls, DLGP and ChaseBench share: atoms, and rules made of them."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence

from asp_quads.formats import tokens
from asp_quads.formats.collector import Collector, logic_atom
from asp_quads.formats.logic.equalities import rules_with_equality, solved
from asp_quads.formats.source import Source
from asp_quads.formats.tables.cells import BOOLEANS
from asp_quads.formats.tokens import Token, TokenReader
from asp_quads.model.atoms import Atom, variables_of
from asp_quads.model.bodies import Body, Values
from asp_quads.model.equality import EQUALS
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term, is_bare_name, is_variable

_COMPARISONS = ("<", ">", "<=", ">=", "!=")
_ARITHMETIC = ("+", "-", "*", "/")


def logic_lexicon(**own: str) -> re.Pattern[str]:
    return tokens.lexicon(
        **own,
        iri=tokens.IRI,
        string=tokens.STRING,
        pair=r":-|\^\^|[<>!]=",
        blank=tokens.BLANK,
        prefixed=tokens.PREFIXED,
        number=rf"(?:{tokens.NUMBER})(?!\w)",
        word=tokens.WORD,
        tag=tokens.TAG,
    )


class LogicReader(TokenReader, ABC):
    def __init__(self, source: Source, pattern: re.Pattern[str], collector: Collector) -> None:
        super().__init__(source, pattern)
        self.collector = collector
        self.blanks = collector.blank_scope()
        self.facts: list[Atom] = []

    @abstractmethod
    def statement(self) -> None: ...

    @abstractmethod
    def term(self) -> Term: ...

    def read(self) -> None:
        while self.next.kind != "end":
            self.statement()
        self.collector.add_facts(self.facts, self.source.name)
        self.collector.prefixes.update(self.prefixes)

    def refuse(self, what: str, token: Token, hint: str = "") -> Exception:
        return self.error(f"{what} is not supported", token, hint)

    def declaration(self, directive: Token) -> bool:
        """Read the rest of @prefix or @base. False for any other directive."""
        reader = {"@PREFIX": self.declare_prefix, "@BASE": self.declare_base}.get(directive.keyword)
        if reader:
            reader()
        return reader is not None

    def name_or_constant(self) -> Term:
        token = self.next
        if token.text in BOOLEANS:
            return BOOLEANS[self.take().text]
        if token.kind == "word":
            return self.named(self.take().text, token)
        constant = self.constant()
        if constant is None:
            raise self.expected("a term")
        return constant

    def predicate(self) -> str:
        token = self.next
        if token.kind == "word":
            name = self.named(self.take().text, token)
        elif token.kind in ("iri", "prefixed"):
            name = self.iri()
        else:
            raise self.expected("a predicate")
        # Relation names that start with '#' are the reasoner's own, so these keep their brackets.
        return name[1:-1] if is_bare_name(name) and name[1] not in "#>" else name

    def arguments(self) -> Row:
        self.expect("(")
        found: list[Term] = []
        while not self.accept(")"):
            if found and not self.accept(","):
                if self.next.text.startswith("("):
                    raise self.refuse("a function term", self.peek(-1))
                if self.next.text[:1] in _ARITHMETIC:
                    raise self.refuse("arithmetic", self.next, "a .ru rule can use BIND")
                raise self.expected("',' or ')'")
            found.append(self.term())
        return tuple(found)

    def atom(self) -> Atom:
        token, sign = self.next, self.peek(1)
        if sign.text == "=":
            raise self.refuse("an equality in this place", token)
        if sign.text in _COMPARISONS:
            raise self.refuse("a comparison", token, "a .ru rule can use FILTER")
        predicate = self.predicate()
        terms = self.arguments()
        if self.collector.arities.get(predicate, (None,))[0] != len(terms):
            self.collector.note_arity(predicate, len(terms), self.position(token))
        if self.next.text in ("|", ";"):
            raise self.refuse("disjunction", self.next)
        return logic_atom(predicate, terms)

    def atoms(self) -> list[Atom]:
        found = [self.atom()]
        while self.accept(","):
            found.append(self.atom())
        return found

    def atoms_and_equalities(self) -> list[Atom]:
        found: list[Atom] = []
        while not found or self.accept(","):
            start = self.index
            if self.peek(1).text.startswith("(") or self.next.kind == "end":
                found.append(self.atom())
                continue
            left = self.term()
            if self.accept("="):
                found.append(Atom(EQUALS, (left, self.term())))
            else:
                self.index = start
                found.append(self.atom())
        return found

    def add_rule(self, head: Sequence[Atom], body: Body, start: int, label: str = "") -> None:
        """Add the rule that starts at the token `start`. Its head-only variables invent."""
        position = self.position(self.tokens[start])
        name = label or self.rule_name(start) or str(position)
        if any(atom.relation == EQUALS for atom in (*head, *body.atoms)):
            parts = rules_with_equality(head, body, position)
        else:
            parts = [(head, body)]
        for head, body in parts:
            bound = set(body.bound)
            invented = {v: "!" + v[1:] for v in variables_of(head) if v not in bound}
            head = tuple(dict.fromkeys(atom.substitute(invented) for atom in head))
            self.collector.rules.append(Rule(head, (body,), name, position))

    def add_query(self, answer: Row, atoms: Sequence[Atom], first: Token, name: str) -> None:
        body, values = solved(Body(tuple(atoms)))
        terms = [values.get(term, term) for term in answer]
        if missing := [term for term in terms if is_variable(term) and term not in body.bound]:
            raise self.error(f"the body does not bind the answer variable {missing[0]}", first)
        constants = {term: f"?_{i}" for i, term in enumerate(terms, 1) if not is_variable(term)}
        if constants:
            body = body.joined(Body((), (Values(tuple(constants.values()), (tuple(constants),)),)))
        variables = tuple(constants.get(term, term) for term in terms)
        query = Query(variables, (body,), name, self.position(first), is_ask=not answer)
        self.collector.queries.append(query)
