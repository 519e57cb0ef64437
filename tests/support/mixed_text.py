"""The mixed generator's rules in SPARQL, and in Nemo's language."""

from tests.support.generate import quads_text
from tests.support.reference import DEFAULT, put, variables

_SPARQL_TESTS = {
    "small": "{} < 2",
    "iri": "isIRI({})",
    "blank": "isBlank({})",
    "differ": "!sameTerm({}, {})",
}
_NEMO_TESTS = {"iri": "isIri({})", "blank": "isNull({})", "differ": "{} != {}"}


def rule_text(rule, number):
    return f"# name: r{number}\nINSERT {{ {quads_text(rule.head)} }} WHERE {{ {where_text(rule)} }}"


def where_text(rule):
    where = " UNION ".join(f"{{ {_branch_text(branch)} }}" for branch in rule.branches)
    if rule.is_guarded:
        head = put(rule.head, {"!n": "?n"})
        where += f" FILTER NOT EXISTS {{ {quads_text(head)} }}"
    return where


def _branch_text(branch):
    parts = [quads_text(branch.patterns)]
    if branch.tally:
        key, result = branch.tally
        grouping = f"GROUP BY {key}" if key else ""
        parts = [f"{{ SELECT {key} (COUNT(*) AS {result}) {{ {parts[0]} }} {grouping} }}"]
    if branch.path:
        (context, start, verb, end), operator = branch.path
        parts.append(quads_text([(context, start, verb + operator, end)]))
    for keyword, patterns in (("OPTIONAL", branch.optional), ("MINUS", branch.minus)):
        parts += [f"{keyword} {{ {quads_text(patterns)} }}"] * bool(patterns)
    if branch.among:
        parts.insert(0, f"VALUES {branch.among[0]} {{ {' '.join(branch.among[1])} }}")
    if branch.successor:
        parts.append("BIND({} + 1 AS {})".format(*branch.successor))
    if branch.check:
        kind, *tested = branch.check
        parts.append(f"FILTER({_SPARQL_TESTS[kind].format(*tested)})")
    if branch.copy:
        source, target, way = branch.copy
        if way == "aggregate":
            keys = " ".join(variables(branch.patterns))
            parts = [
                f"{{ SELECT {keys} (MAX({source}) AS {target}) {{ {parts[0]} }} GROUP BY {keys} }}"
            ]
        else:
            parts.append(f"BIND({source if way == 'bind' else f'COALESCE({source})'} AS {target})")
    if branch.mint:
        parts.append(f"BIND(BNODE() AS {branch.mint})")
    if branch.unless:
        inner = f"FILTER NOT EXISTS {{ {quads_text(branch.save)} }}" if branch.save else ""
        parts.append(f"FILTER NOT EXISTS {{ {quads_text(branch.unless)} {inner} }}")
    return " ".join(parts)


def logic_atom(pattern):
    context, *triple = ("<urn:asp-quads:default>" if t == DEFAULT else t for t in pattern)
    return f"{context}({', '.join(triple)})"


def nemo_text(rule):
    (branch,) = rule.branches
    head = ", ".join(map(logic_atom, rule.head))
    body = [*map(logic_atom, branch.patterns), *(f"~{logic_atom(p)}" for p in branch.unless)]
    if branch.tally:
        key, result = branch.tally
        counted = (variable for variable in variables(branch.patterns) if variable != key)
        head = head.replace(result, f"#count({', '.join(counted)})")
    if branch.check:
        body.append(_NEMO_TESTS[branch.check[0]].format(*branch.check[1:]))
    if branch.copy:
        body.append("{1} = {0}".format(*branch.copy))
    return f"{head} :- {', '.join(body)} ."
