//! `Studies` and `Diagnostic`, as a program uses them.

use std::sync::{Arc, Mutex};

use trialgraph::{
    Converter, Event, Exporter, Format, LoadOptions, LoadStatus, Mappings, ProjectionFormat, Query,
    Severity, Store, Studies, Target, Validator,
};

use crate::support::{Desk, Open, project};

fn examples() -> Studies {
    Studies::open([project("examples")]).unwrap()
}

fn protocol() -> String {
    std::fs::read_to_string(project("examples/protocol.json")).unwrap()
}

fn column(studies: &Studies, query: &str) -> Vec<String> {
    let answer = studies.query(&Query::parse(query).unwrap()).unwrap();
    let cells = answer.rows().iter().flatten().flatten();
    cells.map(|cell| cell.as_str().to_owned()).collect()
}

fn export(studies: &Studies) -> String {
    let mut bytes = Vec::new();
    studies
        .export(&Exporter::new(Format::NQuads), &mut bytes)
        .unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn files_and_a_store_of_those_files_give_the_same_results() {
    let desk = Desk::new();
    let store = Store::open_or_new(desk.path("store")).unwrap();
    let outcomes = examples()
        .load_into(&store, &LoadOptions::default())
        .unwrap();
    let statuses = Vec::from_iter(outcomes.into_iter().map(|loaded| loaded.unwrap().status));
    assert_eq!(statuses, [LoadStatus::Added; 2]);
    let stored = Studies::stored(&store).unwrap();
    let copy = Store::open_or_new(desk.path("copy")).unwrap();
    stored.load_into(&copy, &LoadOptions::default()).unwrap();
    for studies in [examples(), stored, Studies::stored(&copy).unwrap()] {
        let arms = "SELECT ?arm { [] a usdm:StudyArm; usdm:label ?arm } ORDER BY ?arm";
        assert_eq!(column(&studies, arms), ["Aurelixin 10 mg", "Placebo"]);
        assert_eq!(
            studies.validate(&Validator::new()).unwrap().study_count(),
            2
        );
        assert_eq!(export(&studies), export(&examples()));
    }
}

#[test]
fn a_diagnostic_goes_to_the_listener_or_else_is_kept() {
    let desk = Desk::new();
    desk.write("a.json", protocol());
    desk.write("b.json", protocol().replace("Placebo", "Dummy"));
    let studies = Studies::open([desk.path("a.json"), desk.path("b.json")]).unwrap();
    assert!(column(&studies, "SELECT ?arm { ?arm a usdm:StudyArms }").is_empty());
    let kept = studies.take_diagnostics();
    let of_kind = |kind| {
        kept.iter()
            .find(|diagnostic| diagnostic.kind == kind)
            .unwrap()
    };
    assert!(
        of_kind("renamed")
            .file
            .as_ref()
            .unwrap()
            .ends_with("b.json")
    );
    assert_eq!(of_kind("term-not-in-model").severity, Severity::Hint);
    assert!(studies.take_diagnostics().is_empty());

    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&heard);
    let studies = studies.with_listener(move |event| match event {
        Event::Diagnostic(diagnostic) if diagnostic.kind != "renamed" => {}
        Event::Diagnostic(diagnostic) => log.lock().unwrap().push(diagnostic.kind.to_owned()),
        other => log.lock().unwrap().push(format!("{other:?}")),
    });
    export(&studies);
    assert_eq!(
        *heard.lock().unwrap(),
        ["Started(2)", "Advanced", "Advanced", "renamed", "Stopped"]
    );
    assert!(studies.take_diagnostics().is_empty());
}

#[test]
fn a_load_and_a_projection_give_back_the_studies_that_they_leave_out() {
    let desk = Desk::new();
    desk.write("broken.json", "{\n\"study\": ?");
    let studies =
        Studies::open([desk.path("broken.json"), project("examples/protocol.json")]).unwrap();
    let store = Store::open_or_new(desk.path("store")).unwrap();
    let outcomes = studies.load_into(&store, &LoadOptions::default()).unwrap();
    assert_eq!(outcomes[0].as_ref().unwrap_err().diagnostic().line, Some(2));
    assert_eq!(Studies::stored(&store).unwrap().each(Ok).count(), 1);

    // A data definition has no trial design.
    let projections = examples()
        .project(Target::Sdtm, ProjectionFormat::Csv)
        .unwrap();
    let names = Vec::from_iter(
        projections
            .files
            .iter()
            .map(|(path, _)| path.to_str().unwrap()),
    );
    assert_eq!(names, ["ta.csv", "te.csv", "tv.csv", "ti.csv", "ts.csv"]);
    let [left_out] = &projections.left_out[..] else {
        panic!("{:?}", projections.left_out)
    };
    assert!(left_out.to_string().contains("datasets.yaml"));
}

#[test]
fn an_export_has_the_mappings_of_its_set() {
    let set = |object| {
        let text = format!(
            "subject_id\tpredicate_id\tobject_id\nusdm:StudyArm\tskos:closeMatch\t{object}\n"
        );
        Mappings::new()
            .with_set_from_reader("ours", text.as_bytes())
            .unwrap()
    };
    let studies = examples().with_mappings(set("fhir:Basic"));
    assert!(export(&studies).contains("/Basic>"));
}

#[test]
fn only_single_studies_are_compared() {
    let desk = Desk::new();
    desk.write(
        "later.json",
        protocol().replace("Aurelixin 10 mg", "Aurelixin 20 mg"),
    );
    let open = |path| Studies::open([path]).unwrap();
    let (earlier, later) = (
        open(project("examples/protocol.json")),
        open(desk.path("later.json")),
    );
    let changes = earlier.diff(&later).unwrap();
    assert!(
        changes
            .iter()
            .any(|change| change.to_string().contains("20 mg"))
    );
    assert!(
        examples()
            .diff(&later)
            .unwrap_err()
            .to_string()
            .contains("not 2")
    );
}

#[test]
fn the_library_and_the_command_each_word_a_remedy() {
    let error = examples()
        .query(&Query::named("where-used").unwrap())
        .unwrap_err();
    assert_eq!(error.diagnostic().kind, "missing-parameter");
    assert_eq!(error.diagnostic().names, ["code"]);
    assert!(!error.diagnostic().remedy.as_ref().unwrap().contains("--"));
    let outcome = Desk::new().run(&["query", "where-used", project("examples").to_str().unwrap()]);
    assert!(
        outcome.err.ends_with("hint: add --param code=VALUE\n"),
        "{outcome:?}"
    );
}

#[test]
fn a_finding_is_a_diagnostic_too() {
    let origin = Converter::new()
        .with_class("Origin")
        .open_bytes("origin.yaml", b"type: Derivd")
        .unwrap();
    let lines = origin.validate().unwrap().findings()[0]
        .diagnostic()
        .lines();
    assert!(
        lines[0].starts_with(&format!("violation: {}:1: ", origin.path.display())),
        "{lines:?}"
    );
    assert_eq!(lines[1..], [r#"hint: did you mean "Derived"?"#]);
}
