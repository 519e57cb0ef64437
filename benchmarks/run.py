"""Runs asp_quads and its peers as whole processes, checks their answers, and prints a table.

    ASP_QUADS_SUITES=/path/to/suites python benchmarks/run.py [--runs N] [WORD ...]

Words select the rows whose title holds one of them. It needs the `bench` extra, and a Unix.
"""

import argparse
import compileall
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from itertools import chain
from pathlib import Path
from statistics import median

import jobs
import psutil

import asp_quads


def measure(command, folder):
    """Seconds, peak megabytes and output. Memory is sampled, and summed over the workers too."""
    sampled, ended = [0], threading.Event()

    def sample(process):
        while not ended.wait(0.05):
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                sampled.append(sum(member.memory_info().rss for member in family))

    with (folder / "output").open("w+") as output, (folder / "errors").open("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command.words)), stdout=output, stderr=errors)
        threading.Thread(target=sample, args=(psutil.Process(process.pid),)).start()
        status = process.wait()
        seconds = time.perf_counter() - start
        ended.set()
        output.seek(0)
        text = output.read()
    if status != command.status or not command.is_right(text):
        sys.exit(
            f"wrong answer from {command.words}:\n{text[:500]}{(folder / 'errors').read_text()}"
        )
    return seconds, max(sampled) / 2**20, text


def row(job, runs, folder):
    ours, others = [], []
    for _ in range(job.runs or runs):
        seconds, memory, text = measure(job.ours, folder)
        if text.startswith("seconds"):
            seconds, reference = map(float, text.split()[1:3])
            sizes = re.search(r"megabytes\t(.*)\t(.*)", text)
            memory, other_memory = map(float, sizes.groups()) if sizes else (memory, memory)
            others.append((reference, other_memory))
        elif job.other:
            others.append(measure(job.other, folder)[:2])
        ours.append((seconds, memory))
    seconds, memory = map(median, zip(*ours, strict=True))
    cells = [job.title, f"{seconds:.2f} s, {memory:.0f} MB"]
    if not others:
        return [*cells, "", "", ""]
    other_seconds, other_memory = map(median, zip(*others, strict=True))
    return [
        *cells,
        f"{job.other_name}: {other_seconds:.2f} s, {other_memory:.0f} MB",
        f"{seconds / other_seconds:.2f}",
        f"{memory / other_memory:.2f}",
    ]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("words", nargs="*")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    compileall.compile_dir(Path(asp_quads.__file__).parent, quiet=1)
    print("| job | asp_quads | compared with | time ratio | memory ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        groups = [jobs.computing(folder), jobs.generated(folder)]
        if suites := os.environ.get("ASP_QUADS_SUITES"):
            groups[:0] = [
                group(Path(suites).resolve(), folder)
                for group in (
                    jobs.chasebench,
                    jobs.lubm,
                    jobs.joins,
                    jobs.shacl,
                    jobs.campus,
                    jobs.endless,
                )
            ]
        else:
            print("ASP_QUADS_SUITES is not set, so only generated workloads run", file=sys.stderr)
        for job in chain(*groups):
            if not arguments.words or any(word in job.title for word in arguments.words):
                print(f"| {' | '.join(row(job, arguments.runs, folder))} |", flush=True)


if __name__ == "__main__":
    main()
