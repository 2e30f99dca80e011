//! `--as`. `tests/peers` holds the output to the standards' own validators.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use trialgraph::{Converter, Dataset, Format, Mappings, ProjectionFormat, Query, Target};

use crate::support::{
    DATASETS, Desk, Input, Open, PROTOCOL, PROTOCOL_NAME, convert, convert_text, descendants,
    project, protocol_with, read_json, shared,
};

fn file(study: &Input, target: Target, format: ProjectionFormat, name: &str) -> Vec<u8> {
    let mut files = study.project(target, format).files.into_iter();
    files.find(|(own, _)| own.as_os_str() == name).unwrap().1
}

fn bundle(study: &Input) -> Value {
    serde_json::from_slice(&file(
        study,
        Target::Fhir,
        ProjectionFormat::Json,
        "bundle.json",
    ))
    .unwrap()
}

/// The rows of a dataset, each as some of its cells between bars.
fn cells(study: &Input, dataset: &str, columns: &[&str]) -> Vec<String> {
    let bytes = file(
        study,
        Target::Sdtm,
        ProjectionFormat::Csv,
        &format!("{dataset}.csv"),
    );
    let mut table = csv::Reader::from_reader(&bytes[..]);
    let rows = table
        .deserialize::<std::collections::HashMap<String, String>>()
        .map(Result::unwrap);
    rows.map(|row| Vec::from_iter(columns.iter().map(|name| &*row[*name])).join("|"))
        .collect()
}

#[test]
fn a_visit_has_its_offset_its_window_and_its_conditions() {
    let bundle = bundle(&convert(&read_json(PROTOCOL)));
    let all = descendants(&bundle);
    let visit = |title: &str| {
        *all.iter()
            .find(|one| one["title"] == title && one["linkId"].is_string())
            .unwrap()
    };
    let related = &visit("Week 4")["relatedAction"][0];
    assert_eq!(
        (&related["targetId"], &related["relationship"]),
        (&visit("Day 1")["id"], &json!("after-start"))
    );
    let days = [
        "/offsetDuration",
        "/extension/0/valueRange/low",
        "/extension/0/valueRange/high",
    ]
    .map(|path| related.pointer(path).unwrap());
    assert_eq!(
        days.map(|one| format!("{} {}", one["value"], one["code"])),
        ["28 \"d\"", "25 \"d\"", "31 \"d\""]
    );
    let condition = &visit("Week 4")["action"][0]["condition"][0];
    assert_eq!(
        condition["expression"]["expression"],
        "Measure before the day's tablet is taken."
    );
}

#[test]
fn the_least_age_is_the_shortest_time_in_any_unit() {
    let age = |id: &str, value: u32, unit: &str| {
        let code =
            json!({"id": format!("{id}C"), "code": "", "decode": unit, "instanceType": "Code"});
        let unit =
            json!({"id": format!("{id}U"), "standardCode": code, "instanceType": "AliasCode"});
        let least = json!({"id": format!("{id}Q"), "value": value, "unit": unit, "instanceType": "Quantity"});
        json!({"id": id, "plannedAge": {"id": format!("{id}R"), "minValue": least, "instanceType": "Range"}, "instanceType": "StudyCohort"})
    };
    let study = convert(&protocol_with(|version| {
        version["studyDesigns"][0]["population"]["cohorts"] =
            json!([age("A", 90, "Minute"), age("B", 1, "Hour")]);
    }));
    assert!(cells(&study, "ts", &["TSPARMCD", "TSVAL"]).contains(&"AGEMIN|PT1H".to_owned()));
}

#[test]
fn the_trial_design_is_the_protocols() {
    let long = "A word ".repeat(70);
    let study = convert(&protocol_with(|version| {
        version["studyDesigns"][0]["objectives"][0]["text"] = long.as_str().into();
        version["studyDesigns"][0]["arms"][0]["label"] =
            "A label of more than twenty characters".into();
    }));
    assert_eq!(
        cells(&study, "tv", &["VISITNUM", "VISIT", "VISITDY"])[..3],
        ["1|Screening|-14", "2|Day 1|1", "3|Week 4|29"]
    );
    assert_eq!(
        cells(&study, "ti", &["IECAT"]),
        ["INCLUSION", "INCLUSION", "EXCLUSION", "EXCLUSION"]
    );
    let summary = cells(&study, "ts", &["TSPARMCD", "TSVAL", "TSVALNF", "TSVALCD"]);
    for row in [
        "AGEMIN|P18Y||",
        "AGEMAX|P75Y||",
        "NARMS|2||",
        "TBLIND|DOUBLE BLIND||C15228",
        "ADAPT|N||C49487",
    ] {
        assert!(summary.iter().any(|own| own == row), "{row} {summary:#?}");
    }
    let pieces = cells(&study, "ts", &["TSVAL", "TSVAL1", "TSVAL2"])
        .into_iter()
        .find(|row| row.starts_with("A word"))
        .unwrap();
    assert!(pieces.split('|').all(|piece| piece.len() <= 200));
    assert!(pieces.replace('|', " ") == long.trim());
    assert_eq!(
        cells(&study, "ta", &["ARMCD"])[0],
        "A label of more than twenty characters"
    );
    assert!(
        study
            .project(Target::Sdtm, ProjectionFormat::Csv)
            .account
            .concat()
            .contains("TA.ARMCD is over SDTM's limit of 20")
    );
}

/// The queries find what breaks the Recommendation's constraints IC-2 to IC-6.
#[test]
fn the_cube_meets_the_constraints_on_structure() {
    let text = std::fs::read_to_string(DATASETS).unwrap();
    let coded = text.replace(
        "dimensions: [",
        "dimensions: [{OID: DIM.FLAG, item: IT.ADBP.RANDFL}, ",
    );
    for (source, dimensions) in [(text, 1), (coded, 2)] {
        let turtle = file(
            &convert_text(source),
            Target::Cube,
            ProjectionFormat::Rdf(Format::Turtle),
            "cube.ttl",
        );
        let dataset = Dataset::new().unwrap();
        dataset
            .add(&Converter::new().open_bytes("cube.ttl", &turtle).unwrap())
            .unwrap();
        let count = |pattern: &str| {
            dataset
                .query(&Query::parse(&format!("SELECT * {{ {pattern} }}")).unwrap())
                .unwrap()
                .rows()
                .len()
        };
        for broken in [
            "?x a qb:DataSet FILTER NOT EXISTS { ?x qb:structure [ a qb:DataStructureDefinition ] }",
            "?x qb:structure ?one, ?other FILTER (?one != ?other)",
            "?x a qb:DataStructureDefinition FILTER NOT EXISTS { ?x qb:component/qb:componentProperty/a qb:MeasureProperty }",
            "?x a qb:DimensionProperty FILTER NOT EXISTS { ?x rdfs:range [] }",
            "?x a qb:DimensionProperty; rdfs:range skos:Concept FILTER NOT EXISTS { ?x qb:codeList/a skos:ConceptScheme }",
            "?x qb:componentRequired false; qb:componentProperty ?own FILTER NOT EXISTS { ?own a qb:AttributeProperty }",
        ] {
            assert_eq!(count(broken), 0, "{broken}");
        }
        assert_eq!(
            count("[] a qb:DataSet; qb:structure/qb:component/qb:dimension []"),
            dimensions
        );
        assert_eq!(
            count("[] skos:notation 'SYSBP'; skos:exactMatch ncit:C25298; skos:inScheme []"),
            1
        );
    }
}

/// Gives each text of a source a mark that tells its attribute.
fn marked(value: &mut Value, prefix: &str, marks: &mut Vec<String>) {
    let class = value["instanceType"]
        .as_str()
        .or(value["@type"].as_str())
        .map(str::to_owned);
    match value {
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| marked(item, prefix, marks)),
        Value::Object(members) => {
            for (key, own) in members {
                let is_kept = [
                    "id",
                    "instanceType",
                    "@type",
                    "type",
                    "dataType",
                    "datatype",
                ]
                .contains(&&**key)
                    || key.ends_with("Id");
                match (own.as_str(), &class) {
                    (Some(text), Some(class))
                        if !is_kept && !text.is_empty() && class != "Code" =>
                    {
                        *own = format!("mark{}x", marks.len()).into();
                        marks.push(format!("{prefix}:{class}/{key}"));
                    }
                    _ => marked(own, prefix, marks),
                }
            }
        }
        _ => {}
    }
}

/// Each text in a resource, with its path. A part that nests in itself has one path.
fn texts<'a>(value: &'a Value, path: &str, found: &mut Vec<(String, &'a str)>) {
    match value {
        Value::String(text) => found.push((
            path.replace("action/action", "action")
                .replace("item/item", "item"),
            text,
        )),
        Value::Array(items) => items.iter().for_each(|item| texts(item, path, found)),
        Value::Object(members) => {
            let path = path
                .replace("action/action", "action")
                .replace("item/item", "item");
            members
                .iter()
                .for_each(|(key, own)| texts(own, &format!("{path}/{key}"), found))
        }
        _ => {}
    }
}

/// Wherever an attribute's text ends up, `map` must name that element, one around it, or the part of
/// the data type that it is.
fn unmapped_landings(mut source: Value, prefix: &str) -> BTreeSet<String> {
    let (mut marks, mut landings, mappings) = (Vec::new(), Vec::new(), Mappings::new());
    marked(&mut source, prefix, &mut marks);
    let (bundle, mark) = (
        bundle(&convert(&source)),
        regex::Regex::new(r"mark(\d+)x").unwrap(),
    );
    for resource in bundle["entry"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| &entry["resource"])
    {
        texts(
            resource,
            &format!("fhir:{}", resource["resourceType"].as_str().unwrap()),
            &mut landings,
        );
    }
    let mut pairs = BTreeSet::new();
    // A timing in words names other visits, and an address is made of an OID.
    let indirect = [
        "/textEquivalent",
        "/id",
        "/url",
        "/meta/source",
        "/include/system",
    ];
    for (path, text) in landings
        .iter()
        .filter(|(path, _)| !indirect.iter().any(|end| path.ends_with(end)))
    {
        pairs.extend(
            mark.captures_iter(text)
                .map(|found| (&marks[found[1].parse::<usize>().unwrap()], path)),
        );
    }
    // A condition that is for one procedure or concept starts with its name.
    pairs.retain(|(attribute, path)| {
        !(path.contains("/condition/")
            && ["/label", "/name"]
                .iter()
                .any(|end| attribute.ends_with(end)))
    });
    assert!(pairs.len() > 8);
    let is_mapped = |(attribute, path): &&(&String, &String)| {
        let targets = mappings
            .search(attribute)
            .unwrap()
            .to("fhir")
            .unwrap()
            .mappings;
        let of_type = |target: &str| {
            path.to_lowercase()
                .ends_with(&target["fhir:".len()..].to_lowercase())
        };
        targets.iter().any(|one| {
            one.object.contains('/')
                && (format!("{path}/").starts_with(&format!("{}/", one.object))
                    || of_type(&one.object))
        })
    };
    pairs
        .iter()
        .filter(|pair| !is_mapped(pair))
        .map(|(attribute, path)| format!("{attribute} {path}"))
        .collect()
}

#[test]
fn map_tells_where_the_projection_puts_each_text() {
    assert_eq!(
        unmapped_landings(read_json(PROTOCOL), "usdm"),
        BTreeSet::new()
    );
    let term =
        json!({"@type": "CodeListItem", "codedValue": "a", "decode": "a", "description": "a"});
    let list = json!({"@type": "CodeList", "OID": "a", "name": "a", "description": "a", "version": "a", "codeListItems": [term]});
    let item = json!({"@type": "Item", "OID": "a", "name": "a", "label": "a", "dataType": "text"});
    let section =
        json!({"@type": "ItemGroup", "OID": "a", "name": "a", "type": "Section", "items": [item]});
    let form = json!({"@type": "ItemGroup", "OID": "a", "label": "a", "description": "a", "type": "Form", "slices": [section]});
    let definition = json!({"OID": "V", "itemGroups": [form], "codeLists": [list]});
    assert_eq!(unmapped_landings(definition, "odm"), BTreeSet::new());
}

#[test]
#[ignore = "needs ../shared"]
fn map_tells_it_for_real_protocols_too() {
    for name in ["pilot", "observational", "wilsons", "lzzt-workbench"] {
        let source = read_json(shared(&format!("corpus/usdm-4/{name}.json")));
        assert_eq!(unmapped_landings(source, "usdm"), BTreeSet::new(), "{name}");
    }
}

#[test]
fn the_command_gives_an_account_and_the_same_bytes_from_the_store() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, DATASETS]);
    for format in ["json", "turtle", "ntriples", "rdfxml", "jsonld"] {
        let ran = desk.run(&["convert", PROTOCOL, "--as", "fhir", "--format", format]);
        assert!(ran.status == 0, "{}", ran.err);
        assert!(ran.err.contains(" carried "), "{}", ran.err);
        assert!(ran.err.contains("6 StudyCell"), "{}", ran.err);
        assert_eq!(
            ran.out,
            desk.ok(&["export", PROTOCOL_NAME, "--as", "fhir", "--format", format])
        );
    }
    desk.refuses(
        &["convert", PROTOCOL, "--as", "cube"],
        &["nothing to project", "no DataStructureDefinition"],
    );
    desk.refuses(
        &["convert", DATASETS, "--as", "sdtm", "-o", "out"],
        &["nothing to project", "USDM"],
    );
    desk.refuses(&["convert", PROTOCOL, "--as", "sdtm"], &["-o FOLDER"]);
    desk.refuses(
        &["convert", DATASETS, "--as", "cube", "--format", "json"],
        &["jsonld"],
    );
    assert!(!desk.path("out").exists());
    assert_eq!(desk.run(&["export", "--as", "sdtm", "-o", "out"]).status, 2);
    assert_eq!(desk.snapshot("out").len(), 5);
    std::fs::copy(project("examples/protocol.json"), desk.path("out/ta.json")).unwrap();
    desk.refuses(
        &[
            "convert",
            "out/ta.json",
            "--as",
            "sdtm",
            "--format",
            "json",
            "-o",
            "out",
        ],
        &["is an input too"],
    );
}

#[test]
fn a_code_list_with_a_vendors_attribute_is_still_one_value_set() {
    let xml = std::fs::read_to_string(project("tests/data/casebook.xml")).unwrap();
    let lists = xml.matches("<CodeList ").count();
    let xml = xml.replace(
        "<CodeList ",
        r#"<CodeList xmlns:v="urn:vendor" v:Note="a" "#,
    );
    let bundle = bundle(&convert_text(xml));
    let is_value_set = |part: &&Value| part["resourceType"] == "ValueSet";
    assert_eq!(
        descendants(&bundle)
            .into_iter()
            .filter(is_value_set)
            .count(),
        lists
    );
}

#[test]
fn a_form_that_later_versions_include_unchanged_is_one_questionnaire() {
    let form = |oid: &str, question: &str| {
        format!(
            r#"<FormDef OID="{oid}" Name="{oid}"><ItemGroupRef ItemGroupOID="G{oid}"/></FormDef>
        <ItemGroupDef OID="G{oid}" Name="G"><ItemRef ItemOID="I{oid}"/></ItemGroupDef>
        <ItemDef OID="I{oid}" Name="{question}" DataType="text"><CodeListRef CodeListOID="C"/></ItemDef>"#
        )
    };
    let later = |number: usize, content: &str| {
        format!(
            r#"<MetaDataVersion OID="V{number}" Name="V"><Include StudyOID="S" MetaDataVersionOID="V{}"/>{content}</MetaDataVersion>"#,
            number - 1
        )
    };
    let versions = String::from_iter((2..6).map(|number| later(number, "")))
        + &later(6, &form("B", "Changed"));
    let bundle = bundle(&convert_text(format!(
        r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3"><Study OID="S"><MetaDataVersion OID="V1" Name="V">{}{}
        <CodeList OID="C" Name="C" DataType="text"><EnumeratedItem CodedValue="Y"/></CodeList></MetaDataVersion>{versions}</Study></ODM>"#,
        form("A", "Same"),
        form("B", "First")
    )));
    let parts = descendants(&bundle);
    let of_kind =
        |kind: &str| Vec::from_iter(parts.iter().filter(|part| part["resourceType"] == kind));
    let titles = Vec::from_iter(
        of_kind("Questionnaire")
            .iter()
            .map(|form| form["title"].as_str().unwrap()),
    );
    assert_eq!(titles, ["A", "B", "B"]);
    let [value_set] = of_kind("ValueSet")[..] else {
        panic!("{bundle}")
    };
    let references = BTreeSet::from_iter(
        parts
            .iter()
            .filter_map(|part| part["answerValueSet"].as_str()),
    );
    assert_eq!(
        references,
        BTreeSet::from([value_set["url"].as_str().unwrap()])
    );
}

#[test]
fn the_account_names_the_attributes_that_are_left_of_a_carried_object() {
    let study = convert(&protocol_with(|version| {
        version["studyDesigns"][0]["arms"][0]["acmeCode"] = "Kept by a vendor".into();
    }));
    let account = study.project(Target::Sdtm, ProjectionFormat::Csv).account;
    assert!(account[2].contains("1 StudyArm.acmeCode"), "{account:#?}");
    assert!(
        account[2].contains("2 StudyArm.dataOriginDescription"),
        "{account:#?}"
    );
    assert!(!account.concat().contains("StudyArm.label"), "{account:#?}");
}
