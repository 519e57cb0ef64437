"""Puts the systems of some seeds to the laws, and counts what came of it.

    python -m tests.laws.runner FIRST COUNT [LAW ...]

prints the counts, and every system that breaks a law. No seed is left out: a system that is too
large is shrunk, and a law that cannot be tried on one is counted with the reason.
"""

import gc
import multiprocessing
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from random import Random

import pytest

from asp_quads import InputError
from asp_quads.errors import Stopped
from asp_quads.model.options import Options
from asp_quads.model.program import Program
from asp_quads.model.semantics import REGIMES, Semantics
from asp_quads.reasoning import bounds, externals
from asp_quads.reasoning.run import Run
from tests.laws import of_changes, of_endings, of_questions, of_routes, of_shortcuts
from tests.laws.trial import Law, Trial, is_refusal
from tests.support.reference import TooLarge
from tests.support.tunings import TUNINGS

LAWS = [
    one
    for module in (of_shortcuts, of_endings, of_questions, of_changes, of_routes)
    for one in vars(module).values()
    if isinstance(one, Law)
]

SHARE_UNDER_A_SEMANTICS = 0.2
"""A chase under a semantics costs ten times as much, so such a system meets fewer of the laws."""

SMALL_LIMITS = {
    (externals, "DEEPEST_VALUE"): 12,
    (bounds, "LEAST_BUDGET"): 4000,
    (bounds, "LEAST_SIZE"): 400,
    (bounds, "BUDGET_PER_ATOM"): 3,
}
"""With these, what cannot end gives up soon."""

SIZING_SECONDS, HANG_SECONDS = 1.5, 120
"""Of processor time. Past the first a system is shrunk, and past the second a law has hung."""


@dataclass
class Tally:
    kinds: Counter = field(default_factory=Counter)
    """The systems, by what their plain chase showed."""
    shrunk: int = 0
    compared: Counter = field(default_factory=Counter)
    """The real comparisons, by law."""
    given_up: Counter = field(default_factory=Counter)
    """By law and reason: a chase that the law needed was too large, stopped or was refused."""
    seconds: Counter = field(default_factory=Counter)
    """By law, to show which shares to lower."""
    failures: list = field(default_factory=list)

    def add(self, other):
        for name in ("kinds", "shrunk", "compared", "given_up", "seconds", "failures"):
            setattr(self, name, getattr(self, name) + getattr(other, name))

    def __str__(self):
        lines = [f"{dict(self.kinds)}, of which {self.shrunk} were shrunk"]
        for name in (one.name for one in LAWS):
            reasons = {reason: n for (law, reason), n in self.given_up.items() if law == name}
            lines.append(
                f"{self.compared[name]:7} {self.seconds[name]:6.0f} s  {name} {reasons or ''}"
            )
        return "\n".join([*lines, f"{len(self.failures)} failures"])


def try_seed(seed, laws=LAWS, shrinking=0, is_sized=lambda: None):
    """Return the tally of one system. Raises TooLarge if it must be shrunk."""
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for (module, setting), value in SMALL_LIMITS.items():
            patch.setattr(module, setting, value)
        trial = Trial(seed, shrinking)
        kind = trial.find_the_truth()
        is_sized()
        tally = Tally(Counter([kind]), shrunk=int(shrinking > 0))
        for name in (name for name in TUNINGS if trial.generator.chance(0.45)):
            for (module, setting), value in TUNINGS[name].items():
                patch.setattr(module, setting, value)
        for one in (one for one in laws if kind in one.kinds):
            # Each law has choices of its own, so it can be run again without the others.
            trial.pick = trial.generator.random = Random(f"{one.name} {seed}")
            is_costly = trial.generator.has_semantics and one.share < 1
            if trial.generator.chance(one.share * (SHARE_UNDER_A_SEMANTICS if is_costly else 1)):
                start = time.process_time()
                _apply(one, trial, tally)
                tally.seconds[one.name] += time.process_time() - start
    return tally


def _apply(one, trial, tally):
    try:
        tally.compared[one.name] += one.check(trial)
    except (Exception, pytest.fail.Exception) as error:
        is_refused = isinstance(error, InputError) and is_refusal(error)
        is_excused = not one.name.startswith("shortcuts_change_no_answer")
        if isinstance(error, TooLarge) or (
            is_excused and (is_refused or isinstance(error, Stopped))
        ):
            tally.given_up[one.name, type(error).__name__] += 1
        else:
            tally.failures.append(f"FAILED {one.name}, {trial}\n{traceback.format_exc(-3)}")


def _work(seeds, laws, shrinking, pipe):
    """Send the tally of each seed. One call of the grounder can take hours, so a timer kills this."""

    def is_sized():
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
        pipe.send("sized")

    for seed in seeds:
        while True:
            signal.setitimer(signal.ITIMER_VIRTUAL, SIZING_SECONDS)
            try:
                pipe.send(try_seed(seed, laws, shrinking, is_sized))
                break
            except TooLarge:
                pipe.send("too large")
                shrinking += 1
            except Exception:
                pipe.send(
                    Tally(failures=[f"FAILED to chase, seed {seed}\n{traceback.format_exc()}"])
                )
                break
        shrinking = 0


@cache
def _warm_up():
    """Load the rules of each regime before any fork, or a timer would count that work."""
    for regime in REGIMES:
        Run(Program(semantics=Semantics(regime)), Options()).start()
    gc.freeze()
    gc.set_threshold(20_000)


def tallies(seeds, laws=LAWS):
    """Yield the tally of each seed."""
    waiting, shrinking = list(seeds), 0
    _warm_up()
    while waiting:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe(duplex=False)
        worker = context.Process(target=_work, args=(waiting, laws, shrinking, theirs))
        worker.start()
        theirs.close()
        news = None
        try:
            while waiting and _has_news(ours, worker):
                news = ours.recv()
                if isinstance(news, Tally):
                    del waiting[0]
                    shrinking = 0
                    yield news
                elif news == "too large":
                    shrinking += 1
        except EOFError:
            worker.join()
        finally:
            worker.kill()
            worker.join()
        if waiting and news != "sized" and worker.exitcode == -signal.SIGVTALRM:
            shrinking += 1
        elif waiting:
            shrinking = 0
            yield Tally(
                failures=[f"FAILED by a hang or crash ({worker.exitcode}), seed {waiting.pop(0)}"]
            )


def _has_news(pipe, worker):
    """The processes that the worker has started may keep the pipe open after its death."""
    while not pipe.poll(0.2):
        if not worker.is_alive():
            return pipe.poll()
    return True


def try_seeds(seeds, laws=LAWS):
    total = Tally()
    for tally in tallies(seeds, laws):
        total.add(tally)
    return total


if __name__ == "__main__":
    first, count, *names = sys.argv[1:]
    chosen = [one for one in LAWS if one.name in names or not names]
    whole = Tally()
    for part in tallies(range(int(first), int(first) + int(count)), chosen):
        print(*part.failures, sep="\n", end="\n" * bool(part.failures), flush=True)
        whole.add(part)
    print(whole)
    sys.exit(bool(whole.failures))
