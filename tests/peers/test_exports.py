"""OWLAPI checks the ontologies, PyLD reads the JSON-LD, and a Cypher engine loads the property graph."""

import csv
import json
import os
import subprocess
from pathlib import Path

import ladybug
import pyoxigraph
import pytest
from conftest import CORPUS, PROJECT
from pyld import jsonld

EXAMPLES = PROJECT / "examples"
PILOT = CORPUS / "usdm-4/pilot.json"
TYPES = {"long": "INT64", "double": "DOUBLE", "boolean": "BOOLEAN", "date": "DATE", "string": "STRING"}
MODEL = """
id: https://acme.example/model
name: acme
prefixes: {acme: "https://acme.example/", skos: "http://www.w3.org/2004/02/skos/core#"}
default_prefix: acme
imports: [odm2]
classes:
  AcmeItem:
    is_a: Item
    exact_mappings: [skos:Concept]
    attributes:
      shortCode: {slot_uri: "skos:notation"}
      either: {any_of: [{range: string}, {range: Item}]}
"""


def profile_faults(*files):
    jars = Path(os.environ["OWLAPI_JARS"]) / "*"
    program = Path(__file__).with_name("Profile.java")
    done = subprocess.run(["java", "-cp", jars, program, *files], capture_output=True, text=True, check=True)
    *faults, axioms = done.stdout.splitlines()
    assert int(axioms) > 0
    return faults


def test_the_ontologies_are_owl_2_dl_alone_and_together(trialgraph, tmp_path):
    (tmp_path / "acme.yaml").write_text(MODEL)
    models = ["tg", "usdm-4", "usdm-3", "odm2", "acme.yaml"]
    for model in models:
        trialgraph("ontology", model, "-o", f"{model}.ttl")
    assert profile_faults(*(tmp_path / f"{model}.ttl" for model in models))[:10] == []


def test_the_profile_checker_finds_a_missing_declaration(trialgraph, tmp_path):
    (tmp_path / "bad.ttl").write_text(trialgraph("ontology", "tg") + "tg:Link rdfs:subClassOf tg:Undeclared .")
    assert any("Undeclared" in fault for fault in profile_faults(tmp_path / "bad.ttl"))


def quads(text):
    return set(pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_QUADS))


def pyld_quads(document):
    """PyLD's own way to N-Quads compares each triple with every other, which takes minutes."""
    dataset = jsonld.to_rdf(document)
    lines = (jsonld.JsonLdProcessor.to_nquad(triple, name) for name, graph in dataset.items() for triple in graph)
    return quads("".join(lines))


@pytest.mark.parametrize("form", [["--format", "jsonld"], ["--compact"]], ids=["flat", "compact"])
@pytest.mark.parametrize(
    "files",
    [[EXAMPLES], [CORPUS / "usdm-3/amendment.json", CORPUS / "define-xml/sdtm-2.1.xml"]],
    ids=["examples", "corpus"],
)
def test_pyld_reads_the_same_quads(trialgraph, files, form):
    expected = quads(trialgraph("convert", *files, "--format", "nquads"))
    found = pyld_quads(json.loads(trialgraph("convert", *files, *form)))
    assert list(found ^ expected)[:5] == []


@pytest.mark.parametrize("form", [["--format", "jsonld"], ["--compact"]], ids=["flat", "compact"])
def test_pyld_frames_by_class(trialgraph, form):
    document = json.loads(trialgraph("convert", EXAMPLES / "protocol.json", "--profile", "lean", *form))
    frame = json.loads(trialgraph("ontology", "usdm-4", "--format", "context"))
    frame |= {"@type": "StudyArm", "@explicit": True, "name": {}, "type": {"@explicit": True, "decode": {}}}
    framed = jsonld.frame(document, frame)["@graph"]
    source = json.loads((EXAMPLES / "protocol.json").read_text())["study"]["versions"][0]["studyDesigns"][0]["arms"]
    arms = [{arm["name"]: arm["type"]["decode"] for arm in found} for found in [framed, source]]
    assert arms[0] == arms[1]


def load(folder):
    """The engine wants a table for each class and a header of plain names, so both are made from Neo4j's headers."""
    arguments = [line.split("=") for line in (folder / "import.args").read_text().splitlines()]
    delimiter = chr(int(dict(arguments)["--array-delimiter"][2:], 16))
    engine, tables = ladybug.Connection(ladybug.Database(":memory:", max_db_size=1 << 32)), {}
    csv.field_size_limit(1 << 30)
    for file in (folder / name for flag, name in arguments if flag == "--nodes"):
        with file.open(newline="") as text:
            header, *rows = csv.reader(text)
        assert header[:2] == ["iri:ID", ":LABEL"]
        table = file.stem.removeprefix("nodes-")
        assert all(table.split("_")[-1] in row[1].split(delimiter) for row in rows if table.startswith("usdm"))
        columns = [heading.split(":") for heading in header[2:]]
        columns = "".join(f", `{name}` {TYPES.get(kind, 'STRING')}" for name, kind in columns)
        engine.execute(f"CREATE NODE TABLE `{table}` (iri STRING PRIMARY KEY, labels_ STRING{columns})")
        engine.execute(f"COPY `{table}` FROM '{file}' (header=true, parallel=false, auto_detect=false, escape='\"')")
        tables |= {row[0]: table for row in rows}
    with (folder / "relationships.csv").open(newline="") as text:
        header, *rows = csv.reader(text)
    assert header == [":START_ID", ":END_ID", ":TYPE", "position:long"]
    groups = {}
    for start, end, kind, position in rows:
        groups.setdefault(kind, {}).setdefault((tables[start], tables[end]), []).append([start, end, position])
    for kind in ["encounterId", "activityIds", "items", "tg_records"]:
        ends = ", ".join(f"FROM `{start}` TO `{end}`" for start, end in groups[kind])
        engine.execute(f"CREATE REL TABLE `{kind}` ({ends}, position INT64)")
        for (start, end), group in groups[kind].items():
            with (folder / "part.csv").open("w", newline="") as part:
                csv.writer(part).writerows(group)
            engine.execute(f"COPY `{kind}` FROM '{folder}/part.csv' (from='{start}', to='{end}', header=false)")
    return engine


QUESTIONS = {
    """MATCH (e:usdm_Encounter)<-[:encounterId]-()-[:activityIds]->(a:usdm_Activity)
    WHERE e.tg_studyDay > 20 RETURN e.name, e.tg_studyDay, count(DISTINCT a.iri)""": """
    SELECT ?name ?day (COUNT(DISTINCT ?a) AS ?n) {
      ?e a usdm:Encounter; usdm:name ?name; tg:studyDay ?day FILTER (?day > 20)
      [] usdm:encounterId ?e; usdm:activityIds ?a . ?a a usdm:Activity
    } GROUP BY ?name ?day""",
    """MATCH (g:odm_ItemGroup)-[r:items]->(i:odm_Item) WHERE i.length > 7
    RETURN g.OID, r.position, i.OID, i.length""": """
    SELECT ?group ?position ?item ?length {
      ?e tg:property odm:items; tg:position ?position; tg:value ?i . ?g a odm:ItemGroup; tg:entry ?e; odm:OID ?group .
      ?i odm:OID ?item; odm:length ?length FILTER (?length > 7)
    }""",
    "MATCH (i:odm_Item)-[:tg_records]->(p) RETURN i.OID, p.name": """
    SELECT ?item ?property { [] odm:OID ?item; tg:records/usdm:name ?property }""",
    "MATCH (c:usdm_EligibilityCriterionItem) RETURN c.iri, c.text, c.tg_plainText": """
    SELECT ?c ?text ?plain { ?c a usdm:EligibilityCriterionItem; usdm:text ?text; tg:plainText ?plain }""",
}


def test_cypher_answers_as_sparql_does(trialgraph, tmp_path):
    files = [EXAMPLES, PILOT, CORPUS / "define-xml/sdtm-2.1.xml"]
    trialgraph("convert", *files, "--as", "property-graph", "-o", "graph")
    engine = load(tmp_path / "graph")
    for cypher, sparql in QUESTIONS.items():
        answer = json.loads(trialgraph("query", sparql, *files, "--format", "json"))
        expected = [[row[name]["value"] for name in answer["head"]["vars"]] for row in answer["results"]["bindings"]]
        found = [[str(cell) for cell in row] for row in engine.execute(cypher).get_all()]
        assert len(expected) > 2
        assert sorted(found) == sorted(expected)
