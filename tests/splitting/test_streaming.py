"""A streamed chase writes and says what a chase in memory does."""

import gzip
import re

import pytest

from asp_quads.cli.commands import chase
from asp_quads.formats.rdf import quad_stream
from asp_quads.jobs import streaming
from asp_quads.splitting import batches
from tests.support import campus
from tests.support.campus import FEEDING, LISTING, SERVICING, E, split_line
from tests.support.command import cli, tuned_cli
from tests.support.local_rules import written

OWL = "http://www.w3.org/2002/07/owl#"
pytestmark = pytest.mark.usefixtures("in_folder")


def run(*words, streams, most_run_again=streaming.MOST_RUN_AGAIN):
    """With small pieces and batches."""
    tuning = {
        (quad_stream, "PIECE_BYTES"): 500,
        (batches, "LARGEST_BATCH"): 30,
        (chase, "LEAST_STREAMED_BYTES"): 1 if streams else 10**9,
        (streaming, "MOST_RUN_AGAIN"): most_run_again,
    }
    done = tuned_cli("chase", *words, "--stats", "--jobs", 2 if streams else 1, tuning=tuning)
    return done.stderr.endswith(", streamed\n"), campus.said(done)


def same(*words, is_streamed=True, **options):
    (_, wanted), (streamed, found) = (run(*words, streams=s, **options) for s in (False, True))
    assert (found, streamed) == (wanted, is_streamed)
    return found


@pytest.mark.parametrize("options", [[], ["--derived-only"], ["--semantics", "rdfs"]])
def test_contexts_may_take_turns_in_the_file(tmp_path, options):
    status, out, _ = same(*campus.write(tmp_path, FEEDING, SERVICING), *options)
    assert (status, out.count(f"#type> <{E}Log> <")) == (0, 24)


def test_rules_may_name_their_one_context(tmp_path):
    _, out, _ = same(*campus.write(tmp_path, FEEDING.replace("?g", ":building2")), "--derived-only")
    assert out.count(f"<{E}building2> .") == out.count("\n") == 6


@pytest.mark.parametrize(("spot", "is_streamed"), [(":here", True), ("( 1 2 )", False)])
def test_lists_keep_n3_rules_from_streaming(spot, is_streamed):
    graphs = " ".join(f":g{n} {{ :a :at {spot} . :b :at {spot} }}" for n in range(8))
    cli("chase", written("data.trig", graphs), "-o", "data.nq")
    rules = written("rules.n3", "{ :a :at ?spot . :b :at ?spot } => { :a :joins :b } .")
    _, out, _ = same("data.nq", "--rules", rules, "--derived-only", is_streamed=is_streamed)
    assert out.count("/joins>") == 8


def test_two_files_do_not_share_a_blank_node(tmp_path):
    files = campus.write(tmp_path, FEEDING)
    (tmp_path / "more.nq.gz").write_bytes(gzip.compress("".join(campus.quads(2, 6)).encode()))
    (tmp_path / "other.ttl").write_text(f"_:maker <{E}made> <{E}boiler> .")
    makers = []
    for streams in (False, True):
        is_streamed, (_, out, _) = run(*files, "more.nq.gz", "other.ttl", streams=streams)
        found = re.findall(r"(_:\S+) \S+made> (.*)", out)
        makers.append(sorted([b for a, b in found if a == m] for m in dict(found)))
    assert (is_streamed, len(makers[0]), makers[1]) == (True, 3, makers[0])


@pytest.mark.parametrize("line", ["<a b> oops\n", f'<{E}s> <{E}p> "\udcff" .\n'])
def test_an_error_has_its_line_and_nothing_is_written(tmp_path, line):
    files = campus.write(tmp_path, FEEDING)
    text = "".join([*campus.quads(), line])
    (tmp_path / "data.nq").write_bytes(text.encode(errors="surrogateescape"))
    status, out, error = same(*files, is_streamed=False)
    assert (status, out, "data.nq:97:" in error) == (2, "", True), error


def test_warnings_are_the_same(tmp_path):
    more = [
        f"<{E}o> <{OWL}imports> <{E}elsewhere> <{E}building1> .\n",
        f"<{E}A> <{OWL}disjointUnionOf> <{E}list> <{E}building2> .\n",
    ]
    files = campus.write(tmp_path, FEEDING, lines=campus.quads() + more)
    _, _, error = same(*files, "--semantics", "owl-rl")
    assert ("elsewhere" in error, "disjointUnionOf" in error) == (True, True), error


@pytest.mark.parametrize("most", [0, streaming.MOST_RUN_AGAIN])
def test_a_clash_in_a_late_batch_leaves_no_output(tmp_path, most):
    files = campus.write(tmp_path, FEEDING, "INSERT {} WHERE { GRAPH ?g { ?x :feeds :pump5-1 } }")
    (tmp_path / "out.nq").write_text("kept")
    status, out, _ = same(*files, "-o", "out.nq", is_streamed=False, most_run_again=most)
    assert (status, out, (tmp_path / "out.nq").read_text()) == (4, "", "kept")


def test_a_rule_across_contexts_needs_all_in_memory(tmp_path):
    same(*campus.write(tmp_path, FEEDING, LISTING), is_streamed=False)


def test_the_input_is_not_lost_to_a_part_of_it(tmp_path):
    files = campus.write(tmp_path, FEEDING)
    status, _, _ = same(*files, "--derived-only", "-o", "data.nq", is_streamed=False)
    assert (status, (tmp_path / "data.nq").read_text()) == (2, "".join(campus.quads()))


@pytest.mark.parametrize("limit", [[], ["--timeout", "200"]])
def test_standard_input_is_streamed(tmp_path, limit):
    wanted = cli("chase", *campus.write(tmp_path, FEEDING)).stdout
    words = "-", "rules.ru", "--input-format", "nq", "--jobs", "2", "--stats", *limit
    done = cli("chase", *words, input="".join(campus.quads()))
    assert (split_line(done).endswith(", streamed"), done.stdout) == (True, wanted)
