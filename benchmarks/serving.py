"""Sends selective LUBM queries to `asp-quads serve`, and to `Chase.query`: `python serving.py FILE`."""

import json
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import psutil
import workloads

from asp_quads import QuadSystem

CLIENTS, QUERIES = 8, 2000
SHAPES = (
    "?x a ub:GraduateStudent ; ub:takesCourse <{department}/GraduateCourse{n}>",
    "?x a ub:Publication ; ub:publicationAuthor <{department}/AssistantProfessor{n}>",
    "<{department}/AssociateProfessor{n}> ub:teacherOf ?c . ?x ub:takesCourse ?c ; a ub:Student",
    "<{department}/GraduateStudent{n}> ub:advisor/ub:name ?x",
)


def queries():
    pick = random.Random(0)
    for _ in range(QUERIES):
        department = f"http://www.Department{pick.randrange(15)}.University0.edu"
        where = pick.choice(SHAPES).format(department=department, n=pick.randrange(10))
        yield f"PREFIX ub: <{workloads.UB}> SELECT ?x {{ {where} }}"


def directly(path, texts):
    chase = QuadSystem.load(path, semantics="owl-rl").chase()
    start = time.perf_counter()
    answers = [sorted(str(row.x) for row in chase.query(text)) for text in texts]
    return time.perf_counter() - start, answers


def megabytes(process):
    """Resident, and summed over the workers, so that what they share counts for each."""
    total = 0
    for member in (process, *process.children(recursive=True)):
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total / 2**20


def served(server, texts):
    port, own = urlsplit(server.stdout.readline().strip()).port, threading.local()
    sizes, ended = [megabytes(server)], threading.Event()

    def send(text):
        if not hasattr(own, "connection"):
            own.connection = HTTPConnection("127.0.0.1", port)
        own.connection.request("GET", "/sparql?" + urlencode({"query": text}))
        response = own.connection.getresponse()
        body = response.read()
        if response.status != 200:
            sys.exit(f"status {response.status}: {body}")
        return sorted(row["x"]["value"] for row in json.loads(body)["results"]["bindings"])

    def sample():
        while not ended.wait(0.05):
            sizes.append(megabytes(server))

    threading.Thread(target=sample, daemon=True).start()
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        answers = list(clients.map(send, texts))
    seconds = time.perf_counter() - start
    ended.set()
    return seconds, answers, max(sizes), sizes[0]


def main(path):
    texts = list(queries())
    reference, wanted = directly(path, texts)
    words = [
        sys.executable,
        "-m",
        "asp_quads",
        "serve",
        path,
        "--semantics",
        "owl-rl",
        "--port",
        "0",
    ]
    with psutil.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            seconds, answers, peak, first = served(server, texts)
        finally:
            server.terminate()
    print(f"seconds\t{seconds}\t{reference}\nmegabytes\t{peak}\t{first}")
    print(f"agree\t{answers == wanted and any(answers)}")


if __name__ == "__main__":
    main(sys.argv[1])
