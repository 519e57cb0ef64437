"""Ontologies of the Oxford ISG library, against the classes that Kiabora reports for them."""

import gzip
import json

import pytest

from asp_quads.classify.classifier import CHECKS
from asp_quads.classify.guardedness import range_restriction
from asp_quads.classify.subject import Subject
from tests.support.chasing import program
from tests.support.places import SUITES, needs_suites

pytestmark = needs_suites

FOLDER = SUITES / "ontologies"
LABELS = json.loads((FOLDER / "labels.json").read_text()) if FOLDER.is_dir() else {}


@pytest.mark.parametrize("name", LABELS)
def test_the_labelled_classes(name):
    text = gzip.decompress((FOLDER / name / "rules.dlgp.gz").read_bytes()).decode()
    subject = Subject(program(text, "dlgp"))
    found = range_restriction(subject)
    for check in ("weakly_acyclic", "sticky", "acyclic_dependencies"):
        found |= CHECKS[check](subject)
    if found["weakly_acyclic"] is True:
        found |= {"msa": True, "mfa": True}
    else:
        found |= CHECKS["msa"](subject)
        found["mfa"] = CHECKS["critically_msafe"](subject)["critically_msafe"]
    assert {label: found[label] is True for label in LABELS[name]} == LABELS[name]
