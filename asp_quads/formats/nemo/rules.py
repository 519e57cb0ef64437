"""Makes rules of the statements of a .rls file.

An expression in an atom becomes a variable and an equation. An aggregate becomes two rules: one
defines the distinct tuples of its group and arguments, and the other aggregates those.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import count

from asp_quads.errors import InputError, near_miss
from asp_quads.formats.collector import Collector, logic_atom
from asp_quads.formats.nemo.bodies import Test, arranged, identified
from asp_quads.formats.nemo.constants import Constants, simplified
from asp_quads.formats.nemo.parser import Parser
from asp_quads.formats.nemo.syntax import RESULT, Aggregate, Comparison, Pattern, Statement
from asp_quads.formats.tokens import Token
from asp_quads.model.atoms import Atom, variables_of
from asp_quads.model.bodies import NEMO, Aggregation, Bind, Body, SetFunction
from asp_quads.model.definitions import define
from asp_quads.model.rules import Rule
from asp_quads.model.terms import UNBOUND, Term, is_existential, is_variable
from asp_quads.nemo.formulas import Formula, call, substituted, to_expression, variables_in
from asp_quads.nemo.values import FALSE, TRUE


def to_atom(pattern: Pattern, terms: Iterable[Term], parser: Parser, collector: Collector) -> Atom:
    arity = len(pattern.arguments)
    if collector.arities.get(pattern.predicate, (None,))[0] != arity:
        collector.note_arity(pattern.predicate, arity, parser.position(pattern.token))
    return logic_atom(pattern.predicate, tuple(terms))


class RuleBuilder:
    def __init__(
        self, statement: Statement, parser: Parser, collector: Collector, constants: Constants
    ) -> None:
        self._statement = statement
        self._parser = parser
        self._collector = collector
        self._constants = constants
        self._tokens = parser.tokens[statement.tokens.start : statement.tokens.stop]
        self._position = parser.position(self._tokens[0])
        comment = parser.rule_name(statement.tokens.start)
        self._name = statement.name or comment or str(self._position)
        self._numbers = count(1)
        self._tests: list[Test] = []
        self._same: Mapping[Term, Term] = {}

    def rules(self, calls: Collection[Pattern]) -> list[Rule]:
        """`calls` are the patterns of the body that call a function."""
        statement = self._statement
        self._check_terms()
        self._same = identified(self._plain_equations())
        head = [self._atom(pattern) for pattern in statement.head]
        atoms, denied = [], []
        for literal in statement.body:
            if isinstance(literal, Comparison):
                self._compare(literal)
            elif literal in calls:
                formula = self._parser.applied(literal.token, literal.arguments)
                self._test(self._formula(formula, literal.token), (), literal.token)
            elif literal.is_negated:
                denied.append((self._atom(literal), self._parser.position(literal.token)))
            else:
                atoms.append(self._atom(literal))
        arguments = self._aggregated(statement.aggregate) if statement.aggregate else []
        # What is computed from the aggregate has to wait for it.
        later = [test for test in self._tests if RESULT in test.right]
        body, unsafe = arranged(atoms, denied, [t for t in self._tests if RESULT not in t.right])
        self._check_safety(body, unsafe)
        if not statement.aggregate:
            return [self._rule(head, body)]
        results = {RESULT, *(test.left[0] for test in later)}
        (holder,) = [atom for atom in head if results.intersection(atom.terms)]
        around = [variable for test in later for variable in variables_in(test.right)]
        keys = tuple(
            v for v in dict.fromkeys((*variables_of([holder]), *around)) if v not in results
        )
        owner = Rule((), (), self._name, self._position)
        rows = define(tuple(dict.fromkeys((*keys, *arguments))), [body], owner)
        function = SetFunction(statement.aggregate.name, arguments[0])
        place = self._parser.position(statement.aggregate.token)
        aggregation = Aggregation((Body(rows.head),), place, NEMO, keys, (function,), (RESULT,))
        binds = [Bind(to_expression(test.right, test.position), test.left[0]) for test in later]
        rules = [rows, self._rule([holder], Body((), (aggregation, *binds)))]
        others = [atom for atom in head if atom != holder]
        return [*rules, self._rule(others, body)] if others else rules

    def _rule(self, head: Iterable[Atom], body: Body) -> Rule:
        return Rule(tuple(dict.fromkeys(head)), (body,), self._name, self._position)

    def _plain_equations(self) -> Iterable[tuple[Term, Term]]:
        for literal in self._statement.body:
            if isinstance(literal, Comparison) and literal.function == "EQUALITY":
                left, right = (self._formula(side, literal.token) for side in literal[1:3])
                if len(left) == len(right) == 1 and UNBOUND not in left + right:
                    yield left[0], right[0]

    def _formula(self, formula: Formula, token: Token) -> Formula:
        return simplified(substituted(self._constants.filled(formula, token), self._same))

    def _atom(self, pattern: Pattern) -> Atom:
        formulas = [self._formula(argument, pattern.token) for argument in pattern.arguments]
        terms = [
            f[0] if len(f) == 1 and f[0] else self._stand_in(f, pattern.token) for f in formulas
        ]
        return to_atom(pattern, terms, self._parser, self._collector)

    def _aggregated(self, aggregate: Aggregate) -> list[Term]:
        formulas = [self._formula(argument, aggregate.token) for argument in aggregate.arguments]
        return [
            f[0] if len(f) == 1 and is_variable(f[0]) else self._stand_in(f, aggregate.token)
            for f in formulas
        ]

    def _stand_in(self, formula: Formula, token: Token) -> Term:
        """A variable for the value."""
        if node := next(filter(is_existential, formula), None):
            raise self._error(f"the existential {node} cannot stand in an expression", node)
        variable = f"?::value{next(self._numbers)}"
        self._tests.append(Test((variable,), formula, self._parser.position(token)))
        return variable

    def _compare(self, comparison: Comparison) -> None:
        left, right = (self._formula(side, comparison.token) for side in comparison[1:3])
        is_equation = comparison.function == "EQUALITY"
        if is_equation and left == right and len(left) == 1 and left[0]:
            return
        if is_equation and variables_in(left + right):
            self._test(left, right, comparison.token)
        else:
            formula = (*left, *right, call(comparison.function, 2))
            self._test(simplified(formula), (), comparison.token)

    def _test(self, left: Formula, right: Formula, token: Token) -> None:
        if not right and len(left) == 1:
            if left == (TRUE,):
                return
            left = (FALSE,)
        self._tests.append(Test(left, right, self._parser.position(token)))

    def _check_terms(self) -> None:
        is_body = False
        for token in self._tokens:
            is_body |= token.text == ":-" and token.kind == "pair"
            if token.kind == "blank" and self._parser.blanks is not None:
                hint = "write !y to invent one"
                raise self._parser.error("a rule cannot hold a blank node", token, hint)
            if token.kind == "variable" and is_existential(token.text):
                if is_body:
                    cause = f"the existential {token.text} cannot stand in a body"
                    raise self._parser.error(cause, token)
                if self._statement.aggregate:
                    what = f"an aggregate in a rule that invents a node ({token.text})"
                    raise self._parser.refuse(what, token, "split the rule in two")

    def _check_safety(self, body: Body, unsafe: list[Test]) -> None:
        bound = set(body.bound)
        known = {t.text for t in self._tokens if self._same.get(t.text, t.text) in bound}
        for token in self._tokens:
            if token.text == ":-" and token.kind == "pair":
                break
            term = self._same.get(token.text, token.text)
            is_universal = token.kind == "variable" and term.startswith("?")
            if (is_universal and term not in bound) or token[:2] == ("word", "_"):
                if culprit := self._culprit(unsafe, bound, term):
                    raise culprit
                hint = near_miss(token.text, known) or "write !y to invent a node"
                cause = f"the body does not bind the head variable {token.text}"
                raise self._parser.error(cause, token, hint)
        if culprit := self._culprit(unsafe, bound):
            raise culprit

    def _culprit(
        self, unsafe: list[Test], bound: set[Term], target: Term = ""
    ) -> InputError | None:
        """The unbound variable that a test reads; with a `target`, in an equation for that."""
        for test in unsafe:
            sides = sorted((test.left, test.right), key=len, reverse=True)
            if target and (target,) not in sides:
                continue
            variable = next(v for v in variables_in(sides[0] + sides[1]) if v not in bound)
            name = "_" if variable.startswith("?:") else variable
            hint = near_miss(name, {v for v in bound if not v.startswith("?:")})
            return InputError(
                f"nothing binds {name}, which an expression reads", test.position, hint
            )
        return None

    def _error(self, cause: str, text: str) -> InputError:
        return self._parser.error(cause, next(t for t in self._tokens if t.text == text))
