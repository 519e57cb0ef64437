"""Translations keep the certain answers."""

import json
import subprocess
import sys

import clingo
import pytest

from asp_quads import InputError, QuadSystem, SafetyViolation
from asp_quads.asp.readable import ReadableTerms
from asp_quads.model.options import Options
from asp_quads.reasoning.run import Run
from asp_quads.translate import translate
from tests.support.asking import PREFIXES, system
from tests.support.chasing import expected, facts_of, parsed_query, program, run_here
from tests.support.command import cli
from tests.support.generate import E, Generator
from tests.support.places import CASES
from tests.support.reference import is_variable
from tests.support.seeds import assume, seeded
from tests.support.strata import random_strata


def stock_model(text):
    """The shown atoms of the program's one model, or None."""
    control = clingo.Control(["0"], logger=lambda _, message: pytest.fail(message))
    control.add(text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as handle:
        models = [set(map(str, model.symbols(shown=True))) for model in handle]
    assert len(models) <= 1
    return models[0] if models else None


def readable(facts):
    terms = ReadableTerms()
    return {
        f"quad({','.join(terms[t] for t in fact)})"
        for fact in facts
        if all(isinstance(t, str) for t in fact)
    }


def canonical(rule):
    names = {}
    atoms = [
        sorted(part, key=lambda a: [t[0] if is_variable(t) else t for t in a.terms])
        for part in (rule.reads, rule.head)
    ]
    return rule.name, [
        [
            [names.setdefault(t, t[0] + str(len(names))) if is_variable(t) else t for t in a.terms]
            for a in part
        ]
        for part in atoms
    ]


@pytest.mark.parametrize("target", ["ru", "rls", "dlgp"])
@seeded(100)
def test_writing_and_reading_back_gives_the_same_system(target, seed):
    generator = Generator(seed)
    generator.open_graphs *= target == "ru"
    generated = generator.system()
    # In .rls, a rule with no body and no variable is a fact.
    assume(target != "rls" or all(rule.body or rule.existentials for rule in generated.rules))
    first = program(generated.text())
    second = program(translate(first, target)[0], target)
    assert list(map(canonical, second.rules)) == list(map(canonical, first.rules))
    assert len(set(second.atoms())) == len(generated.facts)
    wanted, chase = expected(generated, "skolem")
    assume(wanted == "done")
    selected, patterns = generator.query()
    found = Run(second, Options("skolem")).start().answer(parsed_query(selected, patterns)).rows
    # DLGP has no labels for blank nodes.
    blur = lambda rows: sorted([t[0] if t[0] == "_" else t for t in row] for row in rows)  # noqa: E731
    assert blur(found) == blur(chase.answers(selected, patterns))


@seeded(100)
def test_the_logic_program_has_the_chase_as_its_model(seed):
    generated = Generator(seed).system()
    wanted, chase = expected(generated, "skolem")
    assume(wanted == "done" or not any(rule.existentials for rule in generated.rules))
    model = stock_model(translate(program(generated.text()), "lp")[0])
    if wanted == "inconsistent":
        assert model is None
    else:
        assert {atom for atom in model if "invented(" not in atom} == readable(chase.facts)


@seeded(40)
def test_conditions_survive_translation(seed):
    data, strata = random_strata(Generator(seed).random)
    text = PREFIXES + " ;\n".join([data, *(rule for rules in strata for rule in rules)])
    facts = facts_of(run_here(text)[1])
    assert facts_of(run_here(translate(program(text), "ru")[0])[1]) == facts
    assert stock_model(translate(program(text), "lp")[0]) == readable(facts)


def test_stock_clingo_runs_the_program_local_rules_included(tmp_path):
    folder = CASES / "semantics/schema-from-a-rule"
    options = ["--to", "lp", "--semantics", "owl-rl", "-o", tmp_path / "chase.lp"]
    assert cli("translate", "data.trig", "rules.ru", *options, cwd=folder).returncode == 0
    done = subprocess.run(
        [sys.executable, "-m", "clingo", tmp_path / "chase.lp", "--outf=2"], capture_output=True
    )
    atoms = json.loads(done.stdout)["Call"][0]["Witnesses"][0]["Value"]
    assert [
        atom.split('"')[3]
        for atom in atoms
        if atom.endswith('#type"),iri("http://example.org/Patient"))')
    ] == [E + "rex"]
    assert done.stderr == b""


def test_lp_needs_a_proof_that_the_skolem_chase_ends():
    with pytest.raises(SafetyViolation, match="not proved to end"):
        QuadSystem.load(CASES / "chase/endless-rule-satisfied").translate("lp")
    unsafe_but_finite = QuadSystem.load(CASES / "chase/blank-data-in-vectors")
    assert len(stock_model(unsafe_but_finite.translate("lp"))) == 8


def test_lp_hides_nodes_that_are_too_long_to_print():
    rules = [f"p{n + 1}(!a, !b, ?x), from{n}(!a, ?y, ?z) :- p{n}(?x, ?y, ?z) ." for n in range(40)]
    text = QuadSystem.parse(
        "p0(a, b, c) . done(yes) :- p40(?x, ?y, ?z) ." + "".join(rules), "rls"
    ).translate("lp")
    assert 'fact("done",(iri("yes"),))' in stock_model(text)


def test_relations_of_lower_arity_are_padded_and_come_back():
    text = "person(ann) . age(ann, 34) . ready() . parent(?x, !y), <urn:x:known>(?x) :- person(?x), age(?x, ?n), ready() ."
    original = QuadSystem.parse(text, "rls")
    as_quads = QuadSystem.parse(original.translate("ru"), "ru")
    assert as_quads.translate("rls").replace("y_1", "y") == original.translate("rls")
    papers_form = "ASK { GRAPH <urn:asp-quads:relation:parent> { ?x ?y <urn:asp-quads:pad> } }"
    assert as_quads.query(papers_form).askAnswer
    for source in (original, as_quads):
        rows = source.query("?(X, N) :- parent(X, Y), age(X, N).", format="dlgp")
        assert [tuple(map(str, row)) for row in rows] == [("ann", "34")]


@pytest.mark.parametrize(
    ("text", "format", "target", "cause"),
    [
        ("p(?a,?b,?c,?d) :- q(?a,?b,?c,?d) .", "rls", "ru", "arity 4"),
        (
            "<urn:c>(?s,!p,?o) :- <urn:d>(?s,?q,?o) .",
            "rls",
            "ru",
            "existential variable as a predicate",
        ),
        ("p(?x) :- q(?x), ~r(?x) .", "rls", "dlgp", "negation"),
        (
            "INSERT { ?s ?p ?o } WHERE { GRAPH ?g { ?s ?p ?o } }",
            "ru",
            "rls",
            "GRAPH with a variable",
        ),
        ("INSERT { ?s ?p 1 } WHERE { ?s ?p ?o FILTER(?o > 1) }", "ru", "dlgp", "FILTER"),
    ],
)
def test_what_the_target_cannot_say_is_an_error(text, format, target, cause):
    with pytest.raises(InputError, match=rf"<text>:1:\d+: {target} cannot say .*{cause}"):
        QuadSystem.parse(text, format).translate(target)


def test_translate_says_when_it_leaves_the_local_rules_out():
    with pytest.warns(UserWarning, match=r"local semantics \(rdfs\) are left out"):
        system("INSERT DATA { :a :b :c }", semantics="rdfs").translate("rls")
