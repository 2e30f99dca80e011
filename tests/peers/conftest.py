"""Tests against other people's tools. `.ci/run` installs them and runs these."""

import json
import os
import subprocess
from pathlib import Path

import pytest
import rdflib

PROJECT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("TRIALGRAPH", PROJECT / "target/release/trialgraph")).resolve()
CORPUS = PROJECT.parent / "shared/corpus"
STUDIES = int(os.environ.get("STUDIES", "0"))


@pytest.fixture(autouse=True)
def literals_as_written():
    """Each run of pySHACL turns this on again."""
    rdflib.NORMALIZE_LITERALS = False


@pytest.fixture
def trialgraph(tmp_path):
    def run(*arguments, allowed=(0,)):
        done = subprocess.run([BINARY, *arguments], cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode in allowed, done.stderr
        return done.stdout.decode()

    return run


def load_more(trialgraph, already):
    """With STUDIES=20 in the environment, fills the store from the corpus up to that many."""
    files = [*sorted(CORPUS.glob("usdm-*/*")), CORPUS / "dds/lzzt-workbench.json"]
    files += sorted([*CORPUS.glob("define-xml/*"), *CORPUS.glob("odm-*/*")])
    for number, file in enumerate(files[: max(STUDIES - already, 0)]):
        trialgraph("load", file, "--name", f"s{number:02}", "--checks", "none")


def write_versions(folder):
    """Later versions of the example's files."""
    protocol = json.loads((PROJECT / "examples/protocol.json").read_text())
    version = protocol["study"]["versions"][0]
    version["versionIdentifier"] = "3"
    version["biomedicalConcepts"].pop(0)
    version["studyDesigns"][0]["encounters"][1]["label"] = "Baseline"
    (folder / "protocol.json").write_text(json.dumps(protocol))
    datasets = (PROJECT / "examples/datasets.yaml").read_text()
    for old, new in [("OID: MDV.1", "OID: MDV.2"), ("2026-06-01T", "2026-07-01T"), ("length: 16", "length: 20")]:
        datasets = datasets.replace(old, new)
    (folder / "datasets.yaml").write_text(datasets)
    return [PROJECT / "examples", folder / "protocol.json", folder / "datasets.yaml"]


def versions_agree(trialgraph, folder, push_to, ask_at, rows):
    """The server gets the later versions with a second push."""
    files = write_versions(folder)
    for some in [files[:1], files[1:]]:
        trialgraph("load", *some)
        trialgraph("push", push_to)
    for query in [
        ["versions"],
        ["impact"],
        ["impact", "--param", "version=3"],
        ["lineage", "--param", "variable=VSORRES", "--param", "direction=forward"],
    ]:
        places = [files, [], ["--endpoint", ask_at]]
        from_files, stored, remote = (rows(trialgraph("query", *query, *place, "--format", "csv")) for place in places)
        assert len(from_files) > 2, query
        assert from_files == stored == remote, query


@pytest.fixture
def serve(tmp_path):
    """Starts `trialgraph serve` on files, and gives its address."""
    servers = []

    def start(*files):
        servers.append(subprocess.Popen([BINARY, "serve", "--port", "0", *files], cwd=tmp_path, stderr=subprocess.PIPE))
        line = next(line for line in servers[-1].stderr if line.startswith(b"Serving"))
        return line.split()[1].decode()

    yield start
    for server in servers:
        server.kill()
        server.communicate()
