"""`trialgraph serve` on loopback: how soon pages and queries answer, under load and beside a runaway query."""

import http.client
import itertools
import re
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

RUNAWAY = "SELECT * { ?a ?b ?c . ?d ?e ?f } ORDER BY ?c ?f"
SMALL = "/sparql?query=" + quote("SELECT ?arm { [] a usdm:StudyArm; usdm:name ?arm } LIMIT 10")


def fetch(port: int, path: str) -> tuple[int, float, str]:
    start = time.perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", path)
    response = connection.getresponse()
    body = response.read().decode()
    connection.close()
    return response.status, time.perf_counter() - start, body


def megabytes(pid: int, field: str) -> int:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) // 1024


def wait_until_idle(pid: int) -> None:
    """The server checks every study in the background when it starts."""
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


def measure(binary: Path, store: Path, seconds: float) -> None:
    command = [str(binary), "serve", "--store", str(store), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.findall(r":(\d+)/", server.stderr.readline() if server.stderr else "")[0])
            wait_until_idle(server.pid)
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
                    megabytes(server.pid, "VmRSS"),
                    pool.submit(fetch, port, "/sparql?query=" + quote(RUNAWAY)),
                    [],
                )
                while not runaway.done():
                    others += [fetch(port, path) for path in ["/", SMALL]]
            status, took, body = runaway.result()
            print(f"runaway: {status} after {took:.1f} s: {body.splitlines()[0]}")
            print(f"  {size} MB before, peak {megabytes(server.pid, 'VmHWM')} MB")
            print(f"  meanwhile {len(others)} requests, {sum(other[0] != 200 for other in others)} errors")
        finally:
            server.kill()
