"""Seeded edits of the corpus's XML files: our verdict on the schema is libxml2's."""

import collections
import copy
import json
import os
import random
import shutil
import subprocess

import pytest
from conftest import BINARY, CORPUS
from lxml import etree

EDITS = int(os.environ.get("EDITS", 1000))
SEED = int(os.environ.get("SEED", 1))
STANDARD = (
    "http://www.cdisc.org/ns/odm/",
    "http://www.cdisc.org/ns/def/",
    "http://www.cdisc.org/ns/arm/",
    "http://www.w3.org/",
)
SUBJECT_DATA = {"ClinicalData", "ReferenceData", "Association"}
VALUES = [
    *["", " ", "x", "Yes", "yes", "No ", "0", "-1", "+07", " 3 ", "1.5", ".5", "1e3", "TOOLONGNAME", "two words"],
    *["$A", "9a", "2026-02-30T00:00:00", "2024-02-29T24:00:00", "2026-01-01T10:00:00.5+14:00", "2026-01-01"],
    *["2026-01", "10:00", "P1D"],
    *["P", "P2W", "en_GB", "de-CH", "a%zz", "a#b#c", "http://a b/ü", "text", "EQ", "2.0", "2.1.10", "é"],
]


@pytest.fixture(scope="module")
def schemas(tmp_path_factory):
    standards = CORPUS.parent / "standards"
    older = tmp_path_factory.mktemp("xsd") / "define-xml"
    shutil.copytree(standards / "define-xml", older, copy_function=shutil.copyfile)
    for path in (older / "cdisc-arm-1.0").iterdir():
        path.write_text(path.read_text().replace("define-2.1", "define-2.0").replace("def/v2.1", "def/v2.0"))
    files = {
        "def/v2.0": older / "cdisc-arm-1.0/arm1-0-0.xsd",
        "def/v2.1": standards / "define-xml/cdisc-arm-1.0/arm1-0-0.xsd",
        "odm/v1.3": standards / "odm-1.3.2/ODM1-3-2.xsd",
        "odm/v2.0": standards / "odm-2.0/ODM.xsd",
    }
    return {f"http://www.cdisc.org/ns/{name}": etree.XMLSchema(file=str(path)) for name, path in files.items()}


def is_vendors(name):
    namespace = etree.QName(name).namespace
    return namespace is not None and not namespace.startswith(STANDARD)


def plain(root):
    """Without vendors' extensions, which libxml2 would reject, and subject data, which we never read."""
    root = copy.deepcopy(root)
    for element in list(root.iter(etree.Element)):
        if is_vendors(element.tag) or etree.QName(element).localname in SUBJECT_DATA:
            element.getparent().remove(element)
        for name in filter(is_vendors, list(element.attrib)):
            del element.attrib[name]
    return root


def edit(root, chance):
    """Makes one change, and says what it was. Each kind of element is as likely as any other."""
    by_name = collections.defaultdict(list)
    for element in root.iter(etree.Element):
        if not any(
            is_vendors(one.tag) or etree.QName(one).localname in SUBJECT_DATA
            for one in [element, *element.iterancestors()]
        ):
            by_name[element.tag].append(element)
    element, other = (chance.choice(by_name[chance.choice(sorted(by_name))]) for _ in range(2))
    parent, names = element.getparent(), [name for name in element.attrib if not is_vendors(name)]
    kinds = ["text", "borrow"] + ["drop", "misspell", "value", "value", "value", "repeat"] * bool(names)
    kinds += ["remove", "double", "swap", "rename", "move", "empty"] * (parent is not None)
    kind, name, value = chance.choice(kinds), chance.choice(names or [None]), chance.choice(VALUES)
    match kind:
        case "drop":
            del element.attrib[name]
        case "misspell":
            element.set(name[:-1] + name[-1].swapcase(), element.attrib.pop(name))
        case "value":
            element.set(name, value)
        case "repeat":
            element.set(name, chance.choice(by_name[element.tag][:3]).get(name, value))
        case "borrow":
            element.attrib.update(list(other.attrib.items())[-1:])
        case "text":
            element.text = value
        case "remove":
            parent.remove(element)
        case "double":
            element.addnext(copy.deepcopy(element))
        case "swap":
            parent.insert(chance.randrange(len(parent)), element)
        case "rename":
            element.tag += "s"
        case "move" if element not in [other, *other.iterancestors()]:
            other.append(element)
        case "empty":
            element[:] = []
    return f"{kind} {element.tag} {name} {value!r}"


def findings(path, *flags):
    """Each violation and how often it stands, or None if the file is refused."""
    ran = subprocess.run([BINARY, "validate", path, "--format", "json", *flags], capture_output=True, text=True)
    assert ran.returncode in (0, 1, 2), ran.stderr
    assert "panicked" not in ran.stderr, ran.stderr
    if not ran.stdout:
        return None
    found = json.loads(ran.stdout)["findings"]
    return collections.Counter(
        (one["rule"], one["kind"], one["message"]) for one in found if one["severity"] == "violation"
    )


def test_the_schemas_verdict_is_libxml2s(schemas, tmp_path):
    chance, path, verdicts, wrong = random.Random(SEED), tmp_path / "edited.xml", collections.Counter(), []
    files = []
    for file in sorted(CORPUS.glob("*/*.xml")):
        root = etree.parse(file).getroot()
        if schema := next((schemas[one] for one in schemas if one in root.nsmap.values()), None):
            schema.validate(plain(root))
            files.append(
                (file, root, schema, collections.Counter(error.message for error in schema.error_log), findings(file))
            )
    assert len(files) == 13
    for number in range(EDITS):
        file, original, schema, known_errors, known_findings = files[number % len(files)]
        root = copy.deepcopy(original)
        change = edit(root, chance)
        path.write_bytes(etree.tostring(root))
        is_valid = schema.validate(plain(etree.parse(path).getroot()))
        errors = collections.Counter(error.message for error in schema.error_log) - known_errors
        found = findings(path)
        if errors and found is not None and not found - known_findings:
            wrong.append(f"{file.name}: {change}: we miss {list(errors)[0]}")
        # The rules alone, since a fault that the graph shows too would take that finding's kind.
        if not errors and found is not None:
            said = [one for one in findings(path, "--checks", "rules") if one[1] == "schema" or one[0] == "schema"]
            known = set() if is_valid else {message for _, _, message in known_findings}
            if len([one for one in said if one[2] not in known]) > (0 if is_valid else sum(known_errors.values())):
                wrong.append(f"{file.name}: {change}: we add {said}")
        verdicts["refused" if found is None else "rejected" if errors else "accepted"] += 1
    print(verdicts)
    assert wrong == []
    assert verdicts["rejected"] > EDITS / 3
    assert verdicts["accepted"] > EDITS / 4
    assert verdicts["refused"] < EDITS / 50
