"""pySHACL, on our Turtle and with our committed shapes, finds what we find."""

import json
from collections import Counter

import pyshacl
import pytest
import rdflib
from conftest import CORPUS, PROJECT
from rdflib import RDF, SH, Graph

rdflib.NORMALIZE_LITERALS = False
PARTS = [SH.focusNode, SH.resultPath, SH.value, SH.sourceShape, SH.sourceConstraintComponent, SH.resultSeverity]


def results(report):
    found = report.objects(report.value(predicate=RDF.type, object=SH.ValidationReport), SH.result)
    return Counter(tuple(report.value(result, part) for part in PARTS) for result in found)


def compare(trialgraph, file, shapes, *options):
    data = Graph().parse(data=trialgraph("convert", file), format="turtle")
    graph = Graph()
    for name in shapes:
        graph.parse(PROJECT / "shapes" / name)
    theirs = results(pyshacl.validate(data, shacl_graph=graph)[1])
    report = trialgraph("validate", file, "--format", "turtle", *options, allowed=(0, 1))
    assert results(Graph().parse(data=report, format="turtle")) == theirs
    return theirs


@pytest.mark.parametrize(
    ("file", "model", "faulty"),
    [
        (PROJECT / "examples/protocol.json", "usdm-4", False),
        (PROJECT / "examples/datasets.yaml", "odm2", False),
        (CORPUS / "usdm-4/wilsons.json", "usdm-4", True),
        (CORPUS / "usdm-4/untyped-objects.json", "usdm-4", True),
        (CORPUS / "dds/placeholders.json", "odm2", True),
        (CORPUS / "dds/lzzt-adam.json", "odm2", True),
        (CORPUS / "dds/lzzt-workbench.json", "odm2", True),
        (CORPUS / "dds/wrapped-concepts.json", "odm2", True),
    ],
)
def test_structure(trialgraph, file, model, faulty):
    assert bool(compare(trialgraph, file, [f"{model}.ttl"])) == faulty


def test_faults_that_the_corpus_lacks(trialgraph, tmp_path):
    twice = {"translations": [{"language": "en", "value": "a"}, {"language": "en", "value": "b"}]}
    items = [
        {"OID": "I", "dataType": "text", "label": ["a", "b"], "description": twice, "length": 1.5},
        {"OID": "I", "dataType": "text", "name": 5, "aliases": "x", "lastUpdated": "2026-02-30T00:00:00"},
    ]
    (tmp_path / "group.json").write_text(json.dumps({"@type": "ItemGroup", "OID": "G", "items": items}))
    assert compare(trialgraph, "group.json", ["odm2.ttl"]).total() == 7
