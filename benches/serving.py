"""`trialgraph serve` on loopback: how soon pages and queries answer, under load and beside a runaway query."""

import http.client
import itertools
import re
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

RUNAWAY = "SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?c ?f"
SMALL = "/sparql?query=" + quote("SELECT ?arm { [] a usdm:StudyArm; usdm:name ?arm } LIMIT 10")


def fetch(port: int, path: str, query: str | None = None) -> tuple[int, float, str]:
    start = time.perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", port)
    headers = {"Content-Type": "application/sparql-query", "Accept": "text/csv"} if query else {}
    connection.request("POST" if query else "GET", path, query and query.encode(), headers)
    response = connection.getresponse()
    body = response.read().decode()
    connection.close()
    return response.status, time.perf_counter() - start, body


def megabytes(pid: int, field: str) -> int:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) // 1024


def wait_until_idle(pid: int) -> None:
    """The server reads a small store in the background when it starts."""
    before, now = None, ""
    while now != before:
        time.sleep(0.5)
        before, now = now, " ".join(Path(f"/proc/{pid}/stat").read_text().split()[13:15])


def pages(port: int) -> list[str]:
    studies = re.findall(r'<h2><a href="([^"]+)"', fetch(port, "/")[2])
    protocol = next(study for study in studies if study.endswith("usdm-4"))
    definition = next(study for study in studies if study.endswith("odm2"))
    paths = ["/", "/?q=pressure", "/mappings?term=usdm:Code", "/query?name=schedule"]
    paths += [protocol + part for part in ["", "/schedule", "/eligibility", "/objectives", "/findings"]]
    paths += [definition + part for part in ["", "/variables", "/value-level", "/codelists", "/methods"]]
    activity = quote(f"https://example.org/study/{protocol[9:]}/Activity/Activity_13", safe="")
    paths += [f"/node?iri={activity}", f"{protocol}/activity?iri={activity}"]
    return [*paths, f"/diff?a={protocol[9:]}&b={studies[-1][9:]}"]


@contextmanager
def started(binary: Path, *arguments: str | Path) -> Iterator[tuple[int, int]]:
    """A server's port and process id."""
    with subprocess.Popen([binary, "serve", "--port", "0", *arguments], stderr=subprocess.PIPE, text=True) as server:
        try:
            port = next(int(found[1]) for line in server.stderr or [] if (found := re.search(r":(\d+)/ with", line)))
            yield port, server.pid
        finally:
            server.kill()


@contextmanager
def served(binary: Path, *arguments: str | Path) -> Iterator[tuple[int, int]]:
    with started(binary, *arguments) as (port, pid):
        wait_until_idle(pid)
        yield port, pid


def start(binary: Path, store: Path) -> None:
    """From the command to its first page, and what is in memory after some more."""
    begun = time.perf_counter()
    with started(binary, "--store", store) as (port, pid):
        studies = re.findall(r'<h2><a href="([^"]+)"', fetch(port, "/")[2])
        print(f"{time.perf_counter() - begun:10.4f} s {megabytes(pid, 'VmHWM'):6} MB  serve: the first page")
        for label, paths in {
            "the schedules of up to 60 studies": [f"{study}/schedule" for study in studies[:60]],
            "a search": ["/?q=pressure"],
            "the first query": [SMALL],
        }.items():
            statuses, times, _ = zip(*(fetch(port, path) for path in paths), strict=True)
            assert set(statuses) == {200}, statuses
            print(f"{statistics.median(times):10.4f} s {megabytes(pid, 'VmHWM'):6} MB  serve: then {label}", flush=True)


def query_times(binary: Path, files: Path, texts: dict[str, str], runs: int) -> dict[str, float]:
    with served(binary, files) as (port, _):
        answers = {name: [fetch(port, "/sparql", text) for _ in range(runs)] for name, text in texts.items()}
    if failed := [(name, all[0][2]) for name, all in answers.items() if all[0][0] != 200]:
        print(f"failed: {failed}")
    return {name: statistics.median(took for _, took, _ in all) for name, all in answers.items()}


def measure(binary: Path, store: Path, seconds: float) -> None:
    with served(binary, "--store", store) as (port, pid):
        paths = pages(port)
        for path in paths:
            first, *later = [fetch(port, path) for _ in range(4)]
            again = statistics.median(took for _, took, _ in later)
            print(f"{first[0]} {first[1] * 1000:5.0f} ms first {again * 1000:5.0f} ms again  {path[:70]}")
        end = time.monotonic() + seconds

        def client(skipped: int) -> list[int]:
            cycle = itertools.islice(itertools.cycle([*paths, SMALL]), skipped, None)
            return [fetch(port, path)[0] for path in itertools.takewhile(lambda _: time.monotonic() < end, cycle)]

        with ThreadPoolExecutor(32) as pool:
            statuses = list(itertools.chain(*pool.map(client, range(32))))
            print(f"32 clients: {len(statuses)} requests, {sum(status != 200 for status in statuses)} errors")
            size, runaway, others = (
                megabytes(pid, "VmRSS"),
                pool.submit(fetch, port, "/sparql?query=" + quote(RUNAWAY)),
                [],
            )
            while not runaway.done():
                others += [fetch(port, path) for path in ["/", SMALL]]
        status, took, body = runaway.result()
        print(f"runaway: {status} after {took:.1f} s: {body.splitlines()[0]}")
        print(f"  {size} MB before, peak {megabytes(pid, 'VmHWM')} MB")
        print(f"  meanwhile {len(others)} requests, {sum(other[0] != 200 for other in others)} errors")
