//! The small inputs in `cases/projections`, `cases/definitions` and `cases/field`, each with the value
//! that its table expects.

use crate::support::{Desk, shared};

/// A command, with its files relative to a folder of cases, and what its output must have. A text
/// that starts with `!` must be absent.
type Case = (&'static str, &'static [&'static str]);

/// The output of a case is its exit status, both streams and any files, with JSON on one line.
fn run(folder: &str, cases: &[Case]) {
    let mut wrong = Vec::new();
    for (command, expected) in cases {
        let desk = Desk::new();
        let with_folder = |word: &str| match [
            ".xml",
            ".json",
            ".xlsx",
            ".yaml",
            ".ttl",
            ".rq",
            ".txt",
            ".sssom.tsv",
        ]
        .iter()
        .any(|end| word.ends_with(end))
        {
            true => shared("cases")
                .join(folder)
                .join(word)
                .to_str()
                .unwrap()
                .to_owned(),
            false => word.to_owned(),
        };
        let command = command
            .replace("SDTM", "--as sdtm -o out")
            .replace("FHIR", "--as fhir --format json");
        let words = Vec::from_iter(command.split(' ').map(with_folder));
        let ran = desk.run(&Vec::from_iter(words.iter().map(String::as_str)));
        let out = serde_json::from_str::<serde_json::Value>(&ran.out)
            .map_or(ran.out, |json| json.to_string());
        let files = desk
            .snapshot("out")
            .into_iter()
            .map(|(_, bytes)| String::from_utf8(bytes).unwrap());
        let all = format!(
            "exit {}\n{out}\n{}{}",
            ran.status,
            ran.err,
            String::from_iter(files)
        )
        .replace(['"', '\r'], "");
        for text in *expected {
            if all.contains(text.trim_start_matches('!')) == text.starts_with('!') {
                wrong.push(format!("{command}: {text}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn trial_design() {
    run("projections", &[
        ("convert cycle.json SDTM", &[",End of treatment,,", ",Follow-up call,,", ",Week 8,57,", "loop of unknown length", "!Still responding"]),
        ("convert early-exit.json SDTM", &["If Drug not tolerated: on to Follow-up call,TREATMENT"]),
        ("convert two-doses.json SDTM", &["AURELIXIN.1,TRT,", "AURELIXIN.2,TRT,", "AURELIXIN.2,DOSE,"]),
        ("convert base.json SDTM", &["SSTDTC,Study Start Date,,NI", "STOPRULE,Study Stop Rules,,NI", "ACTSUB, ADDON, DCUTDESC, DCUTDTC, SENDTC",
            "ISO 3166-1 alpha-3", ",SCREENING\n", ",FOLLOW-UP\n", "TI.IETEST has characters outside ASCII", "ADAPT,Adaptive Design,N,", "TE,AUR10,", "!CORE-000143"]),
        ("convert indication-snomed.json SDTM", &["Essential hypertension,,59621000,SNOMED"]),
        ("convert site-as-sponsor.json SDTM", &["!Sponsor,Site Operator", "Sponsor,Example Pharma", "not taken for the sponsor: Site Operator"]),
        ("convert no-sponsor-role.json SDTM", &["\nAUR-201,TS,", "!\nEXR-2026-0042,"]),
        ("convert cohort-enrolment.json SDTM", &["PLANSUB,Planned Number of Subjects,160,"]),
        ("convert length-range.json SDTM", &["LENGTH has no value, because the protocol gives a range, from 16 to 20", "!the protocol has no value"]),
        ("convert cohort-sex.json SDTM", &["SEXPOP,Sex of Participants,,NI", "Cohort 2 has no plannedSex", "DDF00098"]),
        ("convert negative-after.json SDTM", &[",Screening,-14,", "DDF00060"]),
        ("convert two-anchors.json SDTM", &[",Day 1,1,", ",Week 4,29,", "counts Day 1 as day 1: the first of 2 anchors"]),
        ("convert versions-newest-first.json SDTM", &["Subjects,160,", "only version 2 is projected"]),
        ("convert versions-newest-first.json SDTM --study-version 1", &["Subjects,120,"]),
        ("convert versions-newest-first.json SDTM --study-version 3", &["exit 2", "choose 2 or 1"]),
        ("convert age-unit.json SDTM", &["Maximum Age of Subjects,,NI", "the unit yrs", "Minimum Age of Subjects,P12Y"]),
        ("convert age-minutes.json SDTM", &["Minimum Age of Subjects,PT1H"]),
        ("convert flag-as-text.json SDTM", &["HLTSUBJI has no value, because includesHealthySubjects is Yes, which is not a boolean"]),
    ]);
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn fhir() {
    run("projections", &[
        ("convert checkbox.xml FHIR", &["text:Symptoms: Cough", "text:Symptoms: Fever"]),
        ("convert sex-both.json FHIR", &["!code:C49636", "DDF00188"]),
        ("convert before-end-to-start.json FHIR", &["endRelationship:before-start", "ends before Day 1"]),
        ("convert before-start-to-end.json FHIR", &["relationship:before-end", "!endRelationship", "before the end of Day 1"]),
        ("convert cohort-criteria.json FHIR", &["a criterion of only some cohorts"]),
        ("convert base.json FHIR", &["system:http://hl7.org/fhir/sid/icd-10,"]),
        ("convert indication-snomed.json FHIR", &["system:http://snomed.info/sct,code:59621000"]),
        ("convert shown-if.xml FHIR", &["text:Packs a day,type:integer,item:", r"Skipped when: not (SMOKES = \1\)"]),
        ("convert multiselect.xml FHIR", &["type:coding,repeats:true", "code:1,display:Cough", "code:2,display:Fever", "!maxLength"]),
        ("convert group-mandatory.xml FHIR", &["type:group,repeats:false,required:true"]),
        ("convert computed.xml FHIR", &["type:decimal,readOnly:true}"]),
        ("convert field-types.xml FHIR", &["text:Scan,type:attachment", "first.,type:display"]),
        ("convert visits.xml FHIR", &["resourceType:PlanDefinition", "title:Week 4", "requiredBehavior:must"]),
        ("convert range.xml FHIR", &["minValue,valueInteger:30"]),
        ("convert languages.xml FHIR", &["language:de", "text:Gewicht", "text:Länge", "valueCode:fr},{url:content,valueString:Taille"]),
        ("convert html.xml FHIR", &["!<b>", "!<sup>", "Platelets (10⁹/L)"]),
        ("convert repeating-form.xml FHIR", &["a form that repeats"]),
    ]);
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn definitions() {
    run("definitions", &[
        ("query value-level shared-value-list.xml --format csv", &[",XA,R,A,", ",XA,S,A,"]),
        ("query lineage shared-value-list.xml --param variable=XA.S --format csv", &[",XA.S,X.A,"]),
        ("diff shared-value-list.xml shared-value-list-b.xml", &["1 difference", " in S in XA"]),
        ("query casebook visit-skip.xml --format csv", &["Flight,Wind,true,Calm day"]),
        ("query value-level define1-nested.xml --format csv", &[",XA,XACAT,WIND,Wind,XACAT EQ WIND,", ",XA,XACAT,GUST,Gust,XACAT EQ WIND,"]),
        ("query lineage define1-derivation.xml --param variable=XAN --format csv", &["Twice the count"]),
        ("validate where-number.xml", &["exit 0", "0 warnings"]),
        ("validate where-excludes.xml", &["exit 0", "1 warning", "W tests XA.T, whose list is C"]),
        ("diff diff-rewrapped-a.xml diff-rewrapped-b.xml", &["description, in white space only"]),
        ("diff diff-decode-a.xml diff-decode-b.xml", &["1 difference", "decode Gust → Gale"]),
        ("validate repeated-names.xml", &["unique-variable-name: 1 warning", "repeats A"]),
        ("validate list-does-not-fit.xml", &["term-fits-length: 1 warning", "list-fits-type: 1 warning"]),
        ("validate value-without-where.xml", &["value-has-condition: 1 warning", "X.A"]),
        ("validate method-place.xml", &["Item R in XB:", "ItemGroupDef[2]/ItemRef[1]", "!R.G.XB"]),
        ("validate one-line.xml", &["| <ItemDef OID=XA.R"]),
        ("query value-level value-level-method.xml --format csv", &[",MT,", ",Sum,"]),
        ("query lineage method-and-comment.xml --param variable=R --format csv", &["Half of it", "Rounded down"]),
        ("query variables method-and-comment.xml --format csv", &["Half of it", "Rounded down"]),
        ("query codelists dictionary-version.xml --format csv", &["KiteTerms,M,27.0"]),
        ("validate send-origin.xml", &["send-origin: 1 warning", "its origin is CRF"]),
        ("query lineage lineage-adam.xml lineage-sdtm.xml --param variable=ADX.R --format csv", &["the predecessor is not in any definition"]),
    ]);
    // The items of this list are named after parameters, and are not values of A1HI.
    run("../corpus/define-xml", &[("query value-level adam-1.0.xml --format csv", &[",ADLBC,A1HI,ALB,Albumin (g/L),,"])]);
    run("../corpus/define-xml", &[("query value-level arm-2.0.xml --format csv", &[",QVAL,VALUE31,Value Two (CLINT 1),(QNAM EQ VALUE2) and (CLINT EQ 1),"])]);
    run("field", &[
        ("validate old-standard-name.xml", &["schema: 2 violations", "!Standard STD"]),
        ("query variables no-data.xml --format csv", &[",noData,", ",true,"]),
    ]);
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn portfolio() {
    run("release-3/graph", &[
        ("query objectives endpoints-by-id.json", &["1 value under key:endpoints"]),
        ("query studies endpoints-by-id.json", &["1 value under key:studyPhase"]),
        ("query enrollment --class SubjectEnrollment enrolment.json --format csv", &[",Global,40,"]),
        ("query lineage derived-copy.yaml --param variable=ADSL.AGE --format csv", &["ADSL.AGE,I1,Collected"]),
        ("query ASK{?v<urn:trialgraph:records>?p} version-1.json version-2.json version-data.yaml", &["true"]),
        ("validate --checks none --shapes own-shapes.ttl version-1.json own-facts.ttl", &["exit 0", "Conforms"]),
        ("query count-abstract.rq version-1.json", &["only its subclasses"]),
        ("convert --class Code snomed.json", &["<http://snomed.info/id/38341003>"]),
        ("convert version-1.json", &["<http://loinc.org/rdf/8480-6>"]),
    ]);
    run("release-3/specifications", &[
        ("diff plain.xlsx order-half.xlsx", &["added variable XASEQ", "1 difference"]),
        ("diff split.xml shared-where.xml", &["exit 0"]),
        ("query codelist-drift drift-a.xlsx drift-b.xlsx --format csv", &["DOSEU list,C71620,mg,,ZED-A", "MASSU list,C71620,mg,,ZED-B"]),
        ("query codelist-drift drift-a.xlsx drift-c.xlsx --format csv", &["MASSU list,C71620,g,,ZED-C", "MASSU list,C71620,kg,,ZED-A", "!DOSEU"]),
        ("query lineage lineage.xlsx --param variable=XA.XACOPY --format csv", &["XA.XACOPY,IT.XA.XAORRES"]),
        ("query lineage lineage-adam.xlsx plain.xlsx --param variable=ADXA.USUBJID --pair ZED-1=ZED-1-analysis --format csv", &[",IT.XA.USUBJID,"]),
        ("query trace-gaps gap.json gap.xlsx --format csv", &["!VSTESTCD"]),
        ("query variables plain.xlsx --format csv", &[",mandatory,significantDigits"]),
    ]);
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn releases() {
    run("release-3", &[
        ("validate graph/code-is-other-concept.json --checks terminology", &["exit 1", "C25298 is Systolic Blood Pressure"]),
        ("validate outside/other-release.xlsx", &["exit 1", "1 violation", "that code is M"]),
        ("validate reported/older-guide.xlsx --checks guide", &["DOMAIN, which SDTMIG 3.2 requires", "USUBJID, which SDTMIG 3.2 requires"]),
        ("validate reported/bad-format.xlsx", &["display-format: 1 warning", "Variables!H4"]),
        ("validate specifications/closed-newer.xlsx", &["exit 1", "1 violation", "the release 2025-09-26 is not built in"]),
        ("validate specifications/transport.xlsx --fail-on warning", &["exit 1", "at most 8", "at most 40", "at most 200"]),
        ("validate specifications/unused.xlsx --fail-on warning", &["exit 1", "uses this method", "uses this comment", "uses this code list"]),
        ("validate specifications/guide.xlsx --checks guide", &["guide-class: 1", "AEZORK", "guide-expected: 16", "guide-order", "guide-role: 1"]),
        ("validate specifications/guide-33.xlsx --checks guide", &["exit 0", "XA lacks the variable XASEQ"]),
    ]);
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn lookups() {
    run("release-3", &[
        ("query crosswalk graph/cdash-form.xml --format csv", &["cdash:VS/VSDAT", "Observation/effectiveDateTime"]),
        ("map --file graph/near.txt", &["Demographics", "Eastern Cooperative", "!Tomography", "!Pacemaker"]),
        ("map --file graph/activities.txt --kind concept", &["0 exact"]),
        ("map SYSBP --to omop", &["sdtm:VS/VSORRES ", "omop:Measurement/", "8480-6", "!No counterpart"]),
        ("map mmHg", &["mm[Hg]"]),
        ("map usdm:StudyArm --mapping-set outside/literal.sssom.tsv", &["exit 0", "literal.sssom.tsv:6", "left out"]),
    ]);
}
