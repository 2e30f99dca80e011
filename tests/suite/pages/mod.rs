//! Each page's rows and links. The expected values are read from the source file.

mod definitions;
mod protocols;

use std::collections::BTreeMap;
use std::path::Path;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::Term;
use regex::Regex;
use roxmltree::Node;
use serde_json::Value;
use trialgraph::{Converter, Studies};

use crate::corpus::files;
use crate::schedule::{called, letters, list};
use crate::server::{Site, form};
use crate::support::{
    DATASETS, DEFINE, Desk, PROTOCOL, descendants, project, read_json, read_yaml, shared,
};

/// An element of a page.
struct Element {
    tag: String,
    attributes: BTreeMap<String, String>,
    text: String,
    children: Vec<Element>,
}

/// A table's row: its cells by their headings.
type Row<'a> = BTreeMap<&'a str, &'a Element>;

impl Element {
    fn of(node: Node<'_, '_>) -> Self {
        let texts = node.descendants().filter(Node::is_text);
        let attributes = node.attributes();
        Self {
            tag: node.tag_name().name().to_owned(),
            attributes: attributes
                .map(|one| (one.name().to_owned(), one.value().to_owned()))
                .collect(),
            text: texts.filter_map(|text| text.text()).collect(),
            children: node
                .children()
                .filter(Node::is_element)
                .map(Self::of)
                .collect(),
        }
    }

    fn all(&self, tag: &str) -> Vec<&Self> {
        let mut found = Vec::new();
        for child in &self.children {
            if child.tag == tag {
                found.push(child);
            }
            found.extend(child.all(tag));
        }
        found
    }

    fn texts(&self, tag: &str) -> Vec<&str> {
        self.all(tag).iter().map(|one| one.text.trim()).collect()
    }

    #[track_caller]
    fn link(&self) -> &Self {
        let links = self.all("a");
        assert!(!links.is_empty(), "{:?} is no link", self.text);
        links[0]
    }

    fn address(&self) -> &str {
        &self.attributes["href"]
    }

    /// The rows of all the tables in the element.
    fn rows(&self) -> Vec<Row<'_>> {
        let mut rows = Vec::new();
        for table in self.all("table") {
            let headings = table.all("thead")[0].all("tr").pop().unwrap().texts("th");
            for row in table.all("tbody")[0].all("tr") {
                assert_eq!(row.children.len(), headings.len());
                rows.push(headings.iter().copied().zip(&row.children).collect());
            }
        }
        rows
    }

    /// Each `h2`, with the tables from there to the next `h2`.
    fn sections(&self) -> Vec<(&Self, Vec<&Self>)> {
        let mut sections = Vec::<(_, Vec<_>)>::new();
        for child in &self.children {
            if child.tag == "h2" {
                sections.push((child, Vec::new()));
            } else if let Some((_, tables)) = sections.last_mut()
                && !child.all("table").is_empty()
            {
                tables.push(child);
            }
        }
        sections
    }

    fn tables_under(&self, heading: &str) -> Vec<&Self> {
        let mut sections = self.sections().into_iter();
        sections.find(|(own, _)| own.text == heading).unwrap().1
    }
}

fn rows_of<'a>(tables: &[&'a Element]) -> Vec<Row<'a>> {
    tables.iter().flat_map(|table| table.rows()).collect()
}

/// A table leaves out a column that is empty.
fn cell<'a>(row: &Row<'a>, heading: &str) -> &'a str {
    row.get(heading).map_or("", |cell| cell.text.trim())
}

fn column<'a>(rows: &[Row<'a>], heading: &str) -> Vec<&'a str> {
    rows.iter().map(|row| cell(row, heading)).collect()
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

impl Site {
    /// Serves one file as the study `s`.
    fn of_file(file: &Path) -> Self {
        // The test runner shows this if a test fails.
        println!("{}", file.display());
        Self::of(&Studies::open_with([file], Converter::new().with_name("s")).unwrap())
    }

    #[track_caller]
    fn page(&self, address: &str) -> Element {
        let got = self.send("GET", address, &[], "");
        assert_eq!(got.status, 200, "{address}: {}", got.body);
        let main = &got.body[got.body.find("<main").unwrap()..got.body.find("</body>").unwrap()];
        // Only these parts of the pages are not XML.
        let not_xml = Regex::new("<(?:input|link) [^>]*>| selected(>)").unwrap();
        let xml = not_xml.replace_all(main, "$1");
        Element::of(roxmltree::Document::parse(&xml).unwrap().root_element())
    }

    /// The values of the node that a link leads to.
    #[track_caller]
    fn values(&self, link: &Element) -> Vec<String> {
        let (_, fields) = link.address().split_once('?').unwrap();
        let got = self.send("GET", &format!("/node?{fields}&format=turtle"), &[], "");
        assert_eq!(got.status, 200, "{}", link.address());
        let triples = RdfParser::from_format(RdfFormat::Turtle).for_slice(&got.body);
        let value = |object| match object {
            Term::Literal(literal) => Some(literal.value().to_owned()),
            _ => None,
        };
        triples
            .filter_map(|triple| value(triple.unwrap().object))
            .collect()
    }

    /// The element's first link leads to the node that has this id or name.
    #[track_caller]
    fn assert_links(&self, element: &Element, id: &str) {
        let values = self.values(element.link());
        assert!(values.iter().any(|value| value == id), "{id}: {values:?}");
    }
}

#[test]
fn an_activitys_page_leads_to_the_variables_that_record_it() {
    let site = Site::of(&Studies::open([PROTOCOL, DATASETS]).unwrap());
    let schedule = site.page("/studies/AUR-201-v2-usdm-4/schedule");
    let mut links = schedule.all("a").into_iter();
    let page = site.page(
        links
            .find(|link| link.text == "Demographics")
            .unwrap()
            .address(),
    );
    let rows = page.rows();
    let sex = rows.iter().find(|row| cell(row, "Property") == "SEX");
    assert_eq!(sex.unwrap()["Recorded in"].link().text, "DM.SEX");
    site.assert_links(sex.unwrap()["Recorded in"], "IT.DM.SEX");
}

#[test]
fn the_pages_about_all_studies_lead_to_the_right_nodes() {
    let desk = Desk::new();
    let source = std::fs::read_to_string(PROTOCOL).unwrap();
    desk.write(
        "b.json",
        source.replacen(r#""name": "PBO""#, r#""name": "PBO", "colour": "white""#, 1),
    );
    desk.ok(&["load", PROTOCOL, "--name", "a"]);
    desk.ok(&["load", "b.json", "--name", "b"]);
    let site = Site::of_store(desk);
    let version = &read_json(PROTOCOL)["study"]["versions"][0];
    let arms = list(&version["studyDesigns"][0], "arms");
    let placebo = arms.iter().find(|arm| arm["name"] == "PBO").unwrap();
    let id = text(&placebo["id"]);

    let home = site.page("/");
    assert_eq!(home.texts("h2"), ["a", "b"]);
    for card in home.all("li") {
        assert!(
            card.texts("p")
                .contains(&text(&version["titles"][0]["text"]))
        );
        assert_eq!(
            site.page(card.link().address()).texts("h1"),
            card.texts("h2")
        );
    }

    let hits = site.page("/?q=pbo");
    let mut rows = hits.rows();
    rows.retain(|row| cell(row, "Class") == "StudyArm");
    assert_eq!(column(&rows, "Study"), ["a", "b"]);
    site.assert_links(rows[0]["Name"], id);

    let node = site.page(rows[0]["Name"].link().address());
    assert_eq!(node.texts("h1"), [text(&placebo["label"])]);
    let properties = rows_of(&node.tables_under("Properties"));
    for (key, value) in placebo.as_object().unwrap() {
        if let Some(value) = value
            .as_str()
            .filter(|value| !value.is_empty() && key != "instanceType")
        {
            let row = properties
                .iter()
                .find(|row| cell(row, "Property") == format!("usdm:{key}"));
            assert_eq!(cell(row.unwrap(), "Value"), value);
        }
    }

    let findings = site.page("/studies/b/findings");
    let [finding] = &findings.rows()[..] else {
        panic!("{}", findings.text)
    };
    let line = source
        .lines()
        .position(|line| line.contains(r#""name": "PBO""#));
    assert!(cell(finding, "Finding").contains("colour"));
    assert_eq!(
        cell(finding, "Place"),
        format!("line\u{a0}{}", line.unwrap() + 1)
    );
    site.assert_links(finding["Place"], id);

    let changes = site.page("/diff?a=a&b=b");
    assert_eq!(column(&changes.rows(), "After"), ["white"]);
    site.assert_links(changes.rows()[0]["Name"], id);

    let query = "SELECT ?arm ?name { ?arm a usdm:StudyArm; usdm:name ?name } ORDER BY ?arm";
    let answer = site.page(&format!(
        "/query?{}",
        form(&[("query", query), ("study", "a")])
    ));
    assert_eq!(answer.rows().len(), arms.len());
    for (row, arm) in answer.rows().iter().zip(arms) {
        assert_eq!(cell(row, "name"), text(&arm["name"]));
        site.assert_links(row["arm"], text(&arm["id"]));
    }

    let downloads = site.page("/studies/a/downloads");
    let mut links = downloads.all("a").into_iter();
    let link = links.find(|link| link.text == "ta.csv").unwrap();
    let file = site.send("GET", link.address(), &[], "").body;
    assert!(
        arms.iter().all(|arm| file.contains(text(&arm["label"]))),
        "{file}"
    );

    let code = &version["biomedicalConcepts"][0]["code"]["standardCode"];
    let term = site.page(&format!("/mappings?term={}", text(&code["code"])));
    assert!(term.texts("h2")[0].starts_with(text(&code["decode"])));
    assert!(term.texts("dd").contains(&"a, b"));
}
