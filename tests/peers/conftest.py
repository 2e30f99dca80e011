"""Tests against other people's tools. `.ci/run` installs them and runs these."""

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
