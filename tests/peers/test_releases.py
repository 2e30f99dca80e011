"""The built-in history of the terminology and the guides, against the files that NCI and CDISC publish."""

import csv
import gzip
import json
import random
from collections import defaultdict

import pytest
from conftest import CORPUS, PROJECT

STANDARDS = CORPUS.parent / "standards"
HISTORY = STANDARDS / "terminology-history"


def table(path):
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rt", encoding="utf-8-sig", newline="") as file:
        if ".csv" in path.name:
            return list(csv.DictReader(file))
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def names(texts):
    """NCI's files repeat a few synonyms, and have runs of spaces in a few names."""
    return frozenset(" ".join(text.split()) for text in texts if text.strip())


def built_in(name, date):
    """By list and term: the submission value, then the list's name and extensibility or the term's other names."""
    rows = {}
    for line in gzip.decompress((PROJECT / f"terminology/{name}.tsv.gz").read_bytes()).decode().splitlines():
        cells = line.split("\t")
        if cells[0]:
            owner = cells[0]
        elif cells[2] <= date <= (cells[3] or date):
            _, code, _, _, extensible, value, preferred, *synonyms = cells
            assert (owner, code) not in rows
            rows[owner, code] = (value, " ".join(preferred.split()), names(synonyms) if code else extensible == "true")
    return rows


@pytest.mark.parametrize("file", sorted((STANDARDS / "terminology").iterdir()), ids=lambda file: file.name)
def test_the_history_gives_back_a_release(file):
    published = {}
    for row in table(file):
        value = row["CDISC Submission Value"]
        if row["Codelist Code"]:
            preferred = " ".join(row["NCI Preferred Term"].split())
            published[row["Codelist Code"], row["Code"]] = (value, preferred, names(row["CDISC Synonym(s)"].split(";")))
        else:
            published[row["Code"], ""] = (value, row["Codelist Name"], row["Codelist Extensible (Yes/No)"] == "Yes")
    assert built_in(*file.name.split(".")[0].split("_")) == published


def test_the_history_has_the_changes_that_nci_lists():
    before, after = built_in("SDTM", "2021-12-17"), built_in("SDTM", "2022-03-25")
    short_name = {owner: row[0] for (owner, code), row in (before | after).items() if not code}
    ours = set()
    for key in before.keys() | after.keys():
        old, new = before.get(key), after.get(key)
        what = (short_name[key[0]], key[1] or key[0])
        if not old or not new:
            ours.add((*what, "Add" if new else "Remove", ""))
        elif key[1]:
            kinds = ["CDISC Submission Value", "NCI Preferred Term", "CDISC Synonym"]
            ours.update((*what, "Update", kind) for kind, a, b in zip(kinds, old, new, strict=True) if a != b)
    theirs = set()
    for row in table(HISTORY / "SDTM-changes_2022-03-25.txt.gz"):
        kind = row["CDISC Term Type"] if row["Change Type"] == "Update" else ""
        if kind != "CDISC Definition":
            theirs.add((row["CDISC Codelist (Short Name)"], row["NCI Code"], row["Change Type"], kind))
    assert len(theirs) > 700
    # NCI's list has changes to these concepts that the release itself lacks: two removals, the unit that was to
    # replace one of the two, and a value of SDTM-NCOMPLT.
    assert {change[1] for change in ours ^ theirs} == {"C105467", "C184456", "C186209", "C49634"}


def findings(trialgraph, tmp_path, definition, check):
    (tmp_path / "s.json").write_text(json.dumps({"@type": "MetaDataVersion", "OID": "M"} | definition))
    report = trialgraph("validate", "s.json", "--checks", check, "--format", "json", allowed=(0, 1))
    return json.loads(report)["findings"]


@pytest.mark.parametrize("name", ["SDTM", "SEND", "ADaM", "CDASH", "Define-XML"])
def test_a_term_is_found_fault_with_in_just_the_releases_that_lack_it(trialgraph, tmp_path, name):
    dice, spans = random.Random(1), defaultdict(list)
    for row in table(HISTORY / f"{name}-history.tsv.gz"):
        key = (row["codelist"], row["term"], row["submission_value"].strip('"') if row["term"] else "")
        spans[key].append((row["first_release"], row["last_release"]))
    dates = [row["release"] for row in table(HISTORY / "releases.tsv") if row["package"] == name]

    def stands(key, date):
        return any(first <= date <= last for first, last in spans[key])

    def coding(code):
        return {"code": code, "codeSystem": "nci:ExtCodeID"}

    standards = [{"OID": date, "type": "CT", "publishingSet": name.upper(), "version": date} for date in dates]
    standards = [standard | {"publishingSet": "ADaM"} if name == "ADaM" else standard for standard in standards]
    terms, lists, lacking = [key for key in spans if key[1]], [], set()
    for number in range(1500):
        (owner, code, value), date = (key := dice.choice(terms)), dice.choice(dates)
        if stands((owner, "", ""), date):
            item = {"codedValue": value, "coding": coding(code)}
            lists.append({"OID": f"L{number}", "standard": date, "coding": [coding(owner)], "codeListItems": [item]})
            if not stands(key, date):
                lacking.add(f"L{number}")
    found = findings(trialgraph, tmp_path, {"standards": standards, "codeLists": lists}, "terminology")
    assert len(lacking) > 20
    assert {finding["node"].split("/")[-3] for finding in found} == lacking
    assert all(" came in " in finding["message"] or " went in " in finding["message"] for finding in found)


VARIABLES = table(STANDARDS / "guide-tables/variables.tsv.gz")
GUIDES = sorted({row["standard"] for row in VARIABLES if row["standard"].startswith(("SDTMIG", "SENDIG", "ADaMIG v"))})


@pytest.mark.parametrize("guide", GUIDES)
def test_a_guides_own_table_lacks_just_what_is_taken_from_it(trialgraph, tmp_path, guide):
    dice, groups, cores, taken = random.Random(1), {}, {}, set()
    for row in VARIABLES:
        dataset, name = row["dataset"], row["name"]
        if row["standard"] != guide or not name.isupper() or name.startswith("*"):
            continue
        group = {"OID": dataset, "name": dataset, "observationClass": {"name": row["class"]}, "items": []}
        group = groups.setdefault(dataset, group | {"purpose": "Analysis" if "ADaM" in guide else "Tabulation"})
        if dice.random() < 0.1 and name not in ("USUBJID", "AVAL", "AVALC"):
            if row["core"] in ("Req", "Exp"):
                taken.add((dataset, name, "guide-required" if row["core"] == "Req" else "guide-expected"))
            continue
        label = row["label"].replace("\\n", "")
        kind = "float" if row["type"] == "Num" else "text"
        item = {"OID": f"{dataset}.{name}", "name": name, "label": label, "dataType": kind, "mandatory": True}
        group["items"].append(item | ({"role": row["role"]} if row["role"] else {}))
        cores[dataset, name] = row["core"]
    if "ADSL" in groups:
        groups["ADSL"]["items"].append({"OID": "T", "name": "TRT01P", "label": "Planned Treatment for Period 01"})
    name, version = guide.split(" v")
    definition = {"standards": [{"OID": "IG", "name": name, "version": version}], "itemGroups": list(groups.values())}
    found = findings(trialgraph, tmp_path, definition, "guide")
    found = [finding for finding in found if finding["kind"] not in ("guide-no-list", "guide-dataset-label")]
    # The table has a slip in these two labels.
    found = [finding for finding in found if not any(end in finding["message"] for end in ('Name e"', 'Name."'))]
    assert {(finding["id"], finding["message"].split()[6].rstrip(","), finding["kind"]) for finding in found} == taken
    rows = csv.DictReader(trialgraph("query", "crosswalk", "s.json", "--format", "csv").splitlines())
    assert {(row["dataset"], row["variable"]): row["core"] for row in rows if row["variable"] != "TRT01P"} == cores
