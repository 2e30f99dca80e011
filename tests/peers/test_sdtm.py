"""The trial design datasets against Dataset-JSON's schema, the source files and the pilot's own datasets."""

import csv
import json

import jsonschema
import pytest
from conftest import CORPUS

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
