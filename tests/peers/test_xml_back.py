"""XML comes back from its triples as lxml's canonical form has it, and edits to the triples show."""

import random

import pytest
import rdflib
from conftest import CORPUS, PROJECT
from lxml import etree

FILES = [*sorted(CORPUS.glob("*/*.xml")), CORPUS.parent / "workbooks/pilot-3.xml"]
FILES += sorted((PROJECT / "tests/data").glob("*.xml"))
FILES += sorted(
    file for kind in ["xml", "definitions", "projections"] for file in CORPUS.parent.glob(f"cases/{kind}/*.xml")
)
ODM = rdflib.Namespace("https://cdisc.org/odm2/")
DEFINE = PROJECT / "tests/data/define.xml"
TEXTS = ["", " ", " a ", "{= odm:name}", "{{", "a\tb\nc\rd", "<&\"'>", "]]>", "Yes", "08", "é𝛼", "IT.USUBJID"]


def canonical(xml):
    """Without comments, subject data and the white space between elements."""
    tree = etree.fromstring(xml, etree.XMLParser(remove_comments=True)).getroottree()
    etree.strip_elements(tree, "{*}ClinicalData", "{*}ReferenceData", "{*}Association", with_tail=False)
    for element in tree.iter(etree.Element):
        runs = [element.text, *(child.tail for child in element)]
        if len(element) and not "".join(filter(None, runs)).strip(" \t\r\n"):
            element.text = None
            for child in element:
                child.tail = None
    return etree.tostring(tree, method="c14n").decode().replace("><", ">\n<").splitlines()


@pytest.fixture
def through_turtle(trialgraph, tmp_path):
    def convert(file):
        trialgraph("convert", file, "--keep-private", "-o", "graph.ttl")
        trialgraph("convert", "graph.ttl", "--format", "xml", "-o", "back.xml")
        return (tmp_path / "back.xml").read_bytes()

    return convert


@pytest.mark.parametrize("file", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_file_comes_back_from_its_turtle(through_turtle, file):
    assert canonical(through_turtle(file)) == canonical(file.read_bytes())


def odd_change(chance, root):
    element = chance.choice(list(root.iter(etree.Element))[4:])
    text, parent = chance.choice(TEXTS), element.getparent()
    match chance.randrange(8):
        case 0 if element.attrib:
            element.set(chance.choice(element.keys()), text)
        case 1:
            element.set(chance.choice(["{urn:v}Name", "{http://a.example/b?c&d}x", "Spare"]), text)
        case 2:
            element.text = text
        case 3:
            element.addnext(etree.fromstring(etree.tostring(element, with_tail=False)))
        case 4:
            parent.insert(0, element)
        case 5:
            element.append(etree.fromstring('<n xmlns="urn:n" OID="N">a<b xmlns=""/> <?keep it?>c<!-- d -->e</n>'))
        case 6:
            element.append(etree.fromstring('<div xmlns="http://www.w3.org/1999/xhtml"><b>a</b> <i>&amp;</i></div>'))
        case _:
            element.attrib.clear()


@pytest.mark.parametrize("seed", range(60))
def test_an_odd_file_comes_back(through_turtle, tmp_path, seed):
    chance = random.Random(seed)
    root = etree.parse(PROJECT / "tests/data" / chance.choice(["define.xml", "edc.xml", "casebook.xml"])).getroot()
    etree.strip_elements(root, "{*}ClinicalData")
    for _ in range(12):
        odd_change(chance, root)
    (tmp_path / "odd.xml").write_bytes(xml := etree.tostring(root))
    assert canonical(through_turtle("odd.xml")) == canonical(xml)


@pytest.mark.parametrize("file", sorted(CORPUS.glob("*/*.xml")), ids=lambda path: path.name)
def test_no_value_is_only_in_the_layout(trialgraph, file):
    graph = rdflib.Graph().parse(data=trialgraph("convert", file, "--mappings", "none", "--format", "ntriples"))
    parts = [str(part).split(" ", 1) for part in graph.objects(None, rdflib.URIRef("urn:trialgraph:layout"))]
    text = "".join(text for _, text in sorted(parts, key=lambda part: int(part[0])))
    layout = etree.fromstring(text.encode(), etree.XMLParser(encoding="utf-8"))
    values = {
        value.strip() for element in layout.iter(etree.Element) for value in [element.text or "", *element.values()]
    }
    assert {value for value in values if value and not value.startswith("{")} == set()


def test_edits_by_another_tool_show(trialgraph, tmp_path):
    graph = rdflib.Graph().parse(data=trialgraph("convert", DEFINE))

    def item(oid):
        return graph.value(None, ODM.OID, rdflib.Literal(oid))

    graph.set((item("IT.BRTHDTC"), ODM.name, rdflib.Literal("BIRTH<&>")))
    graph.set((item("IT.SYSBP"), ODM.length, rdflib.Literal(3)))
    graph.remove((item("IT.VSTESTCD"), ODM.codeList, None))
    graph.serialize(tmp_path / "edited.nt", format="nt", encoding="utf-8")
    expected = etree.parse(DEFINE)
    expected.find(".//*[@OID='IT.BRTHDTC']").set("Name", "BIRTH<&>")
    expected.find(".//*[@OID='IT.SYSBP']").set("Length", "3")
    etree.strip_elements(expected.find(".//*[@OID='IT.VSTESTCD']"), "{*}CodeListRef")
    assert canonical(trialgraph("convert", "edited.nt", "--format", "xml").encode()) == canonical(
        etree.tostring(expected)
    )
    graph.add((item("IT.SYSBP"), ODM.cdiscNotes, rdflib.Literal("no element holds this")))
    graph.serialize(tmp_path / "edited.nt", format="nt", encoding="utf-8")
    assert trialgraph("convert", "edited.nt", "--format", "xml", allowed=(2,)) == ""
