"""Laws about chases that stop early, their bounds, and the classes that promise an end."""

from contextlib import suppress
from dataclasses import replace

import pytest

from asp_quads.chase.engine import Engine
from asp_quads.classify import chase_checks, classifier
from asp_quads.errors import SafetyViolation
from asp_quads.jobs import questions
from asp_quads.model.options import Options
from asp_quads.reasoning import bounds
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_queries
from asp_quads.reasoning.run import Run
from tests.laws.trial import ENDLESS, ENDS, MOST_ATOMS, law, watch_size
from tests.support.bounding import watch_bounds
from tests.support.reference import TooLarge


class _WatchedEngine(Engine):
    """The product gives each check a time limit. Here a limit on size takes its place."""

    def run(self, negate=True):
        for _ in super().run(negate):
            yield
            self._check_size()

    def add(self, facts):
        self._check_size()
        super().add(facts)

    def _check_size(self):
        if self.size > MOST_ATOMS:
            raise TooLarge


class QuickClassifier(classifier._Classifier):
    """In this process, and under a semantics without the checks that can take seconds."""

    def __init__(self, source):
        super().__init__(source, Options(), classifier.Limits())

    def _attempt(self, job, name, is_last):
        is_cheap = name in ("weakly_acyclic", "jointly_acyclic", "acyclic_dependencies")
        is_slow = name in ("critically_safe", "critically_csafe", "mfc", "sticky")
        if is_cheap or not (is_slow or self._program.semantics.regimes):
            with pytest.MonkeyPatch.context() as patch, suppress(TooLarge):
                patch.setattr(chase_checks, "Engine", _WatchedEngine)
                patch.setattr("asp_quads.classify.trial.Engine", _WatchedEngine)
                self._learn(classifier.CHECKS[name](self._subject))


@law(least=65, share=0.33)
def what_an_early_stop_gives_is_certain(trial):
    if not trial.may_invent:
        return False
    parsed = trial.parsed
    options = Options(trial.strategy, "msafe", trial.pick.randint(0, 1), True)
    found, run = answer_queries(trial.program, parsed, options, Monitor())
    clashes, answers = trial.truth
    assert bool(run.engine.clashes) <= clashes
    for some, whole in zip(found, answers, strict=True):
        assert trial.lasting(some.rows) <= whole if run.stop else set(some.rows) == whole
    return True


@law(least=90, share=0.45)
def the_bounds_hold_the_truth_at_every_step(trial):
    if not trial.may_invent:
        return False
    clashes, answers = trial.truth
    parsed = trial.parsed
    truth = dict(zip(parsed, answers, strict=True))
    levels, depth = trial.pick.randint(0, 1), trial.pick.choice([None, None, 1])
    with pytest.MonkeyPatch.context() as patch:
        if levels:
            patch.setattr(bounds, "LEAST_SWOLLEN", 0)
            patch.setattr(bounds, "SWELLING", 1.01)
        seen = watch_bounds(trial.program, parsed, levels, depth, trial.monitor, trial.strategy)
    for lower in seen.lower:
        assert lower.clashes <= clashes
        assert all(trial.lasting(found) <= truth[query] for query, found in lower.answers.items())
    for upper in seen.upper:
        assert upper.clashes >= clashes
        assert all(found >= truth[query] for query, found in upper.answers.items())
    assert seen.complete in (None, answers)
    return True


@law(least=45, share=0.9, kinds=(ENDLESS,))
def the_shortcuts_hide_no_violation(trial):
    """The plain chase tests every rule for safety, and the other only those that can recur."""

    def has_gone_further(run):
        watch_size(run)
        return run.engine.levels > trial.plain.engine.levels + 1

    stop = Run(trial.program, trial.options).start(has_gone_further).stop
    assert type(stop) is type(trial.plain.stop)
    return True


@law(least=2, share=0.45, kinds=(ENDLESS,))
def complete_answers_hold_those_of_a_deeper_chase(trial):
    if not isinstance(trial.plain.stop, SafetyViolation):
        return False
    options = replace(trial.options, bounds=True)
    outcome = questions.query(trial.program, trial.parsed, options, trial.monitor)
    if outcome.stop or trial.system.has_equality:
        return False
    options = replace(trial.options, safety="none", max_depth=3, shortcuts=False)
    deeper = Run(trial.program, options).start(watch_size)
    clashes, answers = trial.result(deeper)
    assert clashes <= bool(outcome.clashes)
    for found, certain in zip(outcome.value, answers, strict=True):
        assert certain <= set(found.rows) if deeper.stop else certain == set(found.rows)
    return True


@law(least=75, kinds=(ENDS, ENDLESS))
def rules_certified_to_end_do_end(trial):
    """It counts where this data makes a rule feed itself, so that a wrong verdict would show."""
    if not (trial.plain.stop or trial.skolem_stop):
        return False
    rules = QuickClassifier(replace(trial.program, facts=())).run().rules
    assert not (rules.mfa and isinstance(trial.skolem_stop or trial.plain.stop, SafetyViolation))
    if rules.rmfa:
        stop = Run(trial.program, Options(safety="msafe", partial=True)).start(watch_size).stop
        assert not isinstance(stop, SafetyViolation)
    for strategy in ("skolem", "restricted"):
        if getattr(rules, f"{strategy}_terminates"):
            options = Options(strategy, "none", max_depth=30, partial=True)
            assert Run(trial.program, options).start(watch_size).stop is None
    return True
