"""The trial design datasets against Dataset-JSON's schema, the source files and the pilot's own datasets."""

import csv
import json
import re
import subprocess

import jsonschema
import pytest
from conftest import BINARY, CORPUS, PROJECT
from core_rules import NEED_RELEASES, failing_rules

SCHEMA = json.loads((CORPUS.parent / "standards/dataset-json/dataset.schema.json").read_text())


def rows(path):
    dataset = json.loads(path.read_text())
    return [dict(zip((column["name"] for column in dataset["columns"]), row, strict=True)) for row in dataset["rows"]]


@pytest.mark.parametrize("file", sorted(CORPUS.glob("usdm-[34]/*")), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_datasets(trialgraph, tmp_path, file):
    for format in ["json", "csv"]:
        trialgraph("convert", file, "--as", "sdtm", "--format", format, "-o", "out")
    [design] = json.loads(file.read_text())["study"]["versions"][0]["studyDesigns"]
    counts = {
        "ta": sum(len(cell["elementIds"]) for cell in design["studyCells"]),
        "te": len(design["elements"]),
        "tv": len(design["encounters"]),
        "ti": len(design.get("eligibilityCriteria") or design["population"].get("criteria", [])),
    }
    for name in [*counts, "ts"]:
        path = tmp_path / f"out/{name}.json"
        dataset = json.loads(path.read_text())
        jsonschema.validate(dataset, SCHEMA)
        assert dataset["records"] == len(dataset["rows"]) == counts.get(name, dataset["records"])
        as_text = [{key: "" if value is None else str(value) for key, value in row.items()} for row in rows(path)]
        assert as_text == [
            {key: value.removeprefix("'") for key, value in row.items()}
            for row in csv.DictReader(path.with_suffix(".csv").open())
        ]
    summary = rows(tmp_path / "out/ts.json")
    assert all(row["TSPARM"] and bool(row["TSVAL"]) != bool(row["TSVALNF"]) for row in summary)
    assert all(len(str(value).encode()) <= 200 for row in summary for value in row.values())


def test_the_pilot_beside_its_real_datasets(trialgraph, tmp_path):
    trialgraph("convert", CORPUS / "usdm-4/pilot.json", "--as", "sdtm", "--format", "json", "-o", "out")
    folders = [tmp_path / "out", CORPUS.parent / "peers/lzzt-trial-design"]
    ours, real = ({name: rows(folder / f"{name}.json") for name in ["te", "ti", "ts"]} for folder in folders)
    assert len(ours["te"]) == len(real["te"]) == 7
    assert [row["IECAT"] for row in ours["ti"]] == [row["IECAT"] for row in real["ti"]]
    for parameter in ["TBLIND", "TPHASE", "PLANSUB", "SEXPOP", "DOSE", "DOSU", "TINDTP", "TTYPE"]:
        own, theirs = (
            {row["TSVAL"].upper() for row in one["ts"] if row["TSPARMCD"] == parameter} for one in (ours, real)
        )
        assert own == theirs, parameter


PROTOCOLS = [*sorted(CORPUS.glob("usdm-[34]/*")), *sorted(CORPUS.parent.glob("cases/projections/*.json"))]


def named_and_failing(tmp_path, file):
    command = [BINARY, "convert", file, "--as", "sdtm", "--format", "json", "-o", "out"]
    account = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    datasets = {path.stem.upper(): rows(path) for path in tmp_path.glob("out/*.json")}
    return set(re.findall(r"note: (CORE-\d+) fails", account)) - NEED_RELEASES, failing_rules(datasets)


@pytest.mark.parametrize("file", PROTOCOLS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_account_names_just_the_rules_that_fail(tmp_path, file):
    named, failing = named_and_failing(tmp_path, file)
    assert named == failing


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r'"(label|name|description)": "[^"]*"', r'"\1": "Not Treated"'),
        (r'"(label|name)": "([^"]*)"', r'"\1": "\2 and twenty more characters"'),
        (r'"(text|identifier)": ".*"', r'"\1": "Unknown"'),
        (r'"identifier": "[^"]*"', '"identifier": "IN01"'),
        (r'"value": (\d+)', r'"value": -\1'),
        (r'"code": "C', '"code": "X'),
        (r'"codeSystem": "[^"]*"', '"codeSystem": "CDISC"'),
        (r'"includesHealthySubjects": false', '"includesHealthySubjects": true'),
        (r'"(transitionEndRule|characteristics|studyInterventions|model|arms|elements)":', r'"no\1":'),
        (r'"elements":', '"noElements":'),
    ],
)
def test_the_same_holds_for_faulty_protocols(tmp_path, pattern, replacement):
    (tmp_path / "faulty.json").write_text(
        re.sub(pattern, replacement, (PROJECT / "examples/protocol.json").read_text())
    )
    named, failing = named_and_failing(tmp_path, "faulty.json")
    assert named == failing
