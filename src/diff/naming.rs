//! Nodes and values in the words by which a person knows them.

use super::tree::{NodeId, Tree, Value};
use crate::base::{joined, on_one_line, shortened};

/// More than any class has. A title is made for each change, so it must not go through thousands of
/// unknown keys.
const MOST_ATTRIBUTES: usize = 100;

const LONGEST_NAME: usize = 80;
/// How many links are followed to put a nameless thing in words, or to find what uses it.
const STEPS: usize = 4;
const REFERRERS_TRIED: usize = 6;

/// Classes that hold a whole study, and so say nothing of where a change is.
const CONTAINERS: [&str; 3] = ["Study", "StudyVersion", "MetaDataVersion"];
/// Classes whose objects are defined apart from the variables that use them. A person knows such an
/// object by those variables.
pub(super) const KNOWN_BY_USE: [&str; 6] = [
    "Method",
    "Comment",
    "WhereClause",
    "Condition",
    "DocumentReference",
    "Item",
];

/// A class or a type of group in the words of the field, where those are not its name.
fn everyday_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "Encounter" | "StudyEventDef" => "visit",
        "EligibilityCriterion" | "EligibilityCriterionItem" => "criterion",
        "Item" => "variable",
        "ItemRef" => "use of the variable",
        "ItemGroup" => "dataset",
        "CodeListItem" => "term",
        "StudyArm" => "arm",
        "StudyEpoch" => "epoch",
        "DocumentReference" => "document",
        "PDFPageRef" => "page reference",
        "Form" => "form",
        "Section" => "section",
        "ValueList" => "value list",
        "UsdmDocument" | "Odm2Document" => "file",
        _ => return None,
    })
}

/// `BiomedicalConcept` is a biomedical concept, and `AnnotatedCRF` an annotated CRF.
fn in_words(class: &str) -> String {
    let letters: Vec<char> = class.chars().collect();
    let mut words = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let starts_word = letter.is_uppercase()
            && letters
                .get(index + 1)
                .is_some_and(|next| next.is_lowercase());
        let follows_word = index > 0 && letters[index - 1].is_lowercase();
        if index > 0 && (starts_word || letter.is_uppercase() && follows_word) {
            words.push(' ');
        }
        if starts_word {
            words.extend(letter.to_lowercase())
        } else {
            words.push(*letter)
        }
    }
    words
}

impl Tree {
    /// What kind of thing a node is: `visit`, `variable`, `value list`.
    pub(super) fn kind(&self, node: NodeId) -> String {
        let class = self[node].class.as_str();
        let group_type = self[node].text("type").and_then(everyday_name);
        match (class, group_type) {
            ("", _) => "element".to_owned(),
            ("ItemGroup", Some(words)) => words.to_owned(),
            _ => everyday_name(class).map_or_else(|| in_words(class), str::to_owned),
        }
    }

    /// A node's name, with its label if the label says more, and the condition under which the node
    /// applies.
    pub(super) fn title(&self, node: NodeId) -> String {
        let title = self.title_within(node, STEPS);
        let conditions = self.titles(node, "applicableWhen", " or ", STEPS);
        if conditions.is_empty() || self[node].class == "Analysis" {
            title
        } else {
            format!("{title} where {conditions}")
        }
    }

    fn title_within(&self, index: NodeId, steps: usize) -> String {
        let node = &self[index];
        let label = node
            .text("label")
            .filter(|label| Some(*label) != node.name());
        // A comment has no name but its text, whose first words are enough.
        let longest = if node.class == "Comment" {
            LONGEST_NAME / 2
        } else {
            LONGEST_NAME
        };
        let short = |text| on_one_line(&shortened(text, longest));
        let is_condition = ["WhereClause", "RangeCheck"].contains(&node.class.as_str())
            || !node.values("rangeChecks").is_empty() && node.class == "Condition";
        match (node.name(), label) {
            _ if is_condition && let Some(words) = self.condition(index, steps) => words,
            (Some(name), Some(label)) => format!("{} ({})", short(name), short(label)),
            (Some(name), None) | (None, Some(name)) => short(name),
            // A node without a name is called after what it links to, or else after its type.
            (None, None) => {
                let mut linked = Vec::new();
                for values in node.attributes.values().take(MOST_ATTRIBUTES) {
                    if let [Value::Link(target)] = values[..] {
                        linked.extend(self[target].name().map(short));
                    }
                }
                let linked = linked.join(" / ");
                match node.text("type").or(node.text("context")) {
                    Some(kind) if linked.is_empty() => short(kind),
                    _ => linked,
                }
            }
        }
    }

    fn titles(&self, owner: NodeId, key: &str, between: &str, steps: usize) -> String {
        if steps == 0 {
            return String::new();
        }
        let nodes = self[owner]
            .values(key)
            .iter()
            .filter_map(Value::node)
            .take(8);
        joined(
            nodes.map(|node| self.title_within(node, steps - 1)),
            between,
        )
    }

    /// `PARAM IN (Weight, Height) and AVISIT EQ Baseline`.
    fn condition(&self, index: NodeId, steps: usize) -> Option<String> {
        let node = &self[index];
        let values: Vec<_> = node
            .values("checkValues")
            .iter()
            .filter_map(Value::written)
            .take(20)
            .collect();
        let values = if values.len() > 1 {
            format!("({})", values.join(", "))
        } else {
            values.concat()
        };
        let item = node
            .values("item")
            .first()
            .and_then(|item| item.written().or_else(|| self[item.node()?].name()));
        let check = [
            item.unwrap_or_default(),
            node.text("comparator").unwrap_or_default(),
            &values,
        ]
        .join(" ");
        let mut parts = vec![
            self.titles(index, "conditions", " and ", steps),
            self.titles(index, "rangeChecks", " and ", steps),
            check.trim().to_owned(),
        ];
        parts.retain(|part| !part.is_empty());
        (!parts.is_empty()).then(|| shortened(&parts.join(" and "), 2 * LONGEST_NAME))
    }

    /// The node and its ancestors, without those that hold the whole study.
    fn owners(&self, node: Option<NodeId>) -> Vec<NodeId> {
        let is_container = |node: NodeId| {
            let class = self[node].class.as_str();
            node == 0
                || CONTAINERS.contains(&class)
                || class.ends_with("StudyDesign") && self[node].is_alone
        };
        let lineage = node.into_iter().flat_map(|node| self.lineage(node));
        lineage.filter(|node| !is_container(*node)).collect()
    }

    /// The things that a node is a part of, starting from its `owner`: "in" `AGE in ADSL`. For a definition
    /// that stands apart, the things that use the definition: "for" `AGE in ADSL`.
    pub(super) fn whereabouts(
        &self,
        node: NodeId,
        owner: Option<NodeId>,
    ) -> (&'static str, Option<String>) {
        let owners = self.owners(owner);
        let titles = self.path(&owners);
        match self.users(*owners.last().unwrap_or(&node)) {
            None if titles.is_empty() => ("in", None),
            None => ("in", Some(titles)),
            users if titles.is_empty() => ("for", users),
            Some(users) => ("in", Some(format!("{titles} for {users}"))),
        }
    }

    /// `AGE in ADSL`. Of the nameless, only the outermost is mentioned, by its kind if there is
    /// nothing else.
    fn path(&self, nodes: &[NodeId]) -> String {
        let mut titles = Vec::new();
        for node in nodes {
            let is_outermost = Some(node) == nodes.last();
            let is_linked = || {
                self[*node]
                    .all_values()
                    .any(|(_, value)| matches!(value, Value::Link(_)))
            };
            if self[*node].name().is_none() && !is_outermost && !is_linked() {
                continue;
            }
            let title = self.title(*node);
            if !title.is_empty() {
                titles.push(title);
            } else if is_outermost && titles.is_empty() {
                titles.push(self.kind(*node));
            }
        }
        // A value list goes by its variable's name, which its items mostly have too.
        titles.dedup_by(|outer, inner| {
            inner
                .strip_prefix(outer.as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
        });
        titles.join(" in ")
    }

    fn is_known_by_use(&self, node: NodeId) -> bool {
        KNOWN_BY_USE.contains(&self[node].class.as_str()) || self[node].class == "CodeList"
    }

    /// What uses a definition, if that is how a person knows the definition.
    fn users(&self, definition: NodeId) -> Option<String> {
        if !self.is_known_by_use(definition) {
            return None;
        }
        let (node, first) = (&self[definition], self.user(definition, STEPS)?);
        // The code list Sex needs no "for SEX".
        let name = node.name().unwrap_or_default().to_lowercase();
        if node.class == "CodeList" && first.to_lowercase().split(' ').next() == Some(&name) {
            return None;
        }
        let mut referrers = node
            .referrers
            .iter()
            .filter(|referrer| **referrer != definition);
        Some(if referrers.nth(1).is_some() {
            first + " and others"
        } else {
            first
        })
    }

    /// The first variable, dataset or the like that uses a definition, directly or through other
    /// definitions.
    fn user(&self, definition: NodeId, steps: usize) -> Option<String> {
        if steps == 0 {
            return None;
        }
        let mut definitions = Vec::new();
        for &referrer in self[definition].referrers.iter().take(REFERRERS_TRIED) {
            let mut owners = self.owners(Some(referrer));
            let Some(&outermost) = owners.last().filter(|node| **node != definition) else {
                continue;
            };
            if !self.is_known_by_use(outermost) {
                // A reference to pages of a document repeats the document's name.
                owners.retain(|node| {
                    self[*node].class != self[definition].class || self[*node].class == "Item"
                });
                return Some(self.path(&owners));
            }
            definitions.push(outermost);
        }
        definitions
            .into_iter()
            .find_map(|other| self.user(other, steps - 1))
    }

    /// A value in words.
    pub(super) fn show(&self, value: &Value) -> String {
        let Some(index) = value.node() else {
            return value.written().unwrap_or_default().to_owned();
        };
        let node = &self[index];
        let words = |keys: &[&str], between| {
            let parts = keys.iter().filter_map(|key| node.values(key).first());
            joined(parts.map(|part| self.show(part)), between)
        };
        match (node.class.as_str(), node.text("code"), node.text("decode")) {
            ("Code" | "Coding", Some(code), Some(decode)) => format!("{decode} ({code})"),
            ("Code" | "Coding", Some(code), _) => code.to_owned(),
            ("AliasCode" | "Quantity", ..) if node.is_value => {
                words(&["standardCode", "value", "unit"], " ")
            }
            ("Range", ..) if node.is_value => {
                let range = words(&["minValue", "maxValue"], " to ");
                format!("{range} {}", words(&["unit"], ""))
                    .trim_end()
                    .to_owned()
            }
            _ => match self.title(index) {
                title if title.is_empty() => node.id.clone().unwrap_or_default(),
                title => title,
            },
        }
    }

    /// The target of a reference, shown with the target's place and id, so that a reader can tell
    /// apart nodes of the same name.
    pub(super) fn show_fully(&self, node: NodeId) -> String {
        let mut words = self.show(&Value::Link(node));
        let owners = self.path(&self.owners(self[node].parent));
        if !owners.is_empty() {
            words += &format!(" in {owners}");
        }
        if let Some(id) = &self[node].id {
            words += &format!(" [{id}]");
        }
        words
    }

    /// Each text in a code or a quantity, with its path: `unit.standardCode.decode`.
    pub(super) fn fields(&self, value: &Value) -> Vec<(String, &str)> {
        let mut fields = Vec::new();
        let Value::Child(node) = *value else {
            return fields;
        };
        for (key, part) in self[node].all_values() {
            fields.extend(part.written().map(|text| (key.to_owned(), text)));
            for (path, text) in self.fields(part) {
                fields.push((format!("{key}.{path}"), text));
            }
        }
        fields.sort_by(|(a, _), (b, _)| a.cmp(b));
        fields
    }
}
