"""Goes on past a safety violation, and closes in on the certain answers from both sides.

Each step chases some levels further, which gives answers that are certain. It then folds the rest
of the chase into a finite model, which has every certain answer, and perhaps more. Once both sides
have as many, the answers are complete.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from asp_quads.chase.closure import Flooded
from asp_quads.chase.engine import Absences, Engine
from asp_quads.chase.folding import Folding
from asp_quads.errors import InputError, SafetyViolation, Stopped
from asp_quads.model.bodies import Aggregation
from asp_quads.model.equality import is_name_clash
from asp_quads.model.queries import AnyQuery
from asp_quads.model.terms import Row
from asp_quads.reasoning import messages
from asp_quads.reasoning.gap import Gap
from asp_quads.reasoning.monitor import Monitor, Reporter
from asp_quads.reasoning.run import Run

FOLDINGS = (
    Folding(generations=0, period=1, keeps_roots=False),
    Folding(generations=1, period=2, keeps_roots=False),
    Folding(generations=1, period=3, keeps_roots=True),
    Folding(generations=2, period=4, keeps_roots=False),
    Folding(generations=3, period=5, keeps_roots=False),
    Folding(generations=3, period=6, keeps_roots=True),
    Folding(generations=5, period=7, keeps_roots=True),
)
"""One for each step."""

LEAST_BUDGET = 3_000_000
BUDGET_PER_ATOM = 10
"""All steps together may make so many atoms, and so many more for each made up to the violation."""

LEAST_SIZE = 10_000
GROWTH_PER_STEP = 4
"""The exact chase of a step ends at twice the levels of the last, or so many times its size."""

LEAST_SWOLLEN = 200_000
SWELLING = 10
"""A larger chase is first folded at the level where it was so many times smaller."""


class _Ending(Enum):
    FIXPOINT = auto()
    CUT_SHORT = auto()
    OUTGROWN = auto()


class Bounds:
    def __init__(
        self, run: Run, queries: Sequence[AnyQuery], monitor: Monitor, only_count: bool = False
    ) -> None:
        """The run has stopped at a safety violation. From here on, `self.run` takes its place."""
        assert isinstance(run.stop, SafetyViolation)
        self.run = run
        self.gap = Gap(queries, only_count, may_clash=bool(run.engine.plan.clauses.constraints))
        self._violation = run.stop
        self._monitor = monitor
        self._absences: Absences = {}
        self._groups: dict[Aggregation, list[Row]] = {}
        """The rows of the aggregations whose bounds have met."""
        self._budget = LEAST_BUDGET + BUDGET_PER_ATOM * run.engine.size
        self._first_size = max(run.engine.size, LEAST_SIZE)
        bodies = [body for query in self.gap.open_queries() for body in query.bodies]
        bodies += [body for rule in run.program.rules if not rule.head for body in rule.bodies]
        self._first_levels = run.engine.levels + max((len(b.atoms) for b in bodies), default=0)
        self._least_levels = 0
        # Only the restricted chase is both fair and small, so it stands in wherever it may.
        is_free = run.engine.plan.nodes.is_chase_independent
        self._strategy = "restricted" if is_free else run.options.strategy

    def close(self, ends_at_a_proof: bool = False) -> Stopped | None:
        """Why there may be more, if the bounds do not meet.

        With `ends_at_a_proof`, a clash or true ASKs end it, and then all that `run` has is certain.
        """
        gap, step = self.gap, 0
        while step < len(FOLDINGS) and self._budget > 0 and not gap.is_closed:
            if self.run.bounds or self.run.options.strategy != self._strategy:
                self._start_over()
            self.run.bounds = f"met at step {step}"
            self._deepen(step)
            if ends_at_a_proof and (gap.is_settled or gap.clashes):
                return None
            if self.run.externals.runaway:
                return self.run.externals.runaway
            if not gap.is_closed:
                self._fold_early(FOLDINGS[step])
            # A negation or aggregation that has been proved lets the same step go further.
            has_proved_more = not gap.is_closed and self._fold(FOLDINGS[step])
            self._budget -= max(self.run.engine.size, LEAST_SIZE)
            step += not has_proved_more
        if not gap.is_closed:
            self.run.bounds = f"apart after {step} steps"
        if (gap.is_closed or gap.is_settled) and not gap.clashes:
            return None
        return messages.bounds_apart(self._violation, gap.lines())

    def _start_over(self) -> None:
        """A fold cannot be undone. The new run leaves out what only closed queries need."""
        old = self.run
        options = replace(old.options, strategy=self._strategy, safety="none")
        needs = replace(old.requirements, queries=self.gap.open_queries())
        self.run = Run(old.given, options, needs)
        self._restart()

    def _restart(self) -> None:
        self.run.restart()
        self.run.engine.allow(self._absences)
        aggregations = self.run.engine.aggregations
        for call, aggregation in list(aggregations.waiting.items()):
            if aggregation in self._groups:
                aggregations.work_out(call, self._groups[aggregation])

    def _chase(self, is_enough: Callable[[], bool]) -> _Ending:
        for _ in self.run.engine.run(negate=False):
            if not self.run.keep_up():
                return _Ending.OUTGROWN
            if is_enough() or self.run.externals.runaway:
                return _Ending.CUT_SHORT
        return _Ending.FIXPOINT

    def _deepen(self, step: int) -> None:
        run, report = self.run, Reporter(self._monitor)
        levels, size = self._first_levels << step, self._first_size * GROWTH_PER_STEP**step

        def is_enough() -> bool:
            run.check_clashes()
            report(run)
            engine = run.engine
            is_large = engine.size >= size and engine.levels >= self._least_levels
            return is_large or engine.levels >= levels or engine.size >= self._budget // 2

        while self._chase(is_enough) is _Ending.OUTGROWN:
            self._restart()
        self._least_levels = run.engine.levels + 1
        self.gap.raise_lower(run)
        if self._monitor.checkpoint:
            self._monitor.checkpoint(self.gap.answers())

    def _fold_early(self, folding: Folding) -> None:
        """Folding costs what one more level would. A model from an earlier level may suffice."""
        deep = self.run
        sizes, size = deep.engine.sizes, deep.engine.size
        early = [level for level in sizes if sizes[level] * SWELLING <= size]
        if size < LEAST_SWOLLEN or not early:
            return
        proved, monitor = (self._absences, self._groups), self._monitor
        self._monitor = replace(monitor, progress=lambda run: monitor.progress(deep))
        self._start_over()
        while self._chase(lambda: self.run.engine.levels >= max(early)) is _Ending.OUTGROWN:
            self._restart()
        self._fold(folding)
        # The deep run has not been told what was proved, so its own fold must find that.
        self.run, (self._absences, self._groups), self._monitor = deep, proved, monitor

    def _fold(self, folding: Folding) -> bool:
        """True if the model has proved a negation for more values, or an aggregation's rows."""
        run, engine = self.run, self.run.engine
        schedule, waiting = engine.plan.schedule, engine.aggregations.waiting
        # A folded node stands for many, so a model bounds nothing that tells them apart.
        if engine.plan.nodes.inspecting_rules or self._strategy == "sequential":
            return False
        if schedule.turns or (waiting and schedule.tentative):
            return False
        certain = {one: engine.aggregations.rows(call) for call, one in waiting.items()}
        gone = engine.gone - engine.symbols.births.keys()
        if not self._reach_model(folding):
            return False
        # Where two constants are equal, or a blank node of the input merges, it shows nothing.
        engine = run.engine
        if (
            any(map(is_name_clash, engine.clashes))
            or engine.gone - engine.symbols.births.keys() != gone
        ):
            return False
        if not engine.aggregations.waiting:
            self.gap.lower_upper(run)
        return self._learn(engine, certain)

    def _reach_model(self, folding: Folding) -> bool:
        run = self.run
        most = run.engine.size + self._budget // 2
        if may_merge := bool(run.local) and run.engine.plan.may_merge:
            # Through a shared node, all the input could become equal, at a quadratic cost.
            folding = folding._replace(keeps_roots=True)

        def is_too_large() -> bool:
            self._monitor.progress(run)
            return run.engine.size > most

        ending = _Ending.OUTGROWN
        # What rules refuse may happen in a model, though it does not in the chase.
        with suppress(InputError, Flooded):
            while run.engine.fold(folding):
                run.engine.closure.most_growth = _short_of_a_collapse if may_merge else None
                if (ending := self._chase(is_too_large)) is not _Ending.OUTGROWN:
                    break
                self._restart()
        run.engine.closure.most_growth = None
        return ending is _Ending.FIXPOINT

    def _learn(self, model: Engine, certain: Mapping[Aggregation, list[Row]]) -> bool:
        """The model lacks what would follow from the aggregations that are still waiting."""
        priorities, waiting = model.plan.schedule.priorities, model.aggregations.waiting
        last = min((priorities[one] for one in waiting.values()), default=None)
        groups = {
            one: certain[one]
            for call, one in waiting.items()
            if priorities[one] == last and one in certain
            if len(certain[one]) == len(model.aggregations.rows(call))
        }
        known = self._absences
        more = {
            key: rows | known.get(key, rows)
            for key, rows in model.absences().items()
            if rows and (last is None or priorities[key[0]] <= last)
        }
        self._absences, self._groups = {**known, **more}, {**self._groups, **groups}
        return bool(groups) or self._absences != known


def _short_of_a_collapse(atoms: int) -> int:
    """A model in which many nodes become equal proves nothing, and takes cubic time to close."""
    return 4 * (atoms + LEAST_SIZE)
