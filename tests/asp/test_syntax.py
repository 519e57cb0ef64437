"""Encodings are read as clingo reads them."""

import pytest

from asp_quads.asp.syntax import UNEQUAL, Variable, parse_rules


def test_punctuation_in_strings_and_comments_is_not_syntax():
    text = '%* p("no").\n*% p("a.b, (c)", X) :- % q(X).\n  q(X, "%"),\n  X!="Y".\n\nq("é").'
    rule, fact = parse_rules(text)
    assert rule == (2, ("p", ("a.b, (c)", "X")), [("q", ("X", "%")), (UNEQUAL, ("X", "Y"))])
    assert [isinstance(term, Variable) for term in rule.body[1].arguments] == [True, False]
    assert fact == (6, ("q", ("é",)), [])


def test_a_negated_atom_keeps_its_sign():
    (rule,) = parse_rules("p(X) :- q(X), not r(X).")
    assert rule.body == [("q", ("X",)), ("not r", ("X",))]


@pytest.mark.parametrize(
    "rule",
    [
        "p(X) :- q(X), not not r(X).",
        "not p(X) :- q(X).",
        "p(X) :- q(X, Y), not X != Y.",
        "p(f(X)) :- q(X).",
        "p(1).",
        "p(X) :- q(X, Y), X < Y.",
        "p(X) :- q(X, Y), X != Y != X.",
        "{ p(X) } :- q(X).",
        ":- q(X).",
        "-p(X) :- q(X).",
        "p(X) :- q(X) : r(X).",
    ],
)
def test_what_the_rule_model_cannot_hold_is_refused(rule):
    with pytest.raises(ValueError, match="not a rule of flat atoms"):
        parse_rules(rule)
