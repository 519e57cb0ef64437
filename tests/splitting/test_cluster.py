"""A real Dask cluster, on loopback."""

import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from asp_quads import InputError, QuadSystem
from asp_quads.isolation import cluster as executor
from asp_quads.splitting import batches
from tests.support import campus
from tests.support.asking import PREFIXES
from tests.support.campus import FEEDING, LISTING, SERVICING, split_line
from tests.support.command import COMMAND, cli
from tests.support.effort import effort
from tests.support.processes import is_gone, unix_only, wait_until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("in_folder")


@pytest.fixture
def client():
    places = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    places["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **places) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_worker_that_is_killed_in_mid_run_loses_and_doubles_nothing(
    client, tmp_path, monkeypatch
):
    monkeypatch.setattr(batches, "LARGEST_BATCH", 20)
    system = QuadSystem.load(*campus.write(tmp_path, FEEDING, SERVICING, LISTING))
    victim = psutil.Process(client.cluster.workers[0].pid)
    with ThreadPoolExecutor(1) as thread:
        chase = thread.submit(system.chase, client=client)
        (task,) = wait_until(victim.children)
        victim.kill()
        assert not chase.done()
        found = chase.result(200).to_dataset()
    assert sorted(found.quads()) == sorted(system.chase().to_dataset().quads())
    wait_until(lambda: is_gone(task))
    assert client.status == "running"


def test_the_command_line_takes_the_address(client, tmp_path):
    files, cluster = campus.write(tmp_path, FEEDING), ["--cluster", client.scheduler.address]
    query = ["query", *files, "--sparql", PREFIXES + "SELECT * { GRAPH ?g { ?x :feeds ?y } }"]
    stream = ["chase", "-", "rules.ru", "--input-format", "nq"]
    for words in (query, stream):
        one, several = (
            cli(*words, "--stats", *more, input="".join(campus.quads())) for more in ([], cluster)
        )
        assert (several.returncode, several.stdout) == (0, one.stdout)
        assert split_line(several).startswith("7 contexts in 2 batches on the cluster")


@unix_only
@pytest.mark.parametrize("limit", [[], ["--timeout", "200"]])
def test_ctrl_c_ends_the_tasks_on_the_cluster(client, tmp_path, limit):
    files = campus.write(tmp_path, campus.GRINDING, lines=campus.quads(2, 300))
    words = [*COMMAND, "chase", *files, "--cluster", client.scheduler.address, *limit]
    hosts = [psutil.Process(worker.pid) for worker in client.cluster.workers.values()]
    with subprocess.Popen(words, stderr=subprocess.PIPE) as parent:
        try:
            wait_until(lambda: any(host.children() for host in hosts))
        finally:
            parent.send_signal(signal.SIGINT)
        assert (parent.communicate(timeout=30)[1], parent.returncode) == (b"interrupted\n", 130)
    wait_until(lambda: not any(host.children() for host in hosts))
    assert not any(map(is_gone, hosts))


def test_a_cluster_that_is_not_there_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(executor, "_CONNECTING_SECONDS", 0.2)
    system = QuadSystem.load(*campus.write(tmp_path, FEEDING))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach the cluster"):
            system.chase(cluster=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    with pytest.raises(InputError, match="cannot reach the cluster"):
        system.chase(cluster="nonsense://127.0.0.1:none")
    with pytest.raises(InputError, match="client= takes"):
        system.chase(client=object())


@unix_only
@pytest.mark.parametrize("ending", [signal.SIGTERM, *effort([], [signal.SIGKILL])])
def test_a_lost_scheduler_is_named_without_a_traceback(tmp_path, ending):
    places = ["--host", "127.0.0.1", "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    start = [sys.executable, "-m", "distributed.cli.dask_scheduler", *places, "--no-dashboard"]
    with subprocess.Popen(start, stderr=subprocess.PIPE, text=True) as scheduler:
        try:
            address = next(line.split()[-1] for line in scheduler.stderr if "Scheduler at" in line)
            words = [*COMMAND, "chase", *campus.write(tmp_path, FEEDING), "--cluster", address]
            with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as run:
                assert "no worker yet" in run.stderr.readline()
                scheduler.send_signal(ending)
                errors = run.communicate(timeout=60)[1]
        finally:
            scheduler.kill()
    assert run.returncode == 2, errors
    assert errors.splitlines()[:-1] == ["the connection to the cluster was lost"]


def test_a_warning_of_the_tasks_reaches_the_caller_once(client):
    text = """PREFIX : <urn:>
        INSERT DATA { GRAPH :c { :a :pattern "(" } GRAPH :d { :a :pattern "(" } } ;
        INSERT { GRAPH ?g { ?x a :C } } WHERE { GRAPH ?g { ?x :pattern ?p } FILTER REGEX("", ?p) }"""
    with pytest.warns(UserWarning, match="the pattern .* is not valid") as caught:
        QuadSystem.parse(text, format="ru").chase(client=client)
    assert len(caught) == 1
