"""The shipped queries give the same rows on Virtuoso."""

import csv
import io
import socket
import subprocess

import pytest
from conftest import CORPUS, PROJECT, STUDIES, load_more, versions_agree

QUERIES = sorted(query.stem for query in (PROJECT / "queries").iterdir())
PARAMETERS = {"lineage": ["--param", "variable=CHG"], "where-used": ["--param", "code=C25298"]}
SETTINGS = """[Database]
DatabaseFile = v.db
TransactionFile = v.trx
[Parameters]
ServerPort = 127.0.0.1:{}
DisableUnixSocket = 1
NumberOfBuffers = 100000
MaxDirtyBuffers = 70000
[HTTPServer]
ServerPort = 127.0.0.1:{}
ServerThreads = 4
[SPARQL]
ResultSetMaxRows = {}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture
def virtuoso(tmp_path, request):
    sql, web = free_port(), free_port()
    (tmp_path / "virtuoso.ini").write_text(SETTINGS.format(sql, web, getattr(request, "param", 1000000)))
    with subprocess.Popen(["virtuoso-t", "+foreground"], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as server:
        try:
            next(line for line in server.stderr if f"Server online at 127.0.0.1:{sql}" in line)
            # A new database has this administrator.
            allow = """EXEC=GRANT SPARQL_UPDATE TO "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);"""
            subprocess.run(["isql-vt", f"127.0.0.1:{sql}", "dba", "dba", allow], check=True, capture_output=True)
            yield f"http://127.0.0.1:{web}"
        finally:
            server.kill()


def rows(text):
    """Virtuoso writes true as 1 and 74 as 74.0."""
    same = {"true": "1", "false": "0"}
    return [[same.get(cell, cell).removesuffix(".0") for cell in row] for row in csv.reader(io.StringIO(text))]


def test_named_queries(trialgraph, virtuoso):
    trialgraph("load", PROJECT / "examples", PROJECT / "tests/data/casebook.xml")
    load_more(trialgraph, already=3)
    trialgraph("push", f"{virtuoso}/sparql-graph-crud")
    different = {}
    for name in QUERIES:
        ask = ["query", name, "--format", "csv", *PARAMETERS.get(name, [])]
        local, remote = (
            rows(trialgraph(*ask)),
            rows(trialgraph(*ask, "--endpoint", f"{virtuoso}/sparql", allowed=(0, 2))),
        )
        own, theirs = (set(map(tuple, answer)) for answer in (local, remote))
        # On the corpus, Virtuoso's DISTINCT keeps twins that have an unbound column, and its order differs.
        if own != theirs or (local != remote and not STUDIES):
            different[name] = {"only here": list(own - theirs)[:5], "only there": list(theirs - own)[:5]}
    assert not different, "\n".join(map(str, different.items()))


@pytest.mark.parametrize("virtuoso", [10000], indirect=True)
def test_the_usual_limit_on_rows_loses_nothing(trialgraph, virtuoso):
    push, remote = ["push", f"{virtuoso}/sparql-graph-crud"], ["--endpoint", f"{virtuoso}/sparql", "--format", "csv"]
    for store, files in {"one": CORPUS / "usdm-4/pilot.json", "two": PROJECT / "examples"}.items():
        trialgraph("load", files, "--store", store)
        trialgraph("load", files, "--store", "both")
        trialgraph(*push, "--store", store)
    trialgraph(*push, "--store", "one")
    count = "SELECT (COUNT(*) AS ?n) { GRAPH tg:vocabulary { ?s ?p ?o } }"
    assert trialgraph("query", count, *remote) == trialgraph("query", count, "--store", "both", "--format", "csv")
    assert trialgraph("query", "SELECT * { ?s ?p ?o }", *remote, allowed=(2,)) == ""
    assert len(rows(trialgraph("query", "SELECT * { ?s ?p ?o } LIMIT 10000", *remote))) == 10001


def test_versions(trialgraph, virtuoso, tmp_path):
    versions_agree(trialgraph, tmp_path, f"{virtuoso}/sparql-graph-crud", f"{virtuoso}/sparql", rows)
