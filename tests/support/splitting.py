"""Runs the tasks of a split run in this process, where a test's settings reach them."""

import pickle
from concurrent.futures import Future

from asp_quads.isolation.executors import Executor
from asp_quads.isolation.limits import Limits
from asp_quads.jobs.options import Sharing
from asp_quads.jobs.split_run import SplitRun
from asp_quads.reasoning.monitor import Monitor
from asp_quads.splitting import tasks


class InProcess(Executor):
    runs_with_facts = 0
    """With fewer than two, nothing was really split."""

    def share(self, common):
        self._common = pickle.dumps(common)

    def submit(self, job, task):
        if job is tasks.close and any(batch.rows for batch in task.facts):
            self.runs_with_facts += 1
        future = Future()
        future.set_result(job(pickle.loads(self._common), pickle.loads(pickle.dumps(task))))
        return future

    def _take(self, pending):
        return pending.result()

    def close(self):
        self._common = None


def split_run(program, options, jobs=3, monitor=None):
    run = SplitRun(program, options, Sharing(jobs), monitor or Monitor())
    run.executor = InProcess(jobs, Limits())
    return run
