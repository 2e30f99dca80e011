"""The W3C SHACL test suite, as published and through the command."""

import csv
import subprocess
from collections import Counter
from pathlib import Path
from urllib.parse import urlparse

import pytest
import rdflib
from conftest import BINARY, PROJECT
from rdflib import RDF, SH, BNode, Graph, Namespace

rdflib.NORMALIZE_LITERALS = False
CASES = PROJECT.parent / "shared/cases"
MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SHT = Namespace("http://www.w3.org/ns/shacl-test#")
PARTS = [SH.focusNode, SH.value, SH.sourceShape, SH.sourceConstraintComponent, SH.resultSeverity]


def local(iri):
    return Path(urlparse(iri).path)


def entries():
    for file in sorted((CASES / "w3c-shacl").rglob("*.ttl")):
        graph = Graph().parse(file)
        for entry in graph.subjects(RDF.type, SHT.Validate):
            yield pytest.param(graph, entry, id=str(file.relative_to(CASES / "w3c-shacl")))


SUITE = list(entries())


def plain(term):
    return "a blank node" if isinstance(term, BNode) else term


def path(graph, node):
    if not isinstance(node, BNode):
        return node
    if (node, RDF.first, None) in graph:
        return tuple(path(graph, member) for member in graph.items(node))
    ((kind, inner),) = graph.predicate_objects(node)
    return kind, path(graph, inner)


def results(graph, report, messages):
    """The suite compares only the messages that it expects."""
    return Counter(
        (
            *(plain(graph.value(result, part)) for part in [*PARTS, SH.sourceConstraint]),
            path(graph, graph.value(result, SH.resultPath)),
            frozenset(messages.intersection(graph.objects(result, SH.resultMessage))),
        )
        for result in graph.objects(report, SH.result)
    )


def validate(data, shapes):
    command = [BINARY, "validate", data, "--shapes", shapes, "--checks", "none", "--format", "turtle"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_suite_is_whole():
    reports = [case for case in SUITE if case.values[0].value(case.values[1], MF.result) != SHT.Failure]
    assert len(reports) == 114


@pytest.mark.parametrize(("graph", "entry"), SUITE)
def test_w3c(graph, entry):
    action, expected = graph.value(entry, MF.action), graph.value(entry, MF.result)
    done = validate(local(graph.value(action, SHT.dataGraph)), local(graph.value(action, SHT.shapesGraph)))
    if expected == SHT.Failure:
        assert (done.returncode, done.stdout) == (2, "")
        assert "ill-formed shape" in done.stderr
        return
    assert done.returncode in (0, 1), done.stderr
    ours = Graph().parse(data=done.stdout, format="turtle")
    report = ours.value(predicate=RDF.type, object=SH.ValidationReport)
    messages = set(graph.objects(None, SH.resultMessage))
    assert results(ours, report, messages) == results(graph, expected, messages)
    assert ours.value(report, SH.conforms) == graph.value(expected, SH.conforms)


with (CASES / "shacl/expected.tsv").open() as table:
    ROWS = [(row["case"], row["results"]) for row in csv.DictReader(table, delimiter="\t")]


@pytest.mark.parametrize(("case", "expected"), ROWS)
def test_cases_beyond_the_suite(case, expected):
    (file,) = (CASES / "shacl").glob(f"{case}.*")
    done = validate(file, file)
    if expected == "refused":
        assert done.returncode == 2
        assert "itself" in done.stderr
    else:
        assert done.returncode == min(int(expected), 1), done.stderr
        assert len(list(Graph().parse(data=done.stdout, format="turtle").objects(None, SH.result))) == int(expected)
