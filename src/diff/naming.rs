//! Nodes and values in the words by which a person knows them.

use super::comparison::{CONTAINERS, KNOWN_BY_USE, WORDS, class, slot};
use super::tree::{NodeId, Tree, Value};
use crate::base::wording::shortened;

/// More than any class has. A title is made for each change, so it must not go through thousands of
/// unknown keys.
const MOST_ATTRIBUTES: usize = 100;

const LONGEST_NAME: usize = 80;
/// How many links are followed to put a nameless thing in words, or to find what uses it.
const STEPS: usize = 4;
const REFERRERS_TRIED: usize = 6;

/// Where a thing is: `in` `AGE in ADSL`, or for a method `for` `AGE in ADSL`.
pub(super) struct Whereabouts {
    pub(super) preposition: &'static str,
    pub(super) words: String,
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
        words.extend(
            (index > 0 && (starts_word || letter.is_uppercase() && follows_word)).then_some(' '),
        );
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
        let known = |name: &str| {
            WORDS
                .iter()
                .find(|(known, _)| *known == name)
                .map(|(_, words)| (*words).to_owned())
        };
        let group_type = self[node]
            .text("type")
            .filter(|_| class == class::ITEM_GROUP)
            .and_then(known);
        group_type.or_else(|| known(class)).unwrap_or_else(|| {
            if class.is_empty() {
                "element".to_owned()
            } else {
                in_words(class)
            }
        })
    }

    /// A node's name, with its label if the label says more, and the condition under which the node
    /// applies.
    pub(super) fn title(&self, node: NodeId) -> String {
        let title = self.title_within(node, STEPS);
        let conditions = self.titles(node, slot::APPLICABLE_WHEN, " or ", STEPS);
        if conditions.is_empty() || self[node].class == class::ANALYSIS {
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
        let longest = if node.class == class::COMMENT {
            LONGEST_NAME / 2
        } else {
            LONGEST_NAME
        };
        let short = |text| {
            shortened(text, longest)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        };
        let is_condition = [class::WHERE_CLAUSE, class::RANGE_CHECK].contains(&node.class.as_str())
            || !node.values(slot::RANGE_CHECKS).is_empty() && node.class == class::CONDITION;
        match (node.name(), label) {
            _ if is_condition && let Some(words) = self.condition(index, steps) => words,
            (Some(name), Some(label)) => format!("{} ({})", short(name), short(label)),
            (Some(name), None) | (None, Some(name)) => short(name),
            // A node without a name is called after what it links to, or else after its type.
            (None, None) => {
                let linked =
                    node.attributes.values().take(MOST_ATTRIBUTES).filter_map(
                        |values| match values[..] {
                            [Value::Link(target)] => self[target].name().map(short),
                            _ => None,
                        },
                    );
                let linked = linked.collect::<Vec<_>>().join(" / ");
                if linked.is_empty() {
                    node.text("type")
                        .or(node.text("context"))
                        .map(short)
                        .unwrap_or_default()
                } else {
                    linked
                }
            }
        }
    }

    fn titles(&self, owner: NodeId, key: &str, between: &str, steps: usize) -> String {
        let nodes = self[owner]
            .values(key)
            .iter()
            .filter_map(Value::node)
            .filter(|_| steps > 0)
            .take(8);
        nodes
            .map(|node| self.title_within(node, steps - 1))
            .collect::<Vec<_>>()
            .join(between)
    }

    /// `PARAM IN (Weight, Height) and AVISIT EQ Baseline`.
    fn condition(&self, index: NodeId, steps: usize) -> Option<String> {
        let node = &self[index];
        let values: Vec<_> = node
            .values(slot::CHECK_VALUES)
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
            node.text(slot::COMPARATOR).unwrap_or_default(),
            &values,
        ]
        .join(" ");
        let inner = [slot::CONDITIONS, slot::RANGE_CHECKS]
            .map(|key| self.titles(index, key, " and ", steps));
        let parts: Vec<_> = inner
            .iter()
            .map(String::as_str)
            .chain([check.trim()])
            .filter(|part| !part.is_empty())
            .collect();
        (!parts.is_empty()).then(|| shortened(&parts.join(" and "), 2 * LONGEST_NAME))
    }

    fn is_container(&self, node: NodeId) -> bool {
        let class = self[node].class.as_str();
        node == 0
            || CONTAINERS.contains(&class)
            || class.ends_with("StudyDesign") && self[node].is_alone
    }

    /// The things that a node is a part of, starting from its `owner`. For a definition that stands
    /// apart, the things that use the definition.
    pub(super) fn whereabouts(&self, node: NodeId, owner: Option<NodeId>) -> Option<Whereabouts> {
        let owners = || {
            owner
                .into_iter()
                .flat_map(|owner| self.lineage(owner))
                .filter(|owner| !self.is_container(*owner))
        };
        let outermost = owners().last().unwrap_or(node);
        let titles = self.path(owners());
        let users = self
            .is_known_by_use(outermost)
            .then(|| self.user(outermost, STEPS))
            .flatten();
        // The code list Sex needs no "for SEX".
        let name = self[outermost].name().unwrap_or_default().to_lowercase();
        let users = users.filter(|user| {
            self[outermost].class != class::CODE_LIST
                || user.to_lowercase().split(' ').next() != Some(&name)
        });
        match (titles.is_empty(), users) {
            (true, None) => None,
            (true, Some(words)) => Some(Whereabouts {
                preposition: "for",
                words,
            }),
            (false, None) => Some(Whereabouts {
                preposition: "in",
                words: titles,
            }),
            (false, Some(users)) => Some(Whereabouts {
                preposition: "in",
                words: format!("{titles} for {users}"),
            }),
        }
    }

    /// `AGE in ADSL`. Of the nameless, only the outermost is mentioned, by its kind if there is
    /// nothing else.
    fn path(&self, nodes: impl Iterator<Item = NodeId>) -> String {
        let mut nodes = nodes.peekable();
        let mut titles = Vec::new();
        while let Some(node) = nodes.next() {
            let is_outermost = nodes.peek().is_none();
            let is_linked = || {
                self[node]
                    .all_values()
                    .any(|(_, value)| matches!(value, Value::Link(_)))
            };
            let title = (self[node].name().is_some() || is_outermost || is_linked())
                .then(|| self.title(node));
            match title {
                Some(title) if title.is_empty() && is_outermost && titles.is_empty() => {
                    titles.push(self.kind(node))
                }
                title => titles.extend(title.filter(|title| !title.is_empty())),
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
        KNOWN_BY_USE.contains(&self[node].class.as_str()) || self[node].class == class::CODE_LIST
    }

    /// The first variable, dataset or the like that uses a definition, directly or through other
    /// definitions.
    fn user(&self, definition: NodeId, steps: usize) -> Option<String> {
        let referrers = self[definition]
            .referrers
            .iter()
            .filter(|_| steps > 0)
            .take(REFERRERS_TRIED);
        let chain = |referrer: NodeId| {
            self.lineage(referrer)
                .filter(|node| !self.is_container(*node))
        };
        let mut others = referrers.filter_map(|referrer| {
            Some((
                *referrer,
                chain(*referrer).last().filter(|top| *top != definition)?,
            ))
        });
        let direct = others
            .clone()
            .find(|(_, outermost)| !self.is_known_by_use(*outermost));
        let words = match direct {
            // A reference to pages of a document repeats the document's name.
            Some((referrer, _)) => self.path(chain(referrer).filter(|node| {
                self[*node].class != self[definition].class || self[*node].class == class::ITEM
            })),
            None => others.find_map(|(_, outermost)| self.user(outermost, steps - 1))?,
        };
        let is_shared = self[definition]
            .referrers
            .iter()
            .filter(|referrer| **referrer != definition)
            .nth(1)
            .is_some();
        Some(if is_shared && steps == STEPS {
            format!("{words} and others")
        } else {
            words
        })
    }

    /// A value in words.
    pub(super) fn show(&self, value: &Value) -> String {
        let Some(index) = value.node() else {
            return value.written().unwrap_or_default().to_owned();
        };
        let node = &self[index];
        let part = |key: &&str| {
            node.values(key)
                .first()
                .filter(|_| node.is_value)
                .map(|part| self.show(part))
        };
        let words = |keys: &[&str], between| {
            keys.iter()
                .filter_map(part)
                .collect::<Vec<_>>()
                .join(between)
        };
        match (
            node.class.as_str(),
            node.text("code"),
            node.text(slot::DECODE),
        ) {
            (class::CODE | class::CODING, Some(code), Some(decode)) => format!("{decode} ({code})"),
            (class::CODE | class::CODING, Some(code), _) => code.to_owned(),
            (class::ALIAS_CODE | class::QUANTITY, ..) if node.is_value => {
                words(&[slot::STANDARD_CODE, "value", slot::UNIT], " ")
            }
            (class::RANGE, ..) if node.is_value => format!(
                "{} {}",
                words(&[slot::MIN_VALUE, slot::MAX_VALUE], " to "),
                words(&[slot::UNIT], "")
            )
            .trim_end()
            .to_owned(),
            _ => Some(self.title(index))
                .filter(|title| !title.is_empty())
                .or_else(|| node.id.clone())
                .unwrap_or_default(),
        }
    }

    /// The target of a reference, shown with the target's place and id, so that a reader can tell
    /// apart nodes of the same name.
    pub(super) fn show_fully(&self, node: NodeId) -> String {
        let owners = self.path(
            self.lineage(node)
                .skip(1)
                .filter(|owner| !self.is_container(*owner)),
        );
        let owners = if owners.is_empty() {
            owners
        } else {
            format!(" in {owners}")
        };
        let id = self[node]
            .id
            .as_ref()
            .map(|id| format!(" [{id}]"))
            .unwrap_or_default();
        format!("{}{owners}{id}", self.show(&Value::Link(node)))
    }

    /// Each text in a code or a quantity, with its path: `unit.standardCode.decode`.
    pub(super) fn fields(&self, node: NodeId) -> Vec<(String, &str)> {
        let mut fields = Vec::new();
        for (key, value) in self[node].all_values() {
            fields.extend(value.written().map(|text| (key.to_owned(), text)));
            let inner = value
                .child()
                .map(|child| self.fields(child))
                .unwrap_or_default();
            fields.extend(
                inner
                    .into_iter()
                    .map(|(path, text)| (format!("{key}.{path}"), text)),
            );
        }
        fields.sort_by(|(a, _), (b, _)| a.cmp(b));
        fields
    }
}
