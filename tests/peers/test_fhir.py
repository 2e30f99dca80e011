"""Our Bundles against R5's definitions and other people's FHIR tools, and against the source files."""

import csv
import json
import re
import subprocess
from pathlib import Path

import jsonschema
import pytest
import r5
from conftest import BINARY, CORPUS, PROJECT
from fhir.resources.bundle import Bundle
from lxml import etree
from rdflib import PROV, RDF, Graph, Namespace, URIRef

FHIR = Namespace("http://hl7.org/fhir/")
OWN = [PROJECT / path for path in ["examples/protocol.json", "examples/datasets.yaml", "tests/data/casebook.xml"]]
FILES = OWN + sorted(CORPUS.glob("*/*.*")) + sorted(CORPUS.parent.glob("cases/projections/*.xml"))
PROTOCOLS = [PROJECT / "examples/protocol.json", *sorted(CORPUS.glob("usdm-[34]/*"))]
SECONDS = {"d": 86400, "h": 3600, "min": 60, "s": 1}


def name(path):
    return f"{path.parent.name}/{path.name}"


def resources(trialgraph, file, kind):
    bundle = json.loads(trialgraph("convert", file, "--as", "fhir", "--format", "json"))
    return [entry["resource"] for entry in bundle["entry"] if entry["resource"]["resourceType"] == kind]


def invariants(resource):
    kind = resource["resourceType"]
    found = {(kind, one["key"], one["expression"]) for one in r5.elements(kind)[kind]["constraint"]}
    for path, element, own_type, _ in r5.walk(resource, kind, kind):
        is_data_type = own_type[0].isupper() and "." not in own_type
        of_type = r5.elements(own_type)[own_type].get("constraint", []) if is_data_type else []
        found |= {(path, one["key"], one["expression"]) for one in element.get("constraint", []) + of_type}
    # A narrative is only recommended, and the package has no lowBoundary() for a Quantity.
    ordered = "low.code != high.code or low.value <= high.value"
    return sorted((path, key, ordered if key == "rng-2" else text) for path, key, text in found if key != "dom-6")


def broken(all_resources):
    script = Path(__file__).with_name("invariants.js")
    given = json.dumps([[one, invariants(one)] for one in all_resources])
    return json.loads(subprocess.check_output(["node", script], input=given, text=True))


def check(bundle):
    Bundle.model_validate(bundle)
    own = {entry["fullUrl"]: entry["resource"] for entry in bundle["entry"]}
    definitions = r5.read("openapi/fhir.schema")["definitions"]
    # The schema tries each of its 158 resources on an entry, so the entries go one by one.
    bare = bundle | {"entry": [{"fullUrl": url} for url in own]}
    for resource in [bare, *own.values()]:
        kind = resource["resourceType"]
        jsonschema.Draft6Validator({"$ref": f"#/definitions/{kind}", "definitions": definitions}).validate(resource)
        for path, element, own_type, value in r5.walk(resource, kind, kind):
            # Languages are bound to BCP 47, which is a grammar and not a list of codes.
            if "all-languages" in element.get("binding", {}).get("valueSet", ""):
                assert re.fullmatch(r"[a-z]{2,3}(-[A-Za-z0-9]{2,8})*", value), path
            elif element.get("binding", {}).get("strength") == "required":
                assert value in r5.codes(element["binding"]["valueSet"]), path
            if own_type in ("Reference", "canonical"):
                target = own[value["reference"] if own_type == "Reference" else value]["resourceType"]
                allowed = next(one for one in element["type"] if one["code"] == own_type).get("targetProfile")
                assert not allowed or any(profile.endswith(f"/{target}") for profile in allowed), path
            if path == "ValueSet.compose.include.system":
                assert own[value]["resourceType"] == "CodeSystem"
    assert broken([bundle, *own.values()]) == []


@pytest.mark.parametrize("file", FILES, ids=name)
def test_a_bundle_is_valid(file):
    done = subprocess.run(
        [BINARY, "convert", file, "--as", "fhir", "--format", "json"], capture_output=True, check=False
    )
    if done.returncode == 2:
        assert b"nothing to project" in done.stderr
        assert not done.stdout
        assert not re.search(r'<(\w+:)?(CodeList|FormDef) |"studyDesigns"|"codeListItems"', file.read_text())
        return
    check(json.loads(done.stdout))


def test_a_faulty_protocol_gives_a_valid_bundle(trialgraph, tmp_path):
    text = (PROJECT / "examples/protocol.json").read_text()
    text = re.sub(r'"(label|name|decode)": "[^"]*"', r'"\1": " "', text).replace('"C25370"', '"C 1  "')
    text = text.replace('"value": "P4W"', '"value": "soon"').replace(
        '"encounterId": "Encounter_2"', '"encounterId": "Gone"'
    )
    (tmp_path / "faulty.json").write_text(text)
    check(json.loads(trialgraph("convert", "faulty.json", "--as", "fhir", "--format", "json")))


def test_the_invariants_can_fail():
    items = [{"linkId": "same", "type": "string"}] * 2
    assert broken([{"resourceType": "Questionnaire", "id": "q", "status": "unknown", "item": items}]) == [
        "que-2 at Questionnaire of q"
    ]


def seconds(duration):
    sizes = {"W": 604800, "D": 86400, "H": 3600, "M": 60, "S": 1}
    return sum(float(number) * sizes[unit] for number, unit in re.findall(r"([\d.]+)([WDHMS])", duration or ""))


def called(source):
    return ((source.get("label") or "").strip() or source["name"]).strip()


@pytest.mark.parametrize("file", PROTOCOLS, ids=name)
def test_a_protocol_is_as_its_source_says(trialgraph, file):
    [design] = json.loads(file.read_text())["study"]["versions"][0]["studyDesigns"]
    [study] = resources(trialgraph, file, "ResearchStudy")
    assert [arm["name"] for arm in study.get("comparisonGroup", [])] == [called(arm) for arm in design["arms"]]
    assert [one["name"] for one in study.get("objective", [])] == [called(one) for one in design["objectives"]]
    assert len(study.get("outcomeMeasure", [])) == sum(len(one["endpoints"]) for one in design["objectives"])
    criteria = design.get("eligibilityCriteria") or design["population"].get("criteria", [])
    groups = resources(trialgraph, file, "Group")
    ours = {one["id"]: one["exclude"] for group in groups for one in group.get("characteristic", []) if "id" in one}
    assert sorted(ours.values()) == sorted(one["category"]["code"] == "C25370" for one in criteria)
    titles = sorted(one["title"] for one in resources(trialgraph, file, "ActivityDefinition"))
    assert titles == sorted(called(one) for one in design["activities"])

    plans = {plan["identifier"][0]["value"]: plan for plan in resources(trialgraph, file, "PlanDefinition")}
    visits = {one["id"]: called(one) for one in design["encounters"]}
    assert len(plans) == len(design["scheduleTimelines"])
    for timeline in design["scheduleTimelines"]:
        actions = {one["id"].rsplit("-", 1)[0].replace("-", "_"): one for one in plans[timeline["name"]]["action"]}
        assert len(actions) == len(timeline["instances"])
        for instance in timeline["instances"]:
            action = actions[instance["id"]]
            assert action.get("code", {}).get("text") == visits.get(instance.get("encounterId"))
            own = [
                one for one in action.get("action", []) if "/ActivityDefinition/" in one.get("definitionCanonical", "")
            ]
            assert len(own) == len(set(instance.get("activityIds", [])))
        for timing in timeline["timings"]:
            if side := {"C201356": 1, "C201357": -1}.get(timing["type"]["code"]):
                [related] = actions[timing["relativeFromScheduledInstanceId"]]["relatedAction"]
                assert related["targetId"] == actions[timing["relativeToScheduledInstanceId"]]["id"]
                assert related["relationship"].startswith("after" if side == 1 else "before")
                offset, at = related["offsetDuration"], side * seconds(timing["value"])
                assert side * offset["value"] * SECONDS[offset["code"]] == at
                ends = [end for one in related.get("extension", []) for end in one["valueRange"].values()]
                window = [at - seconds(timing.get("windowLower")), at + seconds(timing.get("windowUpper"))]
                has_window = timing.get("windowLower") or timing.get("windowUpper")
                assert sorted(side * end["value"] * SECONDS[end["code"]] for end in ends) == (
                    window if has_window else []
                )


@pytest.mark.parametrize("file", sorted(CORPUS.glob("odm-1.3/*")), ids=name)
def test_a_casebook_is_as_its_source_says(trialgraph, file):
    def refs(owner, kind):
        return [defined[one.get(f"{kind}OID")] for one in owner.iterfind(f"{{*}}{kind}Ref")]

    def questions(item):
        return (
            [item]
            if item.get("type") not in ("group", None)
            else [q for one in item.get("item", []) for q in questions(one) if q["type"] != "display"]
        )

    tree = etree.parse(file)
    defined = {one.get("OID"): one for one in tree.iterfind(".//{*}MetaDataVersion/*")}
    forms = {one["identifier"][0]["value"]: one for one in resources(trialgraph, file, "Questionnaire")}
    systems = {one["url"].split("/")[-1]: one for one in resources(trialgraph, file, "CodeSystem")}
    assert sorted(forms) == sorted(one.get("OID") for one in tree.iterfind(".//{*}FormDef"))
    for oid, form in forms.items():
        items = [item for group in refs(defined[oid], "ItemGroup") for item in refs(group, "Item")]
        for item, ours in zip(items, questions(form), strict=True):
            texts = [one.text.strip() for one in item.iterfind("{*}Question/{*}TranslatedText") if one.text]
            # A box of REDCap's checkbox question also has its own label.
            assert ours["text"].removesuffix(": I consent") in (texts or [item.get("Name")])
            choices = [
                term.get("CodedValue") for one in refs(item, "CodeList") for term in one.iterfind("*[@CodedValue]")
            ]
            system = systems.get(ours.get("answerValueSet", "").split("/")[-1], {"concept": []})
            assert [one["code"] for one in system["concept"]] == choices


@pytest.mark.parametrize("syntax", ["turtle", "ntriples"])
def test_the_rdf_says_what_the_json_does(trialgraph, syntax):
    def same(node, value, owner):
        keys = [key for key in value if key != "resourceType" and not key.startswith("_")]
        assert len(
            [one for one in graph.predicates(node) if one in FHIR and one not in (FHIR.link, FHIR.nodeRole)]
        ) == len(keys)
        for key in keys:
            element, kind = r5.part(owner, key)
            own = graph.value(node, FHIR[element["path"].split(".")[-1].removesuffix("[x]")])
            for term, item in (
                zip(graph.items(own), value[key], strict=True) if element["max"] == "*" else [(own, value[key])]
            ):
                if element["path"].endswith("[x]"):
                    assert graph.value(term, RDF.type) == FHIR[kind]
                if kind in ("Reference", "canonical"):
                    assert graph.value(term, FHIR.link) == URIRef(item if kind == "canonical" else item["reference"])
                if kind == "Resource":
                    assert (term, RDF.type, FHIR[item["resourceType"]]) in graph
                    assert (graph.value(term, PROV.wasDerivedFrom), RDF.type, None) in ours
                if isinstance(item, dict):
                    same(term, item, item.get("resourceType", kind))
                else:
                    extensions = graph.value(term, FHIR.extension)
                    expected = value.get(f"_{key}", {"extension": []})["extension"]
                    for own_node, extension in zip(graph.items(extensions), expected, strict=True):
                        same(own_node, extension, "Extension")
                    assert str(graph.value(term, FHIR.v)) == (item if isinstance(item, str) else json.dumps(item))

    graph = Graph().parse(data=trialgraph("convert", *OWN, "--as", "fhir", "--format", syntax), format="turtle")
    ours = Graph().parse(data=trialgraph("convert", *OWN), format="turtle")
    root = graph.value(None, FHIR.nodeRole, FHIR.treeRoot)
    same(root, json.loads(trialgraph("convert", *OWN, "--as", "fhir", "--format", "json")), "Bundle")


@pytest.mark.parametrize("path", sorted((PROJECT / "mappings").glob("*fhir*")), ids=name)
def test_each_target_of_our_sets_is_in_r5(path):
    rows = list(csv.DictReader((line for line in path.open() if not line.startswith("#")), delimiter="\t"))
    assert len(rows) > 50
    for row in rows:
        side = "subject_id" if path.name.startswith("fhir-") else "object_id"
        owner, *steps = row[side].removeprefix("fhir:").split("/")
        assert owner in r5.elements(owner)
        for step in steps:
            owner = r5.part(owner, step)[1]
