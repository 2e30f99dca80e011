"""pySHACL, on our Turtle and with our committed shapes, finds what we find."""

import json
import re
from collections import Counter

import pyshacl
import pytest
import rdflib
from conftest import CORPUS, PROJECT
from rdflib import RDF, SH, Graph

rdflib.NORMALIZE_LITERALS = False
IN_CODE = rdflib.URIRef("urn:trialgraph:checkedInCode")
PARTS = [SH.focusNode, SH.resultPath, SH.value, SH.sourceShape, SH.sourceConstraintComponent, SH.resultSeverity]


def plain(term):
    return "a path" if isinstance(term, rdflib.BNode) else term


def results(report):
    found = report.objects(report.value(predicate=RDF.type, object=SH.ValidationReport), SH.result)
    found = [result for result in found if report.value(result, SH.sourceConstraintComponent) != IN_CODE]
    return Counter(tuple(plain(report.value(result, part)) for part in PARTS) for result in found)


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
    assert bool(compare(trialgraph, file, [f"{model}.ttl"], "--checks", "structure")) == faulty


def test_faults_that_the_corpus_lacks(trialgraph, tmp_path):
    twice = {"translations": [{"language": "en", "value": "a"}, {"language": "en", "value": "b"}]}
    items = [
        {"OID": "I", "dataType": "text", "label": ["a", "b"], "description": twice, "length": 1.5},
        {"OID": "I", "dataType": "text", "name": 5, "aliases": "x", "lastUpdated": "2026-02-30T00:00:00"},
    ]
    (tmp_path / "group.json").write_text(json.dumps({"@type": "ItemGroup", "OID": "G", "items": items}))
    assert compare(trialgraph, "group.json", ["odm2.ttl"], "--checks", "structure").total() == 7


def test_terminology_and_rules(trialgraph, tmp_path):
    study = json.loads((PROJECT / "examples/protocol.json").read_text())
    version = study["study"]["versions"][0]
    design = version["studyDesigns"][0]
    timeline = design["scheduleTimelines"][0]
    version["titles"][1]["type"]["code"] = "C99905x1"
    version["roles"][1]["masking"]["isMasked"] = False
    design["arms"][0]["type"].update(code="X1", decode="Sham")
    design["encounters"][0]["type"]["decode"] = "Call"
    design["encounters"][2]["previousId"] = "Encounter_1"
    design["activities"][1]["name"] = "CONSENT"
    design["objectives"][1]["level"] = design["objectives"][0]["level"] | {"id": "Level"}
    del design["studyCells"][0]
    timeline["timings"][2].update(windowLower="3 days", windowUpper=None)
    timeline["instances"][0].update(epochId="StudyEpoch_3", timelineId="ScheduleTimeline_1")
    (tmp_path / "faulty.json").write_text(json.dumps(study))
    found = compare(
        trialgraph, "faulty.json", ["usdm-4.ttl", "usdm-4-terminology.ttl", "usdm-rules.ttl", "usdm-4-rules.ttl"]
    )
    assert len({result[3] for result in found}) >= 14


def test_odm2_and_define_rules(trialgraph, tmp_path):
    shapes = ["odm2-rules.ttl", "define-rules.ttl"]
    assert compare(trialgraph, CORPUS / "define-xml/arm-2.0.xml", shapes, "--checks", "rules").total() == 16
    text = (PROJECT / "tests/data/rules/define.xml").read_text()
    edits = (PROJECT / "tests/data/rules/define.tsv").read_text().splitlines()[1:]
    chosen = (35, 48, 84, 96, 106, 112, 119, 141, 142, 143, 154, 172, 183, 196, 209, 238, 242, 251, 260, 264)
    for rule, old, *new in (line.split("\t") for line in edits):
        if int(rule[-3:]) in chosen:
            text = re.sub(old, "".join(new).replace("$1", r"\1"), text, count=1)
    (tmp_path / "faulty.xml").write_text(text)
    found = compare(trialgraph, "faulty.xml", [*shapes, "define-2.1-rules.ttl"], "--checks", "rules")
    assert len({result[3] for result in found}) >= 20


@pytest.mark.parametrize("profile", ["full", "lean"])
def test_our_shapes_accept_our_output(trialgraph, profile):
    files = [PROJECT / "examples", PROJECT / "tests/data/casebook.xml"]
    data = Graph().parse(data=trialgraph("convert", *files, "--profile", profile), format="turtle")
    shapes = Graph()
    for name in ["odm2", "odm2-rules", "usdm-4", "usdm-4-terminology", "usdm-rules", "usdm-4-rules"]:
        shapes.parse(PROJECT / f"shapes/{name}.ttl")
    conforms, _, text = pyshacl.validate(data, shacl_graph=shapes)
    assert conforms, text


@pytest.mark.parametrize("inference", ["none", "rdfs"])
def test_with_our_ontology(trialgraph, tmp_path, inference):
    """The ontology makes each DataStructureDefinition an ItemGroup too, whose closed shape must let it pass."""
    dimension = {"OID": "D", "item": "I"}
    items = [{"OID": "I", "dataType": "text"}]
    structure = {"@type": "DataStructureDefinition", "OID": "S", "items": items, "dimensions": [dimension]}
    (tmp_path / "structure.json").write_text(json.dumps(structure))
    for file, model in [("structure.json", "odm2"), (PROJECT / "examples/protocol.json", "usdm-4")]:
        trialgraph("validate", file, "--checks", "structure", "--fail-on", "warning")
        data = Graph().parse(data=trialgraph("convert", file), format="turtle")
        ontology = Graph().parse(data=trialgraph("ontology", model), format="turtle")
        shapes = Graph().parse(PROJECT / f"shapes/{model}.ttl")
        conforms, _, text = pyshacl.validate(data + ontology, shacl_graph=shapes, inference=inference)
        assert conforms, text


def test_a_key_that_only_a_subclass_has(trialgraph, tmp_path):
    (tmp_path / "group.json").write_text(json.dumps({"@type": "ItemGroup", "OID": "G", "dimensions": ["D"]}))
    data = trialgraph("convert", "group.json").replace("key:dimensions", "odm:dimensions")
    (tmp_path / "group.ttl").write_text(data)
    assert compare(trialgraph, "group.ttl", ["odm2.ttl"], "--checks", "structure").total() == 1
