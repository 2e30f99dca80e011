"""The sssom package validates every set, and the export, without losing a row."""

import csv

import pytest
from conftest import PROJECT
from sssom.parsers import parse_sssom_table
from sssom.validators import validate

KEY = ["subject_id", "predicate_id", "object_id"]


def check(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    ours = sorted(tuple(row[column] for column in KEY) for row in csv.DictReader(lines, delimiter="\t"))
    table = parse_sssom_table(path)
    validate(table, fail_on_error=True)
    theirs = sorted(map(tuple, table.df[KEY].values))
    assert ours
    assert theirs == ours


@pytest.mark.parametrize("path", sorted((PROJECT / "mappings").glob("*.tsv")), ids=lambda path: path.name)
def test_set(path):
    check(path)


def test_export(trialgraph, tmp_path):
    trialgraph("map", "--all", "-o", "all.sssom.tsv")
    check(tmp_path / "all.sssom.tsv")
