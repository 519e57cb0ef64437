"""Repairs are consistent, and as small as can be."""

from itertools import combinations

import pytest
from rdflib import RDF, Namespace

from asp_quads import Inconsistent, InputError
from asp_quads.explain.repair import repair
from asp_quads.model.options import Options
from asp_quads.reasoning.monitor import Monitor
from tests.support.asking import system
from tests.support.chasing import program
from tests.support.generate import E, Generator, System
from tests.support.reference import Chase, Rule, TooLarge
from tests.support.seeds import assume, seeded

X = Namespace(E)


def is_consistent(facts, lower, upper):
    chase = Chase(lower, set(facts))
    outcomes = [chase.run("skolem")]
    chase.rules = lower + upper
    outcomes.append(chase.run("skolem"))
    assume("unsafe" not in outcomes)
    return "inconsistent" not in outcomes


@pytest.mark.parametrize("with_negation", [False, True])
@seeded(120)
def test_repairs_are_as_small_as_brute_force_finds(with_negation, seed):
    generator = Generator(seed, constraints=0)
    facts, rules = generator.system(7)
    constraints = [
        Rule(generator.body((1, 2, 2)), (), generator.body((1,)) if with_negation else ())
        for _ in range(2)
    ]
    trusted = set(generator.random.sample(generator.contexts, seed % 2))
    free = [fact for fact in facts if fact[0] not in trusted]
    choices = (drop for n in range(len(free) + 1) for drop in combinations(free, n))
    try:
        best = next(
            (d for d in choices if is_consistent(set(facts) - set(d), rules, constraints)), None
        )
    except TooLarge:
        assume(False)
    source = program(System(facts, rules + constraints).text())
    trusted &= {fact[0] for fact in facts}
    if best is None:
        with pytest.raises(Inconsistent, match="no repair exists"):
            repair(source, trusted, Options(), Monitor())
    else:
        found = repair(source, trusted, Options(), Monitor())
        assert len(found) == len(best)
        assert set(found) <= set(free)
        assert is_consistent(set(facts) - set(found), rules, constraints)


def test_a_repair_reckons_with_the_trigger_that_it_wakes():
    source = system("""INSERT DATA { :a a :P ; :boss :b . :b a :Boss . GRAPH :law { :x :bans :Boss } } ;
        INSERT { ?x :boss [ a :Boss ] } WHERE { ?x a :P } ;
        INSERT { } WHERE { ?x :boss ?y . ?y a ?c . GRAPH :law { :x :bans ?c } }""")
    dropped = source.repair(trust=X.law)
    assert len(dropped) == 2
    assert (X.a, RDF.type, X.P) in [quad[:3] for quad in dropped]
    with pytest.raises(InputError, match=f"did you mean <{E}law>"):
        source.repair(trust=X.lwa)
