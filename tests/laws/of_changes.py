"""Laws about what more or fewer quads and rules do to the answers."""

from dataclasses import replace

from asp_quads.jobs import questions
from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Program
from asp_quads.model.queries import over_dataset, over_union
from tests.laws.of_questions import dataset_among
from tests.laws.trial import both_ways, law, loaded, rows, watch_size, with_quads
from tests.support.changing import try_changes
from tests.support.chasing import parsed_query
from tests.support.generate import iris
from tests.support.mixed import ONE
from tests.support.mixed_reference import Branch, MixedRule
from tests.support.reference import is_variable

FAR, NEXT, OWNS, ALONE, AGE, ELSEWHERE = iris("far next owns alone age elsewhere")


@law(least=16, share=0.26)
def more_data_or_rules_remove_no_answer(trial):
    if trial.system.has_negation or not trial.is_chase_independent:
        return False
    facts, rules = ([x for x in part if trial.generator.chance(0.8)] for part in trial.system[:2])
    clashes, answers = trial.truth
    fewer_clashes, fewer = trial.asked(loaded(trial.system._replace(facts=facts, rules=rules)))
    assert fewer_clashes <= clashes
    assert all(map(set.issubset, map(trial.lasting, fewer), answers))
    return True


@law(least=80, share=0.26)
def adding_equals_loading_together(trial):
    truth = trial.truth
    facts = trial.pick.sample(trial.system.facts, len(trial.system.facts))
    run = trial.chased(with_quads(trial.program, facts[::3]))
    for batch in (facts[1::3], facts[2::3]):
        rows(run, trial.queries[0])
        run.add(with_quads(Program(), batch))
        if run.stop:
            raise run.stop
    assert trial.result(run) == truth
    return True


@law(least=25, share=0.2)
def changes_equal_loading_afresh(trial):
    pick, query = trial.pick, trial.pick.choice(trial.queries)
    contexts = [*trial.generator.contexts, *(fact[0] for fact in trial.system.facts)]
    graph, p = pick.choice([*contexts, "?g", "?g"]), pick.choice(trial.generator.properties)
    certain, general = both_ways(*query)
    asked = [
        *(over_union(certain), over_dataset(certain, dataset_among(trial, contexts))),
        both_ways(["?x", "?y"], [(graph, "?x", f"{p}*", "?y")])[0],
        *(parsed_query(*trial.generator.odd_query()), certain, general),
    ]
    return try_changes(trial.program, trial.strict_options, asked, pick, 3, watch_size)


def _reads_any_property(trial):
    """Such a pattern can match any quad or axiom, so nothing is unrelated to it."""
    atoms = [atom for reader in (*trial.program.rules, *trial.parsed) for atom in reader.reads]
    quads = [atom.terms for atom in atoms if atom.relation == QUAD]
    is_open = trial.generator.openness or trial.types_every_term
    return is_open or any(is_variable(quad[2]) for quad in quads)


@law(least=4, share=0.033)
def unrelated_quads_past_the_thresholds_change_nothing(trial):
    if trial.system.schema or _reads_any_property(trial):
        return False
    padded = with_quads(trial.program, trial.system.facts + trial.generator.padding())
    assert trial.truth == trial.asked(padded)
    return True


def _unrelated_rules(c):
    """Return rules that end and rules that do not, over properties that nothing else has."""
    link, owned = Branch(((c, "?x", NEXT, "?y"),)), Branch(((c, "?x", OWNS, "?y"),))
    alone = ((c, "?x", ALONE, "?x"),)
    ending = [
        MixedRule([link], ((c, "?x", OWNS, "!n"),)),
        MixedRule([link._replace(unless=((c, "?y", OWNS, "?v"),))], alone),
        MixedRule([owned._replace(tally=("?x", "?k"))], ((c, "?x", ALONE, "?k"),)),
    ]
    endless = [
        MixedRule([link], ((c, "?y", NEXT, "!n"),)),
        MixedRule(
            [Branch(((c, "?x", AGE, "?y"),), successor=("?y", "?w"))], ((c, "?x", AGE, "?w"),)
        ),
    ]
    observing = MixedRule([owned._replace(on_terms=True, check=("blank", "?y"))], alone)
    return ending, endless, observing


@law(least=80, share=0.33)
def unrelated_contexts_and_rules_change_nothing(trial):
    """Not even endless rules may cost an answer, or the proof that the answers are complete."""
    system, generator = trial.system, trial.generator
    if _reads_any_property(trial):
        return False
    # A schema holds in a new context too, and under a semantics any property may bear on another.
    c = trial.pick.choice(generator.contexts)
    c = c if system.schema or (not generator.has_semantics and generator.chance(0.5)) else FAR
    ending, endless, observing = _unrelated_rules(c)
    rules = [rule for rule in ending if generator.chance(0.5)]
    # A clash or a merge could come of them, so under a semantics only the bounds can prove more.
    semantics = trial.program.semantics
    is_apart = semantics.of(c) == "simple" and not (system.has_equality and semantics.has_rules)
    rules += [rule for rule in (endless if is_apart else endless[:1]) if generator.chance(0.6)]
    more = system._replace(
        facts=[*system.facts, (c, FAR, NEXT, ELSEWHERE), (c, FAR, AGE, ONE)],
        rules=trial.pick.sample([*system.rules, *rules], len(system.rules) + len(rules)),
        nemo=(*system.nemo, *[observing] * generator.chance(0.4)),
    )
    outcome = questions.query(
        loaded(more), trial.parsed, replace(trial.options, bounds=True), trial.monitor
    )
    if outcome.stop and not is_apart:
        pairs = zip(outcome.value, trial.truth[1], strict=True)
        assert all(trial.lasting(found.rows) <= whole for found, whole in pairs)
        return False
    assert outcome.stop is None
    assert (bool(outcome.clashes), [set(found.rows) for found in outcome.value]) == trial.truth
    return True
