//! Small files that ask for endless results are refused, by a limit that the manual states.

use serde_json::json;

use crate::support::Desk;

fn odm(content: &str) -> String {
    format!(
        "<ODM xmlns='http://www.cdisc.org/ns/odm/v2.0' FileOID='F'><Study OID='S'>
        <MetaDataVersion OID='V' Name='V'>{content}</MetaDataVersion></Study></ODM>"
    )
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// A form of sections, each with a question and with the next section so many times.
fn nested_sections(depth: usize, times: usize) -> String {
    odm(&each(depth, |level| {
        let kind = if level == 0 { "Form" } else { "Section" };
        let inner = format!("<ItemGroupRef ItemGroupOID='G{}'/>", level + 1);
        format!(
            "<ItemGroupDef OID='G{level}' Name='G{level}' Type='{kind}'><ItemRef ItemOID='I{level}'/>{}</ItemGroupDef>
            <ItemDef OID='I{level}' Name='I{level}' DataType='text'/>",
            inner.repeat(if level + 1 < depth { times } else { 0 })
        )
    }))
}

#[test]
fn sections_give_all_their_questions_or_a_refusal() {
    let desk = Desk::new();
    let questions = |depth, times| {
        desk.write("f.xml", nested_sections(depth, times));
        desk.ok(&["query", "forms", "f.xml", "--format", "csv"])
            .lines()
            .count()
            - 1
    };
    assert_eq!(questions(10, 2), 1023);
    assert_eq!(questions(3000, 1), 3000);
    desk.refuses(
        &["convert", "f.xml", "--as", "fhir"],
        &["f.xml", "limit of 128 levels"],
    );
    desk.write("f.xml", nested_sections(40, 2));
    for command in ["convert", "load", "query forms", "convert --as fhir"] {
        let arguments: Vec<_> = command.split(' ').chain(["f.xml"]).collect();
        desk.refuses(&arguments, &["f.xml", "more than the limit of", "rows"]);
    }
    desk.ok(&["convert", "f.xml", "--mappings", "none"]);
}

#[test]
fn each_other_expansion_has_a_limit() {
    let long = "x".repeat(200_000);
    let condition = |level: usize| {
        let next = format!("C{}", level + 1);
        json!({"OID": format!("C{level}"), "conditions": [next, format!("D{level}")]})
    };
    let twin = |level: usize| json!({"OID": format!("D{level}"), "conditions": [format!("C{}", level + 1)]});
    let conditions: Vec<_> = (0..40)
        .flat_map(|level| [condition(level), twin(level)])
        .collect();
    let text = |level: usize, times: usize| {
        let next = format!(
            r#"<usdm:ref klass="NarrativeContentItem" id="N{}" attribute="text"/>"#,
            level + 1
        );
        json!({"instanceType": "NarrativeContentItem", "id": format!("N{level}"), "text": next.repeat(times)})
    };
    let texts = |depth, times| {
        json!(Vec::from_iter((0..depth).map(|level| text(level, times)))).to_string()
    };
    let uses = each(2000, |number| {
        format!(
            "<ItemGroupDef OID='G{number}' Name='G'><ItemRef ItemOID='I' Role='R{number}'/></ItemGroupDef>"
        )
    });
    let including = each(2000, |number| {
        format!(
            "</MetaDataVersion><MetaDataVersion OID='V{number}' Name='V'><Include StudyOID='S' MetaDataVersionOID='V'/>"
        )
    });
    let item = format!("<ItemDef OID='I' Name='{long}' DataType='text'/>");
    let activities = (0..2000).map(|number| {
        json!({"instanceType": "Activity", "id": format!("A{number}"), "childIds": [format!("A{}", number + 1)]})
    });
    let instances = (0..2000).map(|number| {
        json!({"instanceType": "ScheduledActivityInstance", "id": format!("I{number}"), "activityIds": ["A0"]})
    });
    let design = json!({"id": "D", "instanceType": "InterventionalStudyDesign", "activities": Vec::from_iter(activities),
        "scheduleTimelines": [{"id": "T", "instances": Vec::from_iter(instances)}]});
    let schedule = json!({"usdmVersion": "4.0.0", "study": {"name": "S", "versions": [{"id": "V", "studyDesigns": [design]}]}});
    for (file, cause) in [
        (
            json!({"OID": "V", "fileOID": "F", "conditions": conditions}).to_string(),
            "its conditions",
        ),
        (texts(40, 2), "its templates expand"),
        (texts(200, 1), "limit of 128 levels"),
        (odm(&(uses + &item)), "shared definitions"),
        (odm(&(item.clone() + &including)), "its versions include"),
        (
            json!({"OID": long, "fileOID": "F", "items": vec![json!({"name": "I"}); 2000]})
                .to_string(),
            "the IRIs",
        ),
        (schedule.to_string(), "the texts of its rows"),
    ] {
        let desk = Desk::new();
        desk.write("f", file);
        desk.refuses(
            &["convert", "f", "--name", "s"],
            &["f: ", cause, "the limit of"],
        );
    }
    let desk = Desk::new();
    desk.write("f", texts(20, 1));
    let query = "SELECT ?text { [] usdm:id 'N0'; tg:plainText ?text }";
    assert_eq!(
        desk.ok(&["query", query, "f", "--format", "csv"]),
        "text\r\n[N20]\r\n"
    );
}
