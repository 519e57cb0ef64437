"""The jobs that need the Python API: `python api_jobs.py NAME ARGUMENT...`."""

import sys
import time

from rdflib import RDF, RDFS, Namespace

from asp_quads import QuadSystem


def chase(*paths):
    """The whole restricted chase, not written out."""
    print(f"complete\t{int(QuadSystem.load(*paths).chase().is_complete)}")


def add(path, ontology):
    """Times a chase under RDFS and then an addition of 100 quads, inside one process."""
    names, new = Namespace(ontology), Namespace("http://example.org/")
    quads = [(new[f"s{n}"], RDF.type, names.GraduateStudent) for n in range(49)]
    quads.append((new.s0, RDF.type, new.Newcomer))
    quads += [(new[f"s{n}"], names.advisor, new[f"t{n % 5}"]) for n in range(50)]
    system = QuadSystem.load(path, semantics="rdfs")
    start = time.perf_counter()
    result = system.chase()
    middle = time.perf_counter()
    result.add(quads)
    print(f"seconds\t{time.perf_counter() - middle}\t{middle - start}")
    print(
        f"professors\t{len(result.query(f'SELECT ?t {{ <{new.s0}> ?p ?t . ?t a <{names.Professor}> }}'))}"
    )


def remove(semantics):
    """Times a chase of 100 independent contexts, and then the removal of a quad from one."""
    e = Namespace("http://example.org/")
    quads = []
    for graph in (e[f"g{n}"] for n in range(100)):
        quads += [(e[f"C{n}"], RDFS.subClassOf, e[f"C{n + 1}"], graph) for n in range(5)]
        quads += [(graph + f"/{n}", RDF.type, e.C0, graph) for n in range(200)]
        quads += [(graph + f"/{n}", e.next, graph + f"/{n + 1}", graph) for n in range(195)]
    rule = "INSERT { GRAPH ?g { ?x :tag [] } } WHERE { GRAPH ?g { ?x a :C5 } }"
    system = QuadSystem.load(quads, QuadSystem.parse(f"PREFIX : <{e}> {rule}"), semantics=semantics)
    QuadSystem.load(quads[:9], semantics=semantics).chase()  # The worker's start is not timed.
    start = time.perf_counter()
    result = system.chase()
    middle = time.perf_counter()
    result.remove([(e["g7/0"], RDF.type, e.C0, e.g7)])
    print(f"seconds\t{time.perf_counter() - middle}\t{middle - start}")
    print(f"left\t{len(result.query(f'SELECT ?x {{ GRAPH ?g {{ ?x <{e.tag}> [] }} }}'))}")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
