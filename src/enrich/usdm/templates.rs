//! USDM's XHTML as the protocol prints it, with each `usdm:tag` and `usdm:ref` replaced by the text
//! that it stands for.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use oxrdf::vocab::xsd;
use oxrdf::{NamedNodeRef, TermRef};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::limits::{DEPTH, EXPANSION};
use crate::base::{Budget, Error, Result, joined};
use crate::model::{Class, Schema};
use crate::rdf::{Graph, TermId};
use crate::syntax::markup::{self, Tag};

const TAG: &str = "usdm:tag";
const REFERENCE: &str = "usdm:ref";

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

    /// Each reference in a text, and whether the reference has its three parts and no content.
    pub(crate) fn each_in(text: &'a str) -> impl Iterator<Item = (Self, bool)> {
        let mut pieces = markup::pieces(if Self::may_be_in(text) { text } else { "" }).peekable();
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic());
        let is_end = |(content, tag): &(&str, Option<Tag<'_>>)| {
            content.is_empty()
                && tag.is_some_and(|tag| tag.name().strip_prefix('/') == Some(REFERENCE))
        };
        std::iter::from_fn(move || {
            let reference = pieces.find_map(|(_, tag)| Self::of(tag?))?;
            let is_empty = reference.tag.is_empty_element() || pieces.peek().is_some_and(is_end);
            let has_parts = is_name(&reference.class)
                && is_name(&reference.attribute)
                && !reference.id.is_empty();
            Some((reference, has_parts && is_empty))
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
    /// Bytes of templates gone through so far, and how many may be.
    spent: AtomicUsize,
    allowed: usize,
    is_too_deep: AtomicBool,
}

/// The texts and objects that are being expanded, from the innermost outwards.
struct Trail<'t> {
    /// A node, and where its text is in memory.
    step: (TermId, Option<*const u8>),
    outer: Option<&'t Self>,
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
            allowed: EXPANSION,
            is_too_deep: false.into(),
        };
        // Nodes are in the order of the source, so the nodes of a version follow the version.
        let mut version = 0;
        for &node in graph.subjects() {
            let Some(class) = schema.class_of(graph, node) else {
                continue;
            };
            version += usize::from(schema.is_a(class, schema.dialect.scope_class));
            if let Some(id) = templates.text(node, "id") {
                let with_id = templates.by_id.entry(id).or_default();
                let mut of_version = with_id
                    .iter()
                    .rev()
                    .take_while(|(_, theirs)| *theirs == version);
                if !of_version.any(|(other, _)| schema.class_of(graph, *other) == Some(class)) {
                    with_id.push((node, version));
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
                templates.allowed += templates.text(node, "text").map_or(0, str::len);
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

    fn is_a(&self, node: TermId, class: &str) -> bool {
        self.schema
            .class_of(self.graph, node)
            .is_some_and(|stated| self.schema.is_a(stated, class))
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
        let with_id = self.by_id.get(reference.id.as_str())?.iter();
        let (node, _) = with_id
            .filter(|(node, _)| self.is_a(*node, &reference.class))
            .min_by_key(|(_, theirs)| *theirs != version)?;
        Some((*node, &self.class(*node)?.slot(&reference.attribute)?.name))
    }

    /// Each node's text without markup. What has no value shows as its name in brackets:
    /// `Aged [min_age] to 75`.
    pub(crate) fn plain(&self) -> Result<Vec<(TermId, String)>> {
        let plain = |&(node, version): &(TermId, usize)| {
            Some((
                node,
                self.resolved(self.text(node, "text")?, node, version, None),
            ))
        };
        let all = self.texts.par_iter().filter_map(plain).collect();
        if self.is_too_deep.load(Relaxed) {
            return Err(Error::input(format!(
                "its texts refer to one another deeper than the limit of {DEPTH} levels"
            )));
        }
        let mut budget = Budget::of_bytes("its templates expand to", self.allowed - EXPANSION);
        budget.spend(self.spent.load(Relaxed)).map(|()| all)
    }

    /// One template's text without markup.
    pub(crate) fn printed(&self, text: &str, template: TermId, version: usize) -> String {
        self.resolved(text, template, version, None)
    }

    /// The trail one step further, or `None` where references go in a circle or pass a limit.
    fn step_in<'t>(
        &self,
        outer: Option<&'t Trail<'t>>,
        node: TermId,
        text: Option<&str>,
    ) -> Option<Trail<'t>> {
        let (step, bytes) = ((node, text.map(str::as_ptr)), text.map_or(0, str::len) + 64);
        let mut steps = std::iter::successors(outer, |trail| trail.outer).map(|trail| trail.step);
        if steps.clone().count() >= DEPTH {
            self.is_too_deep.store(true, Relaxed);
        }
        let is_over = self.spent.fetch_add(bytes, Relaxed) + bytes > self.allowed
            || self.is_too_deep.load(Relaxed);
        (!is_over && !steps.any(|earlier| earlier == step)).then_some(Trail { step, outer })
    }

    fn resolved(
        &self,
        text: &str,
        template: TermId,
        version: usize,
        outer: Option<&Trail<'_>>,
    ) -> String {
        let Some(trail) = &self.step_in(outer, template, Some(text)) else {
            return "…".to_owned();
        };
        markup::plain(text, &mut |name, tag| match name {
            TAG => {
                let name = tag.attribute("name").unwrap_or_default();
                let resolved = self
                    .parameter(template, &name)
                    .map(|reference| self.resolved(reference, template, version, Some(trail)));
                Some(
                    resolved
                        .filter(|words| !words.is_empty())
                        .unwrap_or_else(|| format!("[{name}]")),
                )
            }
            _ => Reference::of(tag).map(|reference| match self.referent(&reference, version) {
                Some((node, slot)) => self.words_or_name(node, slot, version, trail),
                None => format!("[{}]", reference.id),
            }),
        })
    }

    fn words_or_name(&self, node: TermId, slot: &str, version: usize, trail: &Trail<'_>) -> String {
        let words = self.words(node, slot, version, trail);
        if words.is_empty() {
            format!("[{slot}]")
        } else {
            words
        }
    }

    fn words(&self, node: TermId, slot: &str, version: usize, trail: &Trail<'_>) -> String {
        let word = |value| match self.graph.term(value) {
            TermRef::Literal(number) if number.datatype() == xsd::FLOAT => number
                .value()
                .strip_suffix(".0")
                .unwrap_or(number.value())
                .to_owned(),
            TermRef::Literal(text) => self.resolved(text.value(), node, version, Some(trail)),
            _ => match self.step_in(Some(trail), value, None) {
                Some(trail) => self
                    .object_in_words(value, version, &trail)
                    .unwrap_or_else(|| format!("[{slot}]")),
                None => "…".to_owned(),
            },
        };
        joined(self.values(node, slot).map(word), ", ")
    }

    fn object_in_words(&self, object: TermId, version: usize, trail: &Trail<'_>) -> Option<String> {
        let part = |slot| self.words(object, slot, version, trail);
        let required = |slot| self.words_or_name(object, slot, version, trail);
        let amount = if self.is_a(object, "Quantity") {
            required("value")
        } else if self.is_a(object, "Range") {
            let about = if self.text(object, "isApproximate") == Some("true") {
                "about "
            } else {
                ""
            };
            format!(
                "{about}{} to {}",
                required("minValue"),
                required("maxValue")
            )
        } else {
            let slots = [
                "decode",
                "standardCode",
                "text",
                "quantity",
                "label",
                "name",
            ];
            return slots.into_iter().map(part).find(|text| !text.is_empty());
        };
        Some(format!("{amount} {}", part("unit")).trim_end().to_owned())
    }
}
