"""Laws that say that no shortcut, strategy or split changes a result."""

from contextlib import suppress
from dataclasses import replace

import pytest

from asp_quads import InputError
from asp_quads.jobs import questions
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.bodies import Body, Negation
from asp_quads.model.dependencies import refuse_cycles
from asp_quads.model.options import STRATEGIES
from asp_quads.model.program import batches
from asp_quads.model.queries import over_union
from asp_quads.reasoning.querying import answer_on_relevant_rules
from asp_quads.reasoning.result import read_out
from asp_quads.splitting.planner import Obstacle
from tests.laws.trial import ENDS, MERGES_BLANKS, NAMES_CLASH, REFUSED, both_ways, law, read
from tests.support.changing import up_to_labels
from tests.support.chasing import parsed_query
from tests.support.generate import query_text
from tests.support.mixed_reference import LOCAL_RULES, MixedChase, value
from tests.support.reference import is_variable
from tests.support.splitting import split_run


def suits_the_reference(trial):
    """It has no axioms and no turns, and it invents in an order of its own."""
    generator, system = trial.generator, trial.system
    if generator.has_semantics and (generator.openness or trial.types_every_term):
        return False
    if (
        not set(system.regimes.values()) <= LOCAL_RULES.keys()
        or trial.plain.engine.plan.schedule.turns
    ):
        return False
    has_no_order = trial.strategy == "skolem" and not (system.has_equality or trial.has_horn)
    return has_no_order or trial.is_chase_independent


def reference_chase(trial):
    return MixedChase(trial.system, tests_heads=trial.is_chase_independent)


@law(least=300, kinds=(ENDS, MERGES_BLANKS))
def the_reference_chase_agrees(trial):
    if not suits_the_reference(trial):
        return False
    clashes, answers = trial.truth
    reference = reference_chase(trial)
    assert reference.is_inconsistent == clashes
    for query, found in zip(trial.queries, answers, strict=True):
        assert _comparable(trial, reference.answers(*query)) == _comparable(trial, found)
    if len({name == "simple" for name in trial.system.regimes.values()}) == 1:
        merged = trial.plain.answer(over_union(trial.parsed[0])).rows
        wanted = reference.answers(*trial.queries[0], is_union=True)
        assert _comparable(trial, merged) == _comparable(trial, wanted)
    return True


def _comparable(trial, answers):
    """The reference has labels of its own for what BNODE gives.

    Nor does it have `x owl:sameAs x`, by which a node that merges into a literal gets every
    spelling of that value.
    """
    by_value = trial.system.has_equality and trial.program.semantics.has_owl_2

    def plain(term):
        if term.startswith("_:m"):
            return "_:m"
        return value(term) if by_value else term

    return {tuple(map(plain, row)) for row in trial.unlabelled(answers)}


@law(least=6, share=0.9, kinds=(NAMES_CLASH,))
def equal_constants_clash_by_every_route(trial):
    """A node that is equal to two constants becomes either, so the answers may differ."""
    assert trial.chase.engine.clashes and trial.asked(trial.program, 1)[0]
    assert not suits_the_reference(trial) or reference_chase(trial).is_inconsistent
    return True


@law(least=6, share=0.9, kinds=(REFUSED,))
def a_refusal_does_not_depend_on_the_shortcuts(trial):
    with pytest.raises(InputError):
        trial.chased(trial.program)
    return True


@law(least=650, kinds=(ENDS, MERGES_BLANKS))
def shortcuts_change_no_answer(trial):
    clashes, answers = trial.truth
    some = trial.pick.choice([1, 1, 3])
    assert trial.asked(trial.program, some) == (clashes, answers[:some])
    return True


@law(least=450, share=0.99, kinds=(ENDS, MERGES_BLANKS))
def shortcuts_change_no_answer_of_a_kept_chase(trial):
    assert trial.result(trial.chase) == trial.truth
    return True


@law(least=110, share=0.33)
def shortcuts_change_nothing_that_is_written(trial):
    wanted = read_out(trial.plain).select(trial.program, False, False)
    options, monitor = trial.options, trial.monitor
    outcome = questions.chase(trial.program, options, False, False, monitor)
    assert bool(outcome.clashes) == trial.truth[0]
    # Of two triggers that differ only by owl:sameAs either may fire, and so give its label.
    if not trial.has_horn:
        assert outcome.value == read_out(trial.chase).select(trial.program, False, False)
    assert up_to_labels(outcome.value) == up_to_labels(wanted)
    return True


@law(least=70, share=0.39)
def strategies_change_no_answer(trial):
    if not trial.is_chase_independent or (trial.may_invent and not trial.tries_skolem):
        return False
    # The paper's order takes a level for each axiom of each context.
    is_quick = not trial.generator.has_semantics or trial.generator.chance(0.01)
    others = [
        one for one in STRATEGIES if one != trial.strategy and (is_quick or one != "sequential")
    ]
    strategy = trial.pick.choice(others)
    assert trial.truth == trial.result(trial.chased(trial.program, strategy=strategy))
    return True


@law(least=60, share=0.8)
def several_jobs_change_nothing(trial):
    """It counts only if two runs or more had facts of their own."""
    pick, program, options = trial.pick, trial.program, trial.options
    shown, jobs = (pick.random() < 0.3, pick.random() < 0.3), pick.choice([2, 9])
    asked = trial.parsed
    if pick.random() < 0.4:
        asked = [both_ways(*trial.queries[0])[1], over_union(asked[1])]
    was_split = False
    with suppress(Obstacle):
        run = split_run(program, options, jobs)
        several = run.chase(*shown)
        one = questions.chase(program, options, *shown, trial.monitor)
        assert (several.stop, bool(several.clashes)) == (one.stop, bool(one.clashes))
        assert up_to_labels(several.value) == up_to_labels(one.value)
        if not trial.generator.has_semantics and not trial.may_invent:
            assert several.clashes == one.clashes
        was_split = run.executor.runs_with_facts > 1
    with suppress(Obstacle):
        queries, run = pick.choice([asked, asked, asked[-1:]]), split_run(program, options, jobs)
        several = run.query(queries)
        one = questions.query(program, queries, options, trial.monitor)
        assert bool(several.clashes) == bool(one.clashes)
        for found, wanted in zip(several.value, one.value, strict=True):
            assert up_to_labels({"": found.rows}) == up_to_labels({"": wanted.rows})
        was_split |= run.executor.runs_with_facts > 1
    return was_split


def _has_named_property(atom):
    return atom.relation == QUAD and atom.terms[2].startswith("<")


@law(least=25, share=0.95)
def a_context_is_a_set_of_relations(trial):
    """Relations have shortcuts of their own: their columns are dropped, and their copies."""
    atoms = [a for rule in trial.program.rules for a in (*rule.head, *rule.reads)]
    # What a rule with a negation concludes is asked for too, as the three queries may miss it.
    heads = [atom for rule in trial.program.rules if rule.stratified for atom in rule.head]
    more = [
        (["?x"], [(a.context, "?x", a.terms[2], "?y")]) for a in heads if _has_named_property(a)
    ]
    asked = [parsed_query(*query) for query in (*trial.queries, *more[:1])]
    asked = [query for query in asked if not any(is_variable(a.context) for a in query.reads)]
    atoms += [atom for query in asked for atom in query.reads]
    quads = [atom.terms for atom in atoms if atom.relation == QUAD]
    if any(is_variable(quad[0]) for quad in quads) or trial.system.schema:
        return False
    if any(rule.only_triples for rule in trial.program.rules):
        return False
    with_open_property = {quad[0] for quad in quads if is_variable(quad[2])}

    def as_relation(atom):
        if atom.relation != QUAD or trial.program.semantics.of(atom.context) != "simple":
            return atom
        context, subject, verb, object_ = atom.terms
        if context in with_open_property:
            return Atom(f"all of {context}", (subject, verb, object_))
        return Atom(f"{verb} of {context}", (subject, object_))

    def moved(atoms):
        return tuple(map(as_relation, atoms))

    def bodies(owner):
        return tuple(
            Body(moved(b.atoms), tuple(map(condition, b.conditions))) for b in owner.bodies
        )

    def condition(old):
        return replace(old, bodies=bodies(old)) if isinstance(old, Negation) else old

    rules = [replace(r, head=moved(r.head), bodies=bodies(r)) for r in trial.program.rules]
    # A local rule with an open property is on a cycle only by its data, but a relation is always.
    refuse_cycles(rules)
    source = replace(trial.program, facts=batches(moved(trial.program.atoms())), rules=rules)
    for query in asked:
        wanted = trial.truth[0], [set(trial.plain.answer(query).rows)]
        assert trial.answered(source, [replace(query, bodies=bodies(query))]) == wanted
    return bool(asked)


@law(least=16, share=0.33)
def a_general_query_needs_only_its_relevant_rules(trial):
    if trial.truth[0] or trial.may_invent:
        return False
    (selected, patterns), (_, others) = trial.pick.sample(trial.queries, 2)
    inner = query_text([], others).partition("{")[2]
    keyword = trial.pick.choice(
        ["OPTIONAL", "MINUS", "FILTER NOT EXISTS", "GRAPH ?any { } OPTIONAL"]
    )
    query = read(f"{query_text(selected, patterns)[:-1]} {keyword} {{ {inner} }}")
    query = over_union(query) if trial.generator.chance(0.2) else query
    found = answer_on_relevant_rules(trial.program, query, trial.strict_options, trial.monitor)
    assert sorted(found.rows) == sorted(trial.chase.answer(query).rows), query.text
    return True
