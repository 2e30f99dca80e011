//! The shipped queries. Expected rows are read off the source files.

use serde_json::Value;
use trialgraph::{Converter, Query};

use crate::edits::edited;
use crate::rules::valid_study;
use crate::support::{
    DATASETS, Input, Open, PROTOCOL, convert, corpus, dataset, read_json, read_yaml, shared,
};

pub(crate) fn examples() -> [Input; 2] {
    [PROTOCOL, DATASETS].map(|file| Converter::new().open_file(file).unwrap())
}

/// The rows of `name key=value …`, with only the given columns.
pub(crate) fn ask(studies: &[&Input], command: &str, columns: &str) -> Vec<String> {
    let mut words = command.split(' ');
    let query = Query::named(words.next().unwrap()).unwrap();
    let query = words
        .filter_map(|word| word.split_once('='))
        .fold(query, |query, (key, value)| {
            query.with_parameter(key, value).unwrap()
        });
    let answer = match studies {
        [only] => only.studies.query(&query).unwrap(),
        several => dataset(several).query(&query).unwrap(),
    };
    let places: Vec<_> = columns
        .split(' ')
        .map(|name| {
            answer
                .columns()
                .iter()
                .position(|known| *known == name)
                .unwrap()
        })
        .collect();
    let cells = |row: &Vec<Option<trialgraph::Value>>| {
        places
            .iter()
            .map(|place| row[*place].as_ref().map_or("", |value| value.as_str()))
            .collect::<Vec<_>>()
            .join("|")
    };
    answer.rows().iter().map(cells).collect()
}

#[test]
fn the_protocol_queries_read_the_example() {
    let [protocol, _] = examples();
    let ask = |command, columns| ask(&[&protocol], command, columns);
    assert_eq!(
        ask("studies", "study sponsor phase model"),
        ["AUR-201-v2-usdm-4|Example Pharma Ltd|PHASE II TRIAL|PARALLEL"]
    );
    assert!(ask("studies", "title")[0].starts_with("A 12-week randomised"));
    assert_eq!(
        ask("arms", "arm type"),
        [
            "Aurelixin 10 mg|Experimental Arm",
            "Placebo|Placebo Comparator Arm"
        ]
    );
    assert_eq!(
        ask("cells arm=Placebo", "epoch element"),
        [
            "Screening|Screening",
            "Treatment|Placebo daily",
            "Follow-up|Off treatment"
        ]
    );
    assert_eq!(ask("schedule", "visit").len(), 4 + 5 + 3 + 3 + 3 + 1);
    assert_eq!(
        ask(
            "schedule activity=Weight",
            "epoch visit timing relative window"
        ),
        [
            "Screening|Screening|2 weeks|before Day 1|",
            "Treatment|Day 1|Day 1||",
            "Treatment|Week 12|12 weeks|after Day 1|±3 days"
        ]
    );
    assert_eq!(
        ask("concepts activity=Weight", "concept code property"),
        ["Weight|C25208|VSORRES", "Weight|C25208|VSORRESU"]
    );
    assert_eq!(
        ask("eligibility", "identifier"),
        ["IN01", "IN02", "EX01", "EX02"]
    );
    assert_eq!(
        ask("eligibility", "text")[0],
        "Aged 18 to 75 years at screening."
    );
    assert_eq!(
        ask("objectives", "endpointLevel estimand"),
        [
            "Primary Endpoint|Difference between arms in mean change",
            "Secondary Endpoint|"
        ]
    );
    assert_eq!(
        ask("interventions", "intervention dose unit route"),
        ["Aurelixin 10 mg|10|mg|ORAL", "Placebo|0|mg|ORAL"]
    );
    assert_eq!(
        ask("amendments", "number scope enrolled"),
        ["1|Global|74", "1|SITE-101|12"]
    );
}

#[test]
fn the_protocol_queries_read_usdm_3() {
    let study = convert(&valid_study("usdm-3"));
    for (command, columns, expected) in [
        (
            "studies",
            "title sponsor phase",
            "Single doses of aurelixin|Example Pharma|PHASE I TRIAL",
        ),
        ("arms", "arm", "DOSED"),
        (
            "schedule activity=DOSING",
            "epoch visit timing activity",
            "TREATMENT|D1|Day 1|DOSING",
        ),
        ("eligibility", "text", "At least 18 years old."),
        (
            "objectives",
            "objective endpoint estimand population",
            "To describe safety.|Adverse events.|Share with an event|All dosed",
        ),
        ("interventions", "intervention dose unit", "AURELIXIN|10|mg"),
        (
            "amendments",
            "summary scope enrolled",
            "Adds a visit|Global|4",
        ),
    ] {
        assert_eq!(ask(&[&study], command, columns), [expected]);
    }
}

#[test]
fn the_definition_queries_read_the_example() {
    let [_, datasets] = examples();
    let ask = |command, columns| ask(&[&datasets], command, columns);
    assert_eq!(
        ask("datasets", "dataset label variables"),
        [
            "DM|Demographics|2",
            "VS|Vital Signs|5",
            "ADBP|Blood Pressure Analysis|4"
        ]
    );
    assert_eq!(
        ask(
            "variables dataset=DM",
            "position variable type key origin codelist"
        ),
        ["1|USUBJID|text|1|Assigned|", "2|SEX|text||Collected|Sex"]
    );
    assert_eq!(
        ask("value-level", "dataset variable where type"),
        [
            r#"VS|VSORRES|VSTESTCD EQ "SYSBP"|integer"#,
            r#"VS|VSORRES|VSTESTCD EQ "DIABP"|integer"#
        ]
    );
    assert_eq!(
        ask("codelists codelist=Sex", "listCode value decode code"),
        ["C66731|F|Female|C16576", "C66731|M|Male|C20197"]
    );
    assert_eq!(
        ask("methods", "method expression"),
        ["Baseline|", "Change from baseline|week12 - BASE"]
    );
    assert_eq!(
        ask("lineage variable=ADBP.USUBJID", "source origin"),
        [
            "IT.ADBP.USUBJID|Predecessor",
            "IT.DM.USUBJID|Assigned",
            "IT.USUBJID|"
        ]
    );
    assert_eq!(ask("names", "name"), ["AUR-201"]);
    assert!(
        ask(
            "as-standard class=odm:NominalOccurrence",
            "match target nodes"
        )
        .contains(&"target is narrower|http://hl7.org/fhir/Encounter|2".to_owned())
    );
}

#[test]
fn queries_reach_across_studies() {
    let [protocol, datasets] = examples();
    let both = [&protocol, &datasets];
    for code in ["C16576", "ncit:C16576"] {
        assert_eq!(
            ask(
                &both,
                &format!("where-used code={code}"),
                "class name attribute"
            ),
            [
                "CodeList|Sex|codeListItems",
                "ResponseCode|SEX-Female|code",
                "StudyDesignPopulation|POP|plannedSex"
            ]
        );
    }
    let other = convert(&edited(
        &read_yaml(DATASETS),
        "CL.SEX.codeListItems += {codedValue: U} | CL.SEX.name = Gender",
    ));
    assert_eq!(
        ask(
            &[&datasets, &other],
            "codelist-drift",
            "code value study studiesWithTerm studiesWithList"
        ),
        ["C66731|U|s|1|2"]
    );
}

#[test]
fn trace_gives_its_evidence_and_its_gaps() {
    let [protocol, _] = examples();
    let traced = |edits: &str, command: &str, columns| {
        let mut rows = ask(
            &[&protocol, &convert(&edited(&read_yaml(DATASETS), edits))],
            command,
            columns,
        );
        rows.dedup();
        rows
    };
    let evidence =
        |edits: &str| traced(edits, "trace visit=Screening variable=VSORRES", "evidence");
    assert_eq!(
        traced("", "trace concept=Sex", "visit dataset variable evidence"),
        ["Screening|DM|SEX|shared NCIt concept"]
    );
    assert_eq!(evidence(""), ["shared NCIt concept"]);
    let uncoded = "IT.VS.VSTESTCD.codeList = null | RC.SYSBP.coding = []";
    assert_eq!(
        evidence(uncoded),
        ["dataset specialization", "CDISC's specialization"]
    );
    let linked = format!(
        "{uncoded} | RC.SYSBP.href = /mdr/specializations/sdtm/datasetspecializations/SYSBP"
    );
    assert_eq!(
        evidence(&linked),
        [
            "concept reference",
            "dataset specialization",
            "CDISC's specialization"
        ]
    );

    assert_eq!(traced("", "trace-gaps", "concept"), [""; 0]);
    assert_eq!(
        traced(
            "IT.VS.VSORRESU.name = UNIT",
            "trace-gaps",
            "activity property instances"
        ),
        ["Seated blood pressure|VSORRESU|5", "Weight|VSORRESU|3"]
    );
    let unrelated = "MDV.1.studyName = OTHER | MDV.1.protocolName = OTHER";
    assert_eq!(traced(unrelated, "trace", "variable"), [""; 0]);
    assert_eq!(
        traced(unrelated, "trace pair=all concept=Sex", "variable"),
        ["SEX"]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_pilots_schedule_and_criteria() {
    for file in ["usdm-4/pilot.json", "usdm-3/pilot.json"] {
        let (study, source) = (corpus(file), read_json(shared("corpus").join(file)));
        let design = &source["study"]["versions"][0]["studyDesigns"][0];
        let find = |list: &Value, id: &Value| {
            list.as_array()
                .unwrap()
                .iter()
                .find(|one| one["id"] == *id)
                .cloned()
        };
        let main = design["scheduleTimelines"]
            .as_array()
            .unwrap()
            .iter()
            .find(|one| one["mainTimeline"] == true)
            .unwrap();
        let instances = std::iter::successors(find(&main["instances"], &main["entryId"]), |one| {
            find(&main["instances"], &one["defaultConditionId"])
        });
        let expected: Vec<_> = instances
            .flat_map(|one| {
                vec![
                    one["label"].as_str().unwrap().to_owned();
                    one["activityIds"].as_array().map_or(0, Vec::len)
                ]
            })
            .collect();
        assert_eq!(
            (ask(&[&study], "schedule", "visit").len(), expected.len()),
            (144, 122)
        );
        assert_eq!(ask(&[&study], "schedule main=true", "instance"), expected);
        let criteria = ask(&[&study], "eligibility", "text");
        assert!(criteria.len() == 31);
        assert!(
            criteria
                .iter()
                .all(|text| !text.is_empty() && !text.contains("usdm:") && !text.contains("</"))
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_definition_queries_count_what_the_xml_has() {
    let study = corpus("define-xml/sdtm-2.1.xml");
    let xml = std::fs::read_to_string(shared("corpus/define-xml/sdtm-2.1.xml")).unwrap();
    let tree = roxmltree::Document::parse(&xml).unwrap();
    let count = |parent: &str, names: &[&str]| {
        let is_in = |node: &roxmltree::Node<'_, '_>| {
            node.parent()
                .is_some_and(|outer| outer.tag_name().name() == parent)
        };
        tree.descendants()
            .filter(|node| is_in(node) && names.contains(&node.tag_name().name()))
            .count()
    };
    let rows = |name| ask(&[&study], name, "study").len();
    assert_eq!(
        rows("datasets"),
        count("MetaDataVersion", &["ItemGroupDef"])
    );
    assert_eq!(rows("variables"), count("ItemGroupDef", &["ItemRef"]));
    assert_eq!(rows("value-level"), count("ValueListDef", &["ItemRef"]));
    let mut methods = ask(&[&study], "methods", "method description");
    methods.dedup();
    assert_eq!(methods.len(), count("MetaDataVersion", &["MethodDef"]));
    assert_eq!(
        rows("codelists"),
        count(
            "CodeList",
            &["CodeListItem", "EnumeratedItem", "ExternalCodeList"]
        )
    );
    assert_eq!(
        ask(
            &[&corpus("define-xml/adam-arm-2.1.xml")],
            "lineage variable=ADQSADAS.SITEID",
            "origin from"
        ),
        ["Predecessor|ADSL.SITEID", "Predecessor|DM.SITEID"]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn trace_follows_the_lzzt_pair_and_nothing_else() {
    let [protocol, definition, wilsons, other] = [
        "usdm-4/lzzt-workbench.json",
        "dds/lzzt-workbench.json",
        "usdm-4/wilsons.json",
        "define-xml/sdtm-2.1.xml",
    ]
    .map(corpus);
    let rows = ask(
        &[&protocol, &definition, &wilsons, &other],
        "trace",
        "study dataStudy concept property scheduled activity dataset variable evidence",
    );
    let pair = format!("{}|{}|", protocol.name(), definition.name());
    let rows: Vec<_> = rows
        .iter()
        .map(|row| row.strip_prefix(&pair).unwrap())
        .collect();
    let starting = |start: &str| {
        rows.iter()
            .copied()
            .filter(|row| row.starts_with(start))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        starting("Body Temperature|VSORRES|"),
        ["Body Temperature|VSORRES|yes|Vital Signs|VS|VSORRES|shared NCIt concept"; 16]
    );
    let pressure = starting("Systolic Blood Pressure|");
    assert!(!pressure.is_empty());
    assert!(pressure.iter().all(|row| row.contains("|no|")));
}
