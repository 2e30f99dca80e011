"""Times whole processes, ours and our peers', on distinct copies of the pilot study."""

import argparse
import gzip
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import growth_inputs
import portfolio
import serving

PROJECT = Path(__file__).resolve().parents[1]
CORPUS = PROJECT.parent / "shared/corpus"
# Filling its store takes minutes for more studies.
MOST_FOR_PYOXIGRAPH = 200
PARTS = ["lookups", "growth", "worst-cases", "queries", "serve", "small", "workbooks"]
Command = list[str | Path]


def make_studies(folder: Path, count: int, source: Path = CORPUS / "usdm-4/pilot.json") -> Path:
    """Each has its own identifiers and its own names for everything."""
    text = source.read_text().replace("AUR-201", "H2Q-MC-LZZT")
    folder.mkdir()
    for number in range(count):
        own = text.replace("H2Q-MC-LZZT", f"S{number:04}").replace('"name": "', f'"name": "{number or ""}')
        (folder / f"s{number:04}.json").write_text(own)
    return folder


def timed(label: str, command: Command) -> float:
    start = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 1) or b"Traceback" in done.stderr:
        sys.exit(f"{label}: {done.stderr.decode()}")
    return seconds


def compare(jobs: dict[str, Command], rounds: int = 1) -> None:
    """The jobs take turns, so that a slow spell of the machine falls on all of them."""
    times: dict[str, list[float]] = {label: [] for label in jobs}
    peaks = {}
    for label, command in jobs.items():
        with tempfile.NamedTemporaryFile("r") as usage:
            # A process that Python forks would report Python's peak as its own.
            seconds = timed(label, ["/usr/bin/time", "--quiet", "--format=%M", "--output", usage.name, *command])
            peaks[label] = int(usage.read()) // 1024
        # Starting GNU time takes a millisecond or two, which matters only to a job that is short enough to repeat.
        times[label] += [seconds] if rounds == 1 else []
    for _ in range(rounds if rounds > 1 else 0):
        for label, command in jobs.items():
            times[label].append(timed(label, command))
    for label in jobs:
        print(f"{statistics.median(times[label]):10.4f} s {peaks[label]:6} MB  {label}", flush=True)


def show(label: str, command: Command, runs: int = 1) -> None:
    compare({label: command}, runs)


def side_by_side(binary: Path, work: Path, count: int, usdm4: Path | None) -> None:
    print(f"\nStudies: {count}")
    studies = make_studies(work / f"json-{count}", count)
    peer: Command = [sys.executable, PROJECT / "benches/peers.py"]
    size = len(subprocess.check_output([binary, "convert", studies / "s0000.json", "--format", "nquads"]))
    jobs: dict[str, Command] = {
        "floor: parse the JSON and write as many bytes, in Python": [*peer, "floor", studies, str(size)],
        "convert to N-Quads": [binary, "convert", studies, "--format", "nquads"],
    }
    if count == 1:
        jobs |= {
            "  pyoxigraph": [*peer, "pyoxigraph_convert", studies],
            "convert to Turtle": [binary, "convert", studies],
            "  rdflib": [*peer, "rdflib_convert", studies],
            "validate structure and terminology": [binary, "validate", studies, "--checks", "structure,terminology"],
            "  rdflib and pySHACL": [*peer, "rdflib_validate", studies],
        }
    if count <= 100:
        (triples := work / f"nt-{count}").mkdir()
        for study in studies.iterdir():
            subprocess.run([binary, "convert", study, "-o", triples / f"{study.stem}.nt"], check=True)
        jobs |= {
            "validate structure": [binary, "validate", studies, "--checks", "structure"],
            "  shacl, from N-Triples": [*peer, "shacl_validate", triples, PROJECT / "shapes/usdm-4.ttl"],
            "validate everything": [binary, "validate", studies],
        }
    compare(jobs, 15 if count == 1 else 1)
    if count == 1 and usdm4:
        show("  the usdm4 package's rules", [usdm4, PROJECT / "benches/peers.py", "usdm4_rules", studies])
    store: Command = ["--store", work / f"store-{count}"]
    show("load, with every check", [binary, "load", studies, *store])
    show("query schedule --study", [binary, "query", "schedule", "--study", "S0000-v2-usdm-4", *store], 9)
    show("query where-used", [binary, "query", "where-used", "--param", "code=C25298", "--format", "csv", *store], 3)
    show("map C25298, with its uses", [binary, "map", "C25298", *store], 3)
    queries: dict[str, Command] = {
        label: [binary, "query", query, "--format", "csv", *store] for label, query in portfolio.QUERIES.items()
    }
    (one := work / f"one-of-{count}").mkdir()
    shutil.copy(studies / "s0000.json", one)
    compare(queries | {"  rdflib converts one pilot": [*peer, "rdflib_convert", one]}, 3)
    serving.start(binary, work / f"store-{count}")
    portfolio.served(binary, work / f"store-{count}")
    if count <= MOST_FOR_PYOXIGRAPH:
        portfolio.in_pyoxigraph(binary, work / f"store-{count}", work / f"pyoxigraph-{count}")


def lookups_and_projections(binary: Path, work: Path) -> None:
    print("\nLookups without a store, and projections of the pilot")
    terms = ["C49676", "heart rate", "sytolic blood presure", "LBORRES", "SYSBP", "8480-6", "C66731", "visit", "arm"]
    command: Command = [binary, "--store", work / "none", "map"]
    jobs: dict[str, Command] = {f"map {term}": [*command, term] for term in terms}
    compare(jobs | {"map usdm:StudyArm --to fhir": [*command, "usdm:StudyArm", "--to", "fhir"]}, 5)
    with gzip.open(PROJECT / "terminology/SDTM.tsv.gz", "rt") as table:
        current = [line.split("\t") for line in table if line.startswith("\tC") and not line.split("\t")[3]]
    rows = random.Random(1).sample(current, 2500)
    # A quarter each: codes, submission values, names, and names that have lost a letter.
    named = [(row[1], row[5], row[6]) for row in rows]
    lines = [text.strip() for code, value, name in named for text in [code, value, name, name[:2] + name[3:]]]
    (work / "terms.txt").write_text("\n".join(lines))
    show("map --file, 10,000 terms", [*command, "--file", work / "terms.txt", "--format", "csv"], 3)
    pilot: Command = [binary, "convert", CORPUS / "usdm-4/pilot.json", "--as"]
    jobs = {f"--as fhir --format {name}": [*pilot, "fhir", "--format", name] for name in ["json", "turtle"]}
    jobs["--as sdtm"] = [*pilot, "sdtm", "-o", work / "sdtm"]
    compare(
        jobs | {"--as cube, of its SDTM": [binary, "convert", CORPUS / "dds/lzzt-workbench.json", "--as", "cube"]}, 7
    )


def many_small_studies(binary: Path, work: Path) -> None:
    for count in [1000, 10000]:
        print(f"\nCopies of the example protocol: {count}")
        studies = make_studies(work / f"small-{count}", count, PROJECT / "examples/protocol.json")
        command: Command = [binary, "--store", work / f"small-store-{count}"]
        show("load, with every check", [*command, "load", studies])
        show("load again", [*command, "load", studies])
        show("list", [*command, "list"], 3)
    jobs: dict[str, list[str]] = {
        "query schedule --study": ["query", "schedule", "--study", "S0000-v2-usdm-4"],
        "remove one": ["remove", "S0000-v2-usdm-4"],
        "load one": ["load", str(work / "small-1000/s0000.json")],
    }
    print("\nOne study in each of those stores")
    sizes = [(count, label) for count in [1000, 10000] for label in jobs]
    compare(
        {
            f"{label}, of {count}": [binary, "--store", work / f"small-store-{count}", *jobs[label]]
            for count, label in sizes
        },
        15,
    )


def workbooks(binary: Path, work: Path) -> None:
    print("\nWorkbooks, and the way back to XML")
    for count in [5000, 50000]:
        growth_inputs.workbook(file := work / f"variables-{count}.xlsx", count)
        jobs: dict[str, Command] = {f"convert {count} variables": [binary, "convert", file]}
        compare(jobs | {"  --as define": [binary, "convert", file, "--as", "define"]}, 3)
    define: Command = [binary, "convert", CORPUS / "define-xml/adam-2.0-dangling.xml"]
    flags = [["--format", "turtle"], ["--format", "xml"], ["--as", "define"], ["--as", "workbook"]]
    compare({f"the 1.3 MB Define-XML, {' '.join(flag)}": [*define, *flag] for flag in flags}, 3)


def named_queries(binary: Path, work: Path) -> None:
    """On loaded studies: the pilot, the LZZT pair, and 50 such pairs."""
    inputs = [CORPUS / "usdm-4/pilot.json"]
    for pairs in [1, 50]:
        inputs.append(folder := work / f"pairs-{pairs}")
        folder.mkdir()
        for number in range(pairs):
            for kind in ["usdm-4", "dds"]:
                text = (CORPUS / kind / "lzzt-workbench.json").read_text()
                own = text.replace("LZZT", f"S{number:04}").replace("Safety and Eff", f"{number} Safety and Eff")
                (folder / f"{kind}-{number}.json").write_text(own)
    texts = {file.stem: file.read_text().replace('"CHG"', '"VSORRES"') for file in (PROJECT / "queries").iterdir()}
    times = [serving.query_times(binary, path, texts, runs) for path, runs in zip(inputs, [3, 3, 1], strict=True)]
    show("query trace on 50 pairs of files", [binary, "query", "trace", inputs[-1], "--format", "csv"])
    store: Command = ["--store", work / "pairs-store"]
    timed("load the pairs", [binary, "load", inputs[-1], "--checks", "none", *store])
    show("query trace on 50 stored pairs", [binary, "query", "trace", "--format", "csv", *store], 3)
    print("\nNamed queries in ms, on the pilot, the LZZT pair and 50 pairs")
    for name in sorted(texts):
        print(*(f"{column[name] * 1000:8.1f}" for column in times), name)


def growth(binary: Path, work: Path) -> None:
    print("\nOne file with several versions of the pilot, every check")
    document = json.loads((CORPUS / "usdm-4/pilot.json").read_text())
    study = document["study"]
    for count in [1, 10]:
        larger = study | {key: [] for key in ["versions", "documentedBy"]}
        for number in range(count):
            own = json.loads(json.dumps(study).replace("_", f"_{number}_"))
            larger |= {key: larger[key] + own[key] for key in ["versions", "documentedBy"]}
        (file := work / f"versions-{count}.json").write_text(json.dumps(document | {"study": larger}))
        show(f"validate {count}", [binary, "validate", file], 3)
        show(f"convert {count}", [binary, "convert", file], 3)
    print("\nOne Define-XML with several copies of its definitions, every check")
    text = (CORPUS / "define-xml/adam-2.0-dangling.xml").read_text()
    start, end = text.index(">", text.index("<MetaDataVersion")) + 1, text.index("</MetaDataVersion>")
    for count in [1, 10]:
        copies = (re.sub(r'ID="', f'ID="C{number}.', text[start:end]) for number in range(count))
        (file := work / f"definitions-{count}.xml").write_text(text[:start] + "".join(copies) + text[end:])
        peer: Command = [sys.executable, PROJECT / "benches/peers.py", "lxml_schema", file]
        compare({f"validate {count}": [binary, "validate", file], "  lxml, the schema alone": peer}, 7)


def worst_cases(binary: Path, work: Path) -> None:
    print("\nSeconds for 2,000 things and for 20,000, and their ratio")
    for label, make in growth_inputs.JOBS.items():
        times = []
        for count in [2000, 20000]:
            arguments, texts = make(count)
            for number, text in enumerate(texts):
                (work / f"input-{number}").write_text(text)
            command: Command = [binary, *(work / f"input-{one}" if isinstance(one, int) else one for one in arguments)]
            times.append(min(timed(label, command) for _ in range(2)))
        print(f"{times[0]:8.3f} {times[1]:8.3f} {times[1] / times[0]:6.1f}  {label}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--rocksdb", type=Path, help="a binary built with that feature, to measure too")
    parser.add_argument("--usdm4", type=Path, help="a Python that has the usdm4 package")
    parser.add_argument("--sizes", type=int, nargs="*", default=[1, 200, 1000])
    parser.add_argument("--parts", nargs="*", default=PARTS)
    parser.add_argument("--earlier", type=Path, help="the binary of an earlier release, to compare loading with")
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    print(f"{os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        for count in arguments.sizes:
            side_by_side(binary, work, count, arguments.usdm4)
            if arguments.earlier and count == max(arguments.sizes):
                show(
                    "load, by the earlier release",
                    [arguments.earlier, "load", work / f"json-{count}", "--store", work / "earlier"],
                )
            if arguments.rocksdb and count == max(arguments.sizes):
                store = shutil.copytree(work / f"store-{count}", work / "indexed")
                indexed: Command = [arguments.rocksdb, "--store", store, "query"]
                show("rocksdb: build the index", [*indexed, "ASK {}"])
                show("rocksdb: query schedule --study", [*indexed, "schedule", "--study", "S0000-v2-usdm-4"], 9)
                show("rocksdb: query where-used", [*indexed, "where-used", "--param", "code=C25298"], 5)
        if "lookups" in arguments.parts:
            lookups_and_projections(binary, work)
        if "small" in arguments.parts:
            many_small_studies(binary, work)
        if "workbooks" in arguments.parts:
            workbooks(binary, work)
        if "growth" in arguments.parts:
            growth(binary, work)
        if "worst-cases" in arguments.parts:
            worst_cases(binary, work)
        if "queries" in arguments.parts:
            named_queries(binary, work)
        if "serve" in arguments.parts:
            print("\nServing 100 studies")
            studies = [make_studies(work / "served", 99), CORPUS / "dds/lzzt-workbench.json"]
            subprocess.run(
                [binary, "load", *studies, "--checks", "none", "--store", work / "site"],
                capture_output=True,
                check=True,
            )
            serving.measure(binary, work / "site", 30)


if __name__ == "__main__":
    main()
