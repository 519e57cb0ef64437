"""The rows of the table: what runs, what it is compared with, and what it must print."""

import json
import re
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import peers
import workloads

HERE = Path(__file__).parent
EXAMPLE = HERE.parent / "examples" / "onboarding"


@dataclass
class Command:
    words: list
    is_right: Callable[[str], bool]
    status: int = 0


@dataclass
class Job:
    title: str
    ours: Command
    other_name: str = ""
    other: Command | None = None
    runs: int | None = None


def ours(*words, right, status=0):
    return Command([sys.executable, "-m", "asp_quads", *words], right, status)


def script(name, *words, right):
    return Command([sys.executable, HERE / f"{name}.py", *words], right)


def counts(wanted):
    def is_right(output):
        # Nemo prints notes of its own among the results.
        pairs = (line.split("\t") for line in output.splitlines() if "\t" in line)
        return {name: int(count) for name, count in pairs} == wanted

    return is_right


def lines(wanted):
    return lambda output: output.count("\n") == wanted


def has(text):
    return lambda output: text in output


def chasebench(suites, folder):
    root = suites / "chasebench"
    known = json.loads((root / "answers.json").read_text())

    def files(name):
        return sorted((root / name).glob("dependencies/*tgds.txt")), sorted(
            (root / name).glob("queries/*")
        )

    def nemo(name, data, queries, right):
        text = peers.nemo_program(data, files(name)[0], queries)
        program = workloads.write(folder / f"{name}-{data.name}-{len(queries)}.rls", [text])
        return script("peers", "nemo", program, *(query.stem for query in queries), right=right)

    def job(title, name, data, right=None):
        (rules, queries), right = files(name), right or counts(known[name])
        command = ours(
            "query", data, *rules, "--query", root / name / "queries", "--count", right=right
        )
        return Job(title, command, "Nemo", nemo(name, data, queries, right))

    deep, lubm = root / "deep-data", root / "lubm-001" / "data"
    yield job("Deep100, 20 queries", "deep-100", deep)
    yield job("Deep200, 20 queries", "deep-200", deep)
    rules, nemo_chase = files("deep-200")[0], nemo("deep-200", deep, [], counts({}))
    whole = script("api_jobs", "chase", deep, *rules, right=has("complete\t1"))
    yield Job("Deep200, the full restricted chase", whole, "Nemo", nemo_chase)
    verdict = ours("classify", *rules, right=has("ends on all data"))
    yield Job("Deep200, `classify`", verdict, "Nemo's chase", nemo_chase)
    yield job("Doctors-100k, 9 queries", "doctors-100k", root / "doctors-100k" / "data")
    doctors = root / "doctors-100k"
    asked = [doctors / "data", "--query", doctors / "queries", "--count"]
    yield Job(
        "Doctors-100k with its equality rules",
        ours("query", doctors / "dependencies", *asked, right=has("q02\t79000")),
        "without them",
        ours("query", *files("doctors-100k")[0], *asked, right=counts(known["doctors-100k"])),
    )
    yield job("LUBM-001, 14 queries", "lubm-001", lubm)
    # Four queries name no individual, so each copy adds its own answers to them.
    tenfold = {
        q: n * 10 if q in ("q02", "q06", "q09", "q14") else n for q, n in known["lubm-001"].items()
    }
    copies = workloads.renamed_copies(lubm, folder / "copies", 10)
    yield job("LUBM-001, ten renamed copies", "lubm-001", copies, counts(tenfold))


def lubm(suites, folder):
    root = suites / "lubm"
    data = workloads.unpacked(root / "lubm-1.nt.gz", folder / "lubm.nt")
    as_turtle = workloads.unpacked(root / "lubm-1.nt.gz", folder / "lubm.ttl")
    answers = {f"q{n}": root / "answers" / f"answers_query{n}.csv" for n in range(1, 15)}
    wanted = {name: len(set(file.read_text().splitlines())) - 1 for name, file in answers.items()}
    owl = [data, "--semantics", "owl-rl"]
    queries = ours("query", *owl, "--query", root / "queries", "--count", right=counts(wanted))
    title = "LUBM(1) under `owl-rl`, 14 queries"
    closure = script("peers", "reasonable", as_turtle, right=has("triples"))
    yield Job(title, queries, "reasonable's closure", closure)
    yield Job(
        title,
        queries,
        "owlrl's closure",
        script("peers", "owlrl", data, right=has("triples")),
        runs=1,
    )
    horn = [data, "--semantics", "owl-horn", "--query", root / "queries", "--count"]
    with_invention = ours("query", *horn, right=counts(wanted))
    yield Job("LUBM(1) under `owl-horn`, 14 queries", with_invention, "`owl-rl`", queries)

    chase = ours("chase", *owl, right=has("univ-bench.owl#Chair> ."))
    yield Job(
        "LUBM(1) under `owl-rl`, the closure written out", chase, "reasonable's closure", closure
    )
    chair = f"<http://www.Department0.University0.edu/FullProfessor7> {workloads.TYPE} <{workloads.UB}Chair> ."
    goal = workloads.write(folder / "goal.nt", [chair])
    proof = ours("explain", *owl, "--goal", goal, right=has("cls-int1"))
    yield Job("LUBM(1), a proof", proof, "its chase", chase)
    clashes = [
        *workloads.planted_clashes(folder / "clashes", 10),
        "--trust",
        workloads.E + "schema",
    ]
    yield Job(
        "LUBM(1), a repair of ten clashes",
        ours("repair", *owl, *clashes, right=lambda out: 0 < out.count("\n") <= 10),
        "its chase",
        chase,
    )
    addition = script("api_jobs", "add", data, workloads.UB, right=has("professors\t1"))
    yield Job("LUBM(1) under `rdfs`, adding 100 quads", addition, "the first chase")
    yield Job(
        "LUBM(1) under `owl-rl`, served: 2,000 queries from eight clients",
        script("serving", data, right=has("agree\tTrue")),
        "`Chase.query`, and the server at its start",
    )

    bridges = [
        f"PREFIX ub: <{workloads.UB}> INSERT {{ GRAPH :it {{ ?p :account [ :mail ?m ] }} }}"
        " WHERE { GRAPH :uni { ?p a ub:FullProfessor ; ub:emailAddress ?m } }",
        "INSERT { GRAPH :hr { ?d :employs ?p } } WHERE { GRAPH :uni { ?p ub:worksFor ?d } }",
        "INSERT { GRAPH :hr { ?t :teaches ?s } } WHERE { GRAPH :uni { ?t ub:teacherOf ?c . ?s ub:takesCourse ?c } }",
    ]
    files = [
        "--graph",
        f"{workloads.E}uni={data}",
        workloads.rules_file(folder / "bridges.ru", bridges),
    ]
    parse = script("peers", "rdflib", data, right=has("triples"))
    yield Job(
        "LUBM(1) through three bridge rules",
        ours("chase", *files, right=has("/teaches>")),
        "rdflib's parse",
        parse,
    )


def joins(suites, folder):
    root = suites / "el-calculus"
    right = counts(json.loads((root / "answers.json").read_text()))
    rules = root / "el-calc.rls"
    command = ours("query", rules, "--query", root / "queries.dlgp", "--count", right=right)
    # Nemo looks for imports in the current folder.
    text = rules.read_text().replace('resource = "', f'resource = "{root}/')
    program = workloads.write(folder / rules.name, [text])
    nemo = script("peers", "nemo_closure", program, right=has("done"))
    yield Job("The EL calculus on 8,000 classes", command, "Nemo's closure", nemo)

    files = sorted((suites / "brick" / "owl-rl").glob("*.ttl.gz"))
    plain = [workloads.unpacked(file, folder / file.stem) for file in files]
    yield Job(
        "Brick with Soda Hall under `owl-rl`, the closure written out",
        ours("chase", *plain, "--semantics", "owl-rl", right=has("#isFedBy>")),
        "reasonable's closure",
        script("peers", "reasonable", *plain, right=has("triples")),
    )

    def types(name, *rules):
        file = workloads.rules_file(folder / f"{name}.ru", rules)
        query = f"SELECT * {{ ?x <{workloads.E}is> ?class }}"
        return ours("query", *plain, file, "--sparql", query, "--count", right=has("\t"))

    under = f"<{workloads.RDFS}subClassOf>"
    yield Job(
        "Brick with Soda Hall, `a/rdfs:subClassOf*` in a rule",
        types("path", f"INSERT {{ ?x :is ?c }} WHERE {{ ?x a/{under}* ?c }}"),
        "two rules",
        types(
            "recursion",
            "INSERT { ?x :is ?c } WHERE { ?x a ?c }",
            f"INSERT {{ ?x :is ?d }} WHERE {{ ?x :is ?c . ?c {under} ?d }}",
        ),
    )


def shacl(suites, folder):
    root = suites / "brick" / "shacl"
    soda, brick = (
        workloads.unpacked(root / f"{name}.ttl.gz", folder / f"shacl-{name}.ttl")
        for name in ("soda-hall", "brick")
    )
    campuses = {n: workloads.buildings(soda, folder / f"campus-{n}.nq", n) for n in (1, 20)}
    tagged = re.compile(r"building_example#\S+ \S+#hasTag> ")
    tags = 5147  # The rest of those in answers.json are Brick's own.

    def has_tags(buildings):
        return lambda output: len(tagged.findall(output)) == buildings * tags

    rules = ["--rules", brick, "--derived-only"]
    one = ours("chase", soda, brick, *rules, right=has_tags(1))
    peer = script("peers", "shifty", soda, brick, right=has_tags(1))
    yield Job("Brick's SHACL rules on Soda Hall, the closure written out", one, "shifty", peer)

    def campus(size):
        return ours("chase", campuses[size], "--schema", brick, *rules, right=has_tags(size))

    title = "Brick's SHACL rules on twenty buildings, with Brick as `--schema`"
    yield Job(title, campus(20), "one building", campus(1))


def campus(suites, folder):
    root = suites / "brick" / "owl-rl"
    brick, soda = (
        workloads.unpacked(file, folder / f"campus-{file.stem}")
        for file in sorted(root.glob("*.ttl.gz"), key=lambda file: file.name.lower())
    )

    def chase(size, jobs):
        data = workloads.buildings(soda, folder / f"halls-{size}.nq", size)
        fed = re.compile(r"#isFedBy> \S+ (\S+)")

        def is_right(output):
            each = Counter(fed.findall(output))
            return len(each) == size and len(set(each.values())) == 1

        words = "chase", data, "--schema", brick, "--semantics", "owl-rl", "--jobs", jobs
        return ours(*words, right=is_right)

    title = "{} Soda Halls under `owl-rl`, with Brick as `--schema`, `--jobs 2`"
    yield Job(title.format(16), chase(16, 2), "`--jobs 1`", chase(16, 1))
    yield Job(title.format(160), chase(160, 2), "a tenth", chase(16, 2), runs=1)


def endless(suites, folder):
    for answers in sorted((suites / "ontologies").glob("*/answers.json")):
        files = [answers.with_name(f) for f in ("rules.dlgp.gz", "data.dlgp", "queries.dlgp")]
        wanted, query = json.loads(answers.read_text()), ["query", *files, "--count"]
        yield Job(
            f"Cyclic ontology {answers.parent.name}, {len(wanted)} queries",
            ours(*query, right=counts(wanted)),
            "stopping at the violation",
            ours(*query, "--safety", "safe", right=lines(len(wanted)), status=3),
        )


def computing(folder):
    asked = workloads.write(folder / "out.dlgp", ["[out] ?(X, Y) :- out(X, Y)."])
    for name, rule, count in (
        ("An aggregate", "out(?shop, #sum(?amount, ?id)) :- sale(?shop, ?id, ?amount) .", 1000),
        ("Arithmetic", "out(?id, ?amount * 119 / 100 + 5) :- sale(_, ?id, ?amount) .", 10**6),
    ):
        rules = workloads.sales(folder / name, 10**6, rule)
        command = ours("query", rules, "--query", asked, "--count", right=counts({"out": count}))
        nemo = script("peers", "nemo_closure", rules, right=has("done"))
        yield Job(f"{name} over a million rows", command, "Nemo's closure", nemo)


def generated(folder):
    def chase(workload, *sizes, derived, options=()):
        files = workload(folder / "-".join([workload.__name__, *map(str, sizes)]), *sizes)
        return ours("chase", *files, "--derived-only", *options, right=lines(derived))

    for title, workload, size, each in (
        ("Ten times the data (200,000 quads)", workloads.employees, 10_000, 3),
        ("Ten times the contexts (10,000, under `rdfs`)", workloads.contexts, 1000, 15),
        ("Ten times the rules (10,000)", workloads.many_rules, 1000, 12.5),
    ):
        large, small = (chase(workload, n, derived=n * each) for n in (10 * size, size))
        yield Job(title, large, "a tenth", small)

    for semantics in ("rdfs", "owl-rl"):
        yield Job(
            f"100 contexts of 400 quads under `{semantics}`, removing a quad",
            script("api_jobs", "remove", semantics, right=has("left\t19999")),
            "the first chase",
        )

    def described(count):
        files = workloads.described_contexts(folder / f"described-{count}", count)
        return files[0], ours("chase", *files, right=lambda out: out.count("/pump> _:") == count)

    title = "10,000 contexts of 41 quads under `rdfs`, with an inventing rule"
    data, command = described(10_000)
    parse = script("peers", "rdflib_quads", data, right=has("quads"))
    yield Job(title, command, "rdflib's parse", parse, runs=1)
    yield Job(title, command, "a tenth", described(1000)[1])
    files = workloads.unread(folder / "unread", 10**6)
    yield Job(
        "A million quads that no rule reads, chased and written",
        ours("chase", *files, right=lambda output: output.count("\n") > 10**6),
        "pyoxigraph's parsing and writing",
        script("peers", "pyoxigraph", files[0], right=lambda output: output.count("\n") > 10**6),
    )
    many, one = (chase(workloads.levels, n, 1, 10**6, derived=2 * n) for n in (100, 1))
    yield Job("100 levels over a million other quads", many, "one level", one)
    safe, none = (
        chase(workloads.levels, 100, 1000, derived=200_000, options=["--safety", notion])
        for notion in ("safe", "none")
    )
    yield Job("The `safe` test, 100 levels of 1,000 nodes", safe, "`--safety none`", none)
    example = ours(
        "query",
        EXAMPLE / "data.trig",
        EXAMPLE / "rules.ru",
        "--query",
        EXAMPLE / "access.rq",
        right=lines(4),
    )
    imports = Command([sys.executable, "-c", "import clingo, rdflib"], lines(0))
    yield Job("The README's example", example, "importing clingo and rdflib", imports)

    safe = EXAMPLE.parent / "paper" / "safe-not-msafe.ru"
    verdict = ours("classify", safe, right=has("ends on all data"))
    yield Job("`classify` on the paper's safe example", verdict, "the README's example", example)

    def is_mfa_alone(output):
        rules = json.loads(output)["rules"]
        return rules["mfa"] is True and rules["jointly_acyclic"] is False

    rules = workloads.cyclic_rules(folder / "cyclic", 1000)
    yield Job("MFA of 1,000 bridge rules", ours("classify", *rules, "--json", right=is_mfa_alone))
    machine = workloads.turing_machine(folder / "machine", 3, "10" * 100)
    yield Job("The paper's Turing machine, n = 3", ours("query", *machine, right=has("true")))
    horn = workloads.horn(folder / "horn", 200_000)
    yield Job("A Horn formula of 200,000 clauses", ours("query", *horn, right=has("true")))
