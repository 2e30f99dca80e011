//! Which elements of Define-XML make the rows of each sheet.

use rustc_hash::FxHashMap;

use super::table::{Table, pages};
use crate::read::workbook::conditions::Check;
use crate::read::workbook::sheets::{CRF_IDS, DOCUMENT_ID, Sheet, is_annotated_crf};
use crate::read::workbook::{conditions, sheets};
use crate::syntax::tags::Tag;

struct Definition<'a> {
    version: &'a Tag,
    by_oid: FxHashMap<&'a str, &'a Tag>,
    /// The names of the datasets that have each item.
    homes: FxHashMap<&'a str, Vec<&'a str>>,
    crf: Option<(&'a str, &'a str)>,
}

fn name(tag: &Tag) -> &str {
    tag.get("Name").unwrap_or_default()
}

/// The sheets of the newer layout, in their order.
pub(super) fn tables(root: &Tag) -> Vec<Table<'_>> {
    let study = root.child("Study");
    let Some((names, version)) = study.and_then(|study| {
        study
            .child("GlobalVariables")
            .zip(study.child("MetaDataVersion"))
    }) else {
        return Vec::new();
    };
    let definition = Definition::new(version);
    let plain = |sheet, element, is_wanted: fn(&Tag) -> bool| {
        let mut table = definition.table(sheet);
        version
            .each(element)
            .filter(|tag| is_wanted(tag))
            .for_each(|tag| table.push(&[tag], &[]));
        table
    };
    let [datasets, variables, values] = definition.datasets();
    let [displays, results] = definition.analyses();
    vec![
        definition.study(names),
        datasets,
        variables,
        values,
        definition.code_lists(),
        plain(&sheets::DICTIONARIES, "CodeList", |list| {
            list.child("ExternalCodeList").is_some()
        }),
        plain(&sheets::METHODS, "MethodDef", |_| true),
        plain(&sheets::COMMENTS, "def:CommentDef", |_| true),
        plain(&sheets::DOCUMENTS, "def:leaf", |_| true),
        displays,
        results,
    ]
}

impl<'a> Definition<'a> {
    fn new(version: &'a Tag) -> Self {
        let standards = version.each("def:Standards").flat_map(|all| &all.children);
        let by_oid = version
            .children
            .iter()
            .chain(standards)
            .filter_map(|tag| Some((tag.get("OID")?, tag)))
            .collect();
        let mut homes = FxHashMap::<_, Vec<_>>::default();
        for dataset in version.each("ItemGroupDef") {
            let items = dataset
                .each("ItemRef")
                .filter_map(|reference| reference.get("ItemOID"));
            items.for_each(|item| homes.entry(item).or_default().push(name(dataset)));
        }
        let is_known = |leaf: &&Tag| {
            is_annotated_crf(
                DOCUMENT_ID.id(leaf.get("ID").unwrap_or_default()),
                leaf.get("xlink:href").unwrap_or_default(),
            )
        };
        let known = version
            .each("def:leaf")
            .find(is_known)
            .and_then(|leaf| leaf.get("ID"));
        let stated = version
            .child("def:AnnotatedCRF")
            .and_then(|forms| forms.children.first()?.get("leafID"));
        let crf = stated.or(known).map(|id| {
            (
                id,
                if known == Some(id) {
                    DOCUMENT_ID.id(id)
                } else {
                    CRF_IDS[0]
                },
            )
        });
        Self {
            version,
            by_oid,
            homes,
            crf,
        }
    }

    fn table(&self, sheet: &'static Sheet) -> Table<'a> {
        Table::new(sheet, self.crf)
    }

    fn target(&self, reference: &Tag, attribute: &str) -> Option<&'a Tag> {
        self.by_oid.get(reference.get(attribute)?).copied()
    }

    fn study(&self, names: &Tag) -> Table<'a> {
        let mut rows = Vec::from_iter(
            names
                .children
                .iter()
                .map(|name| (name.name, Some(name.text.as_str()))),
        );
        let mut standards = self
            .version
            .each("def:Standards")
            .flat_map(|all| &all.children);
        let guide = standards.find(|standard| standard.get("Type") == Some("IG"));
        rows.extend([
            ("StandardName", guide.map(name)),
            (
                "StandardVersion",
                guide.and_then(|guide| guide.get("Version")),
            ),
        ]);
        let described = ["ItemGroupDef", "ItemDef"]
            .into_iter()
            .flat_map(|element| self.version.each(element));
        let language = described
            .filter_map(|tag| tag.child("Description")?.children.first())
            .next();
        rows.push(("Language", language.and_then(|text| text.get("xml:lang"))));
        // A value of a hidden column must not become a row that shows.
        let mut hidden = Tag {
            hidden_columns: self.version.hidden_columns.clone(),
            ..Tag::new("hidden")
        };
        let mut extra = indexmap::IndexMap::<_, Vec<_>>::new();
        for (name, value) in &self.version.extra_columns {
            extra.entry(name).or_default().push(value.as_str());
        }
        let extra = Vec::from_iter(
            extra
                .into_iter()
                .map(|(name, values)| (name, values.join("\n"))),
        );
        for (name, value) in &extra {
            if hidden.hidden_columns.contains(name) {
                hidden.extra_columns.push(((*name).clone(), value.clone()));
            } else {
                rows.push((name, Some(value)));
            }
        }
        let mut table = self.table(&sheets::STUDY);
        for (attribute, value) in rows {
            table.push(
                &[&std::mem::take(&mut hidden)],
                &[
                    ("Attribute", attribute.to_owned()),
                    ("Value", value.unwrap_or_default().to_owned()),
                ],
            );
        }
        table
    }

    /// The standard of a dataset or a code list, as the value of an attribute and the version.
    fn standard(&self, owner: &Tag, attribute: &str) -> String {
        let standard = self.target(owner, "def:StandardOID");
        let words = standard
            .into_iter()
            .flat_map(|standard| [standard.get(attribute), standard.get("Version")]);
        Vec::from_iter(words.flatten()).join(" ")
    }

    /// The sheets of datasets, of variables and of value-level metadata.
    fn datasets(&self) -> [Table<'a>; 3] {
        let [mut datasets, mut variables, mut values] =
            [&sheets::DATASETS, &sheets::VARIABLES, &sheets::VALUE_LEVEL]
                .map(|sheet| self.table(sheet));
        let uses = |group: &'a Tag| {
            group
                .each("ItemRef")
                .filter_map(|reference| Some((reference, self.target(reference, "ItemOID")?)))
        };
        for dataset in self.version.each("ItemGroupDef") {
            let mut keys = Vec::new();
            for (reference, item) in uses(dataset) {
                keys.extend(
                    reference
                        .get("KeySequence")
                        .map(|number| (number.trim().parse::<i64>().ok(), name(item))),
                );
                let place = [
                    ("Dataset", name(dataset).to_owned()),
                    ("Variable", name(item).to_owned()),
                ];
                variables.push(&[item, reference], &place);
                let list = item
                    .child("def:ValueListRef")
                    .and_then(|list| self.target(list, "ValueListOID"));
                for (reference, value) in list.into_iter().flat_map(uses) {
                    let condition = ("Where Clause", self.condition(reference, name(dataset)));
                    values.push(&[value, reference], &[&place[..], &[condition]].concat());
                }
            }
            keys.sort_by_key(|(number, _)| *number);
            let keys = Vec::from_iter(keys.into_iter().map(|(_, name)| name)).join(", ");
            datasets.push(
                &[dataset],
                &[
                    ("Key Variables", keys),
                    ("Standard", self.standard(dataset, "Name")),
                ],
            );
        }
        [datasets, variables, values]
    }

    /// An item's name, with its dataset's unless the item is in this dataset.
    fn variable(&self, oid: &str, dataset: &str) -> String {
        let own = self
            .by_oid
            .get(oid)
            .map_or(oid.trim_start_matches("IT."), |item| name(item));
        match self.homes.get(oid).map(Vec::as_slice) {
            Some(homes @ [first, ..]) if !homes.contains(&dataset) => format!("{first}.{own}"),
            _ => own.to_owned(),
        }
    }

    /// The where clauses of an ItemRef or of an analysis's dataset, as one text.
    fn condition(&self, owner: &Tag, dataset: &str) -> String {
        let check = |check: &Tag| Check {
            variable: self.variable(check.get("def:ItemOID").unwrap_or_default(), dataset),
            comparator: check.get("Comparator").unwrap_or_default().to_owned(),
            values: check
                .each("CheckValue")
                .map(|value| value.text.clone())
                .collect(),
        };
        let clauses = owner
            .each("def:WhereClauseRef")
            .filter_map(|reference| self.target(reference, "WhereClauseOID"));
        conditions::written(&Vec::from_iter(
            clauses.map(|clause| clause.each("RangeCheck").map(check).collect()),
        ))
    }

    fn code_lists(&self) -> Table<'a> {
        let mut table = self.table(&sheets::CODE_LISTS);
        for list in self
            .version
            .each("CodeList")
            .filter(|list| list.child("ExternalCodeList").is_none())
        {
            let terminology = [("Terminology", self.standard(list, "PublishingSet"))];
            let terms =
                Vec::from_iter(list.each("CodeListItem").chain(list.each("EnumeratedItem")));
            terms
                .iter()
                .for_each(|term| table.push(&[list, term], &terminology));
            if terms.is_empty() {
                table.push(&[list], &terminology);
            }
        }
        table
    }

    /// The sheets of displays and of results.
    fn analyses(&self) -> [Table<'a>; 2] {
        let [mut displays, mut results] =
            [&sheets::DISPLAYS, &sheets::RESULTS].map(|sheet| self.table(sheet));
        for display in self
            .version
            .each("arm:AnalysisResultDisplays")
            .flat_map(|all| &all.children)
        {
            displays.push(&[display], &[]);
            let id_alone = Tag::new(display.name).with("OID", display.get("OID"));
            for result in display.each("arm:AnalysisResult") {
                let (mut variables, mut criteria) = (Vec::new(), Vec::new());
                for used in result
                    .each("arm:AnalysisDatasets")
                    .flat_map(|all| &all.children)
                {
                    let dataset = self
                        .target(used, "ItemGroupOID")
                        .map(name)
                        .or(used.get("ItemGroupOID"))
                        .unwrap_or_default();
                    criteria.push(format!("{dataset}[{}]", self.condition(used, dataset)));
                    for oid in used
                        .each("arm:AnalysisVariable")
                        .filter_map(|variable| variable.get("ItemOID"))
                    {
                        let variable = self.variable(oid, dataset);
                        variables.push(if variable.contains('.') {
                            variable
                        } else {
                            format!("{dataset}.{variable}")
                        });
                    }
                }
                let references = result
                    .each("arm:Documentation")
                    .flat_map(|documentation| documentation.each("def:DocumentRef"));
                let documents = references.map(|reference| {
                    let id = results.document_id(reference.get("leafID").unwrap_or_default());
                    format!("{id}({})", pages(reference)).replace("()", "")
                });
                let documents = Vec::from_iter(documents).join(", ");
                let special = [
                    ("Variables", variables.join(", ")),
                    ("Selection Criteria", criteria.join(" ")),
                    ("Documentation Refs", documents),
                ];
                results.push(&[&id_alone, result], &special);
            }
        }
        [displays, results]
    }
}
