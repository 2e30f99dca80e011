"""What CDISC's stylesheet shows in a row of a Define-XML, the named queries show in the same row."""

import csv
import io
import re
from collections import defaultdict

import pytest
from conftest import CORPUS
from lxml import etree

STYLESHEET = CORPUS.parent / "peers/define2-1.xsl"
# The stylesheet is for Define-XML 2.1, so a 2.0 file gets that version's namespace.
FILES = [CORPUS / "define-xml" / name for name in ["sdtm-2.1.xml", "adam-arm-2.1.xml", "arm-2.0.xml"]]
# The words that the stylesheet adds, and the headings of the columns that are compared.
LABELS = {"source", "predecessor", "no", "data", "non", "standard", "vlm", "formal", "expression"}
COLUMNS = ("Variable", "Label", "Type", "Role", "Length", "Origin")


def page(file):
    document = etree.fromstring(file.read_bytes().replace(b"/def/v2.0", b"/def/v2.1"))
    return etree.HTML(str(etree.XSLT(etree.parse(STYLESHEET))(document)))


def words(texts):
    """Define-XML 2.0's origin CRF is ODM2's origin Collected."""
    return set(re.findall(r"\w+", " ".join(texts).lower().replace("crf", "collected")))


def rows(trialgraph, query, file):
    return list(csv.DictReader(io.StringIO(trialgraph("query", query, file, "--format", "csv"))))


@pytest.mark.parametrize("file", FILES, ids=lambda path: path.name)
def test_variables_and_values(trialgraph, file):
    code = defaultdict(list)
    for method in rows(trialgraph, "methods", file):
        code[method["method"]] += [method["context"], method["expression"]]
    variables = {(row["dataset"], row["variable"]): row for row in rows(trialgraph, "variables", file)}
    values = defaultdict(list)
    for row in rows(trialgraph, "value-level", file):
        values[row["dataset"], row["variable"]].append(row)
    lacking, compared, variable = {}, 0, None
    for table in page(file).xpath("//table[starts-with(@summary, 'ItemGroup ')]"):
        dataset = "".join(table.xpath("caption//text()")).split()[0]
        headings = ["".join(cell.itertext()) for cell in table.xpath("tr[@class='header']/th")]
        for shown in table.xpath("tr[contains(@class, 'tablerow')]"):
            cells = dict(zip(headings, shown.xpath("td"), strict=True))
            if "vlm" in shown.get("class"):
                # The stylesheet puts a list within a list in another place, so rows are paired by their conditions.
                text = " ".join(shown.xpath("td[2]//text()")).replace("≠", " NE ")
                candidates, condition = values[dataset, variable], words([text])
                ours = min(candidates, key=lambda row: len(condition ^ words([row["where"]])))
                candidates.remove(ours)
                del cells["Variable"]
            else:
                variable = " ".join(cells["Variable"].itertext()).split()[0]
                ours = variables.pop((dataset, variable))
                assert (ours.get("noData") == "true") == ("No Data" in "".join(cells["Variable"].itertext()))
            theirs = words(text for name, cell in cells.items() if name.startswith(COLUMNS) for text in cell.itertext())
            if missing := theirs - words([*ours.values(), *code[ours.get("method")]]) - LABELS:
                lacking[dataset, variable, ours.get("where")] = missing
            compared += 1
    assert lacking == {}
    assert compared > 100
    assert not variables
    assert not any(values.values())


def test_dictionaries(trialgraph):
    ours = {row["codelist"]: row for row in rows(trialgraph, "codelists", FILES[0]) if row["dictionary"]}
    shown = page(FILES[0]).xpath("//table[starts-with(@summary, 'External Dictionaries')]/tr[td]")
    assert len(shown) == len(ours) > 0
    for row in shown:
        assert words(row.itertext()) <= words(ours[row.xpath("td")[0].text].values())
