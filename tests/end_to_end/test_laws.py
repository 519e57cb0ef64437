"""Laws that hold of every system, on random ones in which all features meet.

ASP_QUADS_SYSTEMS sets how many systems are tried, and ASP_QUADS_FIRST_SEED where they start.
"""

import os
import signal
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import pytest

from asp_quads import Inconsistent, InputError
from asp_quads.classify import classifier
from asp_quads.errors import Stopped
from asp_quads.explain import matches
from asp_quads.explain.proofs import explain, explain_match
from asp_quads.explain.repair import repair
from asp_quads.formats.loader import Loader
from asp_quads.formats.local.files import RuleFiles
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.jobs import questions
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.equality import is_name_clash
from asp_quads.model.options import STRATEGIES, Options
from asp_quads.model.program import Batch, Program, batches
from asp_quads.model.queries import DatasetNames, GeneralQuery, over_dataset, over_union
from asp_quads.model.rules import Body, Negation
from asp_quads.model.scopes import EVERYWHERE
from asp_quads.model.semantics import Semantics
from asp_quads.reasoning import bounds, externals
from asp_quads.reasoning.entailment import entails
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_on_relevant_rules, answer_queries
from asp_quads.reasoning.result import read_out
from asp_quads.reasoning.run import Run
from asp_quads.splitting.planner import Obstacle
from tests.support.bounding import watch_bounds
from tests.support.changing import try_changes, up_to_labels
from tests.support.chasing import parsed_query
from tests.support.effort import effort
from tests.support.generate import E, query_text
from tests.support.mixed import IndependentGenerator, MergingGenerator, MixedGenerator
from tests.support.mixed_reference import LOCAL_RULES, SUBCLASS, TYPE, MixedChase
from tests.support.reference import DEFAULT, TooLarge, is_variable, put, variables
from tests.support.splitting import split_run
from tests.support.tunings import TUNINGS

pytestmark = pytest.mark.filterwarnings("ignore:.*(is never bound|nothing that RDF allows)")

SYSTEMS = int(os.environ.get("ASP_QUADS_SYSTEMS", effort(10, 75)))
FIRST_SEED = int(os.environ.get("ASP_QUADS_FIRST_SEED", 0))
BLOCK = min(SYSTEMS, 25)
MOST_ATOMS = 1500
MOST_LOCAL_ATOMS = 6500
PROBE_SECONDS = 0.8


def loaded(system):
    exceptions = {context: name for context, name in system.regimes.items() if context}
    semantics = Semantics(system.regimes[None], exceptions, schema=system.schema)
    loader = Loader()
    loader.add(Source(system.text(), "test.ru"), "ru")
    loader.add(Source(system.equalities(), "test.dlgp"), "dlgp")
    rules = RuleFiles(loader.rule_sources)
    for one in system.local:
        rules.add(Source(one.text(), f"local.{one.format}"), one.format, one.scope or EVERYWHERE)
    rules.finish()
    return rules.added_to(loader.finish(semantics))


def with_quads(original, quads):
    return replace(original, facts=[Batch(QUAD, list(quads))])


def watch_size(run):
    """A safe chase can be doubly exponential."""
    given = sum(len(batch.rows) for batch in run.program.facts)
    most = MOST_ATOMS + 50 * given + MOST_LOCAL_ATOMS * bool(run.local)
    if run.engine.database.grounder.atoms > most:
        raise TooLarge


def chased(source, **options):
    run = Run(source, Options(partial=True, **options)).start(watch_size)
    if run.stop:
        raise run.stop
    return run


def rows(run, query):
    return set(run.answer(parsed_query(*query)).rows)


def _both_ways(selected, patterns):
    """As a conjunctive query, and as a general one."""
    text = query_text(selected, patterns)
    return [read_query(Source(t, "query"), "query") for t in (text, text[:-1] + "FILTER(true) }")]


def _may_type_a_value(selected, patterns):
    return any(verb == TYPE and s[0] in '?"' and s not in selected for _, s, verb, _ in patterns)


class Trial:
    """One system and its queries. Each law is a method, and `truth` uses no shortcut."""

    def __init__(self, generator):
        self.generator = generator
        self.pick = self.generator.random
        while True:
            self.system = self.generator.system()
            with suppress(InputError):
                self.program = loaded(self.system)
                break
        self.queries = [self.generator.query() for _ in range(3)]
        self.may_invent = "owl-horn" in self.system.regimes.values() or any(
            rule.existentials for rule in self.program.rules
        )
        self.truth = None
        """Whether there is a clash, and the answers. None if the chase does not end soon."""

    def is_tractable(self):
        """Rules that invent, or mix up the vocabulary, can make millions of quads in one call.

        That cannot be interrupted, so such a system is first tried in a process of its own.
        """
        if not (self.may_invent or (self.generator.openness and self.generator.has_semantics)):
            return True
        if not hasattr(os, "fork"):
            return False
        if not (child := os.fork()):
            signal.setitimer(signal.ITIMER_VIRTUAL, PROBE_SECONDS)
            for options in ({"strategy": "skolem", "safety": "msafe"}, {"shortcuts": False}):
                with suppress(Exception):
                    chased(self.program, **options)
            os._exit(0)
        return os.waitpid(child, 0)[1] == 0

    def find_the_truth(self):
        self.truth = self.result(self.plain)
        return True

    @cached_property
    def plain(self):
        return chased(self.program, shortcuts=False)

    @cached_property
    def chase(self):
        return chased(self.program)

    def result(self, run):
        return bool(run.engine.clashes), [rows(run, query) for query in self.queries]

    def asked(self, source, count=None):
        return self.answered(source, [parsed_query(*query) for query in self.queries[:count]])

    def answered(self, source, parsed):
        options = Options(partial=True)
        found, run = answer_queries(source, parsed, options, Monitor(watch_size))
        if run.stop:
            raise run.stop
        return bool(run.engine.clashes), [set(answers.rows) for answers in found]

    def lasting(self, answers):
        """Those that no later merge can rename."""
        return {row for row in answers if not (self.system.has_equality and "_:u" in row)}

    @property
    def suits_the_reference(self):
        is_closed = not (self.generator.openness and self.generator.has_semantics)
        return is_closed and set(self.system.regimes.values()) <= LOCAL_RULES.keys()

    def equal_constants_clash_by_every_route(self):
        """A node that is equal to two constants becomes either, so the answers may differ."""
        assert self.chase.engine.clashes and self.asked(self.program, 1)[0]
        assert not self.suits_the_reference or MixedChase(self.system).is_inconsistent
        return True

    def the_reference_chase_agrees(self):
        if not self.suits_the_reference:
            return False
        clashes, answers = self.truth
        reference = MixedChase(self.system)
        assert reference.is_inconsistent == clashes
        assert [reference.answers(*query) for query in self.queries] == answers
        if len({name == "simple" for name in self.system.regimes.values()}) == 1:
            merged = self.chase.answer(over_union(parsed_query(*self.queries[0])))
            assert set(merged.rows) == reference.answers(*self.queries[0], is_union=True)
        return True

    def shortcuts_change_no_answer(self):
        clashes, answers = self.truth
        assert self.result(self.chase) == self.truth
        some = self.pick.choice([1, 1, 3])
        assert self.asked(self.program, some) == (clashes, answers[:some])
        return True

    def shortcuts_change_nothing_that_is_written(self):
        wanted = read_out(self.chase).select(self.program, False, False)
        options, monitor = Options(partial=True), Monitor(watch_size)
        outcome = questions.chase(self.program, options, False, False, monitor)
        assert (bool(outcome.clashes), outcome.value) == (self.truth[0], wanted)
        return True

    def several_jobs_change_nothing(self):
        pick, monitor = self.pick, Monitor(watch_size)
        options = Options(pick.choice(["restricted", "restricted", "skolem"]), partial=True)
        shown, jobs = (pick.random() < 0.3, pick.random() < 0.3), pick.choice([2, 9])
        asked = [parsed_query(*query) for query in self.queries]
        if pick.random() < 0.4:
            text = query_text(*self.queries[0])[:-1] + "FILTER(true) }"
            asked = [read_query(Source(text, "query"), "query"), over_union(asked[1])]
        compared = False
        one = questions.chase(self.program, options, *shown, monitor)
        with suppress(Obstacle):
            several = split_run(self.program, options, jobs).chase(*shown)
            assert (several.stop, bool(several.clashes)) == (one.stop, bool(one.clashes))
            assert up_to_labels(several.value) == up_to_labels(one.value)
            if not self.generator.has_semantics and not self.may_invent:
                assert several.clashes == one.clashes
            compared = True
        for queries in (asked, asked[-1:]) if not one.stop else ():
            with suppress(Obstacle):
                several = split_run(self.program, options, jobs).query(queries)
                wanted = questions.query(self.program, queries, options, monitor)
                assert bool(several.clashes) == bool(wanted.clashes)
                for found, answers in zip(several.value, wanted.value, strict=True):
                    assert up_to_labels({"": found.rows}) == up_to_labels({"": answers.rows})
        return compared

    def strategies_change_no_answer(self):
        # The paper's order takes a level for each axiom of each context.
        is_quick = not self.generator.has_semantics or self.generator.chance(0.01)
        strategy = self.pick.choice(STRATEGIES[1:]) if is_quick else "skolem"
        assert self.truth == self.result(chased(self.program, strategy=strategy))
        return True

    def what_an_early_stop_gives_is_certain(self):
        if not self.may_invent:
            return False
        parsed = [parsed_query(*query) for query in self.queries]
        options = Options(
            self.pick.choice(["restricted", "skolem"]), "msafe", self.pick.randint(0, 1), True
        )
        found, run = answer_queries(self.program, parsed, options, Monitor())
        clashes, answers = self.truth
        assert bool(run.engine.clashes) <= clashes
        for some, whole in zip(found, answers, strict=True):
            assert self.lasting(some.rows) <= whole if run.stop else set(some.rows) == whole
        return True

    def the_bounds_hold_the_truth_at_every_step(self):
        if not self.may_invent:
            return False
        clashes, answers = self.truth
        parsed = [parsed_query(*query) for query in self.queries]
        truth = dict(zip(parsed, answers, strict=True))
        levels, depth = self.pick.randint(0, 1), self.pick.choice([None, None, 1])
        with pytest.MonkeyPatch.context() as patch:
            if levels:
                patch.setattr(bounds, "LEAST_SWOLLEN", 0)
                patch.setattr(bounds, "SWELLING", 1.01)
            seen = watch_bounds(self.program, parsed, levels, depth, Monitor(watch_size))
        for lower in seen.lower:
            assert lower.clashes <= clashes
            assert all(
                self.lasting(found) <= truth[query] for query, found in lower.answers.items()
            )
        for upper in seen.upper:
            assert upper.clashes >= clashes
            assert all(found >= truth[query] for query, found in upper.answers.items())
        assert seen.complete in (None, answers)
        return True

    def a_context_is_a_ternary_relation(self):
        """Relations have shortcuts of their own: their columns are dropped, and their copies."""
        context = self.pick.choice(self.generator.contexts)
        parsed = [parsed_query(*query) for query in self.queries]
        atoms = [a for rule in self.program.rules for a in (*rule.head, *rule.reads)]
        atoms += [atom for query in parsed for atom in query.reads]
        is_plain = self.program.semantics.of(context) == "simple" and not self.system.schema
        is_plain &= not any(rule.only_triples for rule in self.program.rules)
        if not is_plain or any(is_variable(a.context) for a in atoms):
            return False

        def moved(atoms):
            return tuple(Atom("r", a.terms[1:]) if a.context == context else a for a in atoms)

        def bodies(owner):
            return tuple(
                Body(moved(b.atoms), tuple(map(condition, b.conditions))) for b in owner.bodies
            )

        def condition(old):
            return replace(old, bodies=bodies(old)) if isinstance(old, Negation) else old

        rules = [replace(r, head=moved(r.head), bodies=bodies(r)) for r in self.program.rules]
        source = replace(self.program, facts=batches(moved(self.program.atoms())), rules=rules)
        queries = [replace(query, bodies=bodies(query)) for query in parsed]
        assert self.truth == self.answered(source, queries)
        return True

    def more_data_or_rules_remove_no_answer(self):
        if self.system.has_negation:
            return False
        facts, rules = ([x for x in part if self.generator.chance(0.8)] for part in self.system[:2])
        clashes, answers = self.truth
        fewer_clashes, fewer = self.asked(loaded(self.system._replace(facts=facts, rules=rules)))
        assert fewer_clashes <= clashes
        assert all(map(set.issubset, map(self.lasting, fewer), answers))
        return True

    def data_past_the_thresholds_removes_no_answer(self):
        if self.system.has_negation or self.generator.openness or not self.generator.chance(0.1):
            return False
        if self.system.schema:
            return False
        padded = with_quads(self.program, self.system.facts + self.generator.padding())
        assert self.truth == self.asked(padded)
        return True

    def a_graph_variable_is_the_union_of_the_contexts(self):
        facts = read_out(self.chase).select(self.program, False, True)[QUAD]
        contexts = {quad[0] for quad in facts} - {DEFAULT}
        open_queries = [(s, p) for s, p in self.queries if any(is_variable(q[0]) for q in p)]
        for selected, patterns in open_queries:
            graph = next(pattern[0] for pattern in patterns if is_variable(pattern[0]))
            if any(graph in pattern[1:] for pattern in patterns):
                continue
            rest = [variable for variable in selected if variable != graph]
            named = [context for context in contexts if context.startswith("<")]
            each = {
                (c, *r) for c in named for r in rows(self.chase, (rest, put(patterns, {graph: c})))
            }
            assert {
                row for row in rows(self.chase, ([graph, *rest], patterns)) if row[0] in named
            } == each
        return bool(open_queries)

    def every_way_of_asking_agrees(self):
        clashes, answers = self.truth
        selected, patterns = self.queries[0]
        row = self.pick.choice(sorted(answers[0])) if answers[0] else ()
        known = {v: term for v, term in zip(selected, row, strict=False) if term.startswith("<")}
        patterns = put(patterns, known)
        wanted = bool(rows(self.chase, ([], patterns)))
        assert wanted >= bool(answers[0])
        blanks = {variable: "_:" + variable[1:] for variable in variables(patterns)}
        goal = with_quads(Program(), put(patterns, blanks))
        if not clashes and not any(is_variable(pattern[0]) for pattern in patterns):
            assert entails(self.program, goal, Options(), Monitor(watch_size)) == wanted
            if self.generator.chance(0.2):
                proof = explain(self.program, goal, Options(), Monitor(watch_size)).proof
                assert bool(proof and proof.to_text()) == wanted
        written = read_out(self.chase).select(self.program, False, True)[QUAD]
        again = chased(replace(with_quads(self.program, written), rules=()))
        invented = self.chase.engine.symbols.births.keys()
        for query, found in zip(self.queries, answers, strict=True):
            assert {row for row in rows(again, query) if invented.isdisjoint(row)} == found
        return True

    def a_filter_that_drops_nothing_changes_nothing(self):
        if self.generator.openness and self.generator.has_semantics:
            return False
        invented = self.chase.engine.symbols.births.keys()
        for query, found in zip(self.queries, self.truth[1], strict=True):
            # Only a conjunctive query can go through what a regime says of a literal.
            if (
                self.generator.has_semantics
                and self.generator.literals
                and _may_type_a_value(*query)
            ):
                continue
            text = query_text(*query)[:-1] + "FILTER(true) }"
            general = self.chase.answer(read_query(Source(text, "query"), "query")).rows
            assert {row for row in general if invented.isdisjoint(row)} == found
        return True

    def a_path_is_answered_alike_by_every_route(self):
        generator, pick = self.generator, self.pick
        p, q = pick.choices(generator.properties, k=2)
        path = pick.choice([f"{p}+", f"{p}/({q}|^{p})*", f"{p}/{q}?", f"{TYPE}/{SUBCLASS}*"])
        end = pick.choice(["?y", "?y", *generator.names[:1], *generator.literals[:1]])
        text = query_text(
            ["?x", "?y"], [(pick.choice([*generator.contexts, "?g"]), "?x", path, end)]
        )
        query, general = (
            read_query(Source(t, "query"), "query") for t in (text, text[:-1] + "FILTER(true) }")
        )
        wanted = set(self.plain.answer(query).rows)
        assert set(self.chase.answer(query).rows) == wanted, text
        assert self.answered(self.program, [query])[1] == [wanted], text
        if not (generator.has_semantics and (generator.literals or TYPE in path)):
            invented = self.chase.engine.symbols.births.keys()
            assert set(filter(invented.isdisjoint, self.chase.answer(general).rows)) == wanted, text
        return True

    def a_question_changes_no_later_answer(self):
        before = read_out(self.chase).select(self.program, False, True)
        for question in (self.generator.odd_query() for _ in range(3)):
            assert rows(self.chase, question) == rows(self.plain, question)
        assert self.result(self.chase) == self.truth
        assert read_out(self.chase).select(self.program, False, True) == before
        return True

    def adding_equals_loading_together(self):
        truth = self.truth
        facts = self.pick.sample(self.system.facts, len(self.system.facts))
        run = chased(with_quads(self.program, facts[::3]))
        for batch in (facts[1::3], facts[2::3]):
            rows(run, self.queries[0])
            run.add(with_quads(Program(), batch))
            if run.stop:
                raise run.stop
        assert self.result(run) == truth
        return True

    def changes_equal_loading_afresh(self):
        pick, query = self.pick, self.pick.choice(self.queries)
        contexts = [*self.generator.contexts, *(fact[0] for fact in self.system.facts)]
        graph, p = pick.choice([*contexts, "?g", "?g"]), pick.choice(self.generator.properties)
        certain, general = _both_ways(*query)
        asked = [
            *(over_union(certain), over_dataset(certain, self.dataset_among(contexts))),
            _both_ways(["?x", "?y"], [(graph, "?x", f"{p}*", "?y")])[0],
            *(parsed_query(*self.generator.odd_query()), certain, general),
        ]
        options = Options(pick.choice(["restricted", "restricted", "skolem"]))
        return try_changes(self.program, options, asked, pick, 3, watch_size)

    def dataset_among(self, contexts):
        named = [f"<{E}report>", *(context for context in contexts if context != DEFAULT)]
        choices = (
            self.pick.choices(contexts, k=2),
            self.pick.choices(named, k=self.pick.randint(0, 2)),
        )
        return DatasetNames(*(tuple(sorted(set(some))) for some in choices))

    def a_dataset_means_the_same_to_both_evaluators(self):
        generator, pick = self.generator, self.pick
        if generator.has_semantics and (generator.openness or generator.literals):
            return False
        dataset = self.dataset_among(generator.contexts)
        invented = self.chase.engine.symbols.births.keys()
        graph, p = (
            pick.choice([DEFAULT, "?g", *generator.contexts]),
            pick.choice(generator.properties),
        )
        for query in (*self.queries, (["?x", "?y"], [(graph, "?x", f"{p}+", "?y")])):
            certain, general = (
                self.chase.answer(over_dataset(one, dataset)).rows for one in _both_ways(*query)
            )
            assert set(certain) == set(filter(invented.isdisjoint, general)), (dataset, query)
        return True

    def a_general_query_needs_only_its_relevant_rules(self):
        if self.truth[0] or self.may_invent:
            return False
        (selected, patterns), (_, others) = self.pick.sample(self.queries, 2)
        inner = query_text([], others).partition("{")[2]
        keyword = self.pick.choice(
            ["OPTIONAL", "MINUS", "FILTER NOT EXISTS", "GRAPH ?any { } OPTIONAL"]
        )
        query = read_query(
            Source(f"{query_text(selected, patterns)[:-1]} {keyword} {{ {inner} }}", "q"), "q"
        )
        query = over_union(query) if self.generator.chance(0.2) else query
        found = answer_on_relevant_rules(self.program, query, Options(), Monitor(watch_size))
        assert sorted(found.rows) == sorted(self.chase.answer(query).rows), query.text
        return True

    def every_row_has_a_proof_from_the_input(self):
        if self.truth[0] or not self.generator.chance(0.5):
            return False
        query, monitor = (
            self.pick.choice(_both_ways(*self.pick.choice(self.queries))),
            Monitor(watch_size),
        )
        if not (found := sorted(self.chase.answer(query).rows)):
            return False
        row = self.pick.choice(found)
        if isinstance(query, GeneralQuery):
            patterns = self.chase.answer(query._replace(traced=row)).rows
            assert set(row) <= {term for pattern in patterns for term in pattern}
            match = matches.of_patterns(patterns, query, self.program)
        else:
            match = matches.of_answer(query, row)
        proof = explain_match(self.program, match, Options(), monitor)
        assert {step.fact.terms for step in proof.inferences if not step.rule} <= set(
            self.system.facts
        )
        return True

    def rules_said_to_end_do_end(self):
        try:
            chased(self.program, strategy="skolem", safety="msafe")
        except (Stopped, InputError):
            rules = QuickClassifier(replace(self.program, facts=())).run().rules
        else:
            return False
        for strategy in ("skolem", "restricted"):
            if getattr(rules, f"{strategy}_terminates"):
                try:
                    chased(self.program, strategy=strategy, safety="none", max_depth=30)
                except (Stopped, InputError) as error:
                    assert "through recursion" in str(error) or "rule merges" in str(error)
        return True

    def a_repair_is_consistent_and_least(self):
        if not self.truth[0]:
            return False

        def is_consistent(without):
            kept = with_quads(self.program, set(self.system.facts) - set(without))
            return not self.asked(kept, 1)[0]

        holding = set(read_out(self.chase).select(self.program, False, True)[QUAD])
        clashes = self.chase.clashes()
        assert clashes and all(fact.terms in holding for clash in clashes for fact in clash.facts)
        try:
            dropped = repair(self.program, (), Options(), Monitor(watch_size))
        except Inconsistent:
            assert not is_consistent(self.system.facts)
        else:
            assert dropped and is_consistent(dropped)
            assert not is_consistent(self.pick.sample(dropped, len(dropped) - 1))
        return True


class QuickClassifier(classifier._Classifier):
    """In this process, and under a semantics without the checks that can take seconds."""

    def __init__(self, source):
        super().__init__(source, Options(), classifier.Limits())

    def _attempt(self, job, name, is_last):
        is_cheap = name in ("weakly_acyclic", "jointly_acyclic", "acyclic_dependencies")
        is_slow = name in ("critically_safe", "critically_csafe", "mfc", "sticky")
        if is_cheap or not (is_slow or self._program.semantics.regimes):
            self._learn(classifier.CHECKS[name](self._subject))


LAWS = [
    Trial.the_reference_chase_agrees,
    Trial.shortcuts_change_no_answer,
    Trial.strategies_change_no_answer,
    Trial.shortcuts_change_nothing_that_is_written,
    Trial.several_jobs_change_nothing,
    Trial.what_an_early_stop_gives_is_certain,
    Trial.the_bounds_hold_the_truth_at_every_step,
    Trial.a_context_is_a_ternary_relation,
    Trial.more_data_or_rules_remove_no_answer,
    Trial.a_graph_variable_is_the_union_of_the_contexts,
    Trial.every_way_of_asking_agrees,
    Trial.a_filter_that_drops_nothing_changes_nothing,
    Trial.a_path_is_answered_alike_by_every_route,
    Trial.a_question_changes_no_later_answer,
    Trial.a_dataset_means_the_same_to_both_evaluators,
    Trial.a_general_query_needs_only_its_relevant_rules,
    Trial.every_row_has_a_proof_from_the_input,
    Trial.adding_equals_loading_together,
    Trial.changes_equal_loading_afresh,
    Trial.a_repair_is_consistent_and_least,
]
LAWS_OF_EQUAL_NAMES = [
    Trial.equal_constants_clash_by_every_route,
    Trial.a_repair_is_consistent_and_least,
]


def try_laws(seed, kind=MixedGenerator, laws=LAWS):
    """The laws that applied to this seed's system."""
    trial, applied = Trial(kind(seed)), []

    def attempt(law):
        try:
            applied.extend([law.__name__] * law(trial))
        except TooLarge:
            return False
        except Stopped:
            assert law is not Trial.shortcuts_change_no_answer, seed
        except InputError as error:
            # Only a chase can tell these, and it must tell the same by every route.
            assert not (trial.truth and law in LAWS[:3]), (law.__name__, seed)
            assert "through recursion" in str(error) or "an equality rule merges" in str(error)
        except AssertionError as error:
            shown = (law.__name__, f"seed {seed}", *trial.system[2:4], trial.system.text())
            shown += tuple(f"{one.scope}: {one.text()}" for one in trial.system.local)
            shown += (trial.system.equalities(),)
            queries = (query_text(*query) for query in trial.queries)
            raise AssertionError("\n".join(map(str, [*shown, *queries])).replace(E, ":")) from error
        return True

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(externals, "DEEPEST_VALUE", 12)
        if (
            trial.is_tractable()
            and attempt(Trial.rules_said_to_end_do_end)
            and attempt(Trial.find_the_truth)
            and trial.truth
        ):
            equates_names = any(map(is_name_clash, trial.plain.engine.clashes))
            if not equates_names:
                attempt(Trial.data_past_the_thresholds_removes_no_answer)
            for name in (name for name in TUNINGS if trial.generator.chance(0.45)):
                for (module, setting), value in TUNINGS[name].items():
                    patch.setattr(module, setting, value)
            for law in LAWS_OF_EQUAL_NAMES if equates_names else laws:
                attempt(law)
    return applied


@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + SYSTEMS, BLOCK))
def test_the_laws_hold(first, record_property):
    applied = Counter(name for seed in range(first, first + BLOCK) for name in try_laws(seed))
    for name, count in applied.items():
        record_property(name, count)
    assert applied["shortcuts_change_no_answer"] > BLOCK / 2


@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + SYSTEMS // 8, BLOCK))
def test_the_laws_hold_where_nodes_merge(first):
    seeds = range(first, first + BLOCK)
    applied = Counter(name for seed in seeds for name in try_laws(seed, MergingGenerator))
    assert applied["the_reference_chase_agrees"] > BLOCK / 8


@pytest.mark.parametrize("first", range(FIRST_SEED, FIRST_SEED + SYSTEMS // 2, BLOCK))
def test_one_job_and_several_agree_where_contexts_keep_apart(first):
    laws = [Trial.several_jobs_change_nothing]
    applied = [
        name
        for seed in range(first, first + BLOCK)
        for name in try_laws(seed, IndependentGenerator, laws)
    ]
    assert applied.count("several_jobs_change_nothing") > BLOCK / 4
