//! Datasets and value lists, with their uses of items.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Writer, listed, objects, translated};
use crate::enrich::odm::items::uses;
use crate::enrich::odm::value_lists::names_values;
use crate::model::{Node, reach};
use crate::rdf::tg;
use crate::read::odm::attributes;
use crate::read::odm::attributes::yes_or_no;
use crate::syntax::Element;

/// The short names by which ADaM's classes are often given.
const CLASSES: [(&str, &str); 3] = [
    ("ADSL", "SUBJECT LEVEL ANALYSIS DATASET"),
    ("BDS", "BASIC DATA STRUCTURE"),
    ("OCCDS", "OCCURRENCE DATA STRUCTURE"),
];
/// A dataset whose keys are among these has one record for each subject.
const SUBJECT_KEYS: [&str; 3] = ["STUDYID", "USUBJID", "SUBJID"];

fn has_type(group: Node<'_>, kind: &str) -> bool {
    group.text("type") == Some(kind)
}

impl<'a> Writer<'a, '_> {
    /// Has each dataset and each value list written, at any depth.
    pub(super) fn groups(&mut self) {
        let all = reach(objects(self.version, "itemGroups"), |group| {
            objects(group, "slices")
        });
        let mut specialized = IndexMap::new();
        for group in all {
            if has_type(group, "DatasetSpecialization") {
                self.specialization(group, &mut specialized);
            } else if has_type(group, "ValueList") {
                let oid = self.reference(group).unwrap_or_default();
                // A source in XML has a ValueListRef on each variable that has the list.
                if let Some(name) = group.ours(tg::VARIABLE).next()
                    && group.first("xml").is_none()
                {
                    for variable in variables_named(group, name.as_str()) {
                        self.list_of
                            .entry(variable.id)
                            .or_insert_with(|| oid.clone());
                    }
                }
            } else if group.first("items").is_some() || group.first("slices").is_none() {
                self.reference(group);
            }
        }
        for (variable, (wanted, references)) in specialized {
            if self.list_of.contains_key(&variable) {
                self.account.note_on("a variable has one value list, so its specializations are in a list that no variable has", &wanted);
            }
            let oid = self.taken.fresh(&wanted, '.');
            self.list_of.entry(variable).or_insert_with(|| oid.clone());
            self.definitions.push(
                Element::new("def:ValueListDef")
                    .with("OID", Some(oid))
                    .with_children(references),
            );
        }
    }

    /// Each item of a specialization goes to the value list of the variable that has its name.
    fn specialization(
        &mut self,
        group: Node<'a>,
        lists: &mut IndexMap<crate::rdf::TermId, (String, Vec<Element>)>,
    ) {
        for item in listed(group, "items") {
            for variable in variables_named(group, item.text_or_empty("name")) {
                self.account.carry(group);
                let reference = self.item_ref(item, None, Some(group));
                let oid = format!(
                    "VL.{}",
                    variable.text_or_empty("OID").trim_start_matches("IT.")
                );
                lists
                    .entry(variable.id)
                    .or_insert((oid, Vec::new()))
                    .1
                    .extend(reference);
            }
        }
    }

    pub(super) fn group(&mut self, group: Node<'a>) -> Element {
        let is_list = has_type(group, "ValueList");
        let mut tag = self.definition(
            if is_list {
                "def:ValueListDef"
            } else {
                "ItemGroupDef"
            },
            group,
        );
        tag.add(translated(group, &["label", "description"]));
        let elements = FxHashMap::from_iter(
            uses(group)
                .into_iter()
                .map(|(item, element)| (item.id, element)),
        );
        let keys = listed(group, "keySequence");
        for (item, number) in listed(group, "items").into_iter().zip(1_usize..) {
            let element = elements.get(&item.id).copied().flatten();
            let Some(mut reference) = self.item_ref(item, element, is_list.then_some(group)) else {
                continue;
            };
            let is_item = |key: &Node<'_>| *key == item;
            reference.set(
                "KeySequence",
                keys.iter()
                    .position(is_item)
                    .map(|place| (place + 1).to_string()),
            );
            if group.first("xml").is_none() {
                reference.set("OrderNumber", Some(number.to_string()));
            }
            tag.children.push(reference);
        }
        for key in keys.iter().filter(|key| !elements.contains_key(&key.id)) {
            self.account.note_on(
                "a key that is no variable of its dataset gets no KeySequence",
                &key.called(),
            );
        }
        if is_list {
            return self.with_rest(tag, group);
        }
        self.attributes(&mut tag, group, attributes::ITEM_GROUP_DEF);
        self.aliases(&mut tag, group);
        let class = group
            .first("observationClass")
            .map(|class| self.class("def:Class", class));
        let mut tag = self.with_rest(tag.with_children(class), group);
        // Before Define-XML 2.1, the file's one standard is that of each dataset.
        let guides = Vec::from_iter(
            self.version
                .all("standards")
                .filter(|standard| standard.text("type") != Some("CT")),
        );
        if let ([only], None) = (&guides[..], tag.value("def:IsNonStandard")) {
            tag.set("def:StandardOID", self.reference(*only));
        }
        let is_subject_level = !keys.is_empty()
            && keys
                .iter()
                .all(|key| SUBJECT_KEYS.contains(&key.text_or_empty("name")));
        if is_subject_level || tag.value("IsReferenceData") == Some("Yes") {
            let source = "No, for reference data or for keys that name only the subject";
            self.require_as(&mut tag, "Repeating", "No", source);
        }
        self.require(&mut tag, "Repeating", "Yes");
        self.require(&mut tag, "def:Structure", "");
        tag
    }

    fn class(&mut self, name: &'static str, class: Node<'a>) -> Element {
        self.account.carry(class);
        let written = if class.is_literal() {
            Some(class.as_str())
        } else {
            class.text("name")
        };
        let capitals = written.map(str::to_uppercase);
        let spaced = capitals.as_ref().map(|name| name.replace(['-', '_'], " "));
        let long = CLASSES
            .iter()
            .find(|(short, _)| Some(*short) == capitals.as_deref())
            .map(|(_, long)| *long);
        let mut tag = Element::new(name).with("ParentClass", class.text("parentClass"));
        self.set_allowed(
            &mut tag,
            "Name",
            &[capitals.as_deref(), spaced.as_deref(), long, written],
        );
        if let Some(written) = written.filter(|written| tag.value("Name") != Some(written)) {
            self.account.note_on(
                &format!("the Name of {name} is spelled as the schema has it"),
                written,
            );
        }
        for subclass in listed(class, "subClasses") {
            if name == "def:Class" {
                tag.add([self.class("def:SubClass", subclass)]);
            }
        }
        tag
    }

    /// `element` is what the source's ItemRef had beyond the model, and `list` is the value list, if any.
    fn item_ref(
        &mut self,
        item: Node<'a>,
        element: Option<Node<'a>>,
        list: Option<Node<'a>>,
    ) -> Option<Element> {
        let mut tag = Element::new("ItemRef").with("ItemOID", Some(self.reference(item)?));
        tag.set("Mandatory", item.text("mandatory").map(yes_or_no));
        self.attributes(&mut tag, item, attributes::ITEM_REF);
        if self.single_uses.contains_key(&item.id) {
            self.carry_copy(item);
        }
        let mut clauses = self.where_clause_refs(item, list);
        if let Some(variable) = list.and_then(|list| list.first("wasDerivedFrom"))
            && clauses.is_empty()
            && names_values(self.version, variable.text_or_empty("name"))
        {
            clauses.extend(self.equals_own_name(item, variable));
        }
        if list.is_some() && clauses.is_empty() {
            self.account.note_on(
                "the source gives no def:WhereClauseRef for an item of a value list",
                tag.value("ItemOID").unwrap_or_default(),
            );
        }
        tag.add(clauses);
        if let Some(element) = element {
            self.copy(&mut tag, element, 0);
        }
        self.require(&mut tag, "Mandatory", "No");
        Some(tag)
    }

    /// The reader copies a shared ItemDef for each use. The copy is carried by the one ItemDef.
    fn carry_copy(&mut self, copy: Node<'a>) {
        self.account.carry(copy).mark_read("name|description|label|dataType|length|significantDigits|displayFormat|codeList|comments|wasDerivedFrom");
        for part in copy.at("origin|coding") {
            self.account
                .carry(part)
                .mark_read("type|source|documents|code|codeSystem");
        }
    }
}

/// The variables of this name in the datasets that a value list or a specialization belongs to.
fn variables_named<'a>(slice: Node<'a>, name: &str) -> Vec<Node<'a>> {
    let variables = slice
        .ours(tg::SLICE_OF)
        .flat_map(|dataset| dataset.all("items"));
    variables
        .filter(|variable| variable.text("name") == Some(name))
        .collect()
}
