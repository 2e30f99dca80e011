"""Projections of seeded protocols, read as a client would. The expected values come from the seed's own plan."""

import copy
import csv
import itertools
import json
import os
import random
from dataclasses import dataclass, replace

import pytest
from conftest import PROJECT

SEEDS = range(int(os.environ.get("CASES", "25")))
EXAMPLE = json.loads((PROJECT / "examples/protocol.json").read_text())
SEXES = {"F": ("C16576", "Female"), "M": ("C20197", "Male"), "Both": ("C49636", "Both")}
IDS = itertools.count()


@dataclass
class Plan:
    """What a protocol means. `days` has each visit's distance from the second visit, which is day 1."""

    days: list[int]
    ages: tuple[int, int]
    sexes: str
    enrolment: int
    dose: int


def plan_of(seed):
    dice = random.Random(seed)
    later = sorted(dice.sample(range(1, 40), 4))
    days = [-dice.randint(1, 4) * 7, 0, *(step * 7 for step in later)]
    ages = (dice.randint(12, 30), dice.randint(50, 90))
    return Plan(days, ages, dice.choice(["F", "M", "FM", "FM"]), 2 * dice.randint(5, 200), dice.randint(1, 50))


def thing(kind, **members):
    return {"id": f"X{next(IDS)}", **members, "instanceType": kind}


def code(value, decode):
    return thing("Code", code=value, codeSystem="http://www.cdisc.org", codeSystemVersion="2025-03-28", decode=decode)


def people(ages, sexes, enrolment, dice):
    def years(value):
        return thing("Quantity", value=value, unit=thing("AliasCode", standardCode=code("C29848", "YEARS")))

    spelt = dice.choice([["F", "M"], ["M", "F"], ["Both"]]) if sexes == "FM" else [sexes]
    return {
        "plannedAge": thing("Range", minValue=years(ages[0]), maxValue=years(ages[1]), isApproximate=False),
        "plannedSex": [code(*SEXES[sex]) for sex in spelt],
        "plannedEnrollmentNumber": thing("Quantity", value=enrolment),
    }


def spelt(plan, seed):
    """One of the many protocols that say what the plan does."""
    dice, protocol = random.Random(seed), copy.deepcopy(EXAMPLE)
    version = protocol["study"]["versions"][0]
    design = version["studyDesigns"][0]
    population, timeline = design["population"], design["scheduleTimelines"][0]
    version["studyInterventions"][0]["administrations"][0]["dose"]["value"] = plan.dose
    if dice.random() < 0.5:
        population.update(people(plan.ages, plan.sexes, plan.enrolment, dice))
    else:
        halves = [(plan.ages[0], 40), (40, plan.ages[1])]
        sexes = dice.choice([["FM", "FM"], ["F", "M"]]) if plan.sexes == "FM" else [plan.sexes] * 2
        common = {"includesHealthySubjects": False, "criterionIds": population.pop("criterionIds")}
        population["cohorts"] = [
            thing("StudyCohort", name=f"C{n}", **common, **people(halves[n], sexes[n], plan.enrolment // 2, dice))
            for n in dice.sample([0, 1], 2)
        ]
        for key in ["plannedAge", "plannedSex", "plannedEnrollmentNumber"]:
            del population[key]
    for visit, timing in enumerate(timeline["timings"]):
        if visit == 1:
            continue
        anchor = dice.randint(1, max(1, visit - 1))
        days = plan.days[visit] - plan.days[anchor]
        length = dice.choice([f"P{abs(days) // 7}W", f"P{abs(days)}D", f"PT{abs(days) * 24}H"])
        is_before = days < 0 and dice.random() < 0.7
        timing["type"] = code("C201357", "Before") if is_before else code("C201356", "After")
        timing["value"] = f"-{length}" if days < 0 and not is_before else length
        timing["relativeToScheduledInstanceId"] = timeline["instances"][anchor]["id"]
    for members in [timeline["timings"], timeline["instances"], design["encounters"], design["epochs"]]:
        dice.shuffle(members)
    for members in [design["studyCells"], version["studyIdentifiers"], version["organizations"]]:
        dice.shuffle(members)
    return protocol


def datasets(trialgraph, tmp_path, protocol):
    (tmp_path / "protocol.json").write_text(json.dumps(protocol))
    trialgraph("convert", "protocol.json", "--as", "sdtm", "-o", "out")
    tables = {path.stem: list(csv.DictReader(path.open())) for path in tmp_path.glob("out/*.csv")}
    tables["ts"] = [row for row in tables["ts"] if row["TSPARMCD"] != "NCOHORT"]
    return tables


def bundle(trialgraph, tmp_path, protocol):
    (tmp_path / "protocol.json").write_text(json.dumps(protocol))
    entries = json.loads(trialgraph("convert", "protocol.json", "--as", "fhir", "--format", "json"))["entry"]
    return {entry["fullUrl"]: entry["resource"] for entry in entries}


def study_of(resources):
    return next(resource for resource in resources.values() if resource["resourceType"] == "ResearchStudy")


def is_member(group, age, sex, true_criteria):
    """R5: a member has every characteristic that is not excluded, and none that is."""

    def holds(characteristic):
        if ends := characteristic.get("valueRange"):
            return ends["low"]["value"] <= age <= ends["high"]["value"]
        if concept := characteristic.get("valueCodeableConcept"):
            return concept["coding"][0]["code"] == SEXES[sex][0]
        return characteristic["id"].rsplit("-", 1)[0].replace("-", "_") in true_criteria

    return all(holds(one) != one["exclude"] for one in group["characteristic"])


def visit_days(resources):
    """Each visit's distance in days from the action that is related to nothing."""
    actions = {action["id"]: action for action in resources[study_of(resources)["protocol"][0]["reference"]]["action"]}

    def day(action):
        if "relatedAction" not in action:
            return 0
        [related] = action["relatedAction"]
        sign = {"after-start": 1, "before-start": -1}[related["relationship"]]
        assert related["offsetDuration"]["code"] == "d"
        return day(actions[related["targetId"]]) + sign * related["offsetDuration"]["value"]

    return {action["code"]["text"]: day(action) for action in actions.values()}


@pytest.mark.parametrize("seed", SEEDS)
def test_two_spellings_give_the_same_datasets(trialgraph, tmp_path, seed):
    first, second = (datasets(trialgraph, tmp_path, spelt(plan_of(seed), 2 * seed + n)) for n in (0, 1))
    assert first == second


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_a_changed_value_changes_the_datasets(trialgraph, tmp_path, seed):
    plan = plan_of(seed)
    before = datasets(trialgraph, tmp_path, spelt(plan, seed))
    for change in [
        {"days": [-day if visit == 0 else day for visit, day in enumerate(plan.days)]},
        {"days": [*plan.days[:-1], plan.days[-1] + 7]},
        {"ages": (plan.ages[0] + 1, plan.ages[1])},
        {"ages": (plan.ages[0], plan.ages[1] + 1)},
        {"sexes": "M" if plan.sexes == "F" else "F"},
        {"enrolment": plan.enrolment + 2},
        {"dose": plan.dose + 1},
    ]:
        assert datasets(trialgraph, tmp_path, spelt(replace(plan, **change), seed)) != before, change


@pytest.mark.parametrize("seed", SEEDS)
def test_a_client_finds_who_may_take_part(trialgraph, tmp_path, seed):
    plan, dice = plan_of(seed), random.Random(seed)
    resources = bundle(trialgraph, tmp_path, spelt(plan, seed))
    recruitment = study_of(resources)["recruitment"]
    assert recruitment["targetNumber"] == plan.enrolment
    criteria = EXAMPLE["study"]["versions"][0]["studyDesigns"][0]["eligibilityCriteria"]
    inclusions = {one["id"] for one in criteria if one["category"]["code"] == "C25532"}
    for age, sex in itertools.product([plan.ages[0] - 1, *plan.ages, 45, plan.ages[1] + 1], "FM"):
        for true in [inclusions, inclusions ^ {dice.choice(criteria)["id"]}]:
            expected = plan.ages[0] <= age <= plan.ages[1] and sex in plan.sexes and true == inclusions
            assert is_member(resources[recruitment["eligibility"]["reference"]], age, sex, true) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_a_client_finds_the_days_that_sdtm_has(trialgraph, tmp_path, seed):
    plan = plan_of(seed)
    protocol = spelt(plan, seed)
    days, visits = visit_days(bundle(trialgraph, tmp_path, protocol)), datasets(trialgraph, tmp_path, protocol)["tv"]
    assert [days[row["VISIT"]] for row in visits] == plan.days
    assert [int(row["VISITDY"]) for row in visits] == [day + (day >= 0) for day in plan.days]
