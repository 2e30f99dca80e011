"""The shipped queries give the same rows in other stores: on a server that we push to, and on our export."""

import csv
import http.server
import io
import socket
import ssl
import subprocess
import threading
import time
import urllib.request

import pyoxigraph
import pytest
from conftest import BINARY, CORPUS, PROJECT, load_more, versions_agree

FILES = [
    PROJECT / "examples",
    CORPUS / "usdm-4/pilot.json",
    CORPUS / "usdm-3/amendment.json",
    CORPUS / "define-xml/sdtm-2.1.xml",
    CORPUS / "odm-1.3/openedc.xml",
]
QUERIES = sorted((PROJECT / "queries").iterdir())
VISITS = "SELECT ?visit { ?o a odm:NominalOccurrence; tg:occursAt/rdfs:label ?visit } ORDER BY ?visit"
# The values that the files themselves have.
PARAMETERS = {"lineage": ["--param", "variable=CHG"], "where-used": ["--param", "code=C25298"]}


def ask(trialgraph, name, *more):
    return trialgraph("query", name, "--format", "tsv", *PARAMETERS.get(name, []), *more)


@pytest.fixture
def oxigraph(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with subprocess.Popen(
        ["oxigraph", "serve", "--location", tmp_path / "db", "--bind", f"127.0.0.1:{port}"]
    ) as server:
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
        server.kill()


def test_push(trialgraph, oxigraph):
    trialgraph("load", *FILES)
    load_more(trialgraph, already=6)
    trialgraph("push", f"{oxigraph}/store")
    remote = ["--endpoint", f"{oxigraph}/query"]
    for query in QUERIES:
        local = ask(trialgraph, query.stem)
        assert local.count("\n") > 1 or query.stem == "impact", query.stem
        assert ask(trialgraph, query.stem, *remote) == local, query.stem
    for query in ["SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "ASK { [] a usdm:Masking }"]:
        assert ask(trialgraph, query, *remote) == ask(trialgraph, query)
    assert ask(trialgraph, "arms", "--study", "AUR-201-v2-usdm-4", *remote).count("\n") == 3


def test_versions(trialgraph, oxigraph, tmp_path):
    versions_agree(trialgraph, tmp_path, f"{oxigraph}/store", f"{oxigraph}/query", str.splitlines)


def test_push_sends_only_what_differs(trialgraph, oxigraph, tmp_path):
    def sent():
        told = subprocess.run([BINARY, "push", f"{oxigraph}/store"], cwd=tmp_path, capture_output=True, check=True)
        return [line.split("/")[-1] for line in told.stderr.decode().splitlines() if line.startswith("Pushed")]

    trialgraph("load", *FILES)
    assert len(sent()) == 8
    assert sent() == []
    change = b'DELETE WHERE { GRAPH ?graph { ?arm <https://cdisc.org/usdm/name> "PBO" } }'
    urllib.request.urlopen(
        urllib.request.Request(f"{oxigraph}/update", change, {"Content-Type": "application/sparql-update"})
    )
    assert sent() == ["AUR-201-v2-usdm-4"]


def test_a_push_of_one_study_keeps_the_vocabulary_of_the_others(trialgraph, oxigraph):
    trialgraph("load", CORPUS / "usdm-3/amendment.json", PROJECT / "examples")
    trialgraph("push", f"{oxigraph}/store")
    trialgraph("push", f"{oxigraph}/store", "--study", "AUR-201-MDV.1-odm2")
    count = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
    assert ask(trialgraph, count, "--endpoint", f"{oxigraph}/query") == ask(trialgraph, count)


def test_links_are_only_among_the_studies_that_were_pushed(trialgraph, oxigraph):
    remote = ["--endpoint", f"{oxigraph}/query"]
    trialgraph("load", PROJECT / "examples")
    trialgraph("push", f"{oxigraph}/store", "--study", "AUR-201-M")
    assert "AUR-201-v2" not in ask(trialgraph, "SELECT * { ?s ?p ?o }", *remote)
    trialgraph("push", f"{oxigraph}/store", "--study", "AUR-201-v")
    assert ask(trialgraph, VISITS, *remote).splitlines()[1:] == ['"Day 1"', '"Week 12"']
    assert ask(trialgraph, "trace", "--param", "pair=all", *remote) == ask(trialgraph, "trace")


def test_graphs_without_labels_still_answer_and_lean_ones_say_what_they_lack(trialgraph, oxigraph):
    """Release 1 pushed no labels and no links."""
    remote = ["--endpoint", f"{oxigraph}/query"]
    trialgraph("load", PROJECT / "examples")
    quads = trialgraph("export", "--mappings", "none", "--format", "nquads").encode()
    urllib.request.urlopen(urllib.request.Request(f"{oxigraph}/store", quads, {"Content-Type": "application/n-quads"}))
    assert ask(trialgraph, "trace", *remote) == ask(trialgraph, "trace")
    trialgraph("push", f"{oxigraph}/store", "--profile", "lean")
    assert ask(trialgraph, "schedule", *remote) == ask(trialgraph, "schedule")
    lean, full = (ask(trialgraph, "variables", *where) for where in [remote, []])
    assert len(lean) == len(full) > 5


def test_push_over_tls(trialgraph, tmp_path, monkeypatch):
    key, certificate, bodies = tmp_path / "key.pem", tmp_path / "certificate.pem", []
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    request += " -addext basicConstraints=critical,CA:FALSE"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)

    class Store(http.server.BaseHTTPRequestHandler):
        def do_PUT(self):
            bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(204)
            self.send_header("Connection", "close")
            self.end_headers()

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    trialgraph("load", PROJECT / "examples/protocol.json")
    with http.server.HTTPServer(("127.0.0.1", 0), Store) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"https://127.0.0.1:{server.server_port}/store"
        trialgraph("push", url, allowed=(2,))
        assert bodies == []
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        trialgraph("push", url)
        server.shutdown()
    assert len(bodies) == 3
    assert b"<https://cdisc.org/usdm/StudyArm>" in bodies[0]


def test_export(trialgraph, tmp_path):
    trialgraph("load", *FILES)
    trialgraph("export", "-o", "all.ttl")
    store = pyoxigraph.Store()
    store.load(path=tmp_path / "all.ttl")
    prefixes = {
        "odm": "https://cdisc.org/odm2/",
        "tg": "urn:trialgraph:",
        "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    }
    assert [row["visit"].value for row in store.query(VISITS, prefixes=prefixes)] == ["Day 1", "Week 12"]
    for query in QUERIES:
        theirs = store.query(query.read_text()).serialize(format=pyoxigraph.QueryResultsFormat.TSV).decode()
        rows = [list(csv.reader(io.StringIO(text), delimiter="\t")) for text in (theirs, ask(trialgraph, query.stem))]
        if query.stem == "as-standard":
            # An export has the mappings that the sets state, and a store has the chained ones too.
            assert len(rows[0]) > 1
            assert all(row in rows[1] for row in rows[0])
        else:
            assert rows[0] == rows[1], query.stem
