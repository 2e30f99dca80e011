//! Our own warnings of what keeps a definition from being submitted as it is: the limits of the transport format,
//! display formats, and leftovers.

use std::sync::LazyLock;

use oxrdf::NamedNodeRef;
use regex::Regex;
use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, Result, Severity, last_part, quoted};
use crate::enrich::odm::guide::{groups, label_of};
use crate::model::Node;
use crate::model::odm::terms;
use crate::rdf::{TG, tg};
use crate::terminology::Family;
use crate::validate::catalog::{Check, RUST, Rule};
use crate::validate::findings::Fault;
use crate::validate::run::{Found, Run};

/// The limits of version 5 of the SAS transport format.
const LONGEST_NAME: usize = 8;
const LONGEST_LABEL: usize = 40;
const LONGEST_VALUE: usize = 200;

const RULES: [(&str, &str); 5] = [
    (
        "transport-name",
        "In a submission standard, the name of a dataset or a variable should have at most 8 characters.",
    ),
    (
        "transport-label",
        "In a submission standard, the label of a dataset or a variable should have at most 40 characters.",
    ),
    (
        "transport-length",
        "In a submission standard, a variable's length should be at most 200.",
    ),
    (
        "display-format",
        "In a submission standard, a display format should be one of SAS, such as 8.2 or DATE9.",
    ),
    (
        UNUSED,
        "Something should use each method, comment, code list and document.",
    ),
];
const UNUSED: &str = "unused";
/// The classes of which an object is there only to be used, each with its noun.
const USED_CLASSES: [(&str, &str); 4] = [
    ("Method", "method"),
    ("Comment", "comment"),
    ("CodeList", "code list"),
    ("DocumentReference", "document"),
];
/// The attributes by which a version holds such objects, or by which the objects name themselves.
const NO_USE: [&str; 7] = [
    "methods",
    "codeLists",
    "resources",
    "CommentDef",
    "OID",
    "name",
    "label",
];

pub(crate) fn rules() -> impl Iterator<Item = Rule> {
    RULES
        .iter()
        .map(|(id, text)| Rule::new(id, Severity::Warning, Check::Rules, RUST, text))
}

impl Run<'_> {
    pub(crate) fn everyday(&self) -> Result<Found> {
        if !self.is_definition() {
            return Ok(Found::default());
        }
        let (mut found, mut has_datasets, mut has_groups) = (Found::default(), false, false);
        if self.has(Check::Rules)
            && let Some(document) = Node::document(self.schema, self.graph)
        {
            for group in groups(document) {
                has_groups = true;
                let is_named = !group.standards.is_empty() || !group.define_version.is_empty();
                if is_named && group.family.is_some_and(|family| family != Family::Cdash) {
                    has_datasets = true;
                    check_dataset(group.group, &group.dataset.name, &mut found.faults);
                }
            }
            if has_datasets {
                check_formats(document, &mut found.faults);
            }
            // A file without datasets or forms is a library, for others to use.
            if has_groups {
                check_uses(document, &mut found.faults);
            }
        }
        for rule in rules() {
            let applies = if rule.id == UNUSED {
                has_groups
            } else {
                has_datasets
            };
            found.rules.push(self.with_status(rule, applies));
        }
        Ok(found)
    }
}

fn fault(node: Node<'_>, property: NamedNodeRef<'_>, rule: &'static str, message: String) -> Fault {
    Fault::of_kind(node, property, Diagnostic::warning(rule, message))
}

fn check_dataset(group: Node<'_>, name: &str, faults: &mut Vec<Fault>) {
    check_names(group, name, faults);
    for item in group.objects("items") {
        let called = format!("{name}.{}", item.text_or_empty("name"));
        check_names(item, &called, faults);
        if let Ok(length) = item.text_or_empty("length").parse::<usize>()
            && length > LONGEST_VALUE
        {
            let message = format!(
                "{called} has the length {length}, and a transport file holds at most {LONGEST_VALUE}"
            );
            faults.push(fault(item, terms::LENGTH, "transport-length", message));
        }
    }
}

fn check_names(node: Node<'_>, called: &str, faults: &mut Vec<Fault>) {
    let of_label = if node.text("label").is_some() {
        terms::LABEL
    } else {
        terms::DESCRIPTION
    };
    for (rule, property, text, most) in [
        (
            "transport-name",
            terms::NAME,
            node.text_or_empty("name").trim(),
            LONGEST_NAME,
        ),
        ("transport-label", of_label, label_of(node), LONGEST_LABEL),
    ] {
        let (what, count) = (last_part(rule, "-"), text.chars().count());
        if count > most {
            let message = format!(
                "the {what} of {called} has {count} characters, and a transport file holds at most {most}"
            );
            faults.push(fault(node, property, rule, message));
        }
    }
}

fn check_formats(document: Node<'_>, faults: &mut Vec<Fault>) {
    // A name or a width, and a point. People leave out the point after a width, and after the commonest names.
    static FORMAT: LazyLock<std::result::Result<Regex, regex::Error>> = LazyLock::new(|| {
        Regex::new(
            r"(?i-u)^(\$?[a-z_]\w*\.\d*|\$?\d+\.\d*|\$\.|\$?([a-z_]\w*)?\d|best|date|time|datetime|[be]8601(da|dt|tm)|is8601(da|dt|tm))$",
        )
    });
    for said in document.graph.with_predicate(terms::DISPLAY_FORMAT) {
        let (item, format) = (
            document.with_id(said.subject),
            document.graph.text(said.object).trim(),
        );
        if !format.is_empty()
            && FORMAT
                .as_ref()
                .is_ok_and(|pattern| !pattern.is_match(format))
        {
            let message = format!(
                "the display format {} is no format of SAS, such as 8.2 or DATE9.",
                quoted(format)
            );
            faults.push(fault(
                item,
                terms::DISPLAY_FORMAT,
                "display-format",
                message,
            ));
        }
    }
}

/// A use is any other mention of the object or its id, since vendors refer to lists in attributes of their own.
fn check_uses(document: Node<'_>, faults: &mut Vec<Fault>) {
    let (graph, mut is_use) = (document.graph, FxHashMap::default());
    let mut mentions = FxHashMap::<_, Vec<_>>::default();
    for said in graph.statements() {
        let counts = is_use.entry(said.predicate).or_insert_with(|| {
            let property = graph.text(said.predicate);
            let name = property.rsplit(['/', '#']).next().unwrap_or_default();
            // Keys that no model has are under `tg:` too, after another colon.
            let is_bookkeeping = property
                .strip_prefix(TG)
                .is_some_and(|term| !term.contains(':'));
            !(NO_USE.contains(&name)
                || is_bookkeeping
                || property.starts_with("http://www.w3.org/"))
        });
        if *counts {
            mentions.entry(said.object).or_default().push(said.subject);
        }
    }
    for version in document.ours(tg::ROOT) {
        let mut held = version.at("methods|codeLists");
        // ODM2 lists a supplemental document only as a resource, while Define-XML refers to the document.
        if version.first("xml").is_some() {
            held.extend(version.all("resources"));
        }
        held.extend(version.at("xml/CommentDef"));
        for node in held {
            let Some((_, noun)) = USED_CLASSES.iter().find(|(class, _)| node.is_a(class)) else {
                continue;
            };
            let ids = node.at("OID|leafID").into_iter().map(|id| id.id);
            let mut users = ids
                .chain([node.id])
                .filter_map(|id| mentions.get(&id))
                .flatten();
            if users.all(|user| *user == node.id) {
                faults.push(fault(
                    node,
                    terms::OID,
                    UNUSED,
                    format!("nothing uses this {noun}"),
                ));
            }
        }
    }
}
