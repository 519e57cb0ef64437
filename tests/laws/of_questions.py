"""Laws that say that the ways to ask about one chase agree."""

from dataclasses import replace

from asp_quads import Inconsistent, InputError
from asp_quads.errors import Stopped
from asp_quads.explain import matches
from asp_quads.explain.proofs import explain, explain_match
from asp_quads.explain.repair import repair
from asp_quads.formats.loader import Loader
from asp_quads.formats.source import Source
from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Program
from asp_quads.model.queries import DatasetNames, GeneralQuery, over_dataset
from asp_quads.model.semantics import Semantics
from asp_quads.reasoning.entailment import entails
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.result import read_out
from tests.laws.trial import ENDS, NAMES_CLASH, both_ways, law, read, rows, watch_size, with_quads
from tests.support.generate import E, quads_text, query_text
from tests.support.mixed_reference import SUBCLASS, TYPE
from tests.support.reference import DEFAULT, TooLarge, is_variable, put, variables

MOST_CHASES = 40


def _may_type_a_value(selected, patterns):
    return any(verb == TYPE and s[0] in '?"' and s not in selected for _, s, verb, _ in patterns)


def dataset_among(trial, contexts):
    named = [f"<{E}report>", *(context for context in contexts if context != DEFAULT)]
    choices = (
        trial.pick.choices(contexts, k=2),
        trial.pick.choices(named, k=trial.pick.randint(0, 2)),
    )
    return DatasetNames(*(tuple(sorted(set(some))) for some in choices))


@law(least=30, share=0.33)
def a_graph_variable_is_the_union_of_the_contexts(trial):
    facts = read_out(trial.chase).select(trial.program, False, True)[QUAD]
    contexts = {quad[0] for quad in facts} - {DEFAULT}
    open_queries = [(s, p) for s, p in trial.queries if any(is_variable(q[0]) for q in p)]
    for selected, patterns in open_queries:
        graph = next(pattern[0] for pattern in patterns if is_variable(pattern[0]))
        if any(graph in pattern[1:] for pattern in patterns):
            continue
        rest = [variable for variable in selected if variable != graph]
        named = [context for context in contexts if context.startswith("<")]
        each = {
            (c, *r) for c in named for r in rows(trial.chase, (rest, put(patterns, {graph: c})))
        }
        assert {
            row for row in rows(trial.chase, ([graph, *rest], patterns)) if row[0] in named
        } == each
    return bool(open_queries)


@law(least=110, share=0.33)
def every_way_of_asking_agrees(trial):
    clashes, answers = trial.truth
    selected, patterns = trial.queries[0]
    row = trial.pick.choice(sorted(answers[0])) if answers[0] else ()
    known = {v: term for v, term in zip(selected, row, strict=False) if term.startswith("<")}
    patterns = put(patterns, known)
    wanted = bool(rows(trial.chase, ([], patterns)))
    assert wanted >= bool(answers[0])
    blanks = {variable: "_:" + variable[1:] for variable in variables(patterns)}
    goal = with_quads(Program(), put(patterns, blanks))
    if not clashes and not any(is_variable(pattern[0]) for pattern in patterns):
        assert entails(trial.program, goal, trial.strict_options, trial.monitor) == wanted
        if trial.generator.chance(0.2):
            proof = explain(trial.program, goal, trial.strict_options, trial.monitor).proof
            assert bool(proof and proof.to_text()) == wanted
    written = read_out(trial.chase).select(trial.program, False, True)[QUAD]
    again = trial.chased(
        replace(with_quads(trial.program, written), rules=()), strategy="restricted"
    )
    invented = trial.chase.engine.symbols.births.keys()
    for query, found in zip(trial.queries, answers, strict=True):
        assert {row for row in rows(again, query) if invented.isdisjoint(row)} == found
    return True


@law(least=110, share=0.33)
def a_filter_that_drops_nothing_changes_nothing(trial):
    if trial.generator.has_semantics and (trial.generator.openness or trial.types_every_term):
        return False
    invented = trial.chase.engine.symbols.births.keys()
    for query, found in zip(trial.queries, trial.truth[1], strict=True):
        # Only a conjunctive query can go through what a regime says of a literal.
        if trial.generator.has_semantics and trial.generator.literals and _may_type_a_value(*query):
            continue
        text = query_text(*query)[:-1] + "FILTER(true) }"
        general = trial.chase.answer(read(text)).rows
        assert {row for row in general if invented.isdisjoint(row)} == found
    return True


@law(least=60, share=0.2)
def a_path_is_answered_alike_by_every_route(trial):
    generator, pick = trial.generator, trial.pick
    p, q = pick.choices(generator.properties, k=2)
    path = pick.choice([f"{p}+", f"{p}/({q}|^{p})*", f"{p}/{q}?", f"{TYPE}/{SUBCLASS}*"])
    end = pick.choice(["?y", "?y", *generator.names[:1], *generator.literals[:1]])
    text = query_text(["?x", "?y"], [(pick.choice([*generator.contexts, "?g"]), "?x", path, end)])
    query, general = (read(t) for t in (text, text[:-1] + "FILTER(true) }"))
    wanted = set(trial.plain.answer(query).rows)
    assert set(trial.chase.answer(query).rows) == wanted, text
    assert trial.answered(trial.program, [query])[1] == [wanted], text
    if not (generator.has_semantics and (generator.literals or TYPE in path)):
        invented = trial.chase.engine.symbols.births.keys()
        assert set(filter(invented.isdisjoint, trial.chase.answer(general).rows)) == wanted, text
    return True


@law(least=60, share=0.2)
def a_question_changes_no_later_answer(trial):
    before = read_out(trial.chase).select(trial.program, False, True)
    for question in (trial.generator.odd_query() for _ in range(3)):
        assert rows(trial.chase, question) == rows(trial.plain, question)
    assert trial.result(trial.chase) == trial.truth
    assert read_out(trial.chase).select(trial.program, False, True) == before
    return True


@law(least=70, share=0.26)
def a_dataset_means_the_same_to_both_evaluators(trial):
    generator, pick = trial.generator, trial.pick
    if generator.has_semantics and (
        generator.openness or generator.literals or trial.types_every_term
    ):
        return False
    dataset = dataset_among(trial, generator.contexts)
    invented = trial.chase.engine.symbols.births.keys()
    graph, p = (
        pick.choice([DEFAULT, "?g", *generator.contexts]),
        pick.choice(generator.properties),
    )
    for query in (*trial.queries, (["?x", "?y"], [(graph, "?x", f"{p}+", "?y")])):
        certain, general = (
            trial.chase.answer(over_dataset(one, dataset)).rows for one in both_ways(*query)
        )
        assert set(certain) == set(filter(invented.isdisjoint, general)), (dataset, query)
    return True


@law(least=40, share=0.26)
def every_row_has_a_proof_from_the_input(trial):
    if trial.truth[0]:
        return False
    query, monitor = (
        trial.pick.choice(both_ways(*trial.pick.choice(trial.queries))),
        trial.monitor,
    )
    if not (found := sorted(trial.chase.answer(query).rows)):
        return False
    row = trial.pick.choice(found)
    if isinstance(query, GeneralQuery):
        patterns = trial.chase.answer(query._replace(traced=row)).rows
        assert set(row) <= {term for pattern in patterns for term in pattern}
        match = matches.of_patterns(patterns, query, trial.program)
    else:
        match = matches.of_answer(query, row)
    proof = explain_match(trial.program, match, trial.strict_options, monitor)
    assert {step.fact.terms for step in proof.inferences if not step.rule} <= set(
        trial.system.facts
    )
    return True


@law(least=14, share=0.45, kinds=(ENDS, NAMES_CLASH))
def a_repair_is_consistent_and_least(trial):
    if not trial.truth[0]:
        return False

    def is_consistent(without):
        kept = with_quads(trial.program, set(trial.system.facts) - set(without))
        return not trial.asked(kept, 1)[0]

    def watch(run):
        """Under a negation, the search for a repair may have to chase every subset of the quads."""
        runs.add(run)
        watch_size(run)
        if len(runs) > MOST_CHASES:
            raise TooLarge

    runs = set()
    holding = set(read_out(trial.chase).select(trial.program, False, True)[QUAD])
    clashes = trial.chase.clashes()
    assert clashes and all(fact.terms in holding for clash in clashes for fact in clash.facts)
    try:
        dropped = repair(trial.program, (), trial.strict_options, Monitor(watch))
    except Inconsistent:
        assert not is_consistent(trial.system.facts)
    else:
        assert dropped and is_consistent(dropped)
        assert not is_consistent(trial.pick.sample(dropped, len(dropped) - 1))
    return True


@law(least=14, share=0.26)
def a_rule_that_is_entailed_holds(trial):
    """The goal is one of the system's rules without its conditions, and so is often entailed."""
    rule = trial.pick.choice(trial.system.all_rules or [None])
    if trial.truth[0] or not (rule and rule.head):
        return False
    body, head = rule.branches[0].patterns, rule.head[0]
    kept = variables([head])
    if is_variable(head[0]) or not set(kept) <= set(variables(body)):
        return False
    loader = Loader()
    loader.add(
        Source(f"INSERT {{ {quads_text([head])} }} WHERE {{ {quads_text(body)} }}", "goal.ru"), "ru"
    )
    try:
        is_entailed = entails(
            trial.program, loader.finish(Semantics()), trial.strict_options, trial.monitor
        )
    except (Inconsistent, InputError, Stopped):
        return False
    if not is_entailed or trial.generator.has_semantics:
        return False
    assert rows(trial.chase, (kept, body)) <= rows(trial.chase, (kept, [head]))
    return True
