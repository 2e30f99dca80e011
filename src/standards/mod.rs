//! All that is particular to USDM, to ODM and Define-XML, and to CDISC's terminology.
//!
//! The layers above ask a [`Standard`] or a [`Release`], and never which one it is.

pub(crate) mod annotations;
pub(crate) mod comparison;
pub(crate) mod duration;
pub(crate) mod fhir;
pub(crate) mod input;
pub(crate) mod models;
pub(crate) mod naming;
pub(crate) mod node;
mod odm;
pub(crate) mod outline;
mod paths;
pub(crate) mod private;
pub(crate) mod recognise;
mod releases;
pub(crate) mod terminology;
pub(crate) mod time;
pub(crate) mod usdm;

pub(crate) use odm::{attributes, casebook, items, layout, value_lists, vendors, workbook, xml};
use oxigraph::model::NamedNodeRef;
pub(crate) use releases::{CROSSWALKS, RELEASES, Release};

use crate::base::diagnostic::Diagnostic;
use crate::model::dialect::Dialect;
use crate::model::{Class, Model, Schema, Slot};
use crate::rdf::graph::{Graph, TermId};
use crate::syntax::Value;

static STANDARDS: [&Standard; 2] = [&usdm::STANDARD, &odm::STANDARD];

/// What the releases of one standard have in common.
pub(crate) struct Standard {
    pub(crate) prefix: &'static str,
    pub(crate) dialect: &'static Dialect,
    pub(crate) kind: StudyKind,
    /// The named query that shows a newcomer most.
    pub(crate) first_query: &'static str,
    /// What people call some of its classes, each with the class.
    pub(crate) everyday_names: &'static [(&'static str, &'static str)],
    /// The parts of a document's default name, from its root object.
    pub(crate) name_parts: fn(root: &Value) -> [Option<String>; 2],
    /// The paths from that object to the texts of which one starts the name.
    pub(crate) trial_names: &'static [&'static str],
    /// What to tell the user if a document claims one release but is read as another release.
    pub(crate) release_note: fn(document: &Value, model: &Model) -> Option<Diagnostic>,
    /// Adds to a converted graph what a query could not work out for itself.
    pub(crate) derive: fn(&Schema, Graph) -> crate::base::error::Result<Graph>,
    /// The properties that `derive` writes.
    pub(crate) derived: &'static [NamedNodeRef<'static>],
    /// Adds what its named queries need, beyond labels.
    annotate: fn(&mut annotations::Annotator<'_>) -> crate::base::error::Result<()>,
    /// The properties that `annotate` gives to the study's own nodes.
    pub(crate) annotated: &'static [NamedNodeRef<'static>],
    /// The attributes that hold an object in one release and a literal in another.
    pub(crate) mixed_attributes: &'static [&'static str],
    /// Fills in what joins a document to other studies.
    outline: fn(document: node::Node<'_>, &mut outline::Outline),
    pub(crate) guides: Option<Guides>,
    pub(crate) rule_ids: RuleIds,
    /// The kinds of finding that its models cannot have.
    pub(crate) lacks_findings: &'static [&'static str],
    pub(crate) codes: terminology::Codes,
    pub(crate) people: private::People,
    /// Whether a stored graph shows that an earlier release misread its source.
    pub(crate) needs_converting_again: fn(&Graph) -> bool,
    /// Its studies may come as XML, which has rules of its own.
    pub(crate) has_xml: bool,
    /// Runs the rules that SHACL cannot state.
    pub(crate) check_in_code: fn(&Schema, &Graph, &[CodeRule<'_>]) -> Vec<CodeFault>,
}

/// How a standard's studies relate to the implementation guides.
pub(crate) struct Guides {
    pub(crate) links: fn(document: node::Node<'_>) -> Vec<outline::GuideLink>,
    /// The id and the description of each rule of `check`.
    pub(crate) rules: &'static [(&'static str, &'static str)],
    pub(crate) check: fn(document: node::Node<'_>) -> terminology::Faults,
}

/// What a study describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum StudyKind {
    Protocol,
    DataDefinition,
}

/// The ids that the standard's own rules have for faults of structure.
pub(crate) struct RuleIds {
    /// Each id, with the kinds of finding that it covers.
    pub(crate) by_kind: &'static [(&'static str, &'static [&'static str])],
    /// The id for a required list that is empty.
    pub(crate) empty_list: Option<&'static str>,
    /// References that have a rule of their own: its id, the class and the attribute.
    pub(crate) references: &'static [(&'static str, &'static str, &'static str)],
}

/// The kind of a fault against one of the standards' written rules.
pub(crate) const RULE_KIND: &str = "rule";

/// A rule that is checked in code, and the classes that it is about.
pub(crate) struct CodeRule<'a> {
    pub(crate) id: &'a str,
    pub(crate) classes: Vec<&'a str>,
}

/// What such a rule found in a node's value.
pub(crate) struct CodeFault {
    /// The rule's place among those that were run.
    pub(crate) rule: usize,
    pub(crate) node: TermId,
    pub(crate) property: oxigraph::model::NamedNode,
    pub(crate) value: String,
    pub(crate) found: String,
}

impl PartialEq for Standard {
    fn eq(&self, other: &Self) -> bool {
        self.prefix == other.prefix
    }
}

impl Standard {
    /// The standard whose conventions a model follows. A model of neither follows those of ODM2,
    /// which are LinkML's.
    pub(crate) fn of(schema: &Schema) -> &'static Self {
        let follows =
            |standard: &&Self| standard.dialect.document_class == schema.dialect.document_class;
        STANDARDS
            .into_iter()
            .find(follows)
            .unwrap_or(&odm::STANDARD)
    }

    /// The standard in whose namespace an IRI is.
    pub(crate) fn of_term(iri: &str) -> Option<&'static Self> {
        STANDARDS
            .into_iter()
            .find(|standard| iri.starts_with(standard.dialect.namespace))
    }

    /// The prefix that someone means by another name for it, such as `odm2`.
    pub(crate) fn prefix_for(name: &str) -> Option<&'static str> {
        name.eq_ignore_ascii_case("odm2")
            .then_some(odm::STANDARD.prefix)
    }

    /// Its releases, the newest first.
    pub(crate) fn releases(&self) -> impl DoubleEndedIterator<Item = &'static Release> {
        RELEASES
            .iter()
            .filter(move |release| release.standard == self)
    }
}

impl RuleIds {
    /// The id that a fault of this kind is reported under: the standard's, or else the kind itself.
    pub(crate) fn id(&self, kind: &'static str, place: Option<(&Class, &Slot)>) -> &'static str {
        let own_rule = |(class, slot): (&Class, &Slot)| match kind {
            "required" => self.empty_list.filter(|_| slot.multivalued),
            "dangling-reference" | "wrong-class-reference" => {
                let rule = self
                    .references
                    .iter()
                    .find(|(_, owner, name)| class.name == *owner && slot.name == *name);
                rule.map(|(id, ..)| *id)
            }
            _ => None,
        };
        let general = || {
            self.by_kind
                .iter()
                .find(|(_, kinds)| kinds.contains(&kind))
                .map(|(id, _)| *id)
        };
        place.and_then(own_rule).or_else(general).unwrap_or(kind)
    }
}

/// The id that a fault of this kind is reported under in a study of this model.
pub(crate) fn rule_id(
    schema: &Schema,
    kind: &'static str,
    place: Option<(&Class, &Slot)>,
) -> &'static str {
    Standard::of(schema).rule_ids.id(kind, place)
}
