"""One peer's job as a whole process: `peers.py JOB SOURCE [MORE…]`. Each imports only what it needs."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

USDM_RDF = Path(__file__).resolve().parents[2] / "shared/peers/usdm-rdf"


def as_json_ld(folder: Path) -> Iterator[str]:
    context = json.loads((USDM_RDF / "usdm_v4.context.jsonld").read_text())["@context"]
    for file in sorted(folder.iterdir()):
        study = json.loads(file.read_text())["study"] | {"id": "study"}
        yield json.dumps({"@context": context | {"@base": f"https://example.org/{file.stem}/"}} | study)


def rdflib_graphs(folder: Path) -> Iterator[Any]:
    import rdflib

    return (rdflib.Graph().parse(data=document, format="json-ld") for document in as_json_ld(folder))


def rdflib_convert(folder: Path) -> None:
    for graph in rdflib_graphs(folder):
        graph.serialize(os.devnull, format="turtle")


def rdflib_validate(folder: Path) -> None:
    import pyshacl
    import rdflib

    shapes = rdflib.Graph().parse(USDM_RDF / "usdm_v4.shapes.ttl").parse(USDM_RDF / "usdm_v4.shapes-ct.ttl")
    for graph in rdflib_graphs(folder):
        pyshacl.validate(graph, shacl_graph=shapes)


def pyoxigraph_convert(folder: Path) -> None:
    from pyoxigraph import RdfFormat, parse, serialize

    for document in as_json_ld(folder):
        serialize(parse(document, RdfFormat.JSON_LD), None, RdfFormat.N_QUADS)


def shacl_validate(folder: Path, shapes: str) -> None:
    import shacl

    compiled = shacl.Shapes.from_file(shapes)
    for file in sorted(folder.iterdir()):
        compiled.validate_file(str(file))


def usdm4_rules(folder: Path) -> None:
    from usdm4 import USDM4

    for file in sorted(folder.iterdir()):
        USDM4().validate(str(file))


def lxml_schema(file: Path) -> None:
    from lxml import etree

    schema = etree.XMLSchema(file=USDM_RDF.parents[1] / "standards/define-xml/cdisc-define-2.0/define2-0-0.xsd")
    schema.validate(etree.parse(file))


def floor(folder: Path, size: str) -> None:
    with open(os.devnull, "wb") as out:
        for file in sorted(folder.iterdir()):
            json.loads(file.read_bytes())
            out.write(b"x" * int(size))


JOBS: list[Callable[..., None]] = [
    rdflib_convert,
    rdflib_validate,
    pyoxigraph_convert,
    shacl_validate,
    usdm4_rules,
    lxml_schema,
    floor,
]

if __name__ == "__main__":
    next(job for job in JOBS if job.__name__ == sys.argv[1])(Path(sys.argv[2]), *sys.argv[3:])
