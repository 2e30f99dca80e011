"""The real command, killed at each system call with which it changes the store."""

import itertools
import os
import shutil
import subprocess
from pathlib import Path

import pytest

BINARY = os.environ["TRIALGRAPH"]
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("call", ["write", "fsync", "rename", "unlink"])
def test_a_kill_at_any_call_leaves_the_old_study_or_the_new(call, tmp_path):
    def run(store, *arguments, before=()):
        return subprocess.run([*before, BINARY, "--store", store, *arguments], capture_output=True, check=False)

    run(tmp_path / "old", "load", EXAMPLES / "datasets.yaml", "--name", "s")
    run(tmp_path / "new", "load", EXAMPLES / "protocol.json", "--name", "s")
    whole = [run(tmp_path / store, "export").stdout for store in ["old", "new"]]
    calls = f"/^{call}(at2?)?$"
    for number in itertools.count(1):
        store = shutil.copytree(tmp_path / "old", tmp_path / str(number))
        strace = ["strace", "-f", "-e", f"trace={calls}", "-e", f"inject={calls}:signal=KILL:when={number}"]
        load = run(store, "load", EXAMPLES / "protocol.json", "--name", "s", "--replace", before=strace)
        assert run(store, "verify").returncode == 0
        assert run(store, "export").stdout in (whole[1:] if load.stdout else whole)
        if load.returncode == 0:
            break
        assert b"killed by SIGKILL" in load.stderr
    assert number > 3
