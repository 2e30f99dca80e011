//! USDM's XHTML as the protocol prints it: `usdm:tag` and `usdm:ref` replaced by what they stand
//! for.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{NamedNodeRef, TermRef};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::model::{Class, Schema};
use crate::rdf::graph::{Graph, TermId};
use crate::syntax::markup::{self, Tag};

const TAG: &str = "usdm:tag";
const REFERENCE: &str = "usdm:ref";
/// Templates may refer to one another in a cycle, so their expansion is limited in depth and in
/// bytes.
const DEPTH: usize = 6;
const BUDGET: usize = 64 << 20;

/// A `usdm:ref`, which stands for the value of one attribute of one object. A part that it lacks is
/// empty.
pub(crate) struct Reference<'a> {
    pub(crate) tag: Tag<'a>,
    pub(crate) class: String,
    pub(crate) id: String,
    pub(crate) attribute: String,
}

impl<'a> Reference<'a> {
    pub(crate) fn of(tag: Tag<'a>) -> Option<Self> {
        let part = |name| tag.attribute(name).unwrap_or_default();
        (tag.name() == REFERENCE).then(|| Self {
            tag,
            class: part("klass"),
            id: part("id"),
            attribute: part("attribute"),
        })
    }

    pub(crate) fn may_be_in(text: &str) -> bool {
        text.contains(REFERENCE)
    }

    /// Each one in a text, and whether it has its three parts and no content.
    pub(super) fn each_in(text: &'a str) -> impl Iterator<Item = (Self, bool)> {
        let mut pieces = markup::pieces(if Self::may_be_in(text) { text } else { "" }).peekable();
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic());
        let is_end = |(content, tag): &(&str, Option<Tag<'_>>)| {
            content.is_empty()
                && tag.is_some_and(|tag| tag.name().strip_prefix('/') == Some(REFERENCE))
        };
        std::iter::from_fn(move || {
            let own = pieces.find_map(|(_, tag)| Self::of(tag?))?;
            let is_empty = own.tag.is_empty_element() || pieces.peek().is_some_and(is_end);
            let has_parts = is_name(&own.class) && is_name(&own.attribute) && !own.id.is_empty();
            Some((own, has_parts && is_empty))
        })
    }
}

/// The names of a text's `usdm:tag` elements, each of which stands for a parameter of the
/// template's dictionary.
pub(crate) fn tag_names(text: &str) -> impl Iterator<Item = String> {
    let tags = markup::pieces(if text.contains(TAG) { text } else { "" })
        .filter_map(|(_, tag)| tag)
        .filter(|tag| tag.name() == TAG);
    tags.map(|tag| tag.attribute("name").unwrap_or_default())
}

pub(crate) struct Templates<'a> {
    schema: &'a Schema,
    graph: &'a Graph,
    /// Each id's nodes, with the study version that each is in: the first of each class in each
    /// version.
    by_id: FxHashMap<&'a str, Vec<(TermId, usize)>>,
    /// What each tag of each dictionary stands for.
    tags: FxHashMap<(TermId, &'a str), Option<&'a str>>,
    /// The nodes whose `text` is XHTML, with their study versions.
    pub(crate) texts: Vec<(TermId, usize)>,
    pub(crate) parameters: Vec<(TermId, usize)>,
    /// Bytes of templates gone through so far.
    spent: AtomicUsize,
}

impl<'a> Templates<'a> {
    pub(crate) fn new(schema: &'a Schema, graph: &'a Graph) -> Self {
        let mut templates = Self {
            schema,
            graph,
            by_id: FxHashMap::default(),
            tags: FxHashMap::default(),
            texts: Vec::new(),
            parameters: Vec::new(),
            spent: 0.into(),
        };
        // Nodes are in the order of the source, so those of a version follow it.
        let mut version = 0;
        for &node in graph.subjects() {
            let Some(class) = schema.class_of(graph, node) else {
                continue;
            };
            version += usize::from(schema.is_a(class, schema.dialect.scope_class));
            if let Some(id) = templates.text(node, "id") {
                let namesakes = templates.by_id.entry(id).or_default();
                let mut of_version = namesakes
                    .iter()
                    .rev()
                    .take_while(|(_, theirs)| *theirs == version);
                if !of_version.any(|(other, _)| schema.class_of(graph, *other) == Some(class)) {
                    namesakes.push((node, version));
                }
            }
            for parameter in templates.values(node, "parameterMaps") {
                if let (Some(tag), reference) = (
                    templates.text(parameter, "tag"),
                    templates.text(parameter, "reference"),
                ) {
                    templates.tags.entry((node, tag)).or_insert(reference);
                }
            }
            if ["SyntaxTemplate", "NarrativeContentItem", "NarrativeContent"]
                .iter()
                .any(|name| schema.is_a(class, name))
            {
                templates.texts.push((node, version));
            } else if schema.is_a(class, "ParameterMap") {
                templates.parameters.push((node, version));
            }
        }
        templates
    }

    pub(crate) fn class(&self, node: TermId) -> Option<&'a Class> {
        self.schema
            .class_of(self.graph, node)
            .map(|class| &self.schema[class])
    }

    pub(crate) fn property(&self, node: TermId, slot: &str) -> Option<NamedNodeRef<'a>> {
        Some(self.class(node)?.slot(slot)?.iri.as_ref())
    }

    fn values(&self, node: TermId, slot: &str) -> impl Iterator<Item = TermId> + use<'a> {
        let graph = self.graph;
        self.property(node, slot)
            .into_iter()
            .flat_map(move |property| graph.objects(node, property))
    }

    pub(crate) fn text(&self, node: TermId, slot: &str) -> Option<&'a str> {
        self.values(node, slot)
            .find(|value| self.graph.term(*value).is_literal())
            .map(|value| self.graph.text(value))
    }

    /// What a tag's name stands for in the template's dictionary.
    pub(crate) fn parameter<'s>(&'s self, template: TermId, name: &'s str) -> Option<&'s str> {
        self.values(template, "dictionaryId")
            .find_map(|dictionary| self.tags.get(&(dictionary, name)).copied())?
    }

    /// The node and the slot that a `usdm:ref` names.
    pub(crate) fn referent(
        &self,
        reference: &Reference<'_>,
        version: usize,
    ) -> Option<(TermId, &'a str)> {
        let Reference {
            class,
            id,
            attribute,
            ..
        } = reference;
        let fits = |(node, _): &&(TermId, usize)| {
            self.schema
                .class_of(self.graph, *node)
                .is_some_and(|own| self.schema.is_a(own, class))
        };
        let (node, _) = self
            .by_id
            .get(id.as_str())?
            .iter()
            .filter(fits)
            .min_by_key(|(_, theirs)| *theirs != version)?;
        Some((*node, &self.class(*node)?.slot(attribute)?.name))
    }

    /// Each node's text without markup. What has no value shows as its name in brackets:
    /// `Aged [min_age] to 75`.
    pub(crate) fn plain(&self) -> Vec<(TermId, String)> {
        let plain = |&(node, version): &(TermId, usize)| {
            Some((
                node,
                self.resolved(self.text(node, "text")?, node, version, 0),
            ))
        };
        let all = self.texts.par_iter().filter_map(plain).collect();
        // Once the budget is spent, the result depends on the order of the threads, so it is redone
        // on one.
        if self.spent.swap(0, Relaxed) > BUDGET {
            self.texts.iter().filter_map(plain).collect()
        } else {
            all
        }
    }

    /// One template's text without markup.
    pub(crate) fn printed(&self, text: &str, template: TermId, version: usize) -> String {
        self.resolved(text, template, version, 0)
    }

    fn resolved(&self, text: &str, template: TermId, version: usize, depth: usize) -> String {
        if depth >= DEPTH
            || self.spent.fetch_add(text.len() + 64, Relaxed) + text.len() + 64 > BUDGET
        {
            return "…".to_owned();
        }
        markup::plain(text, &mut |name, tag| match name {
            TAG => {
                let name = tag.attribute("name").unwrap_or_default();
                let resolved = self
                    .parameter(template, &name)
                    .map(|reference| self.resolved(reference, template, version, depth + 1));
                Some(
                    resolved
                        .filter(|words| !words.is_empty())
                        .unwrap_or_else(|| format!("[{name}]")),
                )
            }
            _ => Reference::of(tag).map(|reference| match self.referent(&reference, version) {
                Some((node, slot)) => self.words_or_name(node, slot, version, depth + 1),
                None => format!("[{}]", reference.id),
            }),
        })
    }

    fn words_or_name(&self, node: TermId, slot: &str, version: usize, depth: usize) -> String {
        let words = self.words(node, slot, version, depth);
        if words.is_empty() {
            format!("[{slot}]")
        } else {
            words
        }
    }

    fn words(&self, node: TermId, slot: &str, version: usize, depth: usize) -> String {
        let word = |value| match self.graph.term(value) {
            TermRef::Literal(number) if number.datatype() == xsd::FLOAT => number
                .value()
                .strip_suffix(".0")
                .unwrap_or(number.value())
                .to_owned(),
            TermRef::Literal(text) => self.resolved(text.value(), node, version, depth),
            _ if depth >= DEPTH => "…".to_owned(),
            _ => {
                let part = |slot| self.words(value, slot, version, depth + 1);
                let required = |slot| self.words_or_name(value, slot, version, depth + 1);
                match self.class(value).map(|class| class.name.as_str()) {
                    Some("Quantity") => format!("{} {}", required("value"), part("unit"))
                        .trim_end()
                        .to_owned(),
                    Some("Range") => {
                        let about = if self.text(value, "isApproximate") == Some("true") {
                            "about "
                        } else {
                            ""
                        };
                        let range = format!(
                            "{about}{} to {}",
                            required("minValue"),
                            required("maxValue")
                        );
                        format!("{range} {}", part("unit")).trim_end().to_owned()
                    }
                    _ => [
                        "decode",
                        "standardCode",
                        "text",
                        "quantity",
                        "label",
                        "name",
                    ]
                    .into_iter()
                    .map(part)
                    .find(|text| !text.is_empty())
                    .unwrap_or_else(|| format!("[{slot}]")),
                }
            }
        };
        self.values(node, slot)
            .map(word)
            .collect::<Vec<_>>()
            .join(", ")
    }
}
