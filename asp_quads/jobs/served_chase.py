"""A chase that many read at once, and that one at a time changes.

Only the kept chase is changed. Readers are copies of it, which are replaced after a change has
succeeded. So none sees half of one, and to kill one costs nothing.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import psutil

from asp_quads.errors import AspQuadsError, LimitExceeded, SafetyViolation, Stopped
from asp_quads.isolation import forks, relay
from asp_quads.isolation.limits import CLASSIFY_SECONDS, Limits, Listener, resident_bytes
from asp_quads.isolation.readers import Readers
from asp_quads.isolation.worker import Worker
from asp_quads.jobs import kept_run, questions, served_run
from asp_quads.jobs.kept_chase import KeptChase
from asp_quads.jobs.kept_run import NeedsOneRun
from asp_quads.jobs.running import ask
from asp_quads.model.changes import Change
from asp_quads.model.options import Options
from asp_quads.model.program import Program, size_of

if TYPE_CHECKING:
    from asp_quads.classify.report import Classification

Value = TypeVar("Value")

_JOBS_WITHOUT_FORKS = 2000
"""After so many, the chase is computed again: clingo keeps every query, and slows."""

_SPARE_BYTES = psutil.virtual_memory().total // 4


class Updated(NamedTuple):
    inserted: int
    deleted: int
    notes: list[str]


class _State(NamedTuple):
    kept: KeptChase
    violation: SafetyViolation | None = None
    """If there is one, each query goes through the bounds."""
    may_clash: bool = False


class ServedChase:
    def __init__(self, program: Program, options: Options, limits: Limits) -> None:
        """The limits hold for each request. Raises Inconsistent, or Stopped with no bounds."""
        self._options = options
        self._limits = limits
        self._state = self._start(program, Limits(None, limits.memory))
        self._writing = threading.Lock()
        self._classified: tuple[Program, Classification] | None = None
        self._readers: Readers | None = None
        """With none, the kept chase does one job at a time, and is computed again after a kill."""
        self._jobs = count(1)
        if forks.CAN_FORK:
            with self._writing, suppress(LimitExceeded):
                readers = Readers(self._fork, self._writing)
                readers.renew()
                self._readers = readers

    @property
    def program(self) -> Program:
        return self._state.kept.program

    @property
    def is_endless(self) -> bool:
        return self._state.violation is not None

    @relay.once_each()
    def _start(self, program: Program, limits: Limits) -> _State:
        kept = KeptChase(program, self._options)
        stop = kept.start(limits).stop
        if stop is None:
            return _State(kept)
        if not (self._options.bounds and isinstance(stop, SafetyViolation)):
            raise stop
        consistency = ask(limits, questions.query, program, [], self._options)
        return _State(kept, stop, may_clash=consistency.stop is not None)

    def _fork(self) -> Worker:
        call = partial(self._state.kept.call, Limits(), None)
        call(served_run.prepare, False)
        return forks.fork(call)

    def _publish(self) -> None:
        """If there is no room for readers now, the next request tries again."""
        with suppress(AspQuadsError):
            if self._readers:
                self._readers.renew()

    def _request_limits(self, pid: int) -> Limits:
        """A request may take a quarter of the machine's memory, unless a limit is given."""
        memory = self._limits.memory or resident_bytes(pid) + _SPARE_BYTES
        return Limits(self._limits.seconds, memory)

    @relay.once_each()
    def read(self, listener: Listener, job: Callable[..., Value], *arguments: Any) -> Value:
        """Run a job of `served_run`. The listener hears ticks, and may raise to end it."""
        try:
            return self._read(listener, job, *arguments)
        except (served_run.NeedsModel, NeedsOneRun) as need:
            needs_model = isinstance(need, served_run.NeedsModel)
        with self._writing:
            kept = self._state.kept
            # Another request may have seen to it meanwhile.
            if is_split := not needs_model and kept.call(Limits(), None, served_run.is_split):
                kept.forget()
            if kept.call(Limits(), None, served_run.prepare, needs_model) or is_split:
                self._publish()
            if not self._readers:
                return self._read(listener, job, *arguments)
            # It has a reader of its own, since the next change would undo all this.
            reader = self._fork()
        return self._call_once(reader, listener, job, *arguments)

    def _call_once(
        self, reader: Worker, listener: Listener | None, job: Callable[..., Value], *arguments: Any
    ) -> Value:
        try:
            return reader.call(self._request_limits(reader.pid), listener, job, *arguments)
        finally:
            reader.kill()

    def _read(self, listener: Listener, job: Callable[..., Value], *arguments: Any) -> Value:
        if not (readers := self._readers):
            if next(self._jobs) % _JOBS_WITHOUT_FORKS == 0:
                self._state.kept.forget()
            return self._state.kept.call(self._limits, listener, job, *arguments)
        # The wait for a reader is not the job's fault, so it has a limit of its own.
        patience = Limits(self._limits.seconds and 2 * self._limits.seconds)

        def wait(kind: str, value: Any) -> None:
            listener(kind, value)
            if patience.seconds_left <= 0:
                raise LimitExceeded("stopped: the server is busy with other requests", "time")

        with readers.borrow(wait) as reader:
            return reader.call(self._request_limits(reader.pid), listener, job, *arguments)

    def update(self, asked: served_run.Asked) -> Updated:
        """After any error the chase is as it was. Calls must not overlap."""
        change, notes = self.read(lambda *_: None, served_run.read_change, asked)
        inserted, deleted = size_of(change.added.facts), size_of(change.removed)
        if inserted or deleted:
            try:
                with self._writing:
                    self._state = self._changed(change)
                    self._publish()
            except AspQuadsError:
                threading.Thread(target=self._recover, daemon=True).start()
                raise
        return Updated(inserted, deleted, notes)

    @relay.once_each()
    def _changed(self, change: Change) -> _State:
        old, limits = self._state, self._limits.afresh()
        program = old.kept.program
        try:
            if not old.violation:
                if self._readers and not change.removed:
                    # An addition that fails would cost a whole new chase, so a copy tries it first.
                    self._call_once(self._fork(), None, kept_run.change, change)
                old.kept.change(change, limits)
                return old
        except SafetyViolation:
            if not self._options.bounds:
                raise
        new = self._start(change.applied_to(program), limits)
        if new.may_clash and not old.may_clash:
            raise Stopped("the chase may never end, and the bounds cannot rule out a clash")
        return new

    def _recover(self) -> None:
        """A failed change may have spoilt the worker that readers are copied from."""
        with self._writing, suppress(AspQuadsError):
            self._state.kept.call(Limits(), None, served_run.prepare, False)

    def classify(self) -> Classification:
        """Calls must not overlap."""
        program = self.program
        if not (self._classified and self._classified[0] is program):
            seconds = min(self._limits.seconds or CLASSIFY_SECONDS, CLASSIFY_SECONDS)
            limits = Limits(seconds, self._limits.memory)
            self._classified = program, questions.classify(program, self._options, limits)
        return self._classified[1]
