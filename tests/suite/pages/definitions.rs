//! The pages of a data definition and of a casebook, against the source file.

use super::*;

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
