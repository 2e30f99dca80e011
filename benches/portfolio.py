"""Users' own queries over a store, as fresh commands and served, beside pyoxigraph's on-disk store."""

import statistics
import subprocess
import time
from pathlib import Path

import serving

PREFIXES = """
PREFIX dcterms: <http://purl.org/dc/terms/>
PREFIX ncit: <http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#>
PREFIX tg: <urn:trialgraph:>
PREFIX usdm: <https://cdisc.org/usdm/>
"""
QUERIES = {
    "a count by class": "SELECT ?class (COUNT(*) AS ?nodes) { ?node a ?class } GROUP BY ?class",
    "a join of three patterns, with a filter": """SELECT ?name ?label {
        ?activity a usdm:Activity; usdm:name ?name; usdm:label ?label FILTER CONTAINS(?label, "ECG") }""",
    "a lookup by NCIt code": "SELECT ?study ?node { ?node tg:concept ncit:C25298; dcterms:isPartOf ?study }",
}


def served(binary: Path, store: Path) -> None:
    with serving.served(binary, "--store", store) as (port, _):
        for label, query in QUERIES.items():
            _, *warm = [serving.fetch(port, "/sparql", PREFIXES + query) for _ in range(4)]
            assert {status for status, _, _ in warm} == {200}, warm[0]
            seconds, rows = statistics.median(took for _, took, _ in warm), warm[0][2].count("\n") - 1
            print(f"{seconds:10.4f} s {rows:6} rows  served and warm: {label}", flush=True)


def in_pyoxigraph(binary: Path, store: Path, folder: Path) -> None:
    """The same studies and queries, in the process, so that pyoxigraph pays for no HTTP."""
    import pyoxigraph

    peer, export = pyoxigraph.Store(folder), folder.with_suffix(".nq")
    subprocess.run([binary, "export", "--store", store, "-o", export], check=True, capture_output=True)
    peer.bulk_load(path=export)
    peer.optimize()
    export.unlink()
    for label, query in QUERIES.items():
        times = []
        for _ in range(4):
            start = time.perf_counter()
            answer = peer.query(PREFIXES + query, use_default_graph_as_union=True)
            assert isinstance(answer, pyoxigraph.QuerySolutions)
            rows = (answer.serialize(format=pyoxigraph.QueryResultsFormat.CSV) or b"").count(b"\n") - 1
            times.append(time.perf_counter() - start)
        print(f"{statistics.median(times[1:]):10.4f} s {rows:6} rows    pyoxigraph on disk: {label}", flush=True)
