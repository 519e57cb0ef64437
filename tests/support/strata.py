"""Random stratified rule sets with conditions and negation."""

BODIES = [
    "?x {p} ?y",
    "?x {p} ?z . ?z {q} ?y",
    "?x {p}/^{q} ?y",
    "?x ({p}|^{q})/{p} ?y",
    "{{ ?x {p} ?y }} UNION {{ ?y {q} ?x }}",
    "{{ ?x {p} ?y }} UNION {{ ?x {q} ?z }} ?x {p} ?w {{ ?w {q} ?y }} UNION {{ }}",
    "?x {p} ?y FILTER(?x != ?y)",
    "?x {p} ?y ; :n ?n FILTER(?n > {k} || isBlank(?x))",
    '?x :n ?n . ?y :n ?m FILTER(?n + 1 = ?m && STR(?x) < "z")',
    "?x {p} ?y {{ ?y :n ?n FILTER(!BOUND(?x)) }}",
    "VALUES (?x ?y) {{ (:a :b) (:c UNDEF) }} ?x {p} ?y",
    "?x {p} ?y FILTER EXISTS {{ ?y {q} ?z }}",
]
NEGATIONS = [
    "FILTER NOT EXISTS {{ ?x {low} ?y }}",
    "FILTER NOT EXISTS {{ ?x {low} ?a . ?a :n ?b FILTER(?b < {k}) }}",
    "?x :n ?own FILTER NOT EXISTS {{ ?a {low} ?x ; :n ?b FILTER(?b > ?own) }}",
    "FILTER NOT EXISTS {{ :a {low} ?a FILTER NOT EXISTS {{ ?x {low} ?a }} }}",
    "FILTER(!EXISTS {{ {{ ?x {low} :b }} UNION {{ :c {low} ?x }} }})",
]


def random_strata(pick):
    """Data, and rules by stratum. Stratum n writes :pn, and negates only lower ones."""
    names = [":a", ":b", ":c", ":d"]
    data = [f"{pick.choice(names)} :p0 {pick.choice(names)}" for _ in range(6)]
    data += [
        f"{name} :n {pick.choice(['1', '2', '3', '2.5', chr(34) + 'x' + chr(34)])}"
        for name in names
    ]
    strata = []
    for level in (1, 2, 3):
        rules = []
        for _ in range(pick.randint(1, 2)):
            fill = {key: f":p{pick.randint(0, level)}" for key in "pq"}
            fill |= {"low": f":p{pick.randrange(level)}", "k": pick.randint(1, 3)}
            body = f"{pick.choice(BODIES)} . {pick.choice([*NEGATIONS, '', ''])}".format(**fill)
            bind = pick.choice(["", "", "?x :n ?v BIND(?v * 2 AS ?twice)"])
            head = f"?x :p{level} ?y . ?x :seen{level} true" + (" ; :twice ?twice" if bind else "")
            rules.append(f"INSERT {{ {head} }} WHERE {{ {body.rstrip('. ')} . {bind} }}")
        strata.append(rules)
    return f"INSERT DATA {{ {' . '.join(data)} }}", strata
