"""Relations of any arity: projection, copies and demands keep the certain answers."""

import random
from dataclasses import replace

import pytest

from asp_quads import Inconsistent
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.options import Options
from asp_quads.model.queries import Query
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_queries
from tests.support import chasing
from tests.support.chasing import program
from tests.support.reference import Chase, Rule, TooLarge, variables
from tests.support.seeds import assume, seeded

ARITIES = {"s": 2, "u": 1, "p": 2, "q": 2, "r": 3, "w": 4}
CONSTANTS = ["<a>", "<b>", "<c>", "<d>"]


def atom(pick, terms, relations="uppqrw"):
    """A relation's name, and its terms padded to the one length that the reference knows."""
    name = pick.choice(relations)
    return (name, *pick.choices(terms, k=ARITIES[name]), *["-"] * (4 - ARITIES[name]))


def written(atoms):
    def term(text):
        return text[1:].upper() if text[0] in "?!" else text

    return ", ".join(
        f"{name}({', '.join(term(t) for t in terms if t != '-')})" for name, *terms in atoms
    )


def random_rule(pick, invents):
    body = tuple(
        {atom(pick, ["?x", "?y", "?z"] * 4 + CONSTANTS[:1]): 0 for _ in range(pick.randint(1, 2))}
    )
    terms = (variables(body) or CONSTANTS) * 2 + ["!n", "!m"] * (pick.random() < invents)
    return Rule(
        body, tuple({atom(pick, terms): 0 for _ in range(pick.choice([0, *[1] * 20, *[2] * 8]))})
    )


@pytest.mark.parametrize("invents", [0, 0.4])
@seeded(250)
def test_the_answers_are_those_of_the_reference(invents, seed):
    pick = random.Random(seed)
    facts = {atom(pick, CONSTANTS, "sssuppqrw") for _ in range(10)}
    copy = Rule((("s", "?x", "?y", "-", "-"),), (("p", "?x", "?y", "-", "-"),))
    rules = [copy, *(random_rule(pick, invents) for _ in range(pick.randint(2, 5)))]
    patterns = tuple(
        {atom(pick, ["?x", "?y", "?z", *CONSTANTS[:2]]): 0 for _ in range(pick.randint(1, 2))}
    )
    selected = [variable for variable in variables(patterns) if pick.random() < 0.7]
    chase = Chase(rules, set(facts))
    try:
        wanted = chase.run("skolem")
    except TooLarge:
        wanted = "unsafe"
    assume(wanted != "unsafe")
    lines = [
        f"{written(sorted(facts))}.",
        *(f"{written(r.head) or '!'} :- {written(r.body)}." for r in rules),
    ]
    source = program(
        "\n".join([*lines, f"{written([('?', *selected)])} :- {written(patterns)}."]), "dlgp"
    )
    try:
        (found,), run = answer_queries(source, source.queries, Options(), Monitor())
    except Inconsistent:
        assert wanted == "inconsistent"
    else:
        assert (wanted, run.stop, set(found.rows)) == (
            "done",
            None,
            chase.answers(selected, patterns),
        )


def test_a_selective_query_derives_only_what_it_needs():
    edges = "".join(f"edge(n{n}, n{n + 1})." for n in range(300))
    text = (
        edges
        + "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z). ?(Y) :- path(n295, Y)."
    )
    source = program(text, "dlgp")
    (found,), run = answer_queries(source, source.queries, Options(), Monitor())
    assert len(found.rows) == 5
    # Each edge is a path, since the rule for that is not recursive. All paths would be 45,150.
    assert len(run.derived()["path"]) == 300 + 4


def test_a_column_that_may_be_unbound_is_not_dropped():
    (rule,) = chasing.program(
        "INSERT { ?x <a:top> ?z } WHERE { ?x <a:p> ?y OPTIONAL { ?y <a:q> ?z } }"
    ).rules
    rule = replace(rule, head=(Atom("top", ("?x", "?z")),))
    source = replace(chasing.program("INSERT DATA { <a:a> <a:p> <a:b> }"), rules=[rule])
    query = Query(("?x",), (Body((Atom("top", ("?x", "?any")),)),), "query", rule.position)
    (found,), _ = answer_queries(source, [query], Options(), Monitor())
    assert not found.rows
