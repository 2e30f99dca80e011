"""`map` on the corpus's own terms, and on the variables of HL7's and OHDSI's tables."""

import csv
import gzip
import io
import json
import re
from collections import defaultdict

import openpyxl
import pytest
from conftest import CORPUS
from lxml import etree

STANDARDS = CORPUS.parent / "standards"
XML = [etree.parse(file) for file in sorted([*CORPUS.glob("define-xml/*.xml"), *CORPUS.glob("odm-*/*.xml")])]


def table(path):
    with open(STANDARDS / path, encoding="utf-8-sig", errors="replace") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def look_up(trialgraph, tmp_path):
    def run(texts, *options):
        texts = sorted(set(texts))
        (tmp_path / "terms.txt").write_text("\n".join(texts), encoding="utf-8")
        output = trialgraph("map", "--file", "terms.txt", "--format", "csv", *options)
        return dict(zip(texts, csv.DictReader(io.StringIO(output)), strict=True))

    return run


def guide_labels():
    """Each variable of the two guides, with its labels."""
    labels = defaultdict(set)
    sheets = openpyxl.load_workbook(STANDARDS / "guides/sdtmig-3.4.xlsx", read_only=True)
    rows = [dict(zip(next(sheet.values), row, strict=False)) for sheet in sheets for row in sheet.values]
    for row in rows + table("guides/adamig-1.3.csv"):
        if row.get("Variable Label") and not row["Variable Name"].startswith("*"):
            labels[row["Variable Name"]].add(row["Variable Label"])
    return labels


def standard_variables():
    """The corpus's variables that a guide has, as (the guide's name, the name, the label)."""
    digits = {"xx": r"\d\d", "zz": r"\d\d", "y": r"\d\d?", "w": r"\d"}
    patterns = {
        name: re.compile(re.sub("[a-z]+", lambda letters: digits.get(letters[0], letters[0]), name))
        for name in guide_labels()
    }
    found = set()
    for item in (item for tree in XML for item in tree.iterfind(".//{*}ItemDef")):
        name = item.get("Name")
        labels = [value for key, value in item.items() if key.endswith("}Label")]
        label = (labels or [item.findtext("{*}Description/{*}TranslatedText") or ""])[0]
        own = [name] if name in patterns else [known for known, pattern in patterns.items() if pattern.fullmatch(name)]
        found.update((known, name, " ".join(label.split())) for known in own[:1])
    return found


def coded_terms():
    """Each text that the corpus pairs with an NCIt code, with its codes."""
    codes = defaultdict(set)
    for item in (item for tree in XML for item in tree.iter("{*}CodeListItem", "{*}EnumeratedItem")):
        for alias in item.iterfind("{*}Alias[@Context='nci:ExtCodeID']"):
            codes[item.get("CodedValue")].add(alias.get("Name"))

    def note(node):
        if "cdisc.org" in str(node.get("codeSystem")) and node.get("decode") and node.get("code"):
            codes[node["decode"]].add(node["code"])
        return node

    for file in CORPUS.glob("usdm-*/*.json"):
        json.loads(file.read_bytes(), object_hook=note)
    return {text.strip(): own for text, own in codes.items() if text.strip()}


def published_names():
    """Each code of CDISC's terminology, with all its values, its synonyms and its preferred term in lower case."""
    names = defaultdict(set)
    for file in STANDARDS.glob("terminology/*.txt.gz"):
        for line in gzip.decompress(file.read_bytes()).decode(errors="replace").splitlines():
            cells = line.split("\t")
            names[cells[0]].update(name.lower() for name in [cells[4], *cells[5].split("; "), cells[7]])
    for line in gzip.decompress((STANDARDS / "terminology-history/SDTM-history.tsv.gz").read_bytes()).splitlines():
        _, code, value, *_ = line.decode().split("\t")
        if code in names:
            names[code].add(value.lower())
    return names


def check(answers, is_right, may_be_exact, share=0.95):
    wrong = {text: answer for text, answer in answers.items() if not is_right(text, answer["term"])}
    print(f"{len(answers) - len(wrong)} of {len(answers)} right")
    for text, answer in wrong.items():
        print(text, answer["match"], answer["term"], answer["name"], answer["rivals"], sep=" | ")
    assert [
        text for text, answer in wrong.items() if answer["match"] == "exact" and not may_be_exact(text, answer)
    ] == []
    assert len(answers) > 150
    assert len(wrong) <= (1 - share) * len(answers)


def variable_of(term):
    return re.split("[/:]", term)[-1] if term.startswith(("sdtm:", "adam:")) else ""


def test_a_variable_is_found_by_its_name(look_up):
    meant = {name: known for known, name, _ in standard_variables()}
    check(look_up(meant), lambda name, term: variable_of(term) == meant[name], lambda *_: False)


def test_a_variable_is_found_by_its_label(look_up):
    meant = defaultdict(set)
    for known, _, label in standard_variables():
        meant[label].update([known, "--" + known[2:]])
    meant.pop("", None)
    labels = guide_labels()

    def is_its_label(text, answer):
        """A file may give a variable the label that the guide gives to another."""
        return text in labels.get(variable_of(answer["term"]), ())

    # A label such as "Sex" is also a concept's name, and files word some labels in their own way.
    check(look_up(meant), lambda label, term: variable_of(term) in meant[label], is_its_label, share=0.85)


def test_a_term_is_found_by_its_value_or_its_decode(look_up):
    names = published_names()
    # The corpus has codes that are made up or long withdrawn, which no lookup could give.
    meant = {text: codes for text, codes in coded_terms().items() if codes & names.keys()}

    def is_the_files_mistake(text, answer):
        is_its_name = text.lower() in names[answer["code"]] or text == variable_of(answer["term"])
        return is_its_name and all(text.lower() not in names[code] for code in meant[text])

    check(look_up(meant), lambda text, term: term.removeprefix("ncit:") in meant[text], is_the_files_mistake)


def test_hl7s_variables_reach_their_fhir_resources(look_up):
    resources = defaultdict(set)
    for row in table("crosswalks/cdisc-to-fhir-r4.csv"):
        name = row["SDTM Element"].strip().rstrip("*")
        if name and row["FHIR Resource"] and row["Domain"] != "LAB":
            resources[name if "." in name else f"{row['Domain']}.{name}"].add(row["FHIR Resource"].strip())
    answers = look_up(resources, "--to", "fhir")
    lacking = [
        name for name, own in resources.items() if not own <= set(re.findall(r"fhir:(\w+)", answers[name]["mappings"]))
    ]
    print(len(resources), "variables")
    assert len(resources) > 100
    assert lacking == []


def test_ohdsis_variables_reach_their_omop_fields(look_up):
    known = guide_labels()
    fields = defaultdict(set)
    for page in STANDARDS.glob("crosswalks/sdtm-to-omop/*.md"):
        for cells in (line.split("|") for line in page.read_text().splitlines() if line.count("|") > 3):
            for name in known.keys() & set(re.findall("[A-Z]+", cells[2].upper())):
                fields[name].add(cells[1].strip())
    answers = look_up(fields, "--to", "omop")
    lacking = [
        name for name, own in fields.items() if not own & set(re.findall(r"omop:\w+/(\w+)", answers[name]["mappings"]))
    ]
    print(len(fields), "variables", lacking)
    assert len(fields) > 40
    assert len(lacking) <= 0.1 * len(fields)
