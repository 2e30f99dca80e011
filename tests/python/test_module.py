"""The module gives what the command gives, with Python's types and manners."""

import csv
import datetime
import doctest
import io
import json
import multiprocessing
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
import warnings

import nbclient
import nbformat
import pandas
import polars
import pyarrow
import pytest
import trialgraph as tg
from conftest import PROJECT

pytestmark = pytest.mark.filterwarnings("ignore::trialgraph.Note")
SHARED = PROJECT.parent / "shared"
PARAMETERS = {"where-used": {"code": "C25298"}, "lineage": {"variable": "CHG"}}
ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
TYPED = """SELECT * { VALUES (?a ?b ?c ?d ?e ?f ?g ?h) {
    (1 1.5 true "2024-02-29"^^xsd:date "2024-02-29T01:02:03.5"^^xsd:dateTime
     "2024-02-29T01:00:00+01:00"^^xsd:dateTime 1 odm:Item)
    (UNDEF UNDEF UNDEF UNDEF UNDEF UNDEF "<b>" UNDEF) } }"""
TYPED_ROWS = [
    {
        "a": 1,
        "b": 1.5,
        "c": True,
        "d": datetime.date(2024, 2, 29),
        "e": datetime.datetime(2024, 2, 29, 1, 2, 3, 500000),
        "f": datetime.datetime(2024, 2, 29, tzinfo=datetime.UTC),
        "g": "1",
        "h": "https://cdisc.org/odm2/Item",
    },
    dict.fromkeys("abcdefh") | {"g": "<b>"},
]


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "trialgraph", *arguments], capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout.decode()


def is_same(value, term):
    if value is None or term is None:
        return value is term
    if isinstance(value, bool):
        return str(value).lower() == term["value"]
    return value == type(value)(term["value"])


@pytest.mark.parametrize("files", [["examples"], [SHARED / "corpus/usdm-4/pilot.json"]], ids=["example", "pilot"])
def test_each_named_query_gives_the_commands_rows(files):
    command("load", *files, "--checks", "none")
    sets = [tg.open(files), tg.open(store=".trialgraph")]
    for name in (file.stem for file in (PROJECT / "queries").iterdir()):
        parameters = PARAMETERS.get(name, {})
        flags = [f"--param={key}={value}" for key, value in parameters.items()]
        answer = json.loads(command("query", name, *files, *flags, "--format", "json"))
        for table in (studies.query(name, **parameters) for studies in sets):
            assert table.columns == answer["head"]["vars"]
            for ours, theirs in zip(table, answer["results"]["bindings"], strict=True):
                assert all(is_same(value, theirs.get(column)) for column, value in ours.items()), (name, ours, theirs)


def test_types_reach_rows_and_data_frames(monkeypatch):
    table = tg.open("examples").query(TYPED)
    assert list(table) == pyarrow.table(table).to_pylist() == table.to_polars().to_dicts() == TYPED_ROWS
    assert (table[-1], table.to_polars().schema["a"]) == (TYPED_ROWS[1], polars.Int64)
    frame = table.to_pandas()
    assert [kind.kind for kind in frame.dtypes] == list("ifbMMMOO")
    assert (frame["a"][0], frame["e"][0], frame.iloc[1].isna().sum()) == (1, TYPED_ROWS[0]["e"], 7)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert table.to_pandas().equals(frame)
    assert "&lt;b&gt;" in table._repr_html_()


def test_an_ask_is_as_true_as_its_answer():
    studies = tg.open("examples")
    queries = ["ASK {}", "ASK { FILTER (false) }", "SELECT (false AS ?answer) {}", "SELECT * { FILTER (false) }"]
    assert [bool(studies.query(query)) for query in queries] == [True, False, True, False]


def test_studies_stay_loaded(desk):
    studies = tg.open("draft.json")
    (desk / "draft.json").unlink()
    assert len(studies.query("arms")) == 2
    assert studies.validate().findings[0]["line"] == 809


def test_errors_have_a_kind_and_a_place_and_nothing_is_printed(desk, capfd):
    (desk / "bad.json").write_text('{\n  "study": ?')
    with pytest.raises(tg.Error) as caught:
        tg.open("bad.json")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.file, error.line) == ("syntax", "bad.json", 2)
    studies, before = tg.open("draft.json"), (desk / "draft.json").read_bytes()
    for wrong in [
        lambda: studies.query("scheddule"),
        lambda: studies.query("ASK " + "{" * 100_000),
        lambda: studies.query(ENDLESS, timeout=0.05),
        lambda: studies.write("draft.json"),
        lambda: studies.write("x.pdf"),
        lambda: studies.write("x.xml", to="define"),
        lambda: studies.validate(checks=[]),
        lambda: tg.open(),
    ]:
        with pytest.raises(tg.Error):
            wrong()
    with pytest.warns(tg.Note, match="StudyArm"):
        studies.query("SELECT ?arm { ?arm a usdm:StudyArms }")
    assert ((desk / "draft.json").read_bytes(), *capfd.readouterr()) == (before, "", "")


@pytest.mark.parametrize("timeout", [None, 60])
def test_a_long_query_lets_other_threads_run_and_stops_on_ctrl_c(timeout):
    studies = tg.open("examples")
    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread can send the signal only if the query has released the GIL.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        studies.query(ENDLESS, timeout=timeout)
    time.sleep(1)
    used = time.process_time()
    time.sleep(1)
    assert time.process_time() - used < 0.5, "the query goes on in the background"
    assert len(studies.query("arms")) == 2


def test_a_column_of_terms_gets_a_row_for_each_cell():
    terms = ["SYSBP", None, "heart rate"]
    columns = [terms, pandas.Series(terms), pandas.Series(terms, dtype="string"), polars.Series(terms)]
    for column in [*columns, ["SYSBP", float("nan"), "heart rate"]]:
        assert [row["code"] for row in tg.map(column)] == ["C25298", None, "C49677"]
    assert tg.map([]).columns == tg.map("SYSBP").columns
    with pytest.raises(TypeError):
        tg.map(["SYSBP", 1])


def test_map_takes_a_context_a_kind_and_runners_up():
    texts, forms = ["Stop date", "Stop date"], pandas.Series(["Adverse Events", "CM"])
    for keyword in ["context", "context_column"]:
        assert [row["term"] for row in tg.map(texts, **{keyword: forms})] == ["cdash:AE/AEENDAT", "cdash:CM/CMENDAT"]
    rows = list(tg.map("Glucose, Serum", context="LB", kind="test", top=2))
    assert (rows[0]["code"], [int(row["rank"]) for row in rows]) == ("C105585", [1, 2])
    with pytest.raises(ValueError, match="2 terms, but 1 contexts"):
        tg.map(texts, context=["AE"])


def arms(file):
    return len(tg.open(file).query("arms"))


def test_a_forked_process_gets_an_error_instead_of_hanging():
    assert arms("examples") == 2
    with warnings.catch_warnings(action="ignore"), multiprocessing.get_context("fork").Pool(1) as pool:
        answer = pool.apply_async(arms, ["examples"])
        with pytest.raises(tg.Error, match="forked"):
            answer.get(60)


def test_files_are_those_of_the_command(desk):
    define = PROJECT / "tests/data/define.xml"
    for file, name, options, flags in [
        ("examples", "a.ttl", {}, []),
        ("examples/protocol.json", "a.json", {"to": "fhir"}, ["--as", "fhir"]),
        (define, "a.xml", {}, ["--format", "xml"]),
        (define, "b.xlsx", {"to": "workbook"}, ["--as", "workbook"]),
        ("b.xlsx", "b.xml", {"to": "define"}, ["--as", "define"]),
    ]:
        tg.open(file).write(name, **options)
        command("convert", file, *flags, "-o", f"theirs-{name}")
        assert (desk / name).read_bytes() == (desk / f"theirs-{name}").read_bytes()
    (desk / "terms.txt").write_text("SYSBP\nheart rate\n")
    rows = csv.DictReader(io.StringIO(command("map", "--file", "terms.txt", "--to", "fhir", "--format", "csv")))
    assert list(tg.map(["SYSBP", "heart rate"], to="fhir")) == [
        {key: text or None for key, text in row.items()} for row in rows
    ]


def test_the_examples_in_the_docstrings_and_the_manual():
    classes = [tg.Error, tg.Report, tg.Studies, tg.Table]
    members = [member for one in classes for name, member in vars(one).items() if not name.startswith("_")]
    texts = [one.__doc__ or "" for one in [tg, tg.open, tg.diff, tg.map, *classes, *members]]
    for page in ["README.md", "docs/python.md"]:
        texts.append("\n".join(re.findall(r"```pycon\n(.*?)```", (PROJECT / page).read_text(), re.S)))
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for text in texts:
        runner.run(doctest.DocTestParser().get_doctest(text, {"tg": tg}, "docstring", None, 0))
    assert (runner.failures, runner.tries > 30) == (0, True)


def test_the_notebook_runs(desk):
    notebook = nbformat.read(PROJECT / "examples/notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": desk / "examples"}}).execute()
    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("<table" in output.get("text/html", "") for output in outputs) >= 4


def load(name, dataset):
    with open(f"{name}.yaml", "w") as file:
        file.write(f"OID: M\nstudyName: {name}\nitemGroups: [{{OID: G, name: {dataset}}}]\n")
    subprocess.run(["trialgraph", "--store", "s", "load", "--replace", f"{name}.yaml"], check=True)


def test_every_call_sees_the_store_as_it_is_now(desk, monkeypatch):
    load("A", "OLD")
    load("B", "DM")
    whole, chosen = tg.open(store="s"), tg.open(store="s", study="B")
    assert [row["dataset"] for row in whole.query("datasets")] == ["OLD", "DM"]
    load("A", "NEW")
    subprocess.run(["trialgraph", "--store", "s", "remove", "B"], check=True)
    monkeypatch.chdir("examples")
    whole.write("all.ttl")
    assert (whole.names, [row["dataset"] for row in whole.query("datasets")]) == (["A-M-odm2"], ["NEW"])
    assert re.findall('"(OLD|NEW|DM)"', (desk / "examples/all.ttl").read_text())[0] == "NEW"
    with pytest.raises(tg.Error, match="removed"):
        chosen.query("datasets")
    (desk / "s").rename(desk / "moved")
    for call in [lambda: whole.query("datasets"), lambda: whole.names, lambda: whole.write("all.ttl")]:
        with pytest.raises(tg.Error, match="no store"):
            call()


@pytest.mark.parametrize("job", ["map", "validate", "write"])
def test_ctrl_c_stops_the_work_itself(desk, job):
    (desk / "slow.ttl").write_text(
        "@prefix sh: <http://www.w3.org/ns/shacl#> . <urn:S> sh:targetClass <https://cdisc.org/odm2/Item>;"
        "sh:sparql [sh:select 'SELECT $this { $this ?p ?o . ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER (?c = ?f + ?i) }'] ."
    )
    check = (
        '<RangeCheck Comparator="EQ" SoftHard="Soft" d:ItemOID="IT.VSTESTCD"><CheckValue>{}</CheckValue></RangeCheck>'
    )
    checks = "".join(map(check.format, range(4000))).replace("<", "<o:").replace("<o:/", "</o:")
    define = (PROJECT / "tests/data/define.xml").read_text()
    (desk / "slow.xml").write_text(define.replace("</d:WhereClauseDef>", f"{checks}</d:WhereClauseDef>"))
    examples, slow = tg.open("examples"), tg.open("slow.xml")
    calls = {
        "map": lambda: tg.map([f"sytolic presure {number} x" for number in range(50000)]),
        "validate": lambda: examples.validate(shapes="slow.ttl"),
        "write": lambda: slow.write("out.xml", to="define"),
    }
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        calls[job]()
    # An unoptimised build may need some seconds to reach its next check.
    for _ in range(15):
        used = time.process_time()
        time.sleep(1)
        if time.process_time() - used < 0.1:
            break
    else:
        pytest.fail("the work goes on in the background")
    assert not (desk / "out.xml").exists()


def test_values_keep_their_meaning():
    assert tg.open("examples").validate()
    failing = tg.open("draft.json")
    assert not failing.validate()
    failing.validate().write("review.xlsx")
    assert failing.validate(baseline="review.xlsx")
    for value, expected in [("3", "3"), ("true", "true"), ("usdm:Code", "usdm:Code"), (3, 3), (True, True)]:
        assert failing.query("SELECT (?v AS ?value) { FILTER BOUND(?v) }", v=value)[0]["value"] == expected
    assert len(failing.query("SELECT ?arm { ?arm a ?kind }", kind="usdm:StudyArm")) == 2
    for frame in [pandas.DataFrame({"test": ["SYSBP"]}), polars.DataFrame({"test": ["SYSBP"]})]:
        with pytest.raises(TypeError):
            tg.map(frame)


def test_private_values_need_their_keyword():
    casebook, ask = PROJECT / "tests/data/release-3/casebook.xml", "ASK { [] odm:userName [] }"
    assert not tg.open(casebook).query(ask)
    assert tg.open(casebook, keep_private=True).query(ask)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs ulimit -v")
def test_an_answer_too_large_for_memory_is_an_error():
    script = "import trialgraph as tg; tg.open('examples').query('SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }')"
    shell = ["sh", "-c", 'ulimit -v 2000000; RAYON_NUM_THREADS=2 exec "$0" -c "$1"', sys.executable, script]
    assert b"Error: the query was stopped" in subprocess.run(shell, capture_output=True, check=False).stderr


def test_latest_follows_a_store(tmp_path):
    def load(number):
        text = (PROJECT / "examples/protocol.json").read_text()
        file = tmp_path / f"{number}.json"
        file.write_text(text.replace('"versionIdentifier": "2"', f'"versionIdentifier": "{number}"'))
        subprocess.run(["trialgraph", "load", file, "--store", tmp_path / "store"], check=True)
        return file

    files = [load(1), load(2)]
    assert tg.open(files, latest=True).names == ["AUR-201-v2-usdm-4"]
    stored = tg.open(store=tmp_path / "store", latest=True)
    assert {row["study"] for row in stored.query("arms")} == {"AUR-201-v2-usdm-4"}
    load(3)
    assert {row["study"] for row in stored.query("arms")} == {"AUR-201-v3-usdm-4"}
