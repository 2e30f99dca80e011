//! Each page's rows and links. The expected values are read from the source file.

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

/// What the pages of a data definition must show.
#[derive(Default)]
struct Definition {
    datasets: Vec<Group>,
    /// Each use of a value list, named `DATASET.VARIABLE`.
    value_lists: Vec<Group>,
    code_lists: Vec<(Named, Vec<String>)>,
    methods: Vec<Named>,
}

#[derive(Clone, Default)]
struct Named {
    oid: String,
    name: String,
}

struct Group {
    named: Named,
    variables: Vec<Variable>,
}

#[derive(Default)]
struct Variable {
    name: String,
    length: String,
    code_list: Option<Named>,
    method: Option<Named>,
}

/// In the order of their order numbers, and otherwise in that of the file.
fn children<'a>(parent: Node<'a, 'a>, name: &str) -> Vec<Node<'a, 'a>> {
    let mut children = Vec::from_iter(parent.children().filter(|child| child.has_tag_name(name)));
    children.sort_by_key(|child| child.attribute("OrderNumber")?.parse::<u32>().ok());
    children
}

/// In any namespace.
fn attribute<'a>(element: Node<'a, 'a>, name: &str) -> &'a str {
    let found = element.attributes().find(|one| one.name() == name);
    found.map_or("", |found| found.value())
}

fn version_of<'a>(tree: &'a roxmltree::Document<'a>) -> Node<'a, 'a> {
    let mut elements = tree.descendants();
    elements
        .find(|one| one.has_tag_name("MetaDataVersion"))
        .unwrap()
}

/// The definition that an attribute of a reference names.
fn target<'a>(reference: Node<'a, 'a>, key: &str, kind: &str) -> Option<Node<'a, 'a>> {
    let mut ancestors = reference.ancestors();
    let version = ancestors.find(|one| one.has_tag_name("MetaDataVersion"))?;
    let oid = attribute(reference, key);
    let mut definitions = version.children();
    definitions.find(|one| one.has_tag_name(kind) && attribute(*one, "OID") == oid)
}

impl Named {
    fn of_element(element: Node<'_, '_>) -> Self {
        let oid = attribute(element, "OID");
        Self {
            oid: oid.to_owned(),
            name: element.attribute("Name").unwrap_or(oid).to_owned(),
        }
    }

    fn of_object(object: &Value) -> Self {
        let oid = text(&object["OID"]);
        Self {
            oid: oid.to_owned(),
            name: object["name"].as_str().unwrap_or(oid).to_owned(),
        }
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items_of<'a>(group: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    let references = children(group, "ItemRef").into_iter();
    references.filter_map(|reference| target(reference, "ItemOID", "ItemDef"))
}

/// An item's value list, and then the lists of that list's items.
fn value_lists_of<'a>(item: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
    let mut lists = Vec::new();
    for reference in children(item, "ValueListRef") {
        let list = target(reference, "ValueListOID", "ValueListDef").unwrap();
        lists.push(list);
        lists.extend(items_of(list).flat_map(value_lists_of));
    }
    lists
}

fn variables_in_xml(group: Node<'_, '_>) -> Vec<Variable> {
    let variable = |reference| {
        let Some(item) = target(reference, "ItemOID", "ItemDef") else {
            return Variable {
                name: format!("{} (missing)", attribute(reference, "ItemOID")),
                ..Variable::default()
            };
        };
        let code_list = children(item, "CodeListRef").pop();
        let code_list = code_list.and_then(|list| target(list, "CodeListOID", "CodeList"));
        let method = target(reference, "MethodOID", "MethodDef")
            .or_else(|| target(item, "ComputationMethodOID", "ComputationMethod"));
        Variable {
            name: attribute(item, "Name").to_owned(),
            length: attribute(item, "Length").to_owned(),
            code_list: code_list.map(Named::of_element),
            method: method.map(Named::of_element),
        }
    };
    children(group, "ItemRef")
        .into_iter()
        .map(variable)
        .collect()
}

impl Definition {
    fn of_xml(xml: &str) -> Self {
        let tree = roxmltree::Document::parse(xml).unwrap();
        let (version, mut definition) = (version_of(&tree), Self::default());
        for dataset in children(version, "ItemGroupDef") {
            definition.datasets.push(Group {
                named: Named::of_element(dataset),
                variables: variables_in_xml(dataset),
            });
            for item in items_of(dataset) {
                for list in value_lists_of(item) {
                    let name = [dataset, item].map(|one| attribute(one, "Name")).join(".");
                    definition.value_lists.push(Group {
                        named: Named {
                            name,
                            ..Named::of_element(list)
                        },
                        variables: variables_in_xml(list),
                    });
                }
            }
        }
        for list in children(version, "CodeList") {
            let terms = [
                children(list, "CodeListItem"),
                children(list, "EnumeratedItem"),
            ];
            let values = terms.concat().into_iter();
            let values = values.map(|term| attribute(term, "CodedValue").to_owned());
            definition
                .code_lists
                .push((Named::of_element(list), values.collect()));
        }
        for kind in ["MethodDef", "ComputationMethod"] {
            let methods = children(version, kind).into_iter();
            definition.methods.extend(methods.map(Named::of_element));
        }
        definition
    }

    fn of_json(version: &Value) -> Self {
        let with_oid = |key, oid: &Value| {
            let found = list(version, key).iter().find(|one| one["OID"] == *oid);
            found.map(Named::of_object)
        };
        let variables = |group: &Value| {
            Vec::from_iter(list(group, "items").iter().map(|item| {
                Variable {
                    name: text(&item["name"]).to_owned(),
                    length: item["length"]
                        .as_u64()
                        .map_or(String::new(), |length| length.to_string()),
                    code_list: with_oid("codeLists", &item["codeList"]),
                    method: with_oid("methods", &item["method"]),
                }
            }))
        };
        let mut definition = Self::default();
        for dataset in list(version, "itemGroups") {
            definition.datasets.push(Group {
                named: Named::of_object(dataset),
                variables: variables(dataset),
            });
            for slice in list(dataset, "slices") {
                let variable = text(&slice["OID"]).rsplit('.').next().unwrap();
                definition.value_lists.push(Group {
                    named: Named {
                        name: format!("{}.{variable}", text(&dataset["name"])),
                        ..Named::of_object(slice)
                    },
                    variables: variables(slice),
                });
            }
        }
        for code_list in list(version, "codeLists") {
            let terms = list(code_list, "codeListItems").iter();
            let values = terms.map(|term| text(&term["codedValue"]).to_owned());
            definition
                .code_lists
                .push((Named::of_object(code_list), values.collect()));
        }
        definition.methods = Vec::from_iter(list(version, "methods").iter().map(Named::of_object));
        definition
    }
}

fn check_variables(site: &Site, rows: &[Row<'_>], heading: &str, expected: &[Variable]) {
    let names = Vec::from_iter(expected.iter().map(|variable| &variable.name));
    assert_eq!(column(rows, heading), names);
    for (row, variable) in rows.iter().zip(expected) {
        if !variable.name.ends_with("(missing)") {
            site.assert_links(row[heading], &variable.name);
        }
        assert_eq!(cell(row, "Length"), variable.length, "{}", variable.name);
        for (heading, named) in [
            ("Code list", &variable.code_list),
            ("Method", &variable.method),
        ] {
            let name = named.as_ref().map_or("", |named| named.name.trim());
            assert_eq!(cell(row, heading), name, "{}", variable.name);
            if let Some(named) = named {
                site.assert_links(row[heading], &named.oid);
            }
        }
    }
}

fn check_definition(file: &Path) {
    let expected = if file.extension().unwrap() == "xml" {
        let bytes = std::fs::read(file).unwrap();
        let latin = encoding_rs::WINDOWS_1252.decode(&bytes).0;
        Definition::of_xml(std::str::from_utf8(&bytes).unwrap_or(&latin))
    } else {
        Definition::of_json(&read_yaml(file))
    };
    let site = Site::of_file(file);

    let page = site.page("/studies/s");
    assert_eq!(page.rows().len(), expected.datasets.len());
    for (row, dataset) in page.rows().iter().zip(&expected.datasets) {
        assert_eq!(cell(row, "Dataset"), dataset.named.name);
        assert_eq!(cell(row, "Variables"), dataset.variables.len().to_string());
        let page = site.page(row["Dataset"].link().address());
        let [(heading, tables)] = &page.sections()[..] else {
            panic!("{}: {:?}", dataset.named.name, page.texts("h2"))
        };
        site.assert_links(heading, &dataset.named.oid);
        check_variables(&site, &rows_of(tables), "Variable", &dataset.variables);
    }
    let names = Vec::from_iter(expected.datasets.iter().map(|one| &one.named.name));
    assert_eq!(site.page("/studies/s/variables").texts("h2"), names);

    let page = site.page("/studies/s/value-level");
    let names = expected.value_lists.iter().map(|one| &*one.named.name);
    assert_eq!(sorted(page.texts("h2")), sorted(names));
    let (mut sections, mut lists) = (page.sections(), Vec::from_iter(&expected.value_lists));
    sections.sort_by_key(|(heading, _)| &heading.text);
    lists.sort_by_key(|list| &list.named.name);
    for ((_, tables), list) in sections.iter().zip(lists) {
        check_variables(&site, &rows_of(tables), "Item", &list.variables);
    }

    let page = site.page("/studies/s/codelists");
    assert_eq!(page.sections().len(), expected.code_lists.len());
    for ((heading, tables), (list, values)) in page.sections().iter().zip(&expected.code_lists) {
        assert_eq!(heading.link().text, list.name);
        site.assert_links(heading, &list.oid);
        let mut rows = rows_of(tables);
        // A dictionary has a row, and no value.
        rows.retain(|row| row.contains_key("Value"));
        assert_eq!(rows.len(), values.len(), "{}", list.name);
        for (row, value) in rows.iter().zip(values) {
            assert_eq!(row["Value"].text, *value);
            site.assert_links(row["Value"], value);
        }
    }

    let page = site.page("/studies/s/methods");
    let mut rows = page.rows();
    // A method has a row for each of its expressions.
    rows.dedup_by_key(|row| row["Method"].link().address());
    assert_eq!(rows.len(), expected.methods.len());
    for (row, method) in rows.iter().zip(&expected.methods) {
        assert_eq!(row["Method"].text, method.name);
        site.assert_links(row["Method"], &method.oid);
    }
}

#[test]
fn a_definitions_pages_have_its_datasets_variables_lists_and_methods() {
    check_definition(Path::new(DATASETS));
    // Two variables of VS share a value list, and a third has another list.
    let other_list = r#"<d:ValueListDef OID="VL.OTHER"><o:ItemRef ItemOID="IT.BRTHDTC" Mandatory="No"/></d:ValueListDef>"#;
    let with_list = |oid: &str| format!(r#"<d:ValueListRef ValueListOID="{oid}"/></o:ItemDef>"#);
    let xml = DEFINE
        .replace(
            "</d:ValueListDef>",
            &format!("</d:ValueListDef>{other_list}"),
        )
        .replace(
            r#""CL.TEST"/></o:ItemDef>"#,
            &format!(r#""CL.TEST"/>{}"#, with_list("VL.VSORRES")),
        )
        .replace(
            r#"Length="16"/>"#,
            &format!(r#"Length="16">{}"#, with_list("VL.OTHER")),
        );
    assert_eq!(Definition::of_xml(&xml).value_lists.len(), 4);
    let desk = Desk::new();
    desk.write("define.xml", xml);
    check_definition(&desk.path("define.xml"));
}

#[test]
fn a_specialization_is_one_table_of_all_its_variables() {
    let desk = Desk::new();
    desk.write(
        "d.yaml",
        "OID: V\nfileOID: F\nitemGroups: [{OID: G, name: VS, slices: [{OID: S, type: DatasetSpecialization, items: [{OID: A, name: VSTESTCD}, {OID: B, name: VSORRES}]}]}]",
    );
    let page = Site::of_file(&desk.path("d.yaml")).page("/studies/s/value-level");
    assert_eq!(page.texts("h2"), ["VS"]);
    assert_eq!(column(&page.rows(), "Item"), ["VSTESTCD", "VSORRES"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_pages_of_real_definitions_have_what_their_files_have() {
    for file in files(&["define-xml"]) {
        check_definition(&file);
    }
    check_definition(&shared("corpus/dds/sdtm.json"));
}

/// The questions of a form of ODM 1.3.
fn questions_in_xml(form: Node<'_, '_>) -> Vec<Variable> {
    let sections = children(form, "ItemGroupRef").into_iter();
    sections
        .filter_map(|section| target(section, "ItemGroupOID", "ItemGroupDef"))
        .flat_map(variables_in_xml)
        .collect()
}

fn check_casebook(file: &Path) {
    let xml = std::fs::read_to_string(file).unwrap();
    let tree = roxmltree::Document::parse(&xml).unwrap();
    let (version, site) = (version_of(&tree), Site::of_file(file));
    let (visits, forms) = (
        children(version, "StudyEventDef"),
        children(version, "FormDef"),
    );
    let page = site.page("/studies/s/casebook");
    assert_eq!(page.rows().len(), forms.len());
    let headings = &page.all("thead")[0].all("th")[1..];
    assert_eq!(headings.len(), visits.len());
    for visit in &visits {
        let name = attribute(*visit, "Name");
        let heading = headings.iter().find(|heading| heading.text == name);
        site.assert_links(heading.unwrap(), attribute(*visit, "OID"));
    }
    for form in forms {
        let (form_name, rows) = (Named::of_element(form), page.rows());
        let row = rows.iter().find(|row| row["Form"].text == form_name.name);
        let row = row.unwrap();
        for visit in &visits {
            let mut uses = children(*visit, "FormRef").into_iter();
            let mark = match uses.find(|one| attribute(*one, "FormOID") == form_name.oid) {
                Some(used) if attribute(used, "Mandatory") == "Yes" => "●",
                Some(_) => "○",
                None => "",
            };
            assert_eq!(cell(row, attribute(*visit, "Name")), mark);
        }
        let page = site.page(row["Form"].link().address());
        site.assert_links(page.all("h2")[0], &form_name.oid);
        let mut questions = page.all("div");
        questions.retain(|one| {
            one.attributes
                .get("class")
                .is_some_and(|class| class == "question")
        });
        let expected = questions_in_xml(form);
        assert_eq!(questions.len(), expected.len(), "{}", form_name.name);
        for (question, variable) in questions.iter().zip(expected) {
            assert_eq!(question.link().text, variable.name);
            site.assert_links(question, &variable.name);
            if let Some(list) = variable.code_list {
                let mut lists = children(version, "CodeList").into_iter();
                let list = lists.find(|one| attribute(*one, "OID") == list.oid);
                let terms = children(list.unwrap(), "CodeListItem");
                assert_eq!(question.all("li").len(), terms.len(), "{}", variable.name);
                for (choice, term) in question.texts("li").iter().zip(terms) {
                    assert!(choice.ends_with(attribute(term, "CodedValue")), "{choice}");
                }
            }
        }
    }
}

#[test]
fn a_casebooks_pages_have_its_visits_forms_and_questions() {
    check_casebook(&project("tests/data/casebook.xml"));
}

#[test]
#[ignore = "needs the corpus"]
fn the_pages_of_real_casebooks_have_what_their_files_have() {
    for file in files(&["odm-1.3"]) {
        check_casebook(&file);
    }
}

/// A protocol's objects, and the pages that show them.
struct Protocol {
    source: Value,
    site: Site,
}

impl Protocol {
    /// The members of every list of this name.
    fn all(&self, key: &str) -> Vec<&Value> {
        let owners = descendants(&self.source).into_iter();
        owners.flat_map(|owner| list(owner, key)).collect()
    }

    fn with_id(&self, key: &str, id: &Value) -> Option<&Value> {
        self.all(key).into_iter().find(|one| one["id"] == *id)
    }

    /// The one of the objects that the element's first link leads to.
    #[track_caller]
    fn linked<'a>(&self, element: &Element, objects: &[&'a Value]) -> &'a Value {
        let values = self.site.values(element.link());
        let has_id = |object: &&&Value| values.iter().any(|value| object["id"] == **value);
        let found = objects.iter().find(has_id);
        found.unwrap_or_else(|| panic!("{}: {values:?}", element.text))
    }

    /// The objects that the elements lead to, which must be all those of the lists of this name.
    #[track_caller]
    fn each_linked(&self, elements: &[&Element], key: &str) -> Vec<&Value> {
        let all = self.all(key);
        let linked = Vec::from_iter(elements.iter().map(|one| self.linked(one, &all)));
        let ids = |objects: &[&Value]| {
            std::collections::BTreeSet::from_iter(objects.iter().map(|one| one["id"].to_string()))
        };
        assert_eq!(ids(&linked), ids(&all), "{key}");
        linked
    }

    fn check_summary(&self) {
        let page = self.site.page("/studies/s");
        assert!(
            page.texts("dd")
                .contains(&text(&self.all("studyDesigns")[0]["name"]))
        );
        for (section, heading, key) in [
            ("Arms", "Arm", "arms"),
            ("Interventions", "Intervention", "studyInterventions"),
            ("Amendments", "Number", "amendments"),
        ] {
            let rows = rows_of(&page.tables_under(section));
            let cells = Vec::from_iter(rows.iter().map(|row| row[heading]));
            for (cell, object) in cells.iter().zip(self.each_linked(&cells, key)) {
                let number = object["number"].as_str().map(str::to_owned);
                assert_eq!(cell.text, number.unwrap_or_else(|| called(object)));
            }
        }
        let grid = rows_of(&page.tables_under("Arms by epochs"));
        for study_cell in self.all("studyCells") {
            let arm = self.with_id("arms", &study_cell["armId"]).unwrap();
            let epoch = self.with_id("epochs", &study_cell["epochId"]).unwrap();
            let is_arms = |row: &&Row<'_>| self.linked(row["Arm"], &self.all("arms")) == arm;
            let elements = &grid.iter().find(is_arms).unwrap()[called(epoch).trim()].children;
            let ids = list(study_cell, "elementIds");
            assert_eq!(elements.len(), ids.len());
            for (element, id) in elements.iter().zip(ids) {
                self.site.assert_links(element, text(id));
            }
        }
    }

    fn check_eligibility(&self) {
        let page = self.site.page("/studies/s/eligibility");
        // USDM 3 has the criteria, with their texts, in the population.
        let key = if self.all("eligibilityCriteria").is_empty() {
            "criteria"
        } else {
            "eligibilityCriteria"
        };
        let criteria = self.each_linked(&page.all("dt"), key);
        assert_eq!(criteria.len(), self.all(key).len());
        for ((term, shown), criterion) in page.all("dt").iter().zip(page.texts("dd")).zip(criteria)
        {
            assert_eq!(term.text, text(&criterion["identifier"]));
            let item = self.with_id("eligibilityCriterionItems", &criterion["criterionItemId"]);
            assert_starts_alike(shown, item.unwrap_or(criterion));
        }
    }

    fn check_objectives(&self) {
        let page = self.site.page("/studies/s/objectives");
        let sections = page.all("section");
        for (section, objective) in sections
            .iter()
            .zip(self.each_linked(&sections, "objectives"))
        {
            assert_starts_alike(section.texts("p")[0], objective);
            let mut rows = section.rows();
            // An endpoint has a row for each of its estimands.
            rows.dedup_by_key(|row| row["Level"].link().address());
            assert_eq!(rows.len(), list(objective, "endpoints").len());
            for (row, endpoint) in rows.iter().zip(list(objective, "endpoints")) {
                self.site.assert_links(row["Level"], text(&endpoint["id"]));
                assert_starts_alike(cell(row, "Endpoint"), endpoint);
            }
        }
    }

    fn check_schedule(&self) {
        let page = self.site.page("/studies/s/schedule");
        let (instances, activities) = (self.all("instances"), self.all("activities"));
        let mut marked = Vec::new();
        for (heading, tables) in page.sections() {
            if heading.text == "At no visit" {
                continue;
            }
            let headings = tables[0].all("thead")[0].all("tr").pop().unwrap();
            let visits = headings.children[1..].iter();
            let visits = Vec::from_iter(visits.map(|visit| self.linked(visit, &instances)));
            for row in tables[0].all("tbody")[0].all("tr") {
                // A reference that names no activity has a row too.
                if row.link().text.ends_with("(missing)") {
                    continue;
                }
                let activity = self.linked(row, &activities);
                assert_eq!(row.link().text, called(activity));
                self.check_activity(row.link().address(), activity);
                for (cell, visit) in row.children[1..].iter().zip(&visits) {
                    if cell.text.starts_with('●') {
                        marked.push([text(&visit["id"]), text(&activity["id"])]);
                    }
                }
            }
        }
        let mut planned = std::collections::BTreeSet::new();
        for instance in instances {
            for id in list(instance, "activityIds") {
                if activities.iter().any(|activity| activity["id"] == *id) {
                    planned.insert([text(&instance["id"]), text(id)]);
                }
            }
        }
        assert_eq!(sorted(marked), Vec::from_iter(planned));
    }

    fn check_activity(&self, address: &str, activity: &Value) {
        let page = self.site.page(address);
        self.site
            .assert_links(page.all("h2")[0], text(&activity["id"]));
        for id in list(activity, "biomedicalConceptIds") {
            let Some(concept) = self.with_id("biomedicalConcepts", id) else {
                continue;
            };
            let is_its = |one: &Element| {
                one.tag == "h3" && self.site.values(one.link()).iter().any(|value| id == value)
            };
            let place = page.children.iter().position(is_its).unwrap();
            let rows = page.children[place + 1].rows();
            let shown = rows.iter().map(|row| &*row["Property"].link().text);
            let properties = list(concept, "properties").iter();
            assert_eq!(
                sorted(shown),
                sorted(properties.map(|one| text(&one["name"])))
            );
        }
    }
}

/// The shown text has the words of a template, up to its first reference to another value.
#[track_caller]
fn assert_starts_alike(shown: &str, template: &Value) {
    let start = text(&template["text"]).split("<usdm:").next().unwrap();
    let start = String::from_iter(letters(start).chars().take(20));
    assert!(letters(shown).contains(&start), "{shown}: {start}");
}

fn check_protocol(file: &Path) {
    let protocol = Protocol {
        source: read_json(file),
        site: Site::of_file(file),
    };
    protocol.check_summary();
    protocol.check_eligibility();
    protocol.check_objectives();
    protocol.check_schedule();
}

#[test]
fn a_protocols_pages_have_its_arms_criteria_objectives_and_schedule() {
    check_protocol(Path::new(PROTOCOL));
}

#[test]
#[ignore = "needs the corpus"]
fn the_pages_of_real_protocols_have_what_their_files_have() {
    for file in [
        "usdm-3/pilot.json",
        "usdm-4/pilot.json",
        "usdm-4/wilsons.json",
    ] {
        check_protocol(&shared("corpus").join(file));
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
