"""Tests against other people's tools. `.ci/run` installs them and runs these."""

import os
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("TRIALGRAPH", PROJECT / "target/release/trialgraph")).resolve()
CORPUS = PROJECT.parent / "shared/corpus"


@pytest.fixture
def trialgraph(tmp_path):
    def run(*arguments, allowed=(0,)):
        done = subprocess.run([BINARY, *arguments], cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode in allowed, done.stderr
        return done.stdout.decode()

    return run
