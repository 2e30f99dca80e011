"""Free text against its producers' answers, and codes against CDISC's tables and NLM's UCUM library."""

import csv
import gzip
import io
import json
import random
import re
import subprocess
from collections import Counter, defaultdict

import pytest
from conftest import CORPUS, PROJECT
from lxml import etree

SHARED = CORPUS.parent
TABLES = SHARED / "standards/concept-mappings"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def tab_separated(text):
    lines = [line for line in text.splitlines() if not line.startswith("#")]
    return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


LOINC = rows_of(gzip.decompress((TABLES / "loinc-to-lb-1.0.csv.gz").read_bytes()).decode(errors="replace"))


@pytest.fixture
def look_up(trialgraph, tmp_path):
    def run(pairs):
        with open(tmp_path / "texts.csv", "w", newline="") as file:
            csv.writer(file).writerows([("text", "context"), *pairs])
        options = ["--column", "text", "--context-column", "context", "--top", "5", "--format", "csv"]
        answers = []
        for row in rows_of(trialgraph("map", "--file", "texts.csv", *options)):
            if row["rank"] == "1":
                answers.append([])
            answers[-1].append(row)
        return answers

    return run


def test_free_text_gets_its_producers_answer(look_up):
    """The ranking was tuned on the first, third and every other odd row, so these are the rest."""
    cases = tab_separated((SHARED / "cases/release-3/free-text.tsv").read_text())[1::2]
    counts = defaultdict(Counter)
    for case, answers in zip(cases, look_up((case["text"], case["context"]) for case in cases), strict=True):
        is_right = [re.split("[/:]", answer["term"])[-1] in case["expected"].split("|") for answer in answers]
        for group in ["all", case["kind"] + ("" if case["context"] else " without context")]:
            counts[group].update(texts=1, first=is_right[0], five=any(is_right))
    print(dict(counts))
    for group in ["all", "crf-question"]:
        assert counts[group]["first"] >= 0.7 * counts[group]["texts"]
        assert counts[group]["five"] >= 0.85 * counts[group]["texts"]


def test_the_corpuss_laboratory_tests_and_vital_signs_reach_fhir_and_omop(trialgraph, look_up):
    files = [*CORPUS.glob("usdm-*/*.json"), *CORPUS.glob("define-xml/*.xml"), *CORPUS.glob("odm-*/*.xml")]
    rows = [row for file in files for row in rows_of(trialgraph("query", "value-crosswalk", file, "--format", "csv"))]
    rows = [row for row in rows if row["kind"] in ("test", "concept")]
    rows = [row for row in rows if re.search(r"(LB|VS)(TESTCD|ORRES)", row["variable"])]
    # What the files themselves say is such a test, whatever the query makes of it.
    named = set()
    for tree in (etree.parse(file) for file in CORPUS.glob("define-xml/*.xml")):
        for item in tree.xpath("//*[local-name() = 'ItemDef'][@Name = 'LBTESTCD' or @Name = 'VSTESTCD']"):
            for reference in item.iterfind("{*}CodeListRef"):
                values = tree.xpath("//*[@OID = $oid]/*/@CodedValue", oid=reference.get("CodeListOID"))
                named.update((value, item.get("Name")[:2]) for value in values)

    def note(node):
        names = {str(part.get("name"))[:7] for part in node.get("properties") or [] if isinstance(part, dict)}
        named.update((node["name"], name[:2]) for name in names & {"LBORRES", "VSORRES"})
        return node

    for file in CORPUS.glob("usdm-*/*.json"):
        json.loads(file.read_bytes(), object_hook=note)
    for found in [rows, [answers[0] for answers in look_up(sorted(named))]]:
        reached = [row for row in found if "Observation" in row["fhir"] and "Measurement" in row["omop"]]
        print(len(reached), "of", len(found))
        assert len(found) > 50
        assert len(reached) >= 0.95 * len(found)


def definition(cases):
    """An ODM2 definition of LB with a value-level item for each case, whose where clause has the case's values."""
    names = ["LBTESTCD", "LBSPEC", "LBMETHOD", "LBORRESU", "LBORRES"]
    conditions = [
        {
            "OID": f"C{number}",
            "rangeChecks": [
                {"item": name, "comparator": "EQ", "checkValues": [value]} for name, value in case.items() if value
            ],
        }
        for number, case in enumerate(cases)
    ]
    items = [
        {"OID": f"V{number}", "name": "LBORRES", "dataType": "text", "applicableWhen": [f"W{number}"]}
        for number in range(len(cases))
    ]
    dataset = {
        "OID": "LB",
        "name": "LB",
        "items": [{"OID": name, "name": name, "dataType": "text"} for name in names],
        "slices": [{"OID": "VL.LB.LBORRES", "type": "ValueList", "items": items}],
    }
    clauses = [{"OID": f"W{number}", "conditions": [f"C{number}"]} for number in range(len(cases))]
    return {"OID": "M", "studyName": "S", "itemGroups": [dataset], "conditions": conditions, "whereClauses": clauses}


def test_a_row_of_cdiscs_table_leads_back_to_its_loinc_code(trialgraph, tmp_path):
    tests = tab_separated(gzip.decompress((TABLES / "test-codes-ncit-synonyms-umls.tsv.gz").read_bytes()).decode())
    present = {(test["TESTCD"], test["NCIt_Code"]) for test in tests if "LB" in test["SDTM_Domains"]}
    known = [row for row in LOINC if (row["CDISC LBTESTCD"], row["CDISC LBTEST/TESTCD NCI C-code"]) in present]
    sample = random.Random(38).sample(known, 600)
    columns = {name: f"CDISC {name}" for name in ["LBTESTCD", "LBSPEC", "LBMETHOD"]}
    columns["LBORRESU"] = "EXAMPLE CDISC LBORRESU"
    cases = [{name: re.sub(r"^\(.*", "", row[column]) for name, column in columns.items()} for row in sample]
    (tmp_path / "lb.json").write_text(json.dumps(definition(cases)))
    rows = rows_of(trialgraph("query", "value-crosswalk", "lb.json", "--format", "csv"))
    rows = [row for row in rows if row["kind"] == "value-level item"]
    outcomes = Counter()
    for source, row in zip(sample, rows, strict=True):
        if row["loinc"] == source["LOINC Code"]:
            outcomes["chosen"] += 1
        elif not row["loinc"]:
            assert source["LOINC Code"] in row["loincCandidates"], row
            outcomes["a candidate"] += 1
        else:
            # The source row has a condition that the definition does not state, such as 24 hours.
            same = [other for other in LOINC if other["LOINC Code"] == row["loinc"]]
            assert any(other["CDISC LBSPEC"] == source["CDISC LBSPEC"] for other in same), row
            assert same[0]["CDISC LBTESTCD"] == source["CDISC LBTESTCD"], row
            outcomes["a more general code"] += 1
            print(source["LOINC Short Name"], "gets", same[0]["LOINC Short Name"])
    print(outcomes)
    assert outcomes["chosen"] > 0.6 * len(sample)


UCUM = """
const ucum = require("@lhncbc/ucum-lhc").UcumLhcUtils.getInstance(), say = console.log;
console.log = () => {};
const pairs = JSON.parse(require("fs").readFileSync(0, "utf8"));
say(JSON.stringify(pairs.map(([ours, theirs]) =>
    [ucum.validateUnitString(ours).status, ucum.convertUnitTo(ours, 1, theirs).toVal])));
"""


def test_each_ucum_expression_is_valid_and_is_cdiscs():
    table = tab_separated(gzip.decompress((TABLES / "unit-to-ucum_2022-03-25.tsv.gz").read_bytes()).decode())
    theirs = defaultdict(set)
    for row in table:
        theirs[row["code"]].update(part.strip() for part in row["ucum"].split("|"))
    rows = tab_separated((PROJECT / "mappings/units-ucum-cdisc.sssom.tsv").read_text())
    pairs = [(row["object_label"], row["comment"].split(" has ")[-1] or row["object_label"]) for row in rows]
    done = subprocess.run(["node", "-e", UCUM], input=json.dumps(pairs), capture_output=True, text=True, check=True)
    assert len({row["subject_id"] for row in rows}) > 0.99 * len(theirs)
    for row, (ours, written), (status, factor) in zip(rows, pairs, json.loads(done.stdout), strict=True):
        assert status == "valid", row
        assert written in theirs[row["subject_id"].removeprefix("ncit:")], row
        # Brackets mend a divisor, and so change the value. The library converts no arbitrary unit.
        if factor is not None and "(" not in ours:
            assert factor == pytest.approx(1), row
