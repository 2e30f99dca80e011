//! Real files from many producers.

use std::collections::BTreeSet;
use std::path::PathBuf;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Term;
use serde_json::Value;
use trialgraph::{Converter, Format, MappingMode};

use crate::odm_xml::assert_nothing_lost;
use crate::support::{Desk, Input, Open, corpus, descendants, faults, read_json, select, shared};

pub(crate) fn files(folders: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in folders {
        let entries = walkdir::WalkDir::new(shared("corpus").join(folder)).min_depth(1);
        files.extend(
            entries
                .sort_by_file_name()
                .into_iter()
                .map(|entry| entry.unwrap().into_path()),
        );
    }
    files
}

/// The text of every literal, and the last part of every IRI.
pub(crate) fn texts(study: &Input) -> BTreeSet<String> {
    let text = study.export(Format::NTriples, MappingMode::None);
    let object = |term| match term {
        Term::Literal(literal) => literal.value().to_owned(),
        other => other
            .to_string()
            .trim_end_matches('>')
            .rsplit('/')
            .next()
            .unwrap()
            .to_owned(),
    };
    RdfParser::from_format(RdfFormat::NTriples)
        .for_slice(&text)
        .map(|quad| object(quad.unwrap().object))
        .collect()
}

fn count(faults: &[String], rule: &str) -> usize {
    faults.iter().filter(|found| *found == rule).count()
}

#[test]
#[ignore = "needs the corpus"]
fn each_value_of_each_json_file_is_in_its_graph() {
    for file in files(&["usdm-4", "usdm-3", "dds"]) {
        let study = Converter::new().open_file(&file).unwrap();
        faults(&study);
        let texts = texts(&study);
        for value in descendants(&read_json(&file)) {
            let text = match value {
                Value::String(text) if !text.is_empty() => text.clone(),
                Value::Number(_) | Value::Bool(_) => value.to_string(),
                _ => continue,
            };
            assert!(texts.contains(&text), "{}: {text}", file.display());
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_pilot_study_is_sound() {
    let pilot = corpus("usdm-4/pilot.json");
    assert_eq!(faults(&pilot), [""; 0]);
    assert_eq!(
        select(
            &pilot,
            "SELECT (COUNT(*) AS ?n) { [] a ?class FILTER STRSTARTS(STR(?class), STR(usdm:)) FILTER(?class != usdm:) }"
        ),
        ["1953"]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn real_faults_are_found() {
    let wilsons = corpus("usdm-4/wilsons.json");
    assert_eq!(faults(&wilsons), ["required"; 2]);
    assert_eq!(
        select(
            &wilsons,
            "SELECT ?c { ?c a usdm:StudyChange FILTER NOT EXISTS { ?c usdm:changedSections [] } }"
        )
        .len(),
        2
    );

    assert_eq!(
        count(&faults(&corpus("dds/placeholders.json")), "enumeration"),
        2 * 206
    );

    let adam = corpus("dds/lzzt-adam.json");
    assert_eq!(count(&faults(&adam), "shared-id"), 13);
    assert_eq!(
        select(
            &adam,
            "SELECT ?oid { [] a odm:Analysis; odm:OID ?oid . [] a odm:Method; odm:OID ?oid }"
        )
        .len(),
        13
    );

    let workbench = corpus("dds/lzzt-workbench.json");
    let source = read_json(shared("corpus/dds/lzzt-workbench.json"));
    let keys: usize = source["itemGroups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|group| group["keySequence"].as_array().unwrap().len())
        .sum();
    assert_eq!(count(&faults(&workbench), "reference-by-name"), keys);
    assert_eq!(
        select(
            &workbench,
            "SELECT ?key { [] odm:keySequence ?key; odm:items ?key }"
        )
        .len(),
        keys
    );
}

/// What counts, in the graph, as each kind of thing that `counts.tsv` counts in the source.
fn pattern_for(kind: &str) -> Option<String> {
    let listed = |slot| format!("?owner tg:entry [ tg:property odm:{slot} ]");
    let element = |name| format!("?x a ?class FILTER STRENDS(STR(?class), '#{name}')");
    Some(match kind {
        "itemGroups" | "slices" | "codeLists" | "codeListItems" | "methods" | "concepts"
        | "properties" => listed(kind),
        "Activity" | "Encounter" | "BiomedicalConcept" | "SubjectEnrollment" => {
            format!("?x a usdm:{kind}")
        }
        "without instanceType" => "?x tg:classStated false".to_owned(),
        "ItemGroupDef" | "FormDef" | "StudyEventDef" => element(kind),
        "ValueListDef" => "?x odm:type 'ValueList'".to_owned(),
        "ItemRef" => listed("items") + " . ?owner a odm:ItemGroup",
        "CodeList" => listed("codeLists"),
        "MethodDef" => listed("methods"),
        "WhereClauseDef" => listed("whereClauses"),
        "CommentDef" => "?x a odm:Comment".to_owned(),
        "ConditionDef" => listed("conditions"),
        // Equal repeats are one node, so these are counted as distinct ids below.
        "objects" | "items" | "ItemDef" | "ItemData" => return None,
        other => panic!("{other} is not compared"),
    })
}

#[test]
#[ignore = "needs the corpus"]
fn counts_agree_with_the_source() {
    let table = std::fs::read_to_string(shared("corpus/counts.tsv")).unwrap();
    for (file, counts) in table
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once('\t'))
    {
        let (study, text) = (
            corpus(file),
            std::fs::read(shared("corpus").join(file)).unwrap(),
        );
        let dataset = crate::support::dataset(&[&study]);
        let count = |pattern: &str| {
            crate::support::rows(
                &dataset,
                &trialgraph::Query::parse(&format!("SELECT * {{ {pattern} }}")).unwrap(),
            )
            .len()
        };
        let distinct = |has: &dyn Fn(&Value) -> bool| {
            let source: Value = serde_json::from_slice(&text).unwrap();
            let objects = descendants(&source)
                .into_iter()
                .skip(1)
                .filter(|value| value.is_object() && has(value));
            objects
                .enumerate()
                .map(|(index, one)| {
                    if one.get("id").is_some() {
                        one.to_string()
                    } else {
                        index.to_string()
                    }
                })
                .collect::<BTreeSet<_>>()
                .len()
        };
        for (kind, expected) in counts
            .split(", ")
            .filter_map(|count| count.rsplit_once(' '))
        {
            let expected: usize = expected.parse().unwrap();
            let (found, expected) = match (pattern_for(kind), kind) {
                (Some(pattern), _) => (count(&pattern), expected),
                (_, "objects") => (
                    crate::support::structure(&study).counts().nodes,
                    distinct(&|_| true),
                ),
                (_, "items") => (
                    count(
                        "?owner tg:entry [ tg:property odm:items; tg:value [] ] FILTER NOT EXISTS { ?owner a odm:Parameter }",
                    ),
                    expected,
                ),
                (_, "ItemDef") => {
                    // An element that is written twice over is one node.
                    let source = String::from_utf8_lossy(&text);
                    let tree = roxmltree::Document::parse(&source).unwrap();
                    let definitions = tree
                        .descendants()
                        .filter(|node| node.tag_name().name() == "ItemDef");
                    let definitions: Vec<_> =
                        definitions.map(|node| &source[node.range()]).collect();
                    assert_eq!(definitions.len(), expected, "{file}");
                    (
                        count("?x a odm:Item FILTER NOT EXISTS { ?x odm:wasDerivedFrom [] }"),
                        BTreeSet::from_iter(definitions).len(),
                    )
                }
                _ => (
                    usize::from(
                        study
                            .notes()
                            .concat()
                            .contains(&format!("{expected} values")),
                    ),
                    1,
                ),
            };
            assert_eq!(found, expected, "{file}: {kind}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn each_value_of_each_xml_file_is_in_its_graph() {
    for file in files(&["define-xml", "odm-1.3", "odm-2.0"])
        .iter()
        .filter(|file| file.extension().is_some_and(|ending| ending == "xml"))
    {
        let text = encoding_rs::UTF_8
            .decode(&std::fs::read(file).unwrap())
            .0
            .into_owned();
        let latin = encoding_rs::WINDOWS_1252
            .decode(&std::fs::read(file).unwrap())
            .0
            .into_owned();
        // Nothing is private in a file without staff.
        let converter = if text.contains("<User") {
            Converter::new().with_private()
        } else {
            Converter::new()
        };
        assert_nothing_lost(
            if text.contains("ISO-8859-1") {
                &latin
            } else {
                &text
            },
            &converter.open_file(file).unwrap(),
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn sound_xml_has_no_finding_and_unsound_xml_has_its_own() {
    for file in [
        "define-xml/sdtm-2.1.xml",
        "define-xml/adam-arm-2.1.xml",
        "define-xml/arm-2.0.xml",
        "odm-1.3/openedc.xml",
        "odm-1.3/redcap-survey.xml",
        "odm-2.0/atlas.xml",
        "odm-2.0/crossover.xml",
        "odm-2.0/race.xml",
        "odm-2.0/vital-signs.xml",
        "odm-2.0/vital-signs.json",
        "odm-2.0/workflow.xml",
    ] {
        assert_eq!(faults(&corpus(file)), [""; 0], "{file}");
    }
    let dangling = corpus("define-xml/adam-2.0-dangling.xml");
    let source =
        std::fs::read_to_string(shared("corpus/define-xml/adam-2.0-dangling.xml")).unwrap();
    let lines: Vec<_> = source.lines().collect();
    let report = crate::support::structure(&dangling);
    let missing = |slot: &str| -> BTreeSet<_> {
        let named = report.findings().iter().filter_map(|one| {
            Some((
                one.message
                    .split_once(&format!("{slot} refers to \""))?
                    .1
                    .split('"')
                    .next()?,
                one.line?,
            ))
        });
        named
            .inspect(|(oid, line)| assert!(lines[line - 1].contains(oid)))
            .map(|(oid, _)| oid)
            .collect()
    };
    assert_eq!(
        (missing("method").len(), missing("codeList").len()),
        (139, 3)
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_same_study_in_two_formats_answers_alike() {
    let variables = "SELECT ?dataset ?n ?variable ?key ?list {
        ?g odm:name ?dataset; tg:entry [ tg:property odm:items; tg:position ?n; tg:value ?item ] . [] odm:itemGroups ?g . ?item odm:name ?variable
        OPTIONAL { ?g tg:entry [ tg:property odm:keySequence; tg:position ?key; tg:value ?item ] }
        OPTIONAL { ?item odm:codeList/odm:OID ?list } } ORDER BY ?dataset ?n ?variable";
    let terms = "SELECT ?list ?n ?value ?concept { [] odm:OID ?list; tg:entry [ tg:property odm:codeListItems; tg:position ?n; tg:value ?term ] .
        ?term odm:codedValue ?value OPTIONAL { ?term odm:coding/tg:concept ?concept } } ORDER BY ?list ?n";
    for (xml, json, rows) in [
        ("define-xml/sdtm-2.1.xml", "dds/sdtm.json", 155),
        ("odm-2.0/vital-signs.xml", "odm-2.0/vital-signs.json", 40),
    ] {
        let (xml, json) = (corpus(xml), corpus(json));
        assert_eq!(select(&xml, variables).len(), rows);
        for query in [variables, terms] {
            assert_eq!(select(&xml, query), select(&json, query));
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn nothing_of_a_real_exports_subjects_is_kept() {
    let file = shared("corpus/odm-1.3/redcap-survey.xml");
    let source = std::fs::read_to_string(&file).unwrap();
    let (metadata, data) = source.split_once("<ClinicalData").unwrap();
    let values: Vec<_> = data
        .split("Value=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .filter(|value| !metadata.contains(value))
        .collect();
    let desk = Desk::new();
    desk.ok(&["load", file.to_str().unwrap()]);
    let stored = desk
        .snapshot("")
        .into_iter()
        .map(|(_, bytes)| String::from_utf8_lossy(&bytes).into_owned());
    let everything: String = stored
        .chain([
            desk.ok(&["export"]),
            desk.ok(&["export", "--format", "json"]),
        ])
        .collect();
    assert!(!values.is_empty());
    assert!(!values.iter().any(|value| everything.contains(value)));
    assert!(!everything.contains("SubjectKey"));
}
