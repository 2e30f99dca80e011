"""FHIR R5's own definitions, from the npm package that `.ci/run` installs."""

import functools
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PACKAGE = Path(os.environ["NODE_PATH"]) / "hl7.fhir.r5.core"
Json = dict[str, Any]


@functools.cache
def read(name: str) -> Json:
    return json.loads((PACKAGE / f"{name}.json").read_text())


@functools.cache
def elements(type_name: str) -> dict[str, Json]:
    return {one["path"]: one for one in read(f"StructureDefinition-{type_name}")["snapshot"]["element"]}


def part(owner: str, key: str) -> tuple[Json, str]:
    """The definition of a key, and the type or the path that its own parts are defined under."""
    defined = elements(owner.split(".")[0])
    element = defined.get(f"{owner}.{key}") or defined.get(f"{owner}.{key}[x]")
    if element is None:
        for path, choice in defined.items():
            for one in choice["type"] if path.endswith("[x]") else []:
                if path[:-3] + one["code"][0].upper() + one["code"][1:] == f"{owner}.{key}":
                    return choice, one["code"]
        raise KeyError(f"{owner}.{key}")
    if "contentReference" in element:
        path = element["contentReference"].split("#")[1]
        return defined[path], path
    code = element["type"][0]["code"]
    return element, element["path"] if code in ("BackboneElement", "Element") else code


def walk(value: Json, owner: str, path: str) -> Iterator[tuple[str, Json, str, Any]]:
    """Each value inside, with its path for FHIRPath, its definition and its type."""
    for key, own in value.items():
        if key != "resourceType":
            element, kind = part(owner, key.lstrip("_"))
            inner = f"{path}.{element['path'].split('.')[-1].removesuffix('[x]')}"
            if element["path"].endswith("[x]"):
                inner += f".ofType({kind})"
            for item in own if isinstance(own, list) else [own]:
                yield inner, element, kind, item
                if isinstance(item, dict) and kind != "Resource":
                    yield from walk(item, kind, inner)


@functools.cache
def codes(value_set: str) -> set[str]:
    def of(concepts: list[Json]) -> set[str]:
        return {code for one in concepts for code in {one["code"]} | of(one.get("concept", []))}

    includes = read(f"ValueSet-{value_set.split('/')[-1].split('|')[0]}")["compose"]["include"]
    return of(
        [
            c
            for one in includes
            for c in one.get("concept") or read(f"CodeSystem-{one['system'].split('/')[-1]}")["concept"]
        ]
    )
