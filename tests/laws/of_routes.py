"""The law that the command line, the Python API and the server give one answer."""

import json
import tempfile
from pathlib import Path

from asp_quads import QuadSystem
from asp_quads.model.terms import literal
from tests.laws.trial import law, without_labels
from tests.support.command import cli
from tests.support.generate import query_text
from tests.support.serving import serving


def _name(context):
    return context.strip("<>")


def _written(system, folder):
    """Write the system's files, and return them with the keywords that load the rest."""

    def file(name, text):
        (folder / name).write_text(text, "utf-8")
        return str(folder / name)

    files = [file("system.ru", system.text())]
    if system.has_equality:
        files.append(file("keys.dlgp", system.equalities()))
    if system.nemo:
        files.append(file("rules.rls", system.nemo_text()))
    rules = {}
    for number, one in enumerate(system.local):
        path = file(f"local{number}.{one.format}", one.text())
        rules.setdefault(one.scope and _name(one.scope), []).append(path)
    semantics = {context and _name(context): name for context, name in system.regimes.items()}
    keywords = {"semantics": semantics, "rules": rules}
    if system.schema:
        triples = "".join("{} {} {} .\n".format(*triple) for triple in sorted(system.schema))
        keywords["schema"] = file("schema.ttl", triples)
    return files, keywords


def _flags(keywords):
    pairs = [("--semantics", *pair) for pair in keywords["semantics"].items()]
    pairs += [("--rules", c, path) for c, paths in keywords["rules"].items() for path in paths]
    flags = [word for flag, c, value in pairs for word in (flag, f"{c}={value}" if c else value)]
    return flags + (["--schema", keywords["schema"]] if "schema" in keywords else [])


def _rows(text):
    """Read SPARQL results in JSON, without the labels of blank nodes."""

    def term(value):
        if value["type"] == "literal":
            return literal(value["value"], value.get("datatype", ""))
        return f"<{value['value']}>" if value["type"] == "uri" else "_:"

    document = json.loads(text)
    if "boolean" in document:
        return {()} if document["boolean"] else set()
    columns = document["head"]["vars"]
    return {tuple(term(row[name]) for name in columns) for row in document["results"]["bindings"]}


@law(least=2, share=0.016)
def the_command_line_the_api_and_the_server_agree(trial):
    clashes, answers = trial.truth
    if clashes:
        return False
    number = max(range(len(answers)), key=lambda n: len(answers[n]))
    text, strategy = query_text(*trial.queries[number]), trial.strategy
    with tempfile.TemporaryDirectory() as folder:
        files, keywords = _written(trial.system, Path(folder))
        words = [*files, *_flags(keywords), "--chase", strategy]
        jobs = trial.pick.choice([1, 2])
        done = cli("query", *words, "--sparql", text, "--format", "json", "--jobs", jobs)
        assert done.returncode == 0, done.stderr
        system = QuadSystem.load(*files, **keywords)
        results = system.query(text, strategy=strategy), system.chase(strategy).query(text)
        with serving(*words) as server:
            reply = server.query(text)
    texts = [done.stdout, *(result.serialize(format="json") for result in results), reply.text]
    assert list(map(_rows, texts)) == [without_labels(answers[number])] * len(texts)
    return True
