"""Runs CDISC's rules for the trial design datasets from the YAML that CDISC publishes."""

import re
from collections import defaultdict

import yaml
from conftest import CORPUS

RULES = list(yaml.safe_load_all((CORPUS.parent / "standards/trial-design-rules.yaml").read_text()))
# This rule asks for a parameter PCLASS, which SDTM lacks, so every dataset fails it.
MISSPELT = "CORE-000741"
# These compare a code or a date with CDISC's releases, which only the rules' own engine can fetch.
NEED_RELEASES = {"CORE-000761", "CORE-001080"}
DURATION = r"P(?=.)([\d.]+Y)?([\d.]+M)?([\d.]+W)?([\d.]+D)?(T([\d.]+H)?([\d.]+M)?([\d.]+S)?)?"


def operation(spec, row, rows, datasets):
    rows = datasets.get(spec.get("domain"), rows)
    if spec["operator"] == "distinct":
        return {other[spec["name"]] for other in rows}
    assert spec["operator"] == "record_count"
    wanted = spec["filter"] | {name: row[name] for name in spec.get("group", [])}
    return sum(all(other[name] == value for name, value in wanted.items()) for other in rows)


def is_not_one_to_one(row, rows, left, right):
    partners = defaultdict(set)
    for other in rows:
        if other[left] and other[right]:
            partners[left, other[left]].add(other[right])
            partners[right, other[right]].add(other[left])
    return len(partners[left, row[left]]) > 1 or len(partners[right, row[right]]) > 1


def holds(check, row, rows):
    if "operator" not in check:
        [(word, parts)] = check.items()
        return {"all": all, "any": any}[word](holds(part, row, rows) for part in parts)
    name, operator, wanted = check["name"].replace("--", row["DOMAIN"]), check["operator"], check.get("value")
    value = row.get(name, "")
    if isinstance(wanted, str) and wanted.startswith("$"):
        wanted = row[wanted]

    def repeats():
        keys = [name, *([wanted] if isinstance(wanted, str) else wanted)]
        return sum(all(other[key] == row[key] for key in keys) for other in rows) > 1

    def has_gap():
        pieces = [text for key, text in row.items() if re.fullmatch(rf"{name}\d*", key)]
        return any(later and not earlier for earlier, later in zip(pieces, pieces[1:], strict=False))

    return {
        "exists": lambda: name in row,
        "not_exists": lambda: name not in row,
        "empty": lambda: value == "",
        "non_empty": lambda: value != "",
        "equal_to": lambda: value == wanted,
        "not_equal_to": lambda: value != wanted,
        "less_than": lambda: float(value) < wanted,
        "less_than_or_equal_to": lambda: value != "" and float(value) <= wanted,
        "greater_than_or_equal_to": lambda: float(value) >= wanted,
        "longer_than": lambda: len(value) > wanted,
        "matches_regex": lambda: bool(re.match(wanted, value)),
        "not_matches_regex": lambda: not re.match(wanted, value),
        "is_contained_by": lambda: value in wanted,
        "is_not_contained_by": lambda: value not in wanted,
        "is_contained_by_case_insensitive": lambda: value.lower() in map(str.lower, wanted),
        "not_contains_all": lambda: not {other[name] for other in rows}.issuperset(wanted),
        "is_unique_set": lambda: not repeats(),
        "is_not_unique_set": repeats,
        "is_not_unique_relationship": lambda: is_not_one_to_one(row, rows, name, wanted),
        "invalid_date": lambda: not re.fullmatch(r"\d{4}(-\d\d){0,2}", value),
        "invalid_duration": lambda: not re.fullmatch("-?" * check["negative"] + DURATION, value),
        "inconsistent_enumerated_columns": has_gap,
    }[operator]()


def failing_rules(datasets):
    """The ids of the rules that some record breaks. `datasets` has the rows of each domain."""
    as_text = {
        domain: [{name: "" if value is None else str(value) for name, value in row.items()} for row in rows]
        for domain, rows in datasets.items()
    }
    failing = set()
    for rule in RULES:
        # The rules without a domain are about subjects' datasets.
        domains = rule["Scope"].get("Domains", {}).get("Include", [])
        for rows in (as_text.get(domain, []) for domain in domains if rule["Core"]["Id"] not in NEED_RELEASES):
            for row in rows:
                results = {spec["id"]: operation(spec, row, rows, as_text) for spec in rule.get("Operations", [])}
                if holds(rule["Check"], row | results, rows):
                    failing.add(rule["Core"]["Id"])
    return failing - {MISSPELT}
